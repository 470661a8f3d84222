"""Barriers, fences and classes through QGIS's own layers."""

import numpy as np
import processing
import pytest
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from geostatistics.qgis_geostat.gui.mapping.series_run import run_series
from geostatistics.qgis_geostat.gui.mapping.settings import map_call
from geostatistics.toolbox.shared.maps import PREDICTION
from qgis_support import MODEL, layer, map_setup, opened, read_raster, run
from support import DATA, MEUSE, table, xy_of


def samples(name):
    address = (DATA / "cases" / f"{name}.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
    return QgsProject.instance().addMapLayer(QgsVectorLayer(address, name, "delimitedtext"))


def drawn(kind, *texts):
    return QgsProject.instance().addMapLayer(layer(kind, texts, "EPSG:32722"))


HALVES = [
    f"POLYGON (({x} 7e6, {x + 500} 7e6, {x + 500} 7001000, {x} 7001000, {x} 7e6))"
    for x in (500_000, 500_500)
]


@pytest.mark.parametrize("way", ["separate", "barriers"])
def test_the_workbench_keeps_the_step_at_a_fence(way):
    fence = drawn("LineString", "LINESTRING (500500 7e6, 500500 7001000)")
    given = {"boundary": drawn("Polygon", *HALVES).id(), way: way == "separate" or fence.id()}
    setup = map_setup(samples("two_fields"), "value", cell_size=20.0, **given)
    values = map_call(setup).compute(lambda _: None).outcome.rasters["prediction"]
    assert np.mean(values[:, 25] - values[:, 24]) == pytest.approx(15, abs=1.5)


def test_a_map_of_classes_has_their_codes_and_legend(tmp_path):
    files = {"OUTPUT": tmp_path / "soil.tif", "REPORT": tmp_path / "soil.html"}
    result = run("mapclasses", INPUT=samples("soil_classes"), FIELD="value", CELL_SIZE=20, **files)
    values = read_raster(result["OUTPUT"])[0]
    assert set(values[np.isfinite(values)]) == {1, 3, 5}
    raster = QgsRasterLayer(result["OUTPUT"])
    assert [each.label for each in raster.renderer().classes()] == ["1", "3", "5"]


def test_dated_maps_follow_the_temporal_controller_and_feed_the_map_book(tmp_path):
    lines = (DATA / "cases" / "spit.csv").read_text().split()
    rows = [f"{line},2024-05-{10 + 7 * (i % 2)}" for i, line in enumerate(lines[1:])]
    (tmp_path / "in.csv").write_text("\n".join([lines[0] + ",day", *rows]))
    series = {"FIELDS": ["value"], "GROUP_FIELD": "day", "CELL_SIZE": 40}
    files = {"INPUT": str(tmp_path / "in.csv"), "OUTPUT_FOLDER": str(tmp_path / "maps")}
    result = processing.runAndLoadResults("geostat:mapseries", {**series, **files})
    loaded = {layer.source(): layer for layer in QgsProject.instance().mapLayers().values()}
    layers = [loaded[path] for path in result["RASTERS"]]
    times = [layer.temporalProperties() for layer in layers]
    assert [t.fixedTemporalRange().begin().date().day() for t in times if t.isActive()] == [10, 17]
    assert times[0].fixedTemporalRange().end() < times[1].fixedTemporalRange().begin()
    assert len({layer.renderer().classificationMax() for layer in layers}) == 1
    assert (tmp_path / "maps" / "summary.csv").read_text("utf-8-sig").count("\n") == 3
    run("mapbook", LAYERS=result["RASTERS"], OUTPUT=tmp_path / "book.pdf")
    assert (tmp_path / "book.pdf").read_bytes().startswith(b"%PDF")


def test_heights_and_sampling_cells_are_samples_too():
    xy, values = xy_of(table(MEUSE)), np.log(table(MEUSE)["zinc"])
    raised = layer("PointZ", [f"POINT Z ({x} {y} {z})" for (x, y), z in zip(xy, values)])
    corners = np.array([(-5, -5), (5, -5), (5, 5), (-5, 5), (-5, -5)])
    squares = [f"POLYGON (({', '.join(f'{x} {y}' for x, y in p + corners)}))" for p in xy]
    gstat = table(DATA / "meuse_leave_one_out.csv")
    expected = np.sqrt(np.mean((gstat["pred"] - values) ** 2))
    for given in (
        {"INPUT": raised, "USE_Z": True},
        {"INPUT": layer("Polygon", squares, v=values), "FIELD": "v"},
    ):
        result = run("crossvalidate", MODEL=MODEL, OUTPUT="memory:", **given)
        assert result["RMSE"] == pytest.approx(expected, rel=1e-8)
        first = next(opened(result["OUTPUT"]).getFeatures()).geometry().asPoint()
        assert (first.x(), first.y()) == pytest.approx(xy[0], abs=1e-6)
    setup = map_setup(QgsProject.instance().addMapLayer(raised), "z", cell_size=200.0)
    mapped = map_call(setup).compute(lambda _: None).outcome
    assert mapped.analysis.samples.values.sum() == pytest.approx(values.sum())


def test_also_map_shares_one_grid_and_goes_on_past_a_failure(tmp_path):
    xy, zinc = xy_of(table(MEUSE)), table(MEUSE)["zinc"]
    north = np.where(xy[:, 1] > 331_000, zinc, None)
    fields = {"all": zinc, "north": north, "dry": 0 * zinc, "none": [None] * len(xy)}
    points = QgsProject.instance().addMapLayer(layer("Point", xy, **fields))
    calls = {f: map_call(map_setup(points, f), {PREDICTION: tmp_path / f"{f}.tif"}) for f in fields}
    series, done = run_series(calls, tmp_path, lambda _: None)
    rasters = [read_raster(each.values["OUTPUT"]) for each in done]
    assert len(rasters) == 3 and all((cells == rasters[0][1]).all() for _, cells in rasters)
    assert np.nanmax(rasters[2][0]) == 0 and "“none” could not be mapped" in series.notes[0].text
