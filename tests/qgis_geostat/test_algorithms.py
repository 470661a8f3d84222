import html
import os
import re
from pathlib import Path

import numpy as np
import processing
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsRasterLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from geostatistics.core import load_model, model_from_json
from qgis_support import MODEL, Log, column, layer, read_raster, run
from support import DATA, MEUSE, SPHERICAL, table, xy_of

REFERENCE = table(DATA / "meuse_kriging.csv")


@pytest.fixture
def logs():
    data = table(MEUSE)
    samples = layer(
        "Point", xy_of(data), z=np.log(data["zinc"]), dist=data["dist"], ffreq=data["ffreq"]
    )
    return {"INPUT": samples, "FIELD": "z"}


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("ordinary", {}),
        ("nearest16", {"NEIGHBORS": 16}),
        ("simple", {"MEAN": 5.9}),
        ("linear_trend", {"TREND": 1}),
        ("drift", {"COVARIATES": ["dist"], "FACTORS": ["ffreq"]}),
    ],
)
def test_predictpoints_agrees_with_gstat(logs, tmp_path, case, options):
    targets = layer("Point", xy_of(REFERENCE), dist=REFERENCE["dist"], ffreq=REFERENCE["ffreq"])
    result = run(
        "predictpoints",
        **logs,
        MODEL=MODEL,
        TARGETS=targets,
        OUTPUT=tmp_path / "p.gpkg",
        REPORT=tmp_path / "r.html",
        **options,
    )["OUTPUT"]
    assert_allclose(column(result, "pred"), REFERENCE[f"{case}_pred"], rtol=1e-8)
    assert_allclose(column(result, "stderr") ** 2, REFERENCE[f"{case}_var"], rtol=1e-8)
    assert_allclose(
        column(result, "upper") - column(result, "lower"), 2 * 1.6448536 * column(result, "stderr")
    )


def test_variogram_fit_and_crossvalidate_agree_with_gstat(logs, tmp_path):
    expected, report = table(DATA / "meuse_variogram.csv"), tmp_path / "r.html"
    rows = run(
        "variogram", **logs, CUTOFF=1499, LAGS=15, DIRECTIONS=4, OUTPUT="memory:", REPORT=report
    )["OUTPUT"]
    for name in ("azimuth", "pairs", "distance", "gamma"):
        assert_allclose(column(rows, name), expected[name][30:], rtol=1e-8)
    fit = run("fit", **logs, FAMILY=1, METHOD=3, ANISOTROPY=1, CUTOFF=1499, LAGS=15, REPORT=report)
    assert_allclose(
        [fit["NUGGET"], fit["PARTIAL_SILL"], fit["SCALE"]], [0.060789, 0.590870, 942.456], rtol=1e-3
    )
    check = run("crossvalidate", **logs, MODEL=MODEL, OUTPUT=tmp_path / "cv.shp", REPORT=report)
    error = column(logs["INPUT"], "z") - table(DATA / "meuse_leave_one_out.csv")["pred"]
    assert_allclose(column(check["OUTPUT"], "residual"), error, atol=1e-8)
    assert check["RMSE"] == pytest.approx(np.sqrt(np.mean(error**2)))


def test_cells_equal_points_on_a_wide_extent(logs, tmp_path):
    paths = {"OUTPUT": tmp_path / "z.tif", "OUTPUT_ERROR": tmp_path / "e.tif"}
    run(
        "krige",
        **logs,
        MODEL=MODEL,
        EXTENT="179000,181000,330500,331200 [EPSG:28992]",
        CELL_SIZE=100,
        **paths,
    )
    values, centres = read_raster(paths["OUTPUT"])
    assert values.shape == (7, 20)
    assert centres[0, 0].tolist() == [179_050, 331_150]
    points = run(
        "predictpoints",
        **logs,
        MODEL=MODEL,
        TARGETS=layer("Point", centres.reshape(-1, 2)),
        OUTPUT="memory:",
    )
    assert_allclose(values.ravel(), column(points["OUTPUT"], "pred"), rtol=1e-7)
    assert_allclose(
        read_raster(paths["OUTPUT_ERROR"])[0].ravel(), column(points["OUTPUT"], "stderr"), rtol=1e-7
    )
    raster = gdal.Open(str(paths["OUTPUT"]))
    assert raster.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert model_from_json(raster.GetMetadataItem("GEOSTAT_MODEL")) == SPHERICAL
    reopened = QgsRasterLayer(str(paths["OUTPUT"]))
    assert reopened.crs().authid() == "EPSG:28992"
    assert (
        reopened.renderer().shader().rasterShaderFunction().colorRampItemList()[0].color.name()
        == "#440154"
    )


def test_the_reports_call_repeats_the_run(points, tmp_path):
    first = run(
        "krige",
        INPUT=points,
        FIELD="om",
        CELL_SIZE=80,
        OUTPUT=tmp_path / "a.tif",
        REPORT=tmp_path / "r.html",
    )
    page = Path(first["REPORT"]).read_text()
    headings = re.findall(r"<h2[^>]*>(.*?)</h2>", page)
    assert headings == [
        "Findings",
        "Map",
        "Variogram and model",
        "Cross-validation",
        "Warnings and notes",
        "References",
    ]
    assert "<summary>Settings that repeat this run" in page
    assert "no value of “om”: 2" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    again = eval(
        html.unescape(re.search("<pre>(.*)</pre>", page, re.S)[1]), {"processing": processing}
    )
    np.testing.assert_array_equal(read_raster(again["OUTPUT"])[0], read_raster(first["OUTPUT"])[0])


def test_a_processing_model_chains_fit_and_krige(points, tmp_path):
    model = QgsProcessingModelAlgorithm()
    for name, sources in (
        ("fit", {"OUTPUT_MODEL": Source.fromStaticValue(str(tmp_path / "m.json"))}),
        ("krige", {"MODEL": Source.fromChildOutput("fit", "OUTPUT_MODEL")}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"geostat:{name}")
        child.setChildId(name)
        sources.update(INPUT=Source.fromStaticValue(points), FIELD=Source.fromStaticValue("zinc"))
        for key, value in sources.items():
            child.addParameterSources(key, [value])
        model.addChildAlgorithm(child)
    results = processing.run(model, {})["CHILD_RESULTS"]
    used = gdal.Open(results["krige"]["OUTPUT"]).GetMetadataItem("GEOSTAT_MODEL")
    assert model_from_json(used) == load_model(results["fit"]["OUTPUT_MODEL"])


def test_fit_and_explore_reports(points, tmp_path):
    classical = {"COVARIATES": ["dist"], "REGRESSION": True}
    page = Path(
        run("fit", INPUT=points, FIELD="zinc", **classical, REPORT=tmp_path / "f.html")["REPORT"]
    ).read_text()
    for heading in (
        "Envelopes",
        "Profile likelihoods",
        "Likelihood-ratio tests",
        "Ranking",
        "Cambardella",
        "exact likelihood",
    ):
        assert heading in page
    result = run(
        "explore", INPUT=points, FIELD="zinc", REPORT=tmp_path / "e.html", OUTLIERS="memory:"
    )
    assert "Lilliefors" in Path(result["REPORT"]).read_text()
    assert 1839 in column(result["OUTLIERS"], "zinc")


@pytest.mark.parametrize("moment", [3, 60, 93])
def test_cancel_leaves_the_earlier_file(points, tmp_path, moment):
    (tmp_path / "z.tif").write_text("earlier")
    log = Log()
    log.progressChanged.connect(lambda done: done >= moment and log.cancel())
    with pytest.raises(QgsProcessingException):
        run(
            "krige",
            log,
            INPUT=points,
            FIELD="zinc",
            OUTPUT=tmp_path / "z.tif",
            REPORT=tmp_path / "r.html",
        )
    assert os.listdir(tmp_path) == ["z.tif"]
    assert (tmp_path / "z.tif").read_text() == "earlier"


def test_a_failing_style_keeps_the_results(logs, tmp_path):
    (tmp_path / "z.qml").mkdir()
    log = Log()
    run("krige", log, **logs, MODEL=MODEL, CELL_SIZE=200, OUTPUT=tmp_path / "z.tif")
    assert "could not be styled" in log.text
    assert np.isfinite(read_raster(tmp_path / "z.tif")[0]).any()


def test_isotropy_gives_a_model_for_krige(points, tmp_path):
    common = {"INPUT": points, "FIELD": "zinc", "REPORT": tmp_path / "r.html"}
    result = run("isotropy", **common, REPLICATES=99, OUTPUT_MODEL=tmp_path / "m.json")
    assert result["P_VALUE"] <= 0.05
    assert (
        result["AZIMUTH_LOWER"] < result["AZIMUTH"] < result["AZIMUTH_UPPER"] < 60
    )  # The river runs north-east.
    run(
        "krige",
        **common,
        MODEL=result["OUTPUT_MODEL"],
        CHECKS=True,
        CELL_SIZE=100,
        OUTPUT=tmp_path / "z.tif",
    )
    page = (tmp_path / "r.html").read_text()
    assert "The pattern differs with direction" in page
    assert "Gaussian" in page


def test_tggeo_and_the_quantile_variogram(points, tmp_path):
    common = {"INPUT": points, "FIELD": "om", "REPORT": tmp_path / "r.html"}
    result = run("normality", **common, TEST=1, REPLICATES=199)
    assert result["P_VALUE"] <= 0.05
    assert 0 <= result["PLAUSIBILITY"] <= 1
    assert "not a probability" in (tmp_path / "r.html").read_text()
    rows = run("variogram", **common, REPLICATES=199, OUTPUT="memory:")["OUTPUT"]
    assert (column(rows, "q025") < column(rows, "gamma")).all()
    assert (column(rows, "gamma") < column(rows, "q975")).all()
