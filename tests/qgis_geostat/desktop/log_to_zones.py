"""From a harvester's file to zones, in the Workbench alone."""

import numpy as np
from driver import FOLDER, Driver
from make_farm import faulty_harvest

columns, _ = faulty_harvest(1, sections=(0,))
rows = np.column_stack(list(columns.values()))
np.savetxt(FOLDER / "north.csv", rows, "%.3f", ",", header=",".join(columns), comments="")
user = Driver()
user.through_file_dialog("open_file", FOLDER / "north.csv")
user.click("add_table")
assert "suggested" in user.find("job_harvest")._heading.text()
view = user.job("harvest")
user.picture("log")


def rejected(reason):
    return int((view.results.outcome.reasons == reason).sum())


assert rejected("header_up") == (columns["header"] == 0).sum() and "Header up: " in user.findings
assert "Beyond the limits" not in user.findings
user.type("maximum", "12")
assert "Beyond the limits" in user.findings
previewed = view.results.outcome.kept.sum()
user.click("clean_log")
assert (user.layer("INPUT").featureCount(), user.value("FIELD")) == (previewed, "cleaned")
assert user.layer("BOUNDARY").featureCount() == 1
user.click("make_map")
user.click("to_zones")
user.picture("zones")
user.click("make_zones")
area = sum(zone["area_ha"] for zone in user.layer("INPUT").getFeatures())
assert abs(area / ((240 * 400 + 120 * 240) / 1e4) - 1) < 0.03, area
