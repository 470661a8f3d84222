"""Barriers, fences and classes through QGIS's own layers."""

import numpy as np
import processing
import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsRasterLayer, QgsVectorLayer

from geostatistics.qgis_geostat.gui.session_settings import map_call
from geostatistics.qgis_geostat.project.session import Session
from qgis_support import read_raster, run
from support import DATA


def samples(name):
    address = (DATA / "cases" / f"{name}.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
    return QgsProject.instance().addMapLayer(QgsVectorLayer(address, name, "delimitedtext"))


def drawn(kind, *texts):
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32722", "drawn", "memory")
    for text in texts:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(text))
        layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)


HALVES = [
    f"POLYGON (({x} 7e6, {x + 500} 7e6, {x + 500} 7001000, {x} 7001000, {x} 7e6))"
    for x in (500_000, 500_500)
]


@pytest.mark.parametrize("way", ["separate", "barrier_layer"])
def test_the_workbench_keeps_the_step_at_a_fence(way):
    fence = drawn("LineString", "LINESTRING (500500 7e6, 500500 7001000)")
    session = Session(
        samples("two_fields").id(), "value", boundary=drawn("Polygon", *HALVES).id(), cell_size=20.0
    ).changed(**{way: way == "separate" or fence.id()})
    values = map_call(session, "value").compute(lambda _: None).rasters["prediction"]
    assert np.mean(values[:, 25] - values[:, 24]) == pytest.approx(15, abs=1.5)


def test_a_map_of_classes_has_their_codes_and_legend(tmp_path):
    files = {"OUTPUT": tmp_path / "soil.tif", "REPORT": tmp_path / "soil.html"}
    result = run("mapclasses", INPUT=samples("soil_classes"), FIELD="value", CELL_SIZE=20, **files)
    values = read_raster(result["OUTPUT"])[0]
    assert set(values[np.isfinite(values)]) == {1, 3, 5}
    layer = QgsRasterLayer(result["OUTPUT"])
    assert [each.label for each in layer.renderer().classes()] == ["1", "3", "5"]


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
