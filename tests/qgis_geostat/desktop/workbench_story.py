"""Runs inside the QGIS desktop: from sample data to layers and layout, then a reopened project."""

from pathlib import Path

import numpy as np
import processing
from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox
from qgis.utils import iface

from geostatistics.core import load_model, model_from_json
from geostatistics.qgis_geostat.display.presenting import about_of
from geostatistics.qgis_geostat.gui.mapping.settings import own_model
from qgis_support import read_raster

project, user = QgsProject.instance(), Driver()
window = user.window
assert not window.isModal()
assert window.frameGeometry().width() <= 1366 and window.frameGeometry().height() <= 728


def model():
    return model_from_json(own_model(user.setup("map")))


def layer(name):
    return project.mapLayersByName(name)[0]


user.job("map")
user.click("make_map")
assert "Choose a point layer" in user.message

user.example("meuse")
user.click("make_map")
assert "The map is in the project" in user.message
assert [node.name() for node in project.layerTreeRoot().children()] == [
    "Meuse boundary",
    "Map of zinc",
    "Meuse samples",
]

# Type, drag, lock and fit.
page = user.job("variogram", "variogram")
assert user.find("family").currentText() == "exponential + Matérn"
assert all(len(user.find(n).text().replace(".", "").strip("0")) <= 4 for n in ("nugget", "range"))
# The model is anisotropic, so the dots are by direction; and its range is beyond the plot.
assert len(page.curve.axes.collections) == 2
reach, (x, y) = page.curve._model.reach, page.curve.handles(page.curve.axes)["sill"]
assert reach > x
user.drag(page.curve, (x, y), (x - 100, 0.8 * y))
assert abs(model().reach / reach - 1) < 1e-9
assert abs(page.curve.handles(page.curve.axes)["sill"][1] / y - 0.8) < 0.02
user.choose("family", 0)
user.type("ratio", "1")
user.type("range", "900")
user.type("nugget", "-1")
assert "“nugget” cannot be -1" in user.message
user.drag(page.curve, page.curve.handles(page.curve.axes)["sill"], (600, 0.5))
assert abs(model().practical_range - 900) < 1e-6
user.drag(page.curve, page.curve.handles(page.curve.axes)["range"], (600, 0.1))
assert abs(model().practical_range - 600) < 10 and abs(model().sill - 0.5) < 0.01, model()
user.drag(page.curve, page.curve.handles(page.curve.axes)["nugget"], (0, 0.1))
nugget = model().nugget
assert abs(nugget - 0.1) < 0.01 and abs(model().sill - 0.5) < 0.01
user.click("lock_nugget")
user.type("cutoff", "1499")
user.choose("fit_method", 2)
user.click("fit")
assert model().nugget == nugget and 850 < model().practical_range < 1250
user.click("lock_nugget")
user.click("fit")
assert abs(model().practical_range / 942.456 - 1) < 1e-3  # gstat's fit.
user.type("lags", "6")
assert len(page.curve.axes.collections[0].get_offsets()) == 6
user.through_file_dialog("save_model", FOLDER / "saved.json")
user.click("automatic")
assert not user.session.models
user.through_file_dialog("load_model", FOLDER / "saved.json")
assert model() == load_model(FOLDER / "saved.json")

# Pick pairs in the cloud, and leave one sample out.
user.tab(1, page.tabs)
user.drag(page.cloud.plot, (100, 1.5), (400, 3.5))
assert page.cloud.band.numberOfVertices() == page.cloud.table.rowCount() > 1
user.row(page.cloud.table, 0)
user.click("leave_out")
assert len(user.value("EXCLUDE")) == 1
assert layer("Meuse samples").featureCount() == 155

page = user.step("checks")
assert all(card.sentence.text().endswith(".") for card in page.cards)
user.click("apply_isotropy")
assert "The model that you had set" in user.message
user.click("undo")
assert model() == load_model(FOLDER / "saved.json") and user.value("ANISOTROPY") == "automatic"
user.click("apply_isotropy")
user.click("apply_normality")
user.click("apply_advice")
assert user.value("PREDICTOR").endswith("kriging")
user.step("accuracy")
user.click("make_map")
applied = model_from_json(about_of(user.layer("LATEST")).model)
assert applied.anisotropic and applied.transform.active and user.value("TRANSFORM") != "automatic"
user.step("samples")
user.choose("transform", 0)
user.choose("anisotropy", 0)

page = user.step("accuracy")
user.row(
    page.table,
    next(
        i
        for i in range(page.table.rowCount())
        if page.table.item(i, 0).text() == "exponential, log"
    ),
)
user.click("use_model")
assert model().label == "exponential, log"
user.click("add_residuals")
assert layer("zinc: residuals").featureCount() == 154

user.job("map")
assert user.find("reset_model").isVisible() and user.find("reset_exclude").isVisible()
user.tick("more_fields", "lead")
user.step("look")
user.type("cell_size", "40")
assert "78 × 104 cells of 40 m" in user.findings, user.findings
user.click("with_contours")
user.click("with_classes")
user.click("make_map")
made = user.layer("LATEST")
assert model_from_json(about_of(made).model).label == "exponential, log"
summary = Path(made.source()).with_name("summary.html")
assert all(title in summary.read_text("utf-8") for title in ("Series of maps", "Map of lead"))
assert {"summary.csv", "lead_report.html"} <= {path.name for path in summary.parent.iterdir()}
assert layer("lead: contours").featureCount() > 0
assert (
    abs(sum(f["area_ha"] for f in layer("zinc: classes").getFeatures()) / (3103 * 0.16) - 1) < 1e-3
)

user.result("Series of 2")
user.trigger("result_copy")
again = eval(QApplication.clipboard().text().splitlines()[0], {"processing": processing})
np.testing.assert_array_equal(read_raster(again["OUTPUT"])[0], read_raster(made.source())[0])
user.through_file_dialog("result_pdf", FOLDER / "report.pdf")
assert (FOLDER / "report.pdf").read_bytes().count(b"/Subtype /Image") >= 4
user.job("map", "print")
user.click("open_layout")
iface.openLayoutDesigners()[0].close()
assert project.layoutManager().printLayouts()[0].pageCollection().pageCount() == 2

# Zones from the two maps, and a rate for each.
user.job("zones")
user.tick("layers", "lead: prediction")
user.type("zones", "2")
user.click("make_zones")
user.type("rate_1", "100")
user.click("export_rates")
assert "a rate for every zone" in user.message
user.type("rate_2", "150")
user.click("export_rates")
assert sorted(f["rate"] for f in layer("Prescription (kg/ha)").getFeatures()) == [100, 150]

# Every control explains itself and can be reached by keyboard.
for control in window.findChildren((QAbstractButton, QComboBox, QAbstractSpinBox)):
    if (
        control.objectName()
        and not control.objectName().startswith(("qt_", "m", "Scroll"))
        or control.objectName() == "make_map"
    ):
        assert control.toolTip() and control.focusPolicy() != Qt.FocusPolicy.NoFocus, (
            control.objectName()
        )
user.step("print")
QTest.keyClick(window.tabs, Qt.Key.Key_Tab, Qt.KeyboardModifier.ControlModifier)
assert window.tabs.currentIndex() == 0

assert project.write(str(FOLDER / "story.qgz"))
before, names = user.session, sorted(each.name() for each in project.mapLayers().values())
project.clear()
user.settle()
assert not user.session.settings
assert project.read(str(FOLDER / "story.qgz"))
user.settle()
assert user.session == before
assert sorted(each.name() for each in project.mapLayers().values() if each.isValid()) == names
user.job("map")
assert [user.find(name).currentText() for name in ("field", "boundary")] == [
    "zinc",
    "Meuse boundary",
]
(layout,) = project.layoutManager().printLayouts()
assert all(
    layout.itemById(name)
    for name in ("map", "title", "legend", "scale bar", "north arrow", "areas", "inset", "note")
)
user.job("variogram", "variogram")
assert user.find("family").currentData() == "exponential"
