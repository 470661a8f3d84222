"""Runs inside the QGIS desktop: the how-to for a paper, and saving a preview as a figure."""

import csv
from pathlib import Path

from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QDialog

user = Driver()
user.example("meuse")
samples = user.layer("INPUT")
user.home()
user.choose("data", samples.name())
user.job("paper")
user.tick("fields", "zinc", "lead", "om")
user.set(method="classical", transform="log", tests=False)
assert user.view.plot.axes.get_ylabel() == "Semivariance\n(log)"
user.picture("paper")

user.click("save_figure")
dialog = user.view.plot.findChild(QDialog)
dialog.format.setCurrentText("PNG")
dialog.dpi.setValue(100)
user.picture("save_figure", dialog)
user.through_file_dialog("write_figure", FOLDER / "figure")
assert QImage(str(FOLDER / "figure.png")).width() == 700

user.step("figures")
user.picture("paper_figures")
user.click("write_study")
(table,) = QgsProject.instance().mapLayersByName("Study")
folder = Path(table.source().partition("|")[0]).parent
rows = list(csv.DictReader((folder / "study.csv").read_text("utf-8-sig").splitlines()))
assert {row["field"]: row["count"] for row in rows} == {"zinc": "155", "lead": "155", "om": "153"}
assert all((folder / name).exists() for name in ("study.xlsx", "maps.svg", "report.html"))
assert user.result("Study")[2] == "Up to date"

# The second study is of other ground, where the first one's boundary would leave no map.
user.set("study", boundary=user.value("BOUNDARY", "map"))
user.example("rain")
gauges = user.layer("INPUT")
user.job("paper")
user.choose("input", gauges.name())
assert not user.value("BOUNDARY") and "other ground" in user.message
user.tick("fields", "rain_mm")
user.click("write_study")
(second,) = folder.parent.glob("study_2/maps.svg")
assert "rain" in second.read_text("utf-8")
