"""Runs inside the QGIS desktop: the how-tos for a monitored site and for a lake's volume."""

import make_examples as truth
from driver import Driver
from qgis.core import QgsProject
from qgis.utils import iface

from geostatistics.core.geometry.filling import fill
from qgis_support import column

project, user = QgsProject.instance(), Driver()
user.example("wells")
assert (user.value("FIELD"), user.value("GROUP_FIELD")) == ("benzene (µg/L)", "date")
user.type("limit", "5")
user.picture("site")
user.step("trends")
assert "It rises at MW-08" in user.findings and "above 5 µg/L: 8" in user.findings, user.findings
user.picture("trends")
user.click("find_trends")
(trends,) = (each for each in project.mapLayers().values() if each.name().startswith("Trends of"))
shapes = {
    each.value(): each.symbol().symbolLayer(0).properties()
    for each in trends.renderer().categories()
}
assert (shapes["rising"]["angle"], shapes["falling"]["angle"]) == ("0", "180")
# The plume drifts east, and the wells are numbered from the west.
assert (column(trends, "slope")[:6] < 0).all() and (column(trends, "slope")[9:12] > 0).all()
user.picture("trends_in_qgis", iface.mainWindow())
user.step("look")
user.click("make_map")
maps = [project.mapLayer(each) for each in user.value("LATEST")]
assert len(maps) == 12 and len({each.renderer().classificationMax() for each in maps}) == 1
user.step("print")
user.picture("site_print")
user.result("Trends of")
user.click("result_print")
user.picture("trends_print")

# Another site does not inherit this one's aquifer.
user.set("trends", thickness=2.5)
other = project.addMapLayer(user.layer("INPUT", "site").clone())
other.setName("Another site")
user.job("site")
user.choose("input", other.name())
assert user.value("THICKNESS", "trends") is None and user.value("GROUP_FIELD") == "date"

project.clear()
user.example("lake")
user.job("volume")
user.choose("barriers", "Simulated land")
user.picture("volume")
user.click("measure")
true = truth.depth(fill(truth.LAKE, 5000)).mean() * truth.LAKE.area
assert abs(column(user.layer("PRINTED"), "total")[0] / true - 1) < 0.02 and "m³" in user.message
user.step("print")
user.picture("volume_print")
