"""Runs inside the QGIS desktop: the study of the variogram judges the map's own predictor."""

import numpy as np
from driver import Driver
from osgeo import gdal
from qgis.core import QgsProject, QgsVectorLayer

from qgis_support import layer
from support import DATA

project, user = QgsProject.instance(), Driver()
PATTERN, ACCURACY, MAP = ("variogram", "variogram"), ("variogram", "accuracy"), ("map",)


def load(name):
    project.clear()
    address = (DATA / "cases" / f"{name}.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
    samples = project.addMapLayer(QgsVectorLayer(address, name, "delimitedtext"))
    user.set("map", input=samples.id(), field="value", cell_size=20.0)
    user.job(*MAP)


def judged():
    """The Accuracy step's analysis, which must give the error that the map states."""
    analysis = user.job(*ACCURACY).result.analysis
    user.job(*MAP)
    user.click("make_map")
    tags = gdal.Open(user.layer("LATEST").source()).GetMetadata()
    assert np.isclose(float(tags["GEOSTAT_RMSE"]), analysis.verdict.rmse, rtol=0.005), tags
    assert analysis.predictor.label in tags["GEOSTAT_NOTE"]
    return analysis


load("wind_direction")
user.click("circular")
assert judged().verdict.rmse < 6
# Components of unit vectors differ by little, and degrees by thousands.
assert user.job(*PATTERN).curve._model.nugget < 0.1
user.picture("directions_pattern")
user.job(*ACCURACY)
user.picture("directions_accuracy")

load("two_fields")
plain = judged().verdict.rmse
fence = layer("LineString", ["LINESTRING (500500 7e6, 500500 7001000)"], "EPSG:32722")
user.set("map", barriers=project.addMapLayer(fence).id())
assert judged().verdict.rmse < min(0.5, plain / 2)
user.job(*PATTERN)
user.click("fit")
# The step of 15 is no part of the model.
assert user.view.curve._model.gamma(100) < 2
user.picture("barrier_pattern")

user.job(*MAP)
assert not user.find("power").isVisible()
user.choose("predictor", "inverse distance")
user.type("power", "3")
assert judged().predictor.label == "inverse distance to the power 3 around the barriers"
user.picture("idw_map")
user.job(*ACCURACY)
user.click("add_residuals")
user.picture("idw_accuracy")

user.job(*MAP)
user.choose("predictor", "thin-plate spline")
assert judged().predictor.label == "a thin-plate spline around the barriers"

project.clear()
folder = DATA / "cases" / "sites" / "shore_unsounded"
address = (folder / "lake.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
soundings = project.addMapLayer(QgsVectorLayer(address, "soundings", "delimitedtext"))
shore = project.addMapLayer(QgsVectorLayer(str(folder / "lake.geojson"), "shore"))
user.set("map", input=soundings.id(), field="depth", boundary=shore.id())
user.job(*MAP)
user.type("edge_value", "0")
assert judged().predictor.working.edge is not None
depths = gdal.Open(user.layer("LATEST").source()).ReadAsArray()
assert depths[depths >= 0].min() < 0.1
user.picture("shore_map")
user.job(*PATTERN)
user.picture("shore_pattern")

project.clear()
user.example("meuse")
user.set("map", field="om", secondary_fields=("zinc",), predictor="cokriging")
assert judged().predictor.label == "ordinary cokriging"
user.job(*ACCURACY)
user.click("add_residuals")
assert any("residuals" in each.name() for each in project.mapLayers().values())
user.picture("cokriging_accuracy")
print("finished")
