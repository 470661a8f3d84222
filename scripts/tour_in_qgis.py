"""Walks through the Workbench as the tutorial does, and takes a picture of each step."""

import os

from driver import FOLDER, Driver, pause
from qgis.core import QgsApplication, QgsLayoutExporter, QgsProject
from qgis.utils import iface

if os.environ.get("GEOSTAT_THEME"):
    QgsApplication.setUITheme(os.environ["GEOSTAT_THEME"])
user = Driver()
user.picture("empty")
user.click("load_sample")
user.picture("data")
page = user.page(1)
user.picture("variogram")
user.page(1, page.tabs)
user.row(page.cloud.table, 0)
user.picture("cloud")
user.page(2, page.tabs)
user.picture("variogram_map")
for index, name in enumerate(("checks", "validation", "map"), 2):
    user.page(index)
    if name == "map":
        user.type("title", "Zinc in the topsoil")
        user.type("unit", "mg/kg")
        user.choose("ramp", 1)
        user.click("reverse")
    user.picture(name)
user.click("make_map")
pause(1)
user.picture("qgis", iface.mainWindow())
(FOLDER / "report.pdf").unlink(missing_ok=True)
user.through_file_dialog("export_pdf", FOLDER / "report.pdf")
user.page(6)
user.type("author", "Geostatistics for QGIS")
user.picture("print")
user.page(4)
user.click("print_layout")
(layout,) = QgsProject.instance().layoutManager().printLayouts()
settings = QgsLayoutExporter.ImageExportSettings()
settings.dpi = 80
QgsLayoutExporter(layout).exportToImage(str(FOLDER / "layout.png"), settings)
iface.openLayoutDesigners()[0].close()
user.click("contours")
user.click("classes")
user.click("make_map")
user.picture("done")

QgsProject.instance().clear()
user.page(0)
user.click("load_farm")
user.page(7)
user.picture("yield_log")
user.click("clean_log")
user.click("make_map")
user.page(5)
user.click("make_zones")
for number in (1, 2, 3):
    user.type(f"rate_{number}", str(90 + 30 * number))
user.picture("zones")
