"""Runs inside a QGIS desktop that cannot import matplotlib: the Workbench, and every algorithm."""

import runpy
import sys
from pathlib import Path

from driver import Driver, pause
from qgis.core import QgsProject
from qgis.utils import iface

user = Driver()
user.click("load_sample")
for index in range(5):
    user.page(index)
    assert not user.message
    user.picture(f"page_{index}")
assert "lacks the Python package matplotlib" in user.window.pages[4].plot.label.text()
user.click("classes")
user.click("make_map")
assert "The map is in the project" in user.message
made = QgsProject.instance().mapLayer(user.session.last_map["layer"])
assert made.renderer().type() == "singlebandpseudocolor"
page = Path(user.session.last_run["report"]).read_text("utf-8")
assert "<img" not in page and "There are no figures" in page and "RMSE" in page
user.click("print_layout")
assert QgsProject.instance().layoutManager().printLayouts()

# QGIS 3.22 can crash if the layers go while a designer is still drawing them.
pause(1)
for designer in iface.openLayoutDesigners():
    designer.close()
pause(0.5)
QgsProject.instance().clear()
runpy.run_path(str(Path(__file__).with_name("every_form.py")))
assert not sys.modules.get("matplotlib")
