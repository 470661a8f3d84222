"""Runs inside the QGIS desktop: a finding's button acts on it, and Undo takes that back."""

import numpy as np
from driver import Driver
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from qgis_support import layer, read_raster
from support import DATA, MEUSE, table, xy_of

project = QgsProject.instance()


def add(points):
    iface.setActiveLayer(project.addMapLayer(points))
    return points


def case(name):
    address = (DATA / "cases" / f"{name}.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
    return add(QgsVectorLayer(address, name, "delimitedtext"))


def kinds():
    return {note.kind for note in user.window.page.findings.notes}


def highest():
    user.click("make_map")
    return np.nanmax(read_raster(user.layer("LATEST").source())[0])


# From a loaded layer: the toolbar's button, the job and Make map. Two more clicks print it.
meuse = table(MEUSE)
coded = np.where(np.arange(155) % 30 == 3, -9999, meuse["zinc"])
points = add(layer("Point", xy_of(meuse), zinc=coded))
user = Driver()
user.click("job_map")
user.click("make_map")
user.step("print")
user.click("open_layout")
assert project.layoutManager().printLayouts()[0].itemById("title").text() == "zinc"
iface.openLayoutDesigners()[0].close()

user.step("samples")
user.window.banner.hide()
user.picture("finding")
user.click("select_missing_code")
assert [each["zinc"] for each in points.selectedFeatures()] == [-9999] * 6
assert user.find("remedy_missing_code").text() == "Treat -9,999 as missing"
user.click("remedy_missing_code")
assert user.value("MISSING") == -9999 and user.find("reset_missing").isVisible()
assert not user.window.page.panels[0].header.isChecked()
user.picture("remedied")
user.type("neighbors", "20")
user.click("undo")
assert user.value("MISSING") is None and user.value("NEIGHBORS") == 20 and "missing_code" in kinds()
user.click("reset_neighbors")

# A slip is damped, until the user keeps it or leaves it out.
slipped = case("slipped_decimal")
user.job("map")
values = sorted(each["value"] for each in slipped.getFeatures())
assert highest() < 1.5 * values[-2], (highest(), values[-3:])
user.click("remedy_wild_damped")
assert highest() > 2 * values[-2]
user.click("remedy_wild_kept")
assert len(user.value("EXCLUDE")) == 1 and highest() < 1.5 * values[-2]
user.click("undo")
assert not user.value("EXCLUDE") and "wild_kept" in kinds()

case("wind_direction")
user.job("map")
user.click("remedy_directions_as_amounts")
assert user.value("CIRCULAR") and "directions_as_amounts" not in kinds()

case("soil_classes")
user.job("map")
assert not user.value("CIRCULAR")
user.click("remedy_classes_as_amounts")
user.picture("classes")
user.click("make_map")
assert user.layer("LATEST").renderer().type() == "paletted", user.message

# By keyboard alone, the inputs come in their order, and the buttons after them.
user.window.activateWindow()
user.find("input").setFocus()
user.settle()
visited = []
for _ in range(25):
    visited.append(user.window.focusWidget().objectName())
    QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
wanted = ["input", "field", "boundary", "group_field", "as_classes", "more", "make_map", "next"]
assert [name for name in dict.fromkeys(visited) if name in wanted] == wanted, visited
user.home()
QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Return)
assert user.window.job.id == "map"

# With everything unfolded, every step fits a screen of 1366 × 768.
for job in user.window.jobs.values():
    for step in job.steps if job.id != "variogram" else job.steps[:2]:
        user.job(job.id, step.name)
        for panel in user.window.page.panels:
            panel.header.setChecked(True)
        user.settle()
        size = user.window.frameGeometry()
        assert size.width() <= 1366 and size.height() <= 728, (job.id, step.name)
