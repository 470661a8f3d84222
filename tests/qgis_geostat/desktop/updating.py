"""A value is corrected after the map was printed, and one press brings all up to date."""

import re
import shutil
from pathlib import Path

from driver import FOLDER, Driver, pause, wait_for
from qgis import utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QModelIndex, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QLineEdit, QMessageBox

from geostatistics import resources
from qgis_support import reasons_for

project, iface = QgsProject.instance(), utils.iface
table = FOLDER / "soil.csv"
shutil.copy(resources.SAMPLE_DATA / "meuse.csv", table)
address = table.as_uri() + "?xField=x&yField=y&crs=EPSG:28992"
samples = project.addMapLayer(QgsVectorLayer(address, "soil", "delimitedtext"))
samples_id = samples.id()
assert project.write(str(FOLDER / "job.qgz"))
user = Driver()
user.job("map")
user.set(input=samples_id, field="zinc", with_classes=True, more_fields=("lead",))
user.click("make_map")
user.window.close()
results = utils.plugins["geostatistics"].results
raster, classes = (user.layer(each, "map") for each in ("LATEST", "PRINTED"))


def marked():
    results.marks.look_soon()
    wait_for(lambda: results.marks.settled and not results.tasks.running())
    nodes = map(project.layerTreeRoot().findLayer, (raster, classes))
    view = iface.layerTreeView()
    return [
        any("Out of date" in each.toolTip() for each in view.indicators(node)) for node in nodes
    ]


def choose(layer, text):
    view = iface.layerTreeView()
    view.setCurrentLayer(layer)
    menu = view.menuProvider().createContextMenu()
    (action,) = (each for each in menu.actions() if each.text() == text)
    action.trigger()
    pause(0.3)


def highest():
    return raster.renderer().shader().rasterShaderFunction().colorRampItemList()[-1].value


assert marked() == [False, False]
before = highest()
assert project.write() and project.read()
raster, classes = (user.layer(each, "map") for each in ("LATEST", "PRINTED"))
classes.setName("For the client")
head, *rows = (line.split(",") for line in table.read_text().splitlines())
place = [name.strip('"') for name in head].index("zinc")
for row in rows:
    row[place] = str(10 * float(row[place]))
table.write_text("\n".join(map(",".join, [head, *rows])))
assert marked() == [True, True]
project.layerTreeRoot().findGroup("zinc").setExpanded(True)
user.picture("stale", iface.mainWindow())

order = project.layerTreeRoot().findLayerIds()
choose(classes, "Update")
wait_for(lambda: not results.tasks.running())
assert marked() == [False, False]
assert abs(highest() / before - 10) < 1e-3, (highest(), before)
assert classes.name() == "For the client" and project.layerTreeRoot().findLayerIds() == order
assert max(feature["lower"] or 0 for feature in classes.getFeatures()) > 2000
summary = Path(raster.source()).with_name("summary.html")
assert results.marks.reasons and not any(
    results.marks.reasons[key] for key in user.value("LATEST", "map")
)
assert not reasons_for(summary)
assert max(map(float, re.findall(r"\d+\.\d+", summary.with_suffix(".csv").read_text()))) > 10_000
user.picture("updated", iface.mainWindow())

# A closed group shows the sign of the layers within it, and a click on that updates them all.
group = project.layerTreeRoot().findGroup("Maps of zinc, lead")
assert not iface.layerTreeView().indicators(group)
rows[0][place] = str(float(rows[0][place]) + 1)
table.write_text("\n".join(map(",".join, [head, *rows])))
assert marked() == [True, True]
(sign,) = iface.layerTreeView().indicators(group)
sign.clicked.emit(QModelIndex())
assert marked() == [False, False] and not any(results.marks.reasons.values())
assert not iface.layerTreeView().indicators(group)

opened = user.opened_pages()
choose(raster, "Open report")
assert [path.name for path in opened] == ["zinc_report.html"]
for text in ("Edit and run again…", "Do the same for…"):
    choose(raster, text)
    (form,) = (
        w for w in QApplication.topLevelWidgets() if isinstance(w, QDialog) and w.isVisible()
    )
    values = form.createProcessingParameters() if text.startswith("Edit") else {"FIELD": "zinc"}
    assert values["FIELD"] == "zinc", values
    assert values.get("INPUT", samples_id) == samples_id, values
    user.picture(text[:4], form)
    form.close()
    pause(0.3)


def update_answering(answer):
    """Returns what the dialog said."""
    asked = []

    def respond():
        dialog = QApplication.activeModalWidget()
        if dialog is not None:
            timer.stop()
            asked.append(dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle())
            answer(dialog)

    timer = QTimer()
    timer.timeout.connect(respond)
    timer.start(100)
    choose(classes, "Update")
    wait_for(lambda: asked and not results.tasks.running())
    return asked[0]


def pick(dialog):
    edit = dialog.findChild(QLineEdit, "fileNameEdit")
    edit.setText(str(FOLDER / "moved.csv"))
    QTest.keyClick(edit, Qt.Key.Key_Return)


buttons = QMessageBox.StandardButton
count = classes.featureCount()
assert classes.startEditing() and classes.deleteFeature(1) and classes.commitChanges()
table.write_text("\n".join(map(",".join, [head, *rows[:-1]])))
assert "edited by hand" in update_answering(lambda box: box.button(buttons.No).click())
assert marked() == [False, True] and classes.featureCount() == count - 1
update_answering(lambda box: box.button(buttons.Yes).click())
assert marked() == [False, False] and classes.featureCount() == count

project.removeMapLayer(samples_id)
table.rename(FOLDER / "moved.csv")
assert marked() == [True, True]
QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
assert "soil.csv" in update_answering(pick)
assert marked() == [False, False]
