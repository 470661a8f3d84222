"""Runs inside a QGIS desktop that cannot import matplotlib: the Workbench, and every algorithm."""

import runpy
import sys
from pathlib import Path

from driver import Driver, pause
from qgis.core import QgsProject
from qgis.utils import iface

user = Driver()
user.example("meuse")
for step in ("samples", "variogram", "checks", "accuracy"):
    user.job("variogram", step)
    assert not user.message
    user.picture(step)
assert "lacks the Python package matplotlib" in user.job("map", "look").plot.label.text()
user.click("with_classes")
user.click("make_map")
assert "The map is in the project" in user.message
made = user.layer("LATEST")
assert made.renderer().type() == "singlebandpseudocolor"
page = Path(made.source()).with_name("zinc_report.html").read_text("utf-8")
assert "<img" not in page and "There are no figures" in page and "RMSE" in page
user.step("print")
user.click("open_layout")
assert QgsProject.instance().layoutManager().printLayouts()

# QGIS 3.22 can crash if the layers go while a designer is still drawing them.
pause(1)
for designer in iface.openLayoutDesigners():
    designer.close()
pause(0.5)
QgsProject.instance().clear()
runpy.run_path(str(Path(__file__).with_name("every_form.py")))
assert not sys.modules.get("matplotlib")
