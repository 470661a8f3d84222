"""Rasters are read as their makers meant them. The right values follow from how each was made."""

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
import xarray
from numpy.testing import assert_allclose
from raster_support import RASTERS, climate_file, pivot_total
from rasterio.enums import ColorInterp
from scipy.ndimage import gaussian_filter
from survey_support import CORNER, UTM, at, kinds, survey

import geostatistics as gs
from geostatistics.api.arguments import PythonHost
from geostatistics.api.raster_sources import open_raster
from geostatistics.core.rasters.units import plain_unit
from support import rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
ROW, COLUMN = np.indices((100, 100))
PIVOT = np.hypot(ROW - 49.5, COLUMN - 49.5) < 49
RATE = "300 - 250 * value"


def tif(values, size=10.0, name="r.tif", corner=None, crs=UTM, nodata=None, **band):
    values = values.reshape(-1, *values.shape[-2:])
    count, rows, columns = values.shape
    west, north = corner or (CORNER[0], CORNER[1] + rows * size)
    place = rasterio.Affine(size, 0, west, 0, -size, north)
    crs = crs if isinstance(crs, str) else f"EPSG:{crs}"
    with rasterio.open(
        name, "w", "GTiff", columns, rows, count, crs, place, values.dtype, nodata
    ) as file:
        for key, value in band.items():
            setattr(file, key, value)
        file.write(values)
    return name


def read(path):
    raster = open_raster(str(path), PythonHost.geodesy)
    return raster.values(raster.whole), [note.kind for note in raster.void_notes]


def smooth(seed, shape=(100, 100), reach=6):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=shape), reach)
    return (field - field.mean()) / field.std()


def square(west, south, east, north):
    box = shapely.box(*CORNER + (west, south), *CORNER + (east, north))
    return geopandas.GeoDataFrame(geometry=[box], crs=UTM)


@pytest.mark.parametrize("case", ["zero_collar", "alpha_band"])
@pytest.mark.parametrize("bounded", [False, True])
def test_only_the_pivot_gets_product(case, bounded):
    path = RASTERS / case / "ndvi.vrt"
    hectares, total = pivot_total()
    pivot = shapely.Point(CORNER + 400).buffer(400) if bounded else None
    boundary = pivot and geopandas.GeoSeries([pivot], crs=UTM)
    result = gs.prescription(raster=path, expression=RATE, boundary=boundary)
    assert result["area_ha"].sum() == pytest.approx(hectares, rel=0.01)
    assert result.total == pytest.approx(total, rel=0.01)
    assert ("raster_collar" in kinds(result)) == (case == "zero_collar")
    for other in (gs.zones(path, zones=2), gs.classify(path)):
        assert other["area_ha"].sum() == pytest.approx(hectares, rel=0.002)


@pytest.mark.parametrize("bands", [2, 4, 6])
@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_an_alpha_band_hides_whatever_the_bands(bands, dtype):
    values = np.stack([ROW + 1] * (bands - 1) + [255 * PIVOT]).astype(dtype)
    colors = [ColorInterp.gray] + [ColorInterp.undefined] * (bands - 2) + [ColorInterp.alpha]
    assert_allclose(read(tif(values, colorinterp=colors))[0], np.where(PIVOT, ROW + 1, np.nan))


def test_a_files_own_mask_hides():
    with rasterio.open(tif(1.0 + ROW), "r+") as file:
        file.write_mask(PIVOT)
    assert (np.isfinite(read("r.tif")[0]) == PIVOT).all()


FIELDS = {
    "ndvi": lambda seed: 0.6 + 0.08 * smooth(seed),
    "noisy_yield": lambda seed: 9 + smooth(seed) + 1.5 * smooth(seed + 50, reach=0.1),
    "whole_metres": lambda seed: np.round(700 + 40 * smooth(seed)),
    "dome": lambda seed: 0.8 - np.hypot(ROW - 49.5, COLUMN - 49.5) ** 2 / 1e4,
    "level": lambda seed: np.full(ROW.shape, 0.6),
    "classes": lambda seed: np.digitize(smooth(seed), [-0.5, 0.5]) + 1.0,
}


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("seed", range(4))
def test_a_collar_is_no_data_and_so_is_a_hole_cut_with_it(field, seed):
    kept = PIVOT & (np.hypot(ROW - 30, COLUMN - 60) > 6)
    values, found = read(tif(np.where(kept, FIELDS[field](seed), 0)))
    assert (np.isfinite(values) == kept).all() and found == ["raster_collar"]


def test_the_edge_of_a_scene_is_a_collar_too():
    kept = COLUMN > 20 + ROW / 5
    assert (np.isfinite(read(tif(np.where(kept, FIELDS["ndvi"](0), 0)))[0]) == kept).all()


TRUE_ZEROS = {
    "rain": lambda field: 10 * np.maximum(field, 0),
    "showers": lambda field: 10 * np.maximum(field - 0.8, 0) ** 2,
    "whole_millimetres": lambda field: np.round(5 * np.maximum(field, 0)),
    "above_a_threshold": lambda field: np.where(field > 0.3, 10 * field, 0),
    "island": lambda field: np.maximum(600 + 80 * field - 15 * np.hypot(ROW - 50, COLUMN - 50), 0),
    "mask": lambda field: 1.0 * (field > 0),
    "classes_from_zero": lambda field: 1.0 * np.digitize(field, [0, 1]),
    "bare_patch": lambda field: np.where(np.hypot(ROW, COLUMN - 50) < 12, 0, 9 + field),
}


@pytest.mark.parametrize("kind", TRUE_ZEROS)
@pytest.mark.parametrize("seed", range(4))
def test_true_zeros_stay(kind, seed):
    values = TRUE_ZEROS[kind](smooth(seed, reach=9))
    assert (values == 0).any() and (read(tif(values))[0] == values).all()


def test_dry_ground_stays_within_a_collar_and_declared_zeros_are_data():
    rain = np.clip(np.hypot(ROW - 50, COLUMN - 50) - 10, 0, 12) * (1 + smooth(0) / 10)
    clipped = np.where(PIVOT, rain, 0)
    assert_allclose(read(tif(clipped))[0], np.where(PIVOT, rain, np.nan))
    assert (read(tif(clipped, nodata=-1))[0] == clipped).all()


def test_a_field_deep_in_the_collar_of_a_large_raster_gets_no_rate():
    values = (6000 + 500 * smooth(0, (3000, 1500), 3)).astype("int16")
    values[:1800] = 0
    with pytest.raises(gs.GeostatError, match="share almost no cells"):
        gs.prescription(
            raster=tif(values), expression="value", boundary=square(500, 28_000, 900, 28_400)
        )


@pytest.mark.parametrize(
    ("dtype", "code", "scale"),
    [
        ("int16", 32767, 1),
        ("uint16", 65535, 1),
        ("int16", -32768, 0.01),
        ("uint16", 65535, 0.01),
        ("int32", 2**31 - 1, 1),
        ("uint8", 255, 1),
        ("float32", 9.96921e36, 1),
        ("float32", 1e20, 1),
        ("float32", -999, 1),
    ],
)
def test_undeclared_voids_are_left_out_with_a_warning(dtype, code, scale):
    stored = (50 + ROW).astype(dtype)
    stored[40:50, 40:50] = code
    path = tif(stored, scales=[scale])
    assert_allclose(read(path)[0], np.where(stored == stored[40, 40], np.nan, (50 + ROW) * scale))
    result = gs.classify(path, breaks=[100 * scale])
    assert result["area_ha"].sum() == pytest.approx(99) and "raster_voids" in kinds(result)


def test_values_that_reach_the_end_of_their_type_are_data():
    for stored in ((32717 + ROW).astype("uint16"), np.minimum(200 + ROW, 255).astype("uint8")):
        values, found = read(tif(stored))
        assert (values == stored).all() and not found


def test_every_tool_tells_of_voids_in_its_report(tmp_path):
    heights = np.round(100 + 10 * smooth(0)).astype("int16")
    heights[:9, :9] = 32767
    path, clean, data = (
        tif(heights),
        tif(5 + smooth(1), name="clean.tif"),
        survey().query("y < 7000900"),
    )
    whole = {"crs": UTM, "boundary": square(0, 0, 1000, 1000), "cell_size": 50}
    for result in (
        gs.krige(data, "value", covariates=path, **whole),
        gs.cokrige(data, "value", secondary_rasters=path, **whole),
        gs.simulate(data, "value", covariates=path, realizations=2, **whole),
        gs.predictpolygons(data, "value", square(0, 500, 500, 1000), covariates=path, crs=UTM),
        gs.zones(clean, check_raster=path),
        gs.classify(clean, shared_with=path),
        gs.stability([clean, path]),
        gs.prescription(square(0, 0, 1000, 1000), raster=path, expression="value"),
    ):
        assert "raster_voids" in kinds(result)
        assert "hold 32767" in result.save("r.html")["REPORT"].read_text("utf-8")


def vines(turned=0.0):
    """Rows 2.5 m apart at 25 cm: a canopy of 0.8 on a third of the ground, and soil of 0.1."""
    row, column = np.indices((800, 800)) + 0.5
    across = (column * np.cos(turned) + row * np.sin(turned)) / 10
    return np.where(across % 1 < 0.3, 0.8, 0.1).astype("float32")


@pytest.mark.parametrize("cell", [5, 10, 20])
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_a_fine_raster_is_averaged_over_the_whole_cell(cell, whole_numbers):
    values = np.round(vines() * 10).astype("uint8") if whole_numbers else vines()
    path = tif(values, 0.25, scales=[0.1 if whole_numbers else 1])
    result = gs.prescription(raster=path, expression=RATE, cell_size=cell)
    assert_allclose(result["rate"], 300 - 250 * 0.31, atol=0.01)


def test_cell_means_are_by_area_where_cells_are_cut():
    values = 5 + np.random.default_rng(0).random((90, 90))
    path = tif(values, 4.0)
    result = gs.stability([path, tif(values, 4.0, "again.tif")], cell_size=10)
    means = values.repeat(2, 0).repeat(2, 1).reshape(36, 5, 36, 5).mean(axis=(1, 3))
    assert_allclose(result["mean"], 100 * means / means.mean(), rtol=1e-6)


def test_a_fine_raster_is_averaged_in_zones_in_degrees_and_as_a_covariate():
    path = tif(vines(), 0.25)
    strips = pandas.concat([square(x, y, x + 5, y + 5) for x in range(0, 200, 5) for y in (0, 5)])
    for zones in (square(0, 0, 200, 200), strips):
        assert_allclose(
            gs.prescription(zones, raster=path, expression=RATE)["rate"], 222.5, atol=0.01
        )
    in_degrees = tif(vines(0.3), 2.5e-6, "degrees.tif", (-48.2, -27), 4326)
    rates = gs.prescription(raster=in_degrees, expression=RATE)
    assert np.average(np.abs(rates["rate"] - 222.5), weights=rates["area_ha"]) < 3
    xy = np.random.default_rng(0).integers(0, 800, (60, 2))
    values = 10 * vines()[0, xy[:, 0]] + np.random.default_rng(1).normal(0, 0.01, 60)
    for block in (False, True):
        mapped = gs.krige(CORNER + (xy + 0.5) / 4, values, covariates=path, crs=UTM, block=block,
                          extent=(*CORNER, *CORNER + 200), cell_size=10, transform="none")  # fmt: skip
        assert_allclose(mapped["prediction"], 3.1, atol=0.03)


def test_no_cell_gets_a_code_that_is_not_there():
    soil, field = RASTERS / "many_soils" / "soil.vrt", RASTERS / "many_soils" / "field.geojson"
    for size in (7, 10, 45):
        result = gs.prescription(
            raster=soil, expression="100 * value", boundary=field, cell_size=size
        )
        assert set(result["rate"]) == {200, 400}
    codes = np.where(COLUMN + ROW / 3 < 60, 2, 4).astype("uint8")
    many = (10 * (ROW // 15 * 7 + COLUMN // 15) + 10).astype("int16")
    for values, breaks in ((codes, [2.5, 3.5]), (many, [11, 19])):
        path = tif(values, 3e-4, corner=(-50, -27), crs=4326)
        assert gs.classify(path, breaks=breaks)["class"].tolist() == [1, 3]


def test_fine_classes_give_the_commonest_when_the_formula_picks_them_out():
    speckled = np.where(np.random.default_rng(0).random((400, 400)) < 0.1, 4, 2).astype("uint8")
    rate = "if(value = 2, 100, 300)"
    assert set(gs.prescription(raster=tif(speckled, 0.5), expression=rate)["rate"]) == {100}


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
    found = gs.predictpoints(folder / "stations.csv", "t", at_sea, **given)["pred"]
    assert np.isfinite(found).tolist() == [True, False]


def test_a_bands_own_unit_is_used():
    lime = {"formula": "lime", "values": "V1 = 40; V2 = 70; PRNT = 100; CEC = r"}
    path = tif(np.full((20, 20), 80.0), units=["mmol(c) dm-3"])
    assert_allclose(gs.prescription(rasters=path, unit="t/ha", **lime)["rate"], 0.3 * 8)
    gs.classify(tif(5 + smooth(0), units=["mg kg-1"])).save("scheme.json")
    assert pandas.read_json("scheme.json", typ="series")["unit"] == "mg/kg"
    given = ("percent", "unknown", "Mg ha-1", "mg/ha", "kg m**-2", "degC", "mm")
    assert list(map(plain_unit, given)) == ["%", "", "t/ha", "mg/ha", "kg/m2", "°C", "mm"]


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
    text = next(n.text for n in gs.zones([whole, short]).remarks if n.kind == "layer_stops_short")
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
        n.kind for n in gs.krige(survey(), "value", covariates=short, **given).remarks if n.warning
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
