from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsProcessingException

from geostatistics.core import load_model
from qgis_support import MODEL, Log, column, layer, meuse_raster, read_raster, run, write_raster
from support import DATA, MEUSE, shared, table, xy_of

SAMPLES = table(MEUSE)


@pytest.fixture
def zinc(points, tmp_path):
    return {
        "INPUT": points,
        "FIELD": "zinc",
        "CELL_SIZE": 80,
        "OUTPUT": tmp_path / "z.tif",
        "REPORT": tmp_path / "r.html",
    }


def test_distance_to_the_river_lowers_the_error(points, tmp_path):
    common = {"INPUT": points, "FIELD": "zinc", "OUTPUT": "memory:"}
    with_river = run("crossvalidate", **common, COVARIATE_RASTERS=[meuse_raster(tmp_path, "dist")])
    assert with_river["RMSE"] < run("crossvalidate", **common)["RMSE"]


def test_a_covariate_in_another_crs_and_grid_is_reproduced(tmp_path):
    x, y = np.meshgrid(178_000 + 25 * (np.arange(160) + 0.5), 334_500 - 25 * (np.arange(220) + 0.5))
    source = write_raster(
        tmp_path / "source.tif",
        np.where(y > 333_300, np.nan, (x - 178_000) / 100),
        (178_000, 25, 0, 334_500, 0, -25),
    )
    gdal.Warp(
        str(tmp_path / "slope.tif"),
        source,
        dstSRS="EPSG:4326",
        resampleAlg="bilinear",
        errorThreshold=0,
    )
    log, samples = Log(), layer("Point", xy_of(SAMPLES), z=3 * (SAMPLES["x"] - 178_000) / 100)
    run(
        "krige",
        log,
        INPUT=samples,
        FIELD="z",
        MODEL=MODEL,
        COVARIATE_RASTERS=[str(tmp_path / "slope.tif")],
        CELL_SIZE=80,
        OUTPUT=tmp_path / "z.tif",
    )
    values, centres = read_raster(tmp_path / "z.tif")
    assert np.nanmax(np.abs(values - 3 * (centres[..., 0] - 178_000) / 100)) < 0.5
    assert np.isnan(values[centres[..., 1] > 333_340]).all()
    assert "Cells left empty" in log.text
    assert "no value of “slope”" in log.text


def test_a_raster_is_matched_to_the_field_that_it_repeats(zinc, tmp_path):
    log, rasters = Log(), [meuse_raster(tmp_path, "dist", "river")]
    result = run(
        "krige",
        log,
        **zinc,
        COVARIATES=["dist"],
        COVARIATE_RASTERS=rasters,
        FACTOR_RASTERS=[meuse_raster(tmp_path, "ffreq")],
        OUTPUT_MODEL=tmp_path / "m.json",
    )
    assert "“river” was matched to the field “dist”" in log.text
    model = load_model(result["OUTPUT_MODEL"])
    assert (model.covariates, model.factors) == (("dist",), ("ffreq",))
    with pytest.raises(QgsProcessingException, match="known only at the samples: elev"):
        run("krige", **zinc, COVARIATES=["elev"], COVARIATE_RASTERS=rasters)


def test_a_class_without_samples_is_empty_with_a_warning(zinc):
    strips = [
        f"POLYGON (({a} 329000, {b} 329000, {b} 334000, {a} 334000, {a} 329000))"
        for a, b in ((178_000, 180_000), (180_000, 181_400), (181_400, 182_000))
    ]
    log, regions = Log(), layer("Polygon", strips, zone=["a", "b", "c"])
    run(
        "krige",
        log,
        **zinc,
        MODEL=MODEL,
        BOUNDARY=regions,
        FACTOR_POLYGONS=regions,
        FACTOR_FIELD="zone",
    )
    values, centres = read_raster(zinc["OUTPUT"])
    assert (np.isnan(values) == (centres[..., 0] > 181_400))[
        np.abs(centres[..., 0] - 181_400) > 1
    ].all()
    assert "zone = c" in log.text


def test_oliveiras_map_in_one_run(tmp_path):
    data, outlines = table(shared("data/calcium.csv")), table(shared("data/calcium_regions.csv"))
    samples = layer(
        "Point", xy_of(data, "east", "north"), "", ca020=data["ca020"], region=data["region"]
    )
    regions = layer("Polygon", outlines["WKT"].tolist(), "", region=outlines["region"])
    result = run(
        "krige",
        INPUT=samples,
        FIELD="ca020",
        FACTORS=["region"],
        FACTOR_POLYGONS=regions,
        FACTOR_FIELD="region",
        BOUNDARY=regions,
        FAMILY=2,
        METHOD=2,
        ANISOTROPY=1,
        OUTPUT=tmp_path / "ca.tif",
        OUTPUT_MODEL=tmp_path / "m.json",
    )
    model = load_model(result["OUTPUT_MODEL"])
    assert_allclose(
        [model.nugget, model.partial_sill, model.structures[0].scale],
        [3.264, 98.697, 72.611],
        rtol=0.01,
    )
    values, centres = read_raster(result["OUTPUT"])
    assert (
        np.nanmean(values[centres[..., 1] > 5550]) < np.nanmean(values[centres[..., 1] < 5100]) - 8
    )


def test_cokriging_from_one_layer_with_gaps_matches_gstat(tmp_path):
    expected = {name: values[5] for name, values in table(DATA / "meuse_kriging.csv").items()}
    x, y = expected["x"], expected["y"]
    samples = layer(
        "Point",
        xy_of(SAMPLES),
        zinc=[z if i % 3 == 0 else None for i, z in enumerate(SAMPLES["zinc"].tolist())],
        lead=SAMPLES["lead"],
    )
    run(
        "cokrige",
        INPUT=samples,
        FIELD="zinc",
        SECONDARY=samples,
        SECONDARY_FIELDS=["lead"],
        MODEL=DATA / "model_format_1_cokriging.json",
        EXTENT=f"{x - 5},{x + 5},{y - 5},{y + 5}",
        CELL_SIZE=10,
        OUTPUT=tmp_path / "z.tif",
    )
    lognormal = np.exp(expected["simple_cokriging_pred"] + expected["simple_cokriging_var"] / 2)
    assert read_raster(tmp_path / "z.tif")[0].item() == pytest.approx(lognormal, rel=1e-6)


def test_automatic_cokriging_is_saved_and_reused(zinc, points, tmp_path):
    sparse = {**zinc, "INPUT": layer("Point", xy_of(SAMPLES)[::3], zinc=SAMPLES["zinc"][::3])}
    secondary = {
        "SECONDARY": points,
        "SECONDARY_FIELDS": ["lead", "copper"],
        "SECONDARY_RASTERS": [meuse_raster(tmp_path, "dist")],
    }
    first = run("cokrige", **sparse, **secondary, OUTPUT_MODEL=tmp_path / "m.json")
    values = read_raster(first["OUTPUT"])[0]
    assert "Coregionalisation" in Path(first["REPORT"]).read_text()
    assert [v.name for v in load_model(tmp_path / "m.json").coregionalization.secondary] == [
        "lead",
        "copper",
        "dist",
    ]
    again = run(
        "cokrige",
        **sparse,
        **{**secondary, "SECONDARY_FIELDS": ["copper", "lead"]},
        MODEL=tmp_path / "m.json",
    )
    assert_allclose(read_raster(again["OUTPUT"])[0], values, rtol=1e-6)


def test_probability_simulation_and_polygon_means(zinc, points, tmp_path):
    chance = read_raster(run("probability", **zinc, THRESHOLD=500)["OUTPUT"])[0]
    assert 0 <= np.nanmin(chance) < 0.01 < 0.99 < np.nanmax(chance) <= 1
    result = run("simulate", **zinc, REALIZATIONS=30, THRESHOLD=500)
    assert read_raster(result["OUTPUT"])[0].shape == (30, *chance.shape)
    assert (
        result["AREA_LOWER"]
        < result["AREA"]
        < result["AREA_UPPER"]
        < 0.64 * np.isfinite(chance).sum()
    )
    plot = "POLYGON ((179200 330200, 179800 330200, 179800 330800, 179200 330800, 179200 330200))"
    means = run(
        "predictpolygons",
        INPUT=points,
        FIELD="zinc",
        MODEL=MODEL,
        TARGETS=layer("Polygon", [plot, None]),
        OUTPUT="memory:",
        REPORT=zinc["REPORT"],
    )
    run("krige", **{**zinc, "CELL_SIZE": 30}, MODEL=MODEL, EXTENT="179200,179800,330200,330800")
    assert_allclose(
        column(means["OUTPUT"], "pred"), [read_raster(zinc["OUTPUT"])[0].mean(), np.nan], rtol=1e-6
    )


@pytest.mark.parametrize(
    ("effect", "number", "winner"), [(0, 1, "mean"), (30, 2, "linear_regression")]
)
def test_the_mean_and_regression_make_maps_too(tmp_path, effect, number, winner):
    rng = np.random.default_rng(0)
    cover, cells = rng.normal(size=(40, 40)), rng.permutation(1600)[:150]
    row, col = np.divmod(cells, 40)
    values = effect * cover[row, col] + rng.normal(size=150)
    result = run(
        "recommend",
        INPUT=layer("Point", np.column_stack([1005 + 10 * col, 1395 - 10 * row]), z=values),
        FIELD="z",
        COVARIATE_RASTERS=[
            write_raster(tmp_path / "cover.tif", cover, (1000, 10, 0, 1400, 0, -10))
        ],
        EXTENT="1000,1400,1000,1400",
        CELL_SIZE=10,
        OUTPUT=tmp_path / "z.tif",
        REPORT=tmp_path / "r.html",
    )
    assert (result["SCENARIO"], result["PREDICTOR"], result["WINNER"]) == (number, winner, winner)
    line = np.polyfit(cover[row, col], values, 1 if effect else 0)
    assert_allclose(read_raster(result["OUTPUT"])[0], np.polyval(line, cover), atol=1e-4)
