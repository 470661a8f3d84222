"""Runs inside the QGIS desktop: the project is saved elsewhere while its map is being made."""

from pathlib import Path

from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.utils import iface

from geostatistics.qgis_geostat.gui.reports import latest_call
from geostatistics.qgis_geostat.project.folders import resolved
from qgis_support import layer
from support import MEUSE, table, xy_of

project, data = QgsProject.instance(), table(MEUSE)
points = project.addMapLayer(layer("Point", xy_of(data), zinc=data["zinc"]))
ring = "178600 329600, 181400 329600, 181400 333700, 178600 333700, 178600 329600"
fence = project.addMapLayer(layer("LineString", [f"LINESTRING ({ring})"]))
fence.setName("fence")
iface.setActiveLayer(points)
user = Driver()
user.choose("boundary", "fence")
user.picture("line_as_boundary")
user.window.bench.update(classes=True)
for name in ("old", "new"):
    (FOLDER / name).mkdir()
assert project.write(str(FOLDER / "old" / "a.qgz"))
user.click("make_map", wait=False)
assert user.window.bench.pending("map") and project.write(str(FOLDER / "new" / "b.qgz"))
user.settle()

made = [each for each in project.mapLayers().values() if each.providerType() != "memory"]
files = [Path(each.source()) for each in made] + [Path(resolved(user.session.last_run["report"]))]
assert len(made) == 4 and all(each.isValid() for each in made), user.message
assert all(FOLDER / "new" in file.parents and file.exists() for file in files), files
assert "/old/" not in latest_call(user.session)
assert project.mapLayer(user.session.latest_maps[0]).extent().width() == 2800
