"""The part of the demo that runs inside QGIS."""

import os
from pathlib import Path

import processing
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from geostatistics.qgis_geostat.sample_data import meuse_layers

folder, project = Path(os.environ["GEOSTAT_FOLDER"]), QgsProject.instance()
samples, boundary = meuse_layers()
project.setCrs(samples.crs())
processing.runAndLoadResults(
    "geostat:krige",
    {
        "INPUT": samples,
        "FIELD": "zinc",
        "BOUNDARY": boundary,
        "OUTPUT": str(folder / "zinc.tif"),
        "OUTPUT_ERROR": str(folder / "zinc_error.tif"),
        "OUTPUT_MODEL": str(folder / "zinc_model.json"),
        "REPORT": str(folder / "zinc_report.html"),
    },
)
if len(project.mapLayers()) != 2:
    raise RuntimeError("The rasters were not loaded")
for layer in (boundary, samples):
    project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
iface.mainWindow().setGeometry(0, 0, 1366, 768)
QTest.qWait(500)
iface.mapCanvas().zoomToFullExtent()
if not project.write(str(folder / "meuse.qgz")):
    raise RuntimeError(project.error())
QTest.qWait(1000)
iface.mainWindow().grab().save(str(folder / "qgis.png"))
