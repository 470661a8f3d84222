import re
import zipfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from desktop import run_in_desktop
from qgis.core import QgsProject, QgsRasterLayer

from geostatistics.core import GeostatError
from geostatistics.core.figures.canvas import draw
from geostatistics.core.report.document import Picture, Report, Section, to_html
from geostatistics.qgis_geostat.gui.mapping.settings import map_call, series_call
from geostatistics.qgis_geostat.gui.reports import export_pdf
from geostatistics.qgis_geostat.sample_data import meuse_layers
from qgis_support import map_setup, meuse_raster
from support import ROOT


@pytest.mark.parametrize(
    "script",
    [
        "workbench_story",
        "workbench_mishaps",
        "every_form",
        "toolbox_results",
        "log_to_zones",
        "second_field",
        "updating",
        "whole_season",
        "how_tos",
        "saved_as",
        "one_predictor",
        "covariates",
        "first_sketch",
        "findings",
        "series",
        "earlier_project",
    ],
)
def test_in_the_desktop(script, tmp_path):
    """The scripts hold the assertions, and any error in QGIS fails them."""
    printed = run_in_desktop(
        Path(__file__).with_name("desktop") / f"{script}.py",
        tmp_path,
        PYTHONPATH=str(ROOT / "tests"),
    )
    assert "finished" in printed


def test_cokriging_leaves_out_the_same_points_of_every_field():
    project = QgsProject.instance()
    points = project.addMapLayer(meuse_layers()[0])
    chosen = sorted(points.allFeatureIds())[:60]
    points.selectByIds(chosen)
    given = {"selected_only": True, "secondary_fields": ("elev",), "predictor": "cokriging"}
    setup = map_setup(points, "zinc", **given, exclude=(chosen[7],), cell_size=200.0)
    result = map_call(setup).compute(lambda _: None).outcome
    project.removeMapLayer(points)
    variables = result.analysis.predictor.main.observations.points.variable
    assert np.bincount(variables).tolist() == [59, 59]


def test_a_pdf_made_in_a_task_keeps_the_shape_of_its_figures(tmp_path):
    figure = draw(lambda axes: axes.plot([0, 1]), width=8, height=2)
    report = Report("Title", [], [Section("Figure", [Picture(figure, "Caption")])])
    (tmp_path / "report.html").write_text(to_html(report), encoding="utf-8")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(export_pdf, str(tmp_path / "report.html"), str(tmp_path / "a.pdf")).result()
    streams = re.findall(rb"stream\n(x.*?)endstream", (tmp_path / "a.pdf").read_bytes(), re.S)
    drawing = b"".join(zlib.decompressobj().decompress(stream) for stream in streams)
    ((width, height),) = re.findall(
        rb"(\S+) 0 0 (\S+) \S+ \S+ cm\s+\S+ 0 0 \S+ 0 \S+ cm\s+/Im", drawing
    )
    # The first of the two transforms scales the pixels, which must stay square.
    assert float(height) == pytest.approx(float(width), rel=0.01)


def test_a_project_loses_nothing_when_its_folder_moves_to_a_new_profile(tmp_path):
    scripts, path = Path(__file__).with_name("desktop"), str(ROOT / "tests")
    assert "finished" in run_in_desktop(scripts / "client_job.py", tmp_path, PYTHONPATH=path)
    with zipfile.ZipFile(tmp_path / "job" / "job.qgz") as project:
        stored = re.findall(r"<(?:datasource>[^<]|workbench).*", project.read("job.qgs").decode())
    assert len(stored) == 29 and not [line for line in stored if str(tmp_path) in line]
    (tmp_path / "job").rename(tmp_path / "moved")
    assert "finished" in run_in_desktop(scripts / "client_job_moved.py", tmp_path, PYTHONPATH=path)


def test_a_raster_of_classes_gives_each_its_own_mean(tmp_path):
    project = QgsProject.instance()
    points, raster = project.addMapLayers(
        [meuse_layers()[0], QgsRasterLayer(meuse_raster(tmp_path, "ffreq"), "flood")]
    )
    given = {"transform": "none", "predictor": "linear_regression", "cell_size": 40.0}
    setup = map_setup(points, "zinc", **given, factor_rasters=(raster.id(),))
    result = map_call(setup).compute(lambda _: None).outcome
    samples, cells = result.analysis.data, result.rasters["prediction"]
    means = [samples.values[samples.factors["flood"] == code].mean() for code in "123"]
    assert np.unique(cells[np.isfinite(cells)].round(2)) == pytest.approx(sorted(means), abs=0.01)


def test_every_job_runs_twice_and_its_results_update_after_a_move(tmp_path):
    scripts, path = Path(__file__).with_name("desktop"), str(ROOT / "tests")
    assert "finished" in run_in_desktop(scripts / "every_job.py", tmp_path, PYTHONPATH=path)
    (tmp_path / "job").rename(tmp_path / "moved")
    assert "finished" in run_in_desktop(scripts / "every_job_moved.py", tmp_path, PYTHONPATH=path)


def test_a_setting_that_its_tool_would_pass_over_is_refused(project):
    points = project.addMapLayer(meuse_layers()[0])
    setup = map_setup(points, "soil", as_classes=True, edge_value=0.0)
    with pytest.raises(GeostatError, match="Value along the boundary"):
        map_call(setup)


def test_a_series_is_cokriged_as_each_of_its_groups_would_be(project):
    points = project.addMapLayer(meuse_layers()[0])
    given = {"predictor": "cokriging", "secondary_fields": ("zinc",), "cell_size": 100.0}
    split = map_setup(points, "om", **given, group_field="lime", unit="%")
    # A newer QGIS reads the field as true and false.
    member, _ = series_call(split, ["om"]).compute(lambda _: None).outcome.maps.values()
    points.selectByExpression("lime = 0")
    alone = map_call(map_setup(points, "om", **given, selected_only=True, unit="%"))
    expected = alone.compute(lambda _: None).outcome.analysis
    assert member.result.analysis.predictor.label == "ordinary cokriging"
    assert member.result.analysis.verdict.rmse == pytest.approx(expected.verdict.rmse, rel=0.02)
    assert member.samples.unit == "%"


@pytest.mark.parametrize("name", ["paper", "monitoring"])
def test_the_jobs_of_an_analyst(tmp_path, name):
    script = Path(__file__).with_name("desktop") / f"{name}.py"
    assert "finished" in run_in_desktop(script, tmp_path, PYTHONPATH=str(ROOT / "tests"))
