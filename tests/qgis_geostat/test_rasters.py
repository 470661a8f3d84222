"""QGIS's reader gives the rules what they need. tests/api/test_rasters.py tries the rules."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRasterRange
from raster_support import RASTERS, climate_file, pivot_total

from geostatistics.qgis_geostat.reading.rasters import open_raster
from qgis_support import Log, column, layer, read_raster, run, write_raster
from support import table, xy_of

UTM, MEMORY = "EPSG:32722", "TEMPORARY_OUTPUT"
PLACE = (500_000, 10, 0, 7_001_000, 0, -10)


def points_of(path, field, crs=UTM, axes="xy"):
    data = table(path)
    return layer("Point", xy_of(data, *axes), crs, **{field: data[field]})


def rates(tmp_path, **given):
    return run("prescription", OUTPUT_FOLDER=tmp_path / "rx", OUTPUT=MEMORY, **given)


@pytest.mark.parametrize("case", ["zero_collar", "alpha_band"])
def test_only_the_pivot_gets_product(case, tmp_path):
    result = rates(tmp_path, RASTER=RASTERS / case / "ndvi.vrt", EXPRESSION="300 - 250 * value")
    assert result["TOTAL"] == pytest.approx(pivot_total()[1], rel=0.002)


def test_a_bands_scale_unit_mask_and_the_users_no_data(tmp_path):
    stored = np.arange(100, dtype="int16").reshape(10, 10)
    stored[0, :2] = -32768, 32767
    file = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "r.tif"), 10, 10, 1, gdal.GDT_Int16)
    file.SetGeoTransform(PLACE)
    band = file.GetRasterBand(1)
    band.WriteArray(stored), band.SetScale(0.5), band.SetUnitType("mg kg-1")
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    band.GetMaskBand().WriteArray(255 * (stored != 50).astype("uint8"))
    del band, file
    loaded = QgsRasterLayer(str(tmp_path / "r.tif"), "r")
    loaded.dataProvider().setUserNoDataValue(1, [QgsRasterRange(45, 50)])
    raster = open_raster(loaded)
    empty = np.isin(stored, (-32768, 32767, 50)) | (stored >= 90)
    np.testing.assert_array_equal(raster.values(raster.whole), np.where(empty, np.nan, stored / 2))
    assert raster.unit == "mg/kg" and len(raster.void_notes) == 2


def test_fine_rasters_and_codes(tmp_path):
    rows = np.tile(np.where(np.arange(400) % 10 < 3, 0.8, 0.1), (400, 1))
    vines = write_raster(tmp_path / "v.tif", rows, (500_000, 0.25, 0, 7_000_100, 0, -0.25), 32722)
    result = rates(tmp_path, RASTER=vines, EXPRESSION="300 - 250 * value")
    assert column(result["OUTPUT"], "rate") == pytest.approx([222.5])
    soils = {"RASTER": RASTERS / "many_soils" / "soil.vrt", "EXPRESSION": "100 * value"}
    result = rates(tmp_path, BOUNDARY=RASTERS / "many_soils" / "field.geojson", **soils)
    assert set(column(result["OUTPUT"], "rate")) == {200, 400}


@pytest.mark.parametrize(
    ("case", "raster", "crs", "axes", "count"),
    [
        ("across_greenwich", "model.vrt", "EPSG:4326", ("lon", "lat"), 80),
        ("coastal_stations", "height.vrt", UTM, "xy", 50),
    ],
)
def test_no_station_is_lost(case, raster, crs, axes, count):
    stations = points_of(RASTERS / case / "stations.csv", "t", crs, axes)
    covariates = [str(RASTERS / case / raster)]
    result = run(
        "crossvalidate", INPUT=stations, FIELD="t", COVARIATE_RASTERS=covariates, OUTPUT=MEMORY
    )
    assert result["OUTPUT"].featureCount() == count


def test_a_district_under_a_world_raster(tmp_path):
    values = np.random.default_rng(0).random((180, 360))
    world = write_raster(tmp_path / "w.tif", values, (-180, 1, 0, 90, 0, -1), 4326)
    district = layer("Polygon", ["POLYGON ((77 22, 79 22, 79 24, 77 24, 77 22))"], "EPSG:4326")
    result = run("classify", RASTER=world, BOUNDARY=district, BREAKS="0.5", OUTPUT=MEMORY)
    on_a_sphere = 6371.007e3**2 * np.radians(2) * np.ptp(np.sin(np.radians([22, 24]))) / 1e4
    assert column(result["OUTPUT"], "area_ha").sum() == pytest.approx(on_a_sphere, rel=0.01)


def test_a_closed_line_and_nearly_square_cells(tmp_path):
    folder = RASTERS / "outline_as_line"
    given = {"INPUT": points_of(folder / "soil.csv", "P"), "FIELD": "P", "OUTPUT": MEMORY}
    maps = [
        read_raster(run("krige", BOUNDARY=folder / name, CELL_SIZE=20, **given)["OUTPUT"])[0]
        for name in ("field.geojson", "outline.geojson")
    ]
    np.testing.assert_array_equal(*maps)
    matched = RASTERS / "nearly_square_cells" / "clipped.vrt"
    made = run("krige", SNAP_RASTER=matched, **given)["OUTPUT"]
    np.testing.assert_array_equal(read_raster(made)[1], read_raster(matched)[1])


def test_netcdf(tmp_path):
    one, two = climate_file(tmp_path / "one.nc", ["east"]), climate_file(tmp_path / "two.nc")
    given = {"BREAKS": "-51.0025", "OUTPUT": MEMORY}
    with pytest.raises(QgsProcessingException, match="which variable.*east, north"):
        run("classify", RASTER=two, **given)
    for source in (one, f"{two}:east", QgsRasterLayer(f'NETCDF:"{two}":east', "east")):
        result = run("classify", Log(), RASTER=source, **given)["OUTPUT"]
        assert result.crs().authid() == UTM
        assert column(result, "share")[0] == pytest.approx(10 / 22, abs=0.03)
