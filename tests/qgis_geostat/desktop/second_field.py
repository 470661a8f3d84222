"""Two fields, one after the other. Nothing of the first may end up on the second."""

from pathlib import Path

import numpy as np
from driver import FOLDER, Driver
from make_farm import yield_log
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from geostatistics.qgis_geostat.project.folders import resolved

user, project = Driver(), QgsProject.instance()


def open_log(name, east):
    columns = yield_log(1, 300, lambda x: 240, 1.0)
    columns["x"] = columns["x"] + east
    rows = np.column_stack([columns[key] for key in ("x", "y", "time", "yield")])
    np.savetxt(FOLDER / name, rows, "%.3f", ",", header="x,y,time,yield", comments="")
    user.home()
    user.through_file_dialog("open_file", FOLDER / name)
    user.find("table_crs").setCrs(QgsCoordinateReferenceSystem("EPSG:32722"))
    user.settle()
    user.click("add_table")
    user.job("harvest")
    return user.layer("INPUT")


def extent(identifier):
    return project.mapLayer(identifier).extent()


first = open_log("first.csv", 0)
drawn = QgsVectorLayer("Polygon", "My boundary", "memory")
drawn.setCrs(first.crs())
feature = QgsFeature()
frame = QgsRectangle(first.extent())
frame.setXMaximum(frame.xMaximum() + 60)
feature.setGeometry(QgsGeometry.fromRect(frame))
drawn.dataProvider().addFeatures([feature])
project.addMapLayer(drawn)
user.settle()
user.choose("boundary", "My boundary")
user.type("weighed_total", "50")
user.click("clean_log")
assert user.value("BOUNDARY") == drawn.id()
user.click("make_map")
user.click("to_zones")
user.click("make_zones")
assert abs(extent(user.value("INPUT")).area() / frame.area() - 1) < 0.01
user.type("rate_1", "100")

second = open_log("second.csv", 380)
assert "of other ground, and are no longer chosen: My boundary" in user.message, user.message
assert user.value("WEIGHED_TOTAL") is None
user.click("clean_log")
user.click("make_map")
user.click("to_zones")
user.click("make_zones")
assert not user.value("ZONE_RATES")
user.click("export_rates")
assert "a rate for every zone" in user.message
for zone in user.layer("INPUT").getFeatures():
    user.type(f"rate_{zone['zone']}", "80")
user.choose("terminal", "John Deere")
user.click("export_rates")
assert user.layer("PRINTED").extent().center().distance(second.extent().center()) < 10
assert list(Path(resolved(user.value("EXPORT", "general")), "Rx").glob("*.shp")), user.message
names = [layer.name() for layer in project.mapLayers().values()]
assert len(set(names)) == len(names), names
assert {"Yield, first: prediction", "Management zones – Yield, second"} <= set(names), names
user.picture("second")
