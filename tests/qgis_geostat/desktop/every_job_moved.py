"""Runs inside the QGIS desktop: the project of every_job.py, from another folder and profile."""

import numpy as np
from driver import FOLDER, Driver, wait_for
from qgis.core import QgsProject
from qgis.utils import plugins

from qgis_support import column

project = QgsProject.instance()
assert project.read(str(FOLDER / "moved" / "farms.qgz"))
user = Driver()
results = user.window.start.results


def stale():
    user.result("")
    return sorted(each.recipe.tool for each in results.listed if each.reasons)


def dose():
    rates, areas = (column(user.layer("PRINTED", "dose"), name) for name in ("rate", "area_ha"))
    return np.average(rates, weights=areas)


assert not stale() and len(results.listed) == 16, len(results.listed)
for job, step in (("map", "samples"), ("zones", "rates"), ("dose", "export"), ("years", "years")):
    assert user.job(job, step).plot.axes is not None, (job, user.findings)
    assert "east" in user.window.page.reads.text(), user.window.page.reads.text()

before = dose()
for name, field in (("soil", "phosphorus"), ("yield_log", "yield")):
    table = FOLDER / "moved" / f"east_{name}.csv"
    head, *rows = (line.split(",") for line in table.read_text().splitlines())
    for row in rows:
        row[head.index(field)] = str(0.75 * float(row[head.index(field)]))
    table.write_text("\n".join(map(",".join, [head, *rows])))
assert stale() == ["cleanyield", "krige", "krige", "prescription", "prescription", "zones"], stale()
for section in ("dose", "zone_rates"):
    user.result("")
    wanted = user.value("PRINTED", section)
    results.table.selectRow([each.layers for each in results.listed].index(wanted))
    user.click("result_update")
    wait_for(lambda: not plugins["geostatistics"].results.tasks.running())
assert not stale() and abs(dose() / before - 0.75) < 0.02, (stale(), dose(), before, user.message)
