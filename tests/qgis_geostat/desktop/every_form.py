"""Runs inside the QGIS desktop: opens each algorithm's form on the sample data and presses Run."""

from pathlib import Path

import processing
from driver import FOLDER, LEFT, pause, wait_for
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from geostatistics import resources
from geostatistics.qgis_geostat.sample_data import (
    farm_layers,
    meuse_layers,
    season_layers,
    well_layer,
)

iface.mapCanvas().setRenderFlag(False)  # See the driver for why.
project = QgsProject.instance()
samples, boundary = project.addMapLayers(meuse_layers())
_, log, field, elevation = project.addMapLayers(farm_layers())
points, *years = project.addMapLayers(season_layers())
wells = project.addMapLayer(well_layer())
COMMON = {"INPUT": samples, "FIELD": "zinc", "CELL_SIZE": 80, "REPLICATES": 99}
EARLIER = str(FOLDER / "earlier.tif")
processing.run("geostat:krige", {**COMMON, "OUTPUT": EARLIER})
OWN = {
    "cleanyield": {"INPUT": log, "FIELD": "yield", "TIME_FIELD": "time"},
    "cokrige": {**COMMON, "SECONDARY": samples, "SECONDARY_FIELDS": ["elev"]},
    "importtable": {"INPUT": str(resources.SAMPLE_DATA / "meuse.csv"), "CRS": "EPSG:28992"},
    "classify": {"RASTER": elevation},
    "mapclasses": {**COMMON, "FIELD": "soil"},
    "mapseries": {"INPUT": samples, "FIELDS": ["zinc", "lead"], "CELL_SIZE": 80},
    "mapbook": {"LAYERS": [elevation]},
    "predictpoints": {**COMMON, "TARGETS": samples},
    "predictpolygons": {**COMMON, "TARGETS": boundary},
    "prescription": {"INPUT": field, "EXPRESSION": "120"},
    "probability": {**COMMON, "THRESHOLD": 500},
    "samplingplan": {"BOUNDARY": field, "COUNT": 12},
    "joinlab": {
        "INPUT": points,
        "TABLE": str(resources.SAMPLE_DATA / "simulated_farm/lab_results.csv"),
    },
    "repeat": {"INPUT": EARLIER, "FILES": [str(resources.SAMPLE_DATA / "meuse.csv")]},
    "update": {"INPUT": EARLIER},
    "exportmaps": {"RASTERS": [elevation]},
    "study": {"INPUT": samples, "FIELDS": ["zinc"], "TESTS": False, "CELL_SIZE": 80},
    "trends": {"INPUT": wells, "FIELD": "benzene (µg/L)", "DATE_FIELD": "date"},
    "stability": {"LAYERS": years},
    "zones": {"LAYERS": [elevation], "BOUNDARY": field},
}
WITHOUT_LAYERS = (
    "explore",
    "exportmaps",
    "fit",
    "isotropy",
    "mapbook",
    "normality",
    "recommend",
    "repeat",
    "update",
)
for algorithm in QgsApplication.processingRegistry().providerById("geostat").algorithms():
    name, before = algorithm.name(), set(project.mapLayers())
    assert len(algorithm.shortHelpString()) > 80, name
    page = Path(QUrl(algorithm.helpUrl()).toLocalFile()).read_text("utf-8")
    assert all(f"<code>{p.name()}</code>" in page for p in algorithm.parameterDefinitions()), name
    assert all(p.help() for p in algorithm.parameterDefinitions() if not p.isDestination()), name
    dialog = processing.createAlgorithmDialog(algorithm.id(), OWN.get(name, COMMON))
    dialog.resize(900, 680)
    dialog.show()
    pause(0.2)
    dialog.grab().save(str(FOLDER / f"form_{name}.png"))
    QTest.mouseClick(dialog.runButton(), LEFT)
    wait_for(dialog.runButton().isEnabled)
    pause(0.2)
    assert dialog.wasExecuted() and dialog.results(), name
    assert not dialog.results().get("FAILED")
    added = [project.mapLayer(key).name() for key in set(project.mapLayers()) - before]
    assert bool(added) == (name not in WITHOUT_LAYERS), name
    dialog.close()
assert project.mapLayersByName("Management zones")[0].renderer().type() == "categorizedSymbol"

batch = BatchAlgorithmDialog(
    QgsApplication.processingRegistry().createAlgorithmById("geostat:krige"), iface.mainWindow()
)
rows = [
    {**COMMON, "FIELD": name, "OUTPUT": str(FOLDER / f"{name}.tif")} for name in ("lead", "copper")
]
batch.mainWidget().parametersForRow = lambda row, *_, **__: (rows[row], True)
batch.mainWidget().batchRowCount = lambda: len(rows)
batch.runAlgorithm()
# Newer QGIS runs the rows in the background.
wait_for(lambda: (FOLDER / "lead.qml").exists() and (FOLDER / "copper.qml").exists())
assert (FOLDER / "lead.tif").exists() and (FOLDER / "copper.tif").exists()
