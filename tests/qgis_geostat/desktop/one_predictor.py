"""Runs inside the QGIS desktop: the Pattern, Accuracy and Map pages judge the map's own predictor."""

import numpy as np
from driver import Driver
from osgeo import gdal
from qgis.core import QgsProject, QgsVectorLayer

from qgis_support import layer
from support import DATA

project, user = QgsProject.instance(), Driver()
PATTERN, ACCURACY, MAP = 1, 3, 4


def load(name):
    project.clear()
    address = (DATA / "cases" / f"{name}.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
    samples = project.addMapLayer(QgsVectorLayer(address, name, "delimitedtext"))
    user.window.bench.update(layer=samples.id(), field="value", cell_size=20.0)
    user.page(MAP)


def judged():
    """The Accuracy page's analysis, which must give the error that the map states."""
    analysis = user.page(ACCURACY)._result.analysis
    user.page(MAP)
    user.click("make_map")
    tags = gdal.Open(project.mapLayer(user.session.last_maps[0]).source()).GetMetadata()
    assert np.isclose(float(tags["GEOSTAT_RMSE"]), analysis.verdict.rmse, rtol=0.005), tags
    assert analysis.predictor.label in tags["GEOSTAT_NOTE"]
    return analysis


load("wind_direction")
user.click("circular")
assert judged().verdict.rmse < 6
# Components of unit vectors differ by little, and degrees by thousands.
assert user.page(PATTERN)._editor.model.nugget < 0.1
user.picture("directions_pattern")
user.page(ACCURACY)
user.picture("directions_accuracy")

load("two_fields")
plain = judged().verdict.rmse
fence = layer("LineString", ["LINESTRING (500500 7e6, 500500 7001000)"], "EPSG:32722")
user.window.bench.update(barrier_layer=project.addMapLayer(fence).id())
assert judged().verdict.rmse < min(0.5, plain / 2)
user.page(PATTERN)
user.click("fit")
# The step of 15 is no part of the model.
assert user.window.tabs.currentWidget()._editor.model.gamma(100) < 2
user.picture("barrier_pattern")

user.page(MAP)
assert not user.find("power").isVisible()
user.choose("predictor", "inverse distance")
user.type("power", "3")
assert judged().predictor.label == "inverse distance to the power 3 around the barriers"
user.picture("idw_map")
user.page(ACCURACY)
user.click("add_residuals")
user.picture("idw_accuracy")

user.page(MAP)
user.choose("predictor", "thin-plate spline")
assert judged().predictor.label == "a thin-plate spline around the barriers"

project.clear()
folder = DATA / "cases" / "sites" / "shore_unsounded"
address = (folder / "lake.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
soundings = project.addMapLayer(QgsVectorLayer(address, "soundings", "delimitedtext"))
shore = project.addMapLayer(QgsVectorLayer(str(folder / "lake.geojson"), "shore"))
user.window.bench.update(layer=soundings.id(), field="depth", boundary=shore.id())
user.page(MAP)
user.click("zero_at_edge")
assert judged().predictor.working.edge is not None
depths = gdal.Open(project.mapLayer(user.session.last_maps[0]).source()).ReadAsArray()
assert depths[depths >= 0].min() < 0.1
user.picture("shore_map")
user.page(PATTERN)
user.picture("shore_pattern")

project.clear()
user.page(0)
user.click("load_sample")
user.window.bench.update(field="om", covariate_fields=("zinc",), predictor="cokriging")
assert judged().predictor.label == "ordinary cokriging"
user.page(ACCURACY)
user.click("add_residuals")
assert any("residuals" in each.name() for each in project.mapLayers().values())
user.picture("cokriging_accuracy")
print("finished")
