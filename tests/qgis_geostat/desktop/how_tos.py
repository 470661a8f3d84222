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


def load_example(name):
    start_anew()
    user.example(name)


def cells(layer):
    """The centres, from the simulation's origin, and the values."""
    raster = gdal.Open(layer.source())
    band, (left, size, _, top, _, _) = raster.GetRasterBand(1), raster.GetGeoTransform()
    rows, columns = np.nonzero(band.GetMaskBand().ReadAsArray())
    xy = np.column_stack([left + (columns + 0.5) * size, top - (rows + 0.5) * size])
    return xy - ORIGIN, band.ReadAsArray()[rows, columns]


def latest_map():
    return user.layer("LATEST")


def miss(surface, near=lambda xy: np.ones(len(xy), bool)):
    xy, values = (each[::7] for each in cells(latest_map()))
    return np.sqrt(np.mean((values - surface(xy))[near(xy)] ** 2))


def over_terrain(xy):
    box = project.mapLayersByName("Simulated terrain")[0].extent()
    return np.array([box.contains(x, y) for x, y in xy + ORIGIN])


def print_page(name):
    user.step("print")
    user.type("author", "Geostatistics for QGIS")
    user.click("open_layout")
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 80
    (designer,) = iface.openLayoutDesigners()
    QgsLayoutExporter(designer.layout()).exportToImage(str(FOLDER / f"{name}.png"), settings)
    designer.close()


# A soil report for a farm.
user.example("farm")
user.job("map")
user.tick("more_fields", "phosphorus", "ph")
user.step("look")
user.type("title", "Clay")
user.type("unit", "%")
user.click("make_map")
user.step("print")
user.type("author", "Geostatistics for QGIS")
assert len(user.value("PRINTED")) == 3, user.value("PRINTED")
user.picture("soil_report")
user.through_file_dialog("map_book", FOLDER / "soil.pdf")
assert (FOLDER / "soil.pdf").read_bytes().count(b"/Type /Page\n") == 4

# Rainfall with elevation.
load_example("rain")
user.click("make_map")
without = miss(truth.rain)
user.tick_covariates("Simulated terrain")
user.window.banner.hide()
user.picture("covariates")
user.step("samples")
user.click("make_map")
on_terrain = miss(truth.rain, over_terrain)
assert on_terrain < min(25, without / 3), (on_terrain, without)
assert "lack a covariate: Simulated terrain" in user.message, user.message
user.picture("rainfall")

# A climate sheet.
load_example("months")
user.tick(
    "more_fields", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"
)
user.tick_covariates("Simulated terrain")
user.step("look")
user.type("title", "Rain")
user.type("unit", "mm")
user.set(ramp="water")
user.click("make_map")
names = [project.mapLayer(each).name().partition(":")[0] for each in user.value("LATEST")]
assert names[::11] == ["Rain, January (mm)", "Rain, December (mm)"], names
assert miss(lambda xy: truth.monthly_rain(xy, 0), over_terrain) < 2
user.step("print")
user.choose("arrangement", "one sheet of small maps")
user.picture("print_sheet")
print_page("climate")

# Where a limit is exceeded.
start_anew()
user.example("meuse")
given = {"INPUT": user.value("INPUT"), "BOUNDARY": user.value("BOUNDARY"), "FIELD": "zinc"}
form = processing.createAlgorithmDialog("geostat:probability", {**given, "THRESHOLD": 500})
form.show()
QTest.mouseClick(form.runButton(), LEFT)
wait_for(form.runButton().isEnabled)
pause(0.5)
form.close()
(chances,) = (layer for layer in project.mapLayers().values() if layer.providerType() == "gdal")
for point in user.layer("INPUT").getFeatures():
    chance, found = chances.dataProvider().sample(point.geometry().asPoint(), 1)
    if found and not 200 < point["zinc"] < 1200:
        assert (chance > 0.5) == (point["zinc"] > 500), (chance, point["zinc"])
user.result(chances.name())
user.click("result_print")
print_page("limit")


# A lake's depth.
def by_the_spit(xy):
    return (abs(xy[:, 0] - 710) < 40) & (xy[:, 1] > 320)


load_example("lake")
user.click("make_map")
without = miss(truth.depth, by_the_spit)
user.choose("barriers", "Simulated land")
user.step("look")
user.type("title", "Depth")
user.click("with_contours")
user.click("make_map")
print("lake", without, miss(truth.depth, by_the_spit), miss(truth.depth), user.message)
assert miss(truth.depth, by_the_spit) < min(0.5, without / 2) and miss(truth.depth) < 0.5
print_page("lake")

# A harvest to a prescription.
start_anew()
user.example("farm")
user.job("harvest")
user.click("clean_log")
user.click("make_map")
user.click("to_zones")
user.click("make_zones")
for number in (1, 2, 3):
    user.type(f"rate_{number}", str(90 + 30 * number))
user.click("export_rates")
drive = Path(resolved(user.value("EXPORT", "general")))
rates = QgsVectorLayer(str(drive / "prescription.shp"))
assert {feature["RATE"] for feature in rates.getFeatures()} == {120, 150, 180}
assert (drive / "TASKDATA" / "TASKDATA.XML").exists()

# Help, from every page. With samples, each page would first work out its results.
start_anew()
opened = user.opened_pages()
user.click("help")
for job in user.window.jobs.values():
    for step in job.steps:
        user.job(job.id, step.name)
        user.click("help")
assert all(path.is_file() for path in opened) and [p.stem for p in opened].count("start") == 1
assert all("plugins/geostatistics/docs/html" in path.as_posix() for path in opened)
