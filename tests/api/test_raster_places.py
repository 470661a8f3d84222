"""Rasters lie where their makers put them: across the globe, on other grids and under boundaries."""

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
import xarray
from made_rasters import RATE, smooth, square, tif
from numpy.testing import assert_allclose
from raster_support import RASTERS, climate_file
from survey_support import CORNER, UTM, at, kinds, survey

import geostatistics as gs
from geostatistics.api.arguments import PythonHost
from geostatistics.api.raster_sources import open_raster
from support import rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


@pytest.mark.parametrize("snapped", [False, True])
def test_a_grid_from_0_to_360_keeps_the_west(snapped):
    folder = RASTERS / "across_greenwich"
    stations, model = pandas.read_csv(folder / "stations.csv"), folder / "model.vrt"
    result = gs.krige(stations, "t", covariates=model, snap_raster=model if snapped else None)
    assert not kinds(result) & {"no_covariate", "cells_without_covariate", "beyond_snap_raster"}
    longitude = (result.to_geodataframe().to_crs(4326).geometry.x + 180) % 360 - 180
    assert longitude.min() < -3.5 and longitude.max() > 5.5
    assert len(gs.crossvalidate(stations, "t", covariates=model)["residual"]) == 80


@pytest.mark.parametrize(("west", "place"), [(0, 0), (-180, 180), (0, -60)])
def test_a_global_grid_has_no_seam(west, place):
    values = np.tile(np.sin(np.radians(west + np.arange(360) + 0.5)), (180, 1))
    raster = open_raster(tif(values, 1.0, corner=(west, 90), crs=4326), PythonHost.geodesy)
    longitude = (place + np.linspace(-2, 2, 41) + 180) % 360 - 180
    found = raster.sample(np.column_stack([longitude, 0 * longitude]))
    assert_allclose(found, np.sin(np.radians(longitude)), atol=1e-4)


def true_hectares(west, south, east, north):
    box = shapely.segmentize(shapely.box(west, south, east, north), 0.05)
    return geopandas.GeoSeries([box], crs=4326).to_crs("+proj=cea +datum=WGS84").area[0] / 1e4


WORLDS = {
    "degrees": (1.0, (-180, 90), 4326),
    "from_greenwich": (1.0, (0, 90), 4326),
    "mercator": (111_319.49, (-20_037_508, 10_018_754), 3857),
    "miller": (111_319.49, (-20_037_508, 10_018_754), "+proj=mill +datum=WGS84"),
}


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("district", [(77, 22, 79, 24), (-71, -42, -69, -40), (-1, 50, 1, 52)])
def test_a_district_has_its_true_area_under_a_world_raster(world, district):
    size, corner, crs = WORLDS[world]
    path = tif(5 + smooth(0, (180, 360)), size, corner=corner, crs=crs)
    boundary = geopandas.GeoSeries([shapely.box(*district)], crs=4326)
    area = gs.classify(path, breaks=[5], boundary=boundary)["area_ha"].sum()
    assert area == pytest.approx(true_hectares(*district), rel=0.01)


def test_the_plane_follows_the_smallest_raster_and_a_world_has_its_true_area():
    world = tif(5 + smooth(0, (180, 360)), 1.0, "world.tif", (-180, 90), 4326)
    district = tif(5 + smooth(1), 0.02, "district.tif", (77, 24), 4326)
    area = gs.zones([world, district], zones=2, cell_size=2000)["area_ha"].sum()
    assert area == pytest.approx(true_hectares(77, 22, 79, 24), rel=0.01)
    assert gs.classify(world, breaks=[5])["area_ha"].sum() == pytest.approx(5.1006e10, rel=0.01)


def test_stations_on_a_coast_are_all_used():
    folder = RASTERS / "coastal_stations"
    given = {"covariates": folder / "height.vrt", "crs": UTM}
    result = gs.crossvalidate(folder / "stations.csv", "t", **given)
    assert len(result["residual"]) == 50
    assert [len(n.rows) for n in result.remarks if n.kind == "beside_raster_data"] == [15]
    at_sea = [CORNER + (2501, 19_500), CORNER + (2499, 19_500)]
    found = gs.predictpoints(folder / "stations.csv", "t", at_sea, regression=True, **given)["pred"]
    assert np.isfinite(found).tolist() == [True, False]
    ashore, afloat = gs.predictpoints(folder / "stations.csv", "t", at_sea, **given)["stderr"]
    assert ashore < afloat


def test_nearly_square_cells_are_matched_exactly():
    folder = RASTERS / "nearly_square_cells"
    given = {"crs": UTM, "snap_raster": folder / "clipped.vrt"}
    result = gs.krige(folder / "soil.csv", "P", output="p.tif", **given)
    with rasterio.open("p.tif") as made, rasterio.open(folder / "clipped.vrt") as matched:
        assert (made.transform, made.shape) == (matched.transform, matched.shape)
    cells = result.to_geodataframe()
    points = gs.predictpoints(folder / "soil.csv", "P", cells[["geometry"]], crs=UTM, model=result)
    assert_allclose(points["pred"], cells["prediction"], rtol=1e-3)
    drawn = gs.simulate(folder / "soil.csv", "P", realizations=40, model=result, **given)
    known = np.isfinite(result["prediction"])
    assert rmse(
        drawn["realizations"].mean(axis=0)[known], result["prediction"][known]
    ) < 0.3 * np.nanmean(result["error"])


def test_ground_that_a_raster_leaves_out_is_warned_of():
    whole, short = tif(5 + smooth(0)), tif(5 + smooth(1, (100, 60)), name="short.tif")
    text = next(n.text for n in gs.zones([short, whole]).remarks if n.kind == "layer_stops_short")
    assert "“short” lacks about 40 ha" in text
    around = tif(
        5 + smooth(2, (120, 120)), name="dem.tif", corner=(CORNER[0] - 100, CORNER[1] + 1100)
    )
    assert "layer_stops_short" not in kinds(gs.zones([whole, around]))
    given = {"crs": UTM, "boundary": square(0, 0, 1000, 1000)}
    assert "40% of the area" in " ".join(
        gs.krige(survey(), "value", snap_raster=short, **given).warnings
    )
    warned = {
        n.kind
        for n in gs.krige(survey(), "value", covariates=short, regression=True, **given).remarks
        if n.warning
    }
    assert {"no_covariate", "cells_without_covariate"} <= warned


def test_a_closed_line_is_a_boundary():
    folder = RASTERS / "outline_as_line"

    def mapped(boundary):
        return gs.krige(folder / "soil.csv", "P", crs=UTM, boundary=boundary, cell_size=20)

    expected = mapped(folder / "field.geojson")["prediction"]
    assert_allclose(mapped(folder / "outline.geojson")["prediction"], expected)
    corners = np.array(square(0, 0, 1000, 1000).geometry[0].exterior.coords)
    sides = [shapely.LineString(pair) for pair in zip(corners, corners[1:])]
    assert_allclose(mapped(sides)["prediction"], expected)
    island = square(400, 400, 600, 600).geometry[0].exterior
    assert np.isnan(mapped([*sides, shapely.LineString(island)])["prediction"]).sum() == 100
    with pytest.raises(gs.GeostatError, match="not closed"):
        mapped(sides[:3])


def test_netcdf_is_placed_by_its_coordinates_and_asks_which_variable(tmp_path):
    places = geopandas.GeoSeries.from_xy(*survey()[["x", "y"]].T.to_numpy(), crs=UTM)
    degrees = places.to_crs(4326)
    data = geopandas.GeoDataFrame({"z": 200 * degrees.x + survey()["value"] / 100}, geometry=places)
    one, two = climate_file(tmp_path / "one.nc", ["east"]), climate_file(tmp_path / "two.nc")
    with pytest.raises(gs.GeostatError, match="which variable.*east, north.*two.nc:east"):
        gs.krige(data, "z", covariates=two)
    dataset = xarray.open_dataset(two, engine="scipy").load()
    with pytest.raises(gs.GeostatError, match="east, north.*Give one raster"):
        gs.classify(dataset)
    middle = pandas.DataFrame([CORNER + 550], columns=["x", "y"])
    expected = 200 * geopandas.GeoSeries.from_xy(middle.x, middle.y, crs=UTM).to_crs(4326).x[0]
    for source in (
        one,
        f"{one}:east",
        f"{two}:east",
        f'NETCDF:"{two}":east',
        dataset["east"],
        dataset[["east"]],
    ):
        result = gs.krige(data, "z", covariates=source, cell_size=100)
        assert at(result, middle)[0] == pytest.approx(expected, abs=0.03)
        assert "assumed_wgs84" in kinds(result)


def test_one_field_reads_only_its_own_window(monkeypatch):
    place = rasterio.Affine(1, 0, CORNER[0] - 10_000, 0, -1, CORNER[1] + 10_000)
    options = {"tiled": True, "sparse_ok": True, "nodata": -1}
    values = (0.6 + smooth(0, (600, 600)) / 20).astype("float32")
    with rasterio.open(
        "big.tif", "w", "GTiff", 20_000, 20_000, 1, UTM, place, "float32", **options
    ) as file:
        file.write(values, 1, window=((9400, 10_000), (10_000, 10_600)))
    cells, plain = [], rasterio.windows.Window.from_slices

    def counted(rows, columns):
        cells.append((rows.stop - rows.start) * (columns.stop - columns.start))
        return plain(rows, columns)

    monkeypatch.setattr(rasterio.windows.Window, "from_slices", counted)
    result = gs.prescription(raster="big.tif", expression=RATE, boundary=square(100, 100, 500, 500))
    assert result.total == pytest.approx(
        16 * (300 - 250 * values[100:500, 100:500].mean()), rel=2e-3
    )
    assert 400**2 <= sum(cells) < 4 * 400**2
