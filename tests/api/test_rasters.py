"""Rasters are read as their makers meant them. The right values follow from how each was made."""

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
from made_rasters import COLUMN, PIVOT, RATE, ROW, read, smooth, square, tif
from numpy.testing import assert_allclose
from raster_support import RASTERS, pivot_total
from rasterio.enums import ColorInterp
from survey_support import CORNER, UTM, kinds, survey

import geostatistics as gs
from geostatistics.core.rasters.units import plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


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
    # The cells of a covariate are read only if it helps.
    under = heights[
        ((7_001_000 - data.y) // 10).astype(int), ((data.x - 500_000) // 10).astype(int)
    ]
    data = data.assign(value=data["value"] + under / 3)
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


def test_a_bands_own_unit_is_used():
    lime = {"formula": "lime", "values": "V1 = 40; V2 = 70; PRNT = 100; CEC = r"}
    path = tif(np.full((20, 20), 80.0), units=["mmol(c) dm-3"])
    assert_allclose(gs.prescription(rasters=path, unit="t/ha", **lime)["rate"], 0.3 * 8)
    gs.classify(tif(5 + smooth(0), units=["mg kg-1"])).save("scheme.json")
    assert pandas.read_json("scheme.json", typ="series")["unit"] == "mg/kg"
    given = ("percent", "unknown", "Mg ha-1", "mg/ha", "kg m**-2", "degC", "mm")
    assert list(map(plain_unit, given)) == ["%", "", "t/ha", "mg/ha", "kg/m2", "°C", "mm"]
