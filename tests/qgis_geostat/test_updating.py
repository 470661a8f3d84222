"""Updating results in QGIS: their layers, styles and layouts, and recipes from the other hosts."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutPoint,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from geostatistics.qgis_geostat.gui.calls import Call
from geostatistics.qgis_geostat.gui.mapping.series_run import run_series
from geostatistics.toolbox.outputs import OUTPUT_MODEL
from geostatistics.toolbox.shared.maps import CELL_SIZE, PREDICTION
from geostatistics.toolbox.shared.samples import FIELD, INPUT
from geostatistics.toolbox.tools.krige import KRIGE
from qgis_support import Log, column, read_raster, reasons_for, run
from support import MEUSE, ROOT, table, xy_of

PYTHON = os.environ.get("GEOSTAT_PYPI_PYTHON")
QUICK = {"FIELD": "p", "CELL_SIZE": 20, "INTERPOLATOR": 1}


def soil(path, level=10, dates=("2024-03-01",)):
    """A slope of 1 in 100 m to the east, on 16 ha."""
    rows = [
        f"{500_000 + x},{7_000_000 + y},{level + x / 100},{'west' if x < 200 else 'east'},{date}"
        for date in dates
        for x in range(0, 401, 50)
        for y in range(0, 401, 50)
    ]
    path.write_text("\n".join(["east,north,p,side,date", *rows]))
    return path


@pytest.fixture
def samples(project, tmp_path):
    address = soil(tmp_path / "soil.csv").as_uri() + "?xField=east&yField=north&crs=EPSG:32722"
    return project.addMapLayer(QgsVectorLayer(address, "My soil", "delimitedtext"))


def mean(path):
    return float(np.nanmean(read_raster(path)[0]))


def update(path):
    return run("update", INPUT=str(path))


def stale(*paths):
    return [bool(reasons_for(path)) for path in paths]


def test_layers_and_layouts_follow_and_keep_the_users_edits(samples, project, tmp_path):
    files = tif, gpkg, pdf = tmp_path / "p.tif", tmp_path / "classes.gpkg", tmp_path / "book.pdf"
    run("krige", INPUT=samples, **QUICK, OUTPUT=tif)
    run("classify", RASTER=tif, BREAKS="12", LABELS="Low; High", OUTPUT=gpkg)
    raster = project.addMapLayer(QgsRasterLayer(str(tif), "Mine"))
    classes = project.addMapLayer(QgsVectorLayer(str(gpkg), "Classes"))
    category = classes.renderer().categories()[0]
    symbol = category.symbol().clone()
    symbol.setColor(QColor("#123456"))
    classes.renderer().updateCategorySymbol(0, symbol)
    raster.setOpacity(0.5)
    run("mapbook", LAYERS=[classes, raster], OUTPUT=pdf)
    (layout,) = project.layoutManager().printLayouts()
    labels = [item for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    next(each for each in labels if each.id() == "title").setText("For the client")
    tables = [i for i in layout.items() if isinstance(i, QgsLayoutFrame) and i.id() == "areas"]
    table = min(tables, key=QgsLayoutFrame.page)
    table.attemptMove(QgsLayoutPoint(33, 44), page=table.page())
    assert stale(*files) == [False] * 3

    soil(tmp_path / "soil.csv", 11)
    assert stale(*files) == [True] * 3
    assert update(pdf)["REDONE"] == 3
    assert stale(*files) == [False] * 3 and update(tmp_path)["REDONE"] == 0
    assert raster.dataProvider().bandStatistics(1).mean == pytest.approx(13, abs=0.05)
    stops = raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    assert stops[-1].value > 14.4 and (raster.name(), raster.opacity()) == ("Mine", 0.5)
    category = classes.renderer().categories()[0]
    assert category.symbol().color().name() == "#123456"
    share = float(table.multiFrame().tableContents()[2][-1].content())
    assert share == pytest.approx(72, abs=4) and table.pagePos().x() == 33
    assert "For the client" in [each.text() for each in labels]
    assert len(project.layoutManager().printLayouts()) == 1
    printed = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True)
    assert re.search(rf"High.*{share}", printed.stdout.decode())


def test_a_filter_a_selection_and_an_alias_hold_again(samples, tmp_path):
    samples.setSubsetString("side = 'west'")
    samples.setFieldAlias(2, "Phosphorus (mg/kg)")
    run("krige", INPUT=samples, **QUICK, OUTPUT=tmp_path / "west.tif", REPORT=tmp_path / "r.html")
    samples.setSubsetString("")
    samples.selectByExpression("east > 500220")
    selected = QgsProcessingFeatureSourceDefinition(samples.id(), True)
    run("krige", INPUT=selected, **QUICK, OUTPUT=tmp_path / "east.tif")
    head, *rows = soil(tmp_path / "soil.csv", 20).read_text().splitlines()
    (tmp_path / "soil.csv").write_text("\n".join([head, *reversed(rows)]))
    update(tmp_path)
    assert mean(tmp_path / "west.tif") == pytest.approx(20.75, abs=0.05)
    assert mean(tmp_path / "east.tif") == pytest.approx(23.25, abs=0.05)
    assert "Phosphorus" in (tmp_path / "r.html").read_text("utf-8")


def test_a_series_gains_its_new_dates_in_the_project(samples, project, tmp_path):
    given = {"FIELDS": ["p"], "GROUP_FIELD": "date", "CELL_SIZE": 20, "INTERPOLATOR": 1}
    made = run("mapseries", INPUT=samples, **given, OUTPUT_FOLDER=tmp_path / "series")
    project.addMapLayer(QgsRasterLayer(made["RASTERS"][0], "March"))
    soil(tmp_path / "soil.csv", dates=("2024-03-01", "2024-06-01"))
    update(made["RASTERS"][0])
    names = [
        each.name() for each in project.mapLayers().values() if isinstance(each, QgsRasterLayer)
    ]
    assert len(names) == 2 and "March" in names and "2024-06" in "".join(names)


def test_temporary_results_come_along_whole_and_can_be_updated(project, tmp_path):
    (tmp_path / "job").mkdir()
    table = soil(tmp_path / "job" / "soil.csv")
    points = project.addMapLayer(
        run("importtable", INPUT=table, CRS="EPSG:32722", OUTPUT="memory:")["OUTPUT"]
    )
    given = {"FIELDS": ["p"], "CELL_SIZE": 20, "INTERPOLATOR": 1}
    temporary = dict.fromkeys(("OUTPUT_FOLDER", "REPORT"), "TEMPORARY_OUTPUT")
    made = run("mapseries", INPUT=points, **given, **temporary)
    raster = project.addMapLayer(QgsRasterLayer(made["RASTERS"][0], "p"))
    assert project.write(str(tmp_path / "job" / "job.qgs"))
    inside = Path(raster.source()).relative_to(tmp_path / "job")
    project.clear()
    moved = shutil.move(tmp_path / "job", tmp_path / "moved")
    assert list(moved.rglob("*.html")) and list(moved.rglob("summary.csv"))
    soil(moved / "soil.csv", 20)
    assert update(moved / inside)["REDONE"] == 2
    assert mean(moved / inside) == pytest.approx(22, abs=0.05) and mean(made["RASTERS"][0]) < 13


def test_an_expression_that_does_more_than_sums_is_asked_about(samples, tmp_path):
    run("krige", INPUT=samples, **QUICK, OUTPUT=tmp_path / "p.tif")
    for name, expression in (("sums", "max(0, round(2 * p))"), ("more", "p + length(env('HOME'))")):
        files = {"OUTPUT_FOLDER": tmp_path / name, "OUTPUT": tmp_path / f"{name}.gpkg"}
        run("prescription", RASTERS=[str(tmp_path / "p.tif")], EXPRESSION=expression, **files)
    soil(tmp_path / "soil.csv", 20)
    update(tmp_path / "sums.gpkg")
    assert min(column(tmp_path / "sums.gpkg", "rate")) >= 40
    with pytest.raises(QgsProcessingException, match=r"env\(\)"):
        update(tmp_path / "more.gpkg")


def test_the_same_for_other_files(samples, tmp_path):
    run("krige", INPUT=samples, **QUICK, OUTPUT=tmp_path / "p.tif")
    files = [str(soil(tmp_path / "2025.csv", 20)), str(tmp_path / "lost.csv")]
    log = Log()
    made = run(
        "repeat", log, INPUT=str(tmp_path / "p.tif"), FILES=files, OUTPUT_FOLDER=tmp_path / "years"
    )
    assert made["FAILED"] == 1 and "lost.csv" in log.text
    assert mean(tmp_path / "years" / "2025" / "p.tif") == pytest.approx(22, abs=0.05)


def outside(*words):
    if not PYTHON:
        pytest.skip("It needs a Python with rasterio; make test-qgis names one")
    code = "import source, sys; from geostatistics.cli.main import main; sys.exit(main())"
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "scripts")}
    for name in ("PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"):
        environment.pop(name, None)
    command = [PYTHON, "-c", code, *map(str, words), "--json"]
    return json.loads(subprocess.check_output(command, env=environment))


def test_each_host_updates_what_the_other_made(samples, tmp_path):
    run("krige", INPUT=samples, **QUICK, OUTPUT=tmp_path / "p.tif")
    outside("zones", tmp_path / "p.tif", "--zones", 2, "--output", tmp_path / "zones.gpkg")
    for level, renew in (
        (20, lambda path: outside("update", path)),
        (30, update),
    ):
        soil(tmp_path / "soil.csv", level)
        renew(tmp_path / "zones.gpkg")
        assert column(tmp_path / "zones.gpkg", "mean_p") == pytest.approx(
            [level + 1, level + 3], abs=0.2
        )


def two_fields(path, factor=1.0, flat=False):
    """The field “north” lacks the southern samples, and so has a smaller outline of its own."""
    data = table(MEUSE)
    rows = [
        f"{x},{y},{factor * z},{factor * z if y > 331_000 else ''},{7 if flat else z}"
        for (x, y), z in zip(xy_of(data), data["zinc"])
    ]
    path.write_text("\n".join(["x,y,whole,north,third", *rows]))
    return path


def together(project, folder, flat=False):
    address = two_fields(folder / "s.csv", flat=flat).as_uri() + "?xField=x&yField=y&crs=EPSG:28992"
    points = project.addMapLayer(QgsVectorLayer(address, "s", "delimitedtext"))
    given = {INPUT: points.id(), CELL_SIZE: 40.0}
    calls = {
        name: Call(
            KRIGE,
            {**given, FIELD: name},
            {PREDICTION: folder / f"{name}.tif", OUTPUT_MODEL: folder / f"{name}.json"},
        )
        for name in ("whole", "north", "third")
    }
    run_series(calls, folder, lambda _: None)
    return {name: read_raster(str(folder / f"{name}.tif"))[0] for name in calls}


@pytest.mark.parametrize("asked", ["summary.html", "north.tif", "python", "repeat"])
def test_maps_that_were_made_together_stay_on_their_shared_grid(project, tmp_path, asked):
    before = together(project, tmp_path)
    folder = tmp_path
    if asked == "repeat":
        other = two_fields(tmp_path / "next.csv", 2)
        given = {"INPUT": str(tmp_path / "north.tif"), "FILES": [str(other)]}
        run("repeat", **given, OUTPUT_FOLDER=str(tmp_path / "years"))
        folder = tmp_path / "years" / "next"
    else:
        two_fields(tmp_path / "s.csv", 2)
    if asked == "python":
        outside("update", tmp_path / "north.tif")
    elif asked != "repeat":
        run("update", INPUT=str(tmp_path / asked))
    for name in ("whole", "north"):
        after = read_raster(str(folder / f"{name}.tif"))[0]
        np.testing.assert_allclose(after, 2 * before[name], rtol=1e-3)
    assert not reasons_for(folder / "summary.html")


@pytest.mark.parametrize("was_flat", [True, False])
def test_a_map_of_a_series_may_become_constant_or_cease_to_be(project, tmp_path, was_flat):
    before = together(project, tmp_path, was_flat)
    two_fields(tmp_path / "s.csv", flat=not was_flat)
    run("update", INPUT=str(tmp_path / "third.tif"))
    after = read_raster(str(tmp_path / "third.tif"))[0]
    np.testing.assert_allclose(after, before["whole"] if was_flat else 7 + 0 * before["whole"])


def test_a_map_of_a_series_keeps_the_cells_that_it_was_given_later(project, tmp_path):
    before = together(project, tmp_path)
    (points,) = project.mapLayers().values()
    run("krige", INPUT=points, FIELD="north", CELL_SIZE=100, OUTPUT=str(tmp_path / "north.tif"))
    coarse = read_raster(str(tmp_path / "north.tif"))[0]
    two_fields(tmp_path / "s.csv", 2)
    run("update", INPUT=str(tmp_path / "summary.html"))
    for name, earlier in (("north", coarse), ("whole", before["whole"])):
        after = read_raster(str(tmp_path / f"{name}.tif"))[0]
        np.testing.assert_allclose(after, 2 * earlier, rtol=1e-3)


def test_a_pages_colour_bar_and_outline_follow_an_update(samples, project, tmp_path):
    tif = tmp_path / "p.tif"
    run("krige", INPUT=samples, **QUICK, OUTPUT=tif)
    run(
        "mapbook",
        LAYERS=[project.addMapLayer(QgsRasterLayer(str(tif), "P"))],
        OUTPUT=tmp_path / "b.pdf",
    )
    (layout,) = project.layoutManager().printLayouts()

    def ticks():
        labels = [each for each in layout.items() if isinstance(each, QgsLayoutItemLabel)]
        texts = [each.text() for each in labels if each.id().startswith("colour bar")]
        return [float(text) for text in texts if re.fullmatch(r"[\d.]+", text)]

    def outline():
        (own,) = [e for e in layout.itemById("map").layers() if e.name() == "Mapped area"]
        return next(own.getFeatures()).geometry().boundingBox()

    before = outline()
    assert ticks() and max(ticks()) < 20
    text = soil(tmp_path / "soil.csv", 30).read_text()
    head, *rows = text.splitlines()
    east = head.split(",").index("east")
    kept = [row for row in rows if float(row.split(",")[east]) < before.center().x()]
    (tmp_path / "soil.csv").write_text("\n".join([head, *kept]))
    update(tif)
    assert min(ticks()) > 29
    assert outline().width() < 0.7 * before.width()
