"""Runs inside the QGIS desktop: the project is saved elsewhere while its map is being made."""

from pathlib import Path

from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

from qgis_support import layer
from support import MEUSE, table, xy_of

project, data = QgsProject.instance(), table(MEUSE)
points = project.addMapLayer(layer("Point", xy_of(data), zinc=data["zinc"]))
ring = "178600 329600, 181400 329600, 181400 333700, 178600 333700, 178600 329600"
fence = project.addMapLayer(layer("LineString", [f"LINESTRING ({ring})"]))
fence.setName("fence")
iface.setActiveLayer(points)
user = Driver()
user.job("map")
user.choose("boundary", "fence")
user.picture("line_as_boundary")
user.set(with_classes=True)
for name in ("old", "new"):
    (FOLDER / name).mkdir()
assert project.write(str(FOLDER / "old" / "a.qgz"))
user.click("make_map", wait=False)
assert user.window.bench.pending("make_map") and project.write(str(FOLDER / "new" / "b.qgz"))
user.settle()

made = [each for each in project.mapLayers().values() if each.providerType() != "memory"]
files = [Path(each.source()) for each in made]
assert len(made) == 4 and all(each.isValid() for each in made), user.message
assert all(FOLDER / "new" in file.parents and file.exists() for file in files), files
assert user.layer("LATEST").extent().width() == 2800
opened = user.opened_pages()
user.click("open_report")
user.result("prediction")
user.click("result_report")
assert len(opened) == 2 and FOLDER / "new" in opened[1].parents
user.trigger("result_copy")
assert "/old/" not in QApplication.clipboard().text()
