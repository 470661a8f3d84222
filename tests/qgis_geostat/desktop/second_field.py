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
    user.page(7)
    user.through_file_dialog("open_log", FOLDER / name)
    user.settle()
    log = project.mapLayer(user.session.log_layer)
    log.setCrs(QgsCoordinateReferenceSystem("EPSG:32722"))
    user.settle()
    return log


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
user.page(5)
user.choose("boundary", "My boundary")
user.page(7)
user.click("clean_log")
assert user.session.boundary == drawn.id()
user.click("make_map")
user.page(5)
user.click("make_zones")
assert abs(extent(user.session.zone_layer).area() / frame.area() - 1) < 0.01
user.type("rate_1", "100")

second = open_log("second.csv", 380)
user.click("clean_log")
assert "boundary was of other ground" in user.message, user.message
user.click("make_map")
user.page(5)
assert not user.find("export_prescription").isEnabled() and not user.session.rates
user.click("make_zones")
zones = project.mapLayer(user.session.zone_layer)
for zone in zones.getFeatures():
    user.type(f"rate_{zone['zone']}", "80")
user.choose("terminal", "John Deere")
user.click("export_prescription")
assert extent(user.session.printed[0]).center().distance(second.extent().center()) < 10
assert list(Path(resolved(user.session.export_folder), "Rx").glob("*.shp")), user.message
user.picture("second")
