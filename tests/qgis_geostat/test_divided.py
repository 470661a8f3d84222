"""Barriers, fences and classes through QGIS's own layers."""

import numpy as np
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
