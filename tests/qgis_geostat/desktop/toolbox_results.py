"""Runs inside the QGIS desktop: the newest map is the one seen, even over a file that is loaded."""

import processing
from driver import FOLDER, LEFT, pause, wait_for
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsRasterLayer
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from geostatistics.qgis_geostat.sample_data import meuse_layers

project = QgsProject.instance()
samples = project.addMapLayer(meuse_layers()[0])


def krige(field, **outputs):
    """Through the form, which works in a task."""
    options = {"INPUT": samples, "FIELD": field, "CELL_SIZE": 80, **outputs}
    dialog = processing.createAlgorithmDialog("geostat:krige", options)
    dialog.show()
    QTest.mouseClick(dialog.runButton(), LEFT)
    wait_for(dialog.runButton().isEnabled)
    pause(0.3)
    assert dialog.results(), field
    dialog.close()


def seen():
    return next(layer for layer in iface.mapCanvas().layers() if isinstance(layer, QgsRasterLayer))


# An output that does not apply, as errors do not to inverse distance, is no failure.
krige("om", INTERPOLATOR=1)
assert sorted(each.name() for each in project.mapLayers().values()) == [
    "Meuse samples",
    "om: prediction",
]
project.removeMapLayer(project.mapLayersByName("om: prediction")[0])

for turn, field in enumerate(("zinc", "lead", "copper", "cadmium", "elev", "zinc")):
    if turn % 2:  # As when the user has clicked on the lowest layer.
        iface.setActiveLayer(project.layerTreeRoot().layerOrder()[-1])
    krige(field)
    assert seen().name() == f"{field}: prediction", [
        each.name() for each in iface.mapCanvas().layers()
    ]
    assert len(project.layerTreeRoot().findLayers()) == len(project.mapLayers()) == 3 + 2 * turn

target = QgsProcessingOutputLayerDefinition(str(FOLDER / "map.tif"), project)
krige("zinc", OUTPUT=target)
first = seen()
assert first.dataProvider().bandStatistics(1).maximumValue > 1000
krige("elev", OUTPUT=target)
assert first.isValid() and first.name() == seen().name() == "elev: prediction"
assert first.dataProvider().bandStatistics(1).maximumValue < 12
assert first.renderer().classificationMax() < 12
assert not list(FOLDER.glob(".geostat-*"))
iface.mapCanvas().zoomToFullExtent()
pause(1)
iface.mainWindow().grab().save(str(FOLDER / "replaced.png"))
