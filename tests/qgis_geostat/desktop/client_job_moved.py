"""Runs inside the QGIS desktop: the project of client_job.py, from another folder and profile."""

from pathlib import Path

import numpy as np
import processing
from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication

from qgis_support import column, read_raster

project = QgsProject.instance()
assert project.read(str(FOLDER / "moved" / "job.qgz"))
user = Driver()
layers = {layer.name(): layer for layer in project.mapLayers().values()}
# The outline of a page has no file.
assert layers.pop("Mapped area").featureCount() == 1
assert len(layers) == 26, sorted(layers)
for name, layer in layers.items():
    assert layer.isValid() and "/moved/" in layer.source(), (name, layer.source())
assert layers["lab"].crs().authid() == "EPSG:28992"
assert layers["Simulated elevation"].crs().authid() == "EPSG:32722"
assert layers["Simulated soil samples"].featureCount() > 30
assert column(layers["lab"], "Zinc (mg/kg)").max() == 1839
assert layers["om: prediction"].featureCount() == 155
assert layers["om: prediction"].renderer().type() == "graduatedSymbol"
assert layers["copper: prediction"].renderer().type() == "singlebandpseudocolor"

assert user.result("Series of 2")[2].startswith("Out of date")  # Its table was deleted.
user.through_file_dialog("result_pdf", FOLDER / "report.pdf")
assert "Saved as" in user.message
user.trigger("result_copy")
again = eval(QApplication.clipboard().text().splitlines()[0], {"processing": processing})
made = layers["Zinc in topsoil (mg/kg): prediction"].source()
np.testing.assert_array_equal(read_raster(again["OUTPUT"])[0], read_raster(made)[0])
assert not user.job("map", "print").page.pixmap().isNull()

# Saved somewhere else, it takes its results along and leaves the old ones.
(FOLDER / "copy").mkdir()
assert project.write(str(FOLDER / "copy" / "job.qgz"))
assert all("/copy/" in layer.source() for layer in layers.values()) and Path(made).exists()
opened = user.opened_pages()
user.result("Series of 2")
user.click("result_report")
assert FOLDER / "copy" in opened[0].parents and opened[0].name == "summary.html"
