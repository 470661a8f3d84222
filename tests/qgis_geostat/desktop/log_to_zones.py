"""From a harvester's file to zones, in the Workbench alone."""

import numpy as np
from driver import FOLDER, Driver
from make_farm import faulty_harvest
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QTableWidget

columns, _ = faulty_harvest(1, sections=(0,))
rows = np.column_stack(list(columns.values()))
np.savetxt(FOLDER / "north.csv", rows, "%.3f", ",", header=",".join(columns), comments="")
user, project = Driver(), QgsProject.instance()
page = user.page(7)
user.through_file_dialog("open_log", FOLDER / "north.csv")
user.settle()
user.picture("log")
table = page.findChild(QTableWidget)


def taken():
    lines = range(table.rowCount())
    return {table.item(i, 0).text(): int(table.item(i, 1).text().replace(",", "")) for i in lines}


assert taken()["Header up"] == (columns["header"] == 0).sum()
assert "Beyond the limits" not in taken()
user.type("maximum", "12")
assert taken()["Beyond the limits"] > 0
previewed = len(rows) - sum(taken().values())
user.click("clean_log")
cleaned = project.mapLayer(user.session.layer)
assert (cleaned.featureCount(), user.session.field) == (previewed, "cleaned")
assert project.mapLayer(user.session.boundary).featureCount() == 1
user.click("make_map")
user.page(5)
user.click("make_zones")
user.picture("zones")
area = sum(zone["area_ha"] for zone in project.mapLayer(user.session.zone_layer).getFeatures())
assert abs(area / ((240 * 400 + 120 * 240) / 1e4) - 1) < 0.03, area
