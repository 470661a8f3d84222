"""Runs inside the QGIS desktop: what users do while work is running."""

import numpy as np
from driver import Driver, pause, wait_for
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface, loadPlugin, startPlugin, unloadPlugin

from qgis_support import layer

project, rng = QgsProject.instance(), np.random.default_rng(0)
xy = rng.uniform(0, 1000, (3000, 2))


def add_points():
    made = layer(
        "Point", xy, slow=np.sin(xy[:, 0] / 90) + rng.normal(0, 0.2, len(xy)), other=xy[:, 1] + 5000
    )
    project.addMapLayer(made)
    iface.setActiveLayer(made)
    return made


def idle():
    wait_for(lambda: not QgsApplication.taskManager().countActiveTasks())
    pause(0.2)


def groups():
    return [group.name() for group in project.layerTreeRoot().findGroups()]


points, user = add_points(), Driver()
user.job("variogram")
assert user.value("FIELD") == "slow"

# The newest request wins, and edits and selections are seen.
user.window.tabs.setCurrentIndex(1)
pause(0.3)
statistics = user.step("samples").statistics
user.choose("field", "other")
assert statistics.item(1, 1).text() == "5,000"
points.selectByIds(list(range(1, 41)))
user.click("selected_only")
assert statistics.item(0, 1).text() == "40"
user.click("selected_only")
user.choose("field", "slow")
user.job("map")

user.click("make_map", wait=False)
pause(0.3)
user.click("cancel")
idle()
assert "Cancelled" in user.message and not groups()

# The event loop keeps turning, and the map is finished although its layer is gone.
ticks, timer = [], QTimer()
timer.timeout.connect(lambda: ticks.append(user.window.bench.pending("make_map")))
timer.start(10)
user.click("make_map", wait=False)
project.removeMapLayer(points)
user.settle()
timer.stop()
assert sum(ticks) > 10 and groups() == ["Map of slow"]

add_points()
user.job("map")
user.click("make_map", wait=False)
pause(0.3)
project.clear()
idle()
assert not project.mapLayers() and not project.isDirty()

add_points()
user.job("map")
user.click("make_map", wait=False)
pause(0.3)
assert unloadPlugin("geostatistics")
idle()
assert not groups() and QgsApplication.processingRegistry().providerById("geostat") is None
assert loadPlugin("geostatistics") and startPlugin("geostatistics")
assert Driver().value("FIELD", "map") == "slow"
