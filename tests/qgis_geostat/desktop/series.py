"""Runs inside the QGIS desktop: a series by date has the map's settings, and shows one map at a time."""

import numpy as np
from driver import FOLDER, Driver, wait_for
from qgis.core import QgsProject, QgsVectorLayer
from qgis.utils import iface, plugins

from qgis_support import read_raster

project = QgsProject.instance()
xy = np.random.default_rng(0).uniform(0, 400, (60, 2))


def write(levels):
    """A slope to the east, with one code for a missing value in each round."""
    rows = [
        f"{5e5 + x},{7e6 + y},{date},{level + x / 40 if row else -1},{level + y / 40}"
        for date, level in levels.items()
        for row, (x, y) in enumerate(xy)
    ]
    (FOLDER / "wells.csv").write_text("\n".join(["x,y,date,nitrate,chloride", *rows]))


def drawn():
    return sorted(each.name() for each in iface.mapCanvas().layers() if each.name() != "wells")


rounds = {"2024-03-01": 10, "2024-06-01": 20, "2024-09-01": 30}
write(rounds)
address = (FOLDER / "wells.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32722"
iface.setActiveLayer(project.addMapLayer(QgsVectorLayer(address, "wells", "delimitedtext")))
user = Driver()
user.job("map")
user.type("missing", "-1")
user.fold()
user.click("remedy_repeats_differ")
assert user.value("GROUP_FIELD") == "date"
user.step("look")
user.type("title", "Nitrate")
user.type("unit", "mg/L")
user.type("cell_size", "8")
user.click("with_contours")
user.choose("member", "2024-06-01")
assert user.view.plot.axes.get_title() == "Nitrate 2024-06-01 (mg/L)"
user.picture("series")
user.click("make_map")

for identifier, level in zip(user.value("LATEST"), rounds.values()):
    made = project.mapLayer(identifier)
    assert made.rasterUnitsPerPixelX() == 8
    assert abs(np.nanmean(read_raster(made.source())[0]) - level - 5) < 0.5
parts = ("", ": contours", ": samples")
assert drawn() == [f"Nitrate 2024-03-01 (mg/L){part}" for part in parts], drawn()
series = project.layerTreeRoot().findGroup("Maps of nitrate")
series.children()[2].setItemVisibilityChecked(True)
user.settle()
assert drawn() == [f"Nitrate 2024-09-01 (mg/L){part}" for part in parts], drawn()
user.picture("series_in_qgis", iface.mainWindow())

# The next round arrives.
write({**rounds, "2024-12-01": 40})
assert user.result("Series of 3")[2].startswith("Out of date: “wells.csv” has changed")
user.picture("results")
user.click("result_update")
wait_for(lambda: not plugins["geostatistics"].results.tasks.running())
user.settle()
assert user.result("Series of 4")[2] == "Up to date", user.message
assert series.children()[3].name() == "Nitrate 2024-12-01" and len(drawn()) == 3
assert not any(each.reasons for each in user.window.start.results.listed)
user.click("result_print")
assert len(user.value("PRINTED")) == 4 and not user.view.page.pixmap().isNull()

assert sum(each.name().endswith(": contours") for each in project.mapLayers().values()) == 4
assert project.mapLayersByName("Nitrate 2024-12-01 (mg/L): contours")

# Each field keeps its own settings.
project.mapLayersByName("wells")[0].reload()
user.step("samples")
user.tick("more_fields", "chloride")
user.set(with_contours=False)
user.click("make_map")
names = [project.mapLayer(each).name() for each in user.value("LATEST")]
assert len(names) == 8 and names[4] == "chloride 2024-03-01" and "(mg/L)" in names[0], names
user.click("remedy_fields_without_unit")
user.click("make_map")
assert all("(mg/L)" in project.mapLayer(each).name() for each in user.value("LATEST"))
