"""Runs inside the QGIS desktop: import, map, classify and print, and only then save."""

import shutil

import processing
from driver import FOLDER, LEFT, Driver, pause, wait_for
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from geostatistics import resources
from support import DATA, MEUSE

project, user = QgsProject.instance(), Driver()
table = FOLDER / "lab.csv"
table.write_text(MEUSE.read_text().replace("zinc", "Zinc (mg/kg)").replace("lead", "lead_ppm"))


def through_form(dialog, **values):
    dialog.setParameters(values)
    QTest.mouseClick(dialog.runButton(), LEFT)
    wait_for(dialog.runButton().isEnabled)
    pause(0.3)
    dialog.close()


def layer(name):
    return project.mapLayersByName(name)[0]


def legend(name):
    model = iface.layerTreeView().layerTreeModel()
    return [
        n.data(0) for n in model.layerLegendNodes(project.layerTreeRoot().findLayer(layer(name)))
    ]


cases = DATA / "cases" / "tables"
user.through_file_dialog("open_file", cases / "nmea" / "nmea.csv")
preview = user.find("table_preview")
# 5330.28514 N and 256.84645 W.
assert [preview.rows.item(0, place).text() for place in (0, 1)] == ["-2.947440833", "53.50475233"]
assert "53.50° N, 2.95° W" in preview.findings.text() and not project.count()
assert preview.plot.canvas.figure.axes[1].get_title() == "United Kingdom"
user.picture("table_preview", preview)
preview.reject()

results = cases / "sample_date_column" / "lab.csv"
user.through_file_dialog("open_file", results)
assert "locations" in preview.plot.label.text() and not user.find("add_table").isEnabled()
user.find("table_locations").setFilePath(str(results.with_name("wells.csv")))
user.settle()
assert [preview.rows.item(0, place).text() for place in (0, 2)] == ["500511.82", "MW1"]
user.picture("table_joined", preview)
preview.reject()

user.through_file_dialog("open_file", table)
user.click("add_table")
table.unlink()
points = layer("lab")
assert points.providerType() == "ogr" and not points.crs().isValid()
assert "suggested" in user.find("job_map")._heading.text()
user.job("map")
assert user.value("FIELD") == "cadmium" and user.find("crs").isVisible()
user.find("crs").setCrs(QgsCoordinateReferenceSystem("EPSG:28992"))
user.settle()
assert points.crs().authid() == "EPSG:28992"
user.choose("field", "Zinc (mg/kg)")
user.picture("data")

# A form does not start on x.
form = processing.createAlgorithmDialog("geostat:krige")
assert form.mainWidget().wrappers["FIELD"].parameterValue() == "cadmium"
form.show()
through_form(form, INPUT=points, FIELD="copper", CELL_SIZE=100)

user.tick("more_fields", "lead_ppm")
user.step("look")
user.type("title", "Zinc in topsoil")
user.type("cell_size", "20")
user.choose("ramp", 1)
user.click("reverse")
user.click("shared_legend")
user.click("make_map")
zinc, lead = legend("Zinc in topsoil (mg/kg): prediction"), legend("lead (ppm): prediction")
assert (zinc[0], lead[0]) == ("mg/kg", "ppm") and zinc[1:] == lead[1:] and 5 <= len(zinc[1:]) <= 7

user.type("breaks", "500 200")
user.click("classify")
assert "each above the last" in user.message
user.type("breaks", "200 500")
user.type("labels", "Low; Medium; High")
user.click("with_contours")
user.click("with_classes")
user.click("classify")
expected = ["Low (< 200)", "Medium (200 – 500)", "High (≥ 500)"]
assert legend("Zinc in topsoil (mg/kg): classes") == legend("lead (ppm): classes") == expected
(FOLDER / "job").mkdir()
user.through_file_dialog("save_scheme", FOLDER / "job" / "scheme.json")
user.click("reset_breaks")
user.click("reset_labels")
user.find("scheme").setFilePath(str(FOLDER / "job" / "scheme.json"))
user.click("classify")
assert legend("lead (ppm): classes – lab") == expected
user.picture("map")
iface.mapCanvas().zoomToFullExtent()
pause(1)
user.picture("qgis", iface.mainWindow())

# The pages come from the maps, whatever is chosen in the first step by then.
user.example("farm")
shutil.copy(resources.ICON, FOLDER / "job" / "logo.svg")
view = user.job("map", "print")
user.type("author", "Soil survey unit")
user.find("logo").setFilePath(str(FOLDER / "job" / "logo.svg"))
user.settle()
assert not view.page.pixmap().isNull()
user.picture("print")
user.through_file_dialog("map_book", FOLDER / "book.pdf")
(book,) = project.layoutManager().printLayouts()
drawn = {
    each.name()
    for item in book.items()
    if hasattr(item, "layersToRender")
    for each in item.layers()
}
assert "lead (ppm): samples" in drawn and not [name for name in drawn if "Simulated" in name]
assert book.pageCollection().pageCount() == 3

processing.runAndLoadResults(
    "geostat:predictpoints",
    {"INPUT": points, "FIELD": "om", "TARGETS": points, "OUTPUT": "memory:"},
)
assert project.write(str(FOLDER / "job" / "job.qgz"))
assert not project.isDirty()
