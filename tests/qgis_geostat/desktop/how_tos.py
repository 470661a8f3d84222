"""Runs inside the QGIS desktop: follows each how-to of the manual, and takes its pictures."""

from pathlib import Path

import make_examples as truth
import numpy as np
import processing
from driver import FOLDER, LEFT, Driver, pause, wait_for
from make_farm import ORIGIN
from osgeo import gdal
from qgis.core import QgsLayoutExporter, QgsProject, QgsVectorLayer
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

from geostatistics.qgis_geostat.project.folders import resolved

project, user = QgsProject.instance(), Driver()


def start_anew():
    project.clear()
    user.settle()
    user.page(0)
    user.page(0, user.find("data_views"))


def load_example(index):
    start_anew()
    user.find("more_examples").menu().actions()[index].trigger()
    user.settle()


def cells(layer):
    """The centres, from the simulation's origin, and the values."""
    raster = gdal.Open(layer.source())
    band, (left, size, _, top, _, _) = raster.GetRasterBand(1), raster.GetGeoTransform()
    rows, columns = np.nonzero(band.GetMaskBand().ReadAsArray())
    xy = np.column_stack([left + (columns + 0.5) * size, top - (rows + 0.5) * size])
    return xy - ORIGIN, band.ReadAsArray()[rows, columns]


def latest_map():
    return project.mapLayer(user.session.last_map["layer"])


def miss(surface, near=lambda xy: np.ones(len(xy), bool)):
    xy, values = (each[::7] for each in cells(latest_map()))
    return np.sqrt(np.mean((values - surface(xy))[near(xy)] ** 2))


def over_terrain(xy):
    box = project.mapLayersByName("Simulated terrain")[0].extent()
    return np.array([box.contains(x, y) for x, y in xy + ORIGIN])


def print_page(name):
    user.page(6)
    user.type("author", "Geostatistics for QGIS")
    user.click("open_layout")
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 80
    (designer,) = iface.openLayoutDesigners()
    QgsLayoutExporter(designer.layout()).exportToImage(str(FOLDER / f"{name}.png"), settings)
    designer.close()


# A soil report for a farm.
user.click("load_farm")
user.page(4)
user.type("title", "Clay")
user.type("unit", "%")
user.tick("more_fields", "phosphorus", "ph")
user.click("make_map")
user.page(6)
user.type("author", "Geostatistics for QGIS")
assert len(user.session.printed) == 3, user.session.printed
user.picture("soil_report")
user.through_file_dialog("map_book", FOLDER / "soil.pdf")
assert (FOLDER / "soil.pdf").read_bytes().count(b"/Type /Page\n") == 4

# Rainfall with elevation.
load_example(0)
user.click("make_map")
without = miss(truth.rain)
user.tick_covariates("Simulated terrain")
user.window.banner.hide()
user.picture("covariates")
user.page(4)
user.click("make_map")
on_terrain = miss(truth.rain, over_terrain)
assert on_terrain < min(25, without / 3), (on_terrain, without)
assert "lack a covariate: Simulated terrain" in user.message, user.message
user.picture("rainfall")

# Where a limit is exceeded.
start_anew()
user.click("load_sample")
given = {"INPUT": user.session.layer, "BOUNDARY": user.session.boundary, "FIELD": "zinc"}
form = processing.createAlgorithmDialog("geostat:probability", {**given, "THRESHOLD": 500})
form.show()
QTest.mouseClick(form.runButton(), LEFT)
wait_for(form.runButton().isEnabled)
pause(0.5)
form.close()
(chances,) = (layer for layer in project.mapLayers().values() if layer.providerType() == "gdal")
for point in user.window.bench.layer.getFeatures():
    chance, found = chances.dataProvider().sample(point.geometry().asPoint(), 1)
    if found and not 200 < point["zinc"] < 1200:
        assert (chance > 0.5) == (point["zinc"] > 500), (chance, point["zinc"])
user.page(6)
user.tick("printed", chances.name())
print_page("limit")


# A lake's depth.
def by_the_spit(xy):
    return (abs(xy[:, 0] - 710) < 40) & (xy[:, 1] > 320)


load_example(1)
user.page(4)
user.click("make_map")
without = miss(truth.depth, by_the_spit)
user.choose("barrier_layer", "Simulated land")
user.type("title", "Depth")
user.click("contours")
user.click("make_map")
print("lake", without, miss(truth.depth, by_the_spit), miss(truth.depth), user.message)
assert miss(truth.depth, by_the_spit) < min(0.5, without / 2) and miss(truth.depth) < 0.5
print_page("lake")

# A harvest to a prescription.
start_anew()
user.click("load_farm")
user.page(7)
user.click("clean_log")
user.click("make_map")
user.page(5)
user.click("make_zones")
for number in (1, 2, 3):
    user.type(f"rate_{number}", str(90 + 30 * number))
user.click("export_prescription")
drive = Path(resolved(user.session.export_folder))
rates = QgsVectorLayer(str(drive / "prescription.shp"))
assert {feature["RATE"] for feature in rates.getFeatures()} == {120, 150, 180}
assert (drive / "TASKDATA" / "TASKDATA.XML").exists()

# Help, from every page. With samples, each page would first work out its results.
start_anew()
opened = user.opened_pages()
for index in range(user.window.tabs.count()):
    page = user.page(index)
    user.click("help")
for index in (1, 2):
    user.page(index, page.tabs)
    user.click("help")
assert len(set(opened)) == 11 and all(path.is_file() for path in opened), opened
assert all("plugins/geostatistics/docs/html" in path.as_posix() for path in opened)
