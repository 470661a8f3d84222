"""Runs inside the QGIS desktop: the farm tutorial from the plan to two products on one drive."""

from pathlib import Path

from driver import FOLDER, Driver
from qgis.core import QgsProject, QgsVectorLayer

from geostatistics.qgis_geostat.project.folders import resolved

project, user = QgsProject.instance(), Driver()
user.example("farm")
user.job("sampling", "lab")
user.click("join_lab")
assert "59 of the 60 points" in user.message and "(1): 17." in user.message, user.message
assert "(1): Blank." in user.message
user.click("to_map")
assert user.value("FIELD") == "V (%)", user.value("FIELD")

user.job("sampling")
user.type("count", "20")
user.choose("existing", "Samples with results – lab_results")
user.choose("existing_field", "V (%)")
user.click("plan_samples")
plan = user.layer("PRINTED")
assert sorted(f["sample_id"] for f in plan.getFeatures()) == list(range(61, 81)), user.message
waypoints = Path(plan.source()).with_suffix(".gpx")
assert QgsVectorLayer(f"{waypoints}|layername=waypoints").featureCount() == 20
user.picture("sampling")

user.job("map")
user.tick("more_fields", "CEC (cmolc/dm3)")
user.click("make_map")

user.job("years")
user.choose("boundary", "Simulated boundary")
user.tick("layers", "yield_2021_soy_t_ha", "yield_2022_maize_kg_ha", "yield_2023_wheat_bu_ac")
user.click("compare_years")
assert "Over 3 years" in user.message, user.message
user.picture("stability")
user.click("to_zones")
user.click("make_zones")
assert "29.72 ha" in user.message, user.message

user.job("dose")
user.choose("boundary", "Simulated boundary")
user.tick("rasters", "V (%): prediction", "CEC (cmolc/dm3): prediction", "yield_2022_maize_kg_ha")
user.step("formula")
user.choose("formula", 1)
user.choose("term_V1", "V (%): prediction")
user.choose("term_CEC", "CEC (cmolc/dm3): prediction")
user.type("term_V2", "70")
assert "needs PRNT" in user.findings, user.findings
user.type("term_PRNT", "85")
user.picture("rates")
user.step("export")
for name, text in (("product", "Lime"), ("price", "40"), ("width", "18")):
    user.type(name, text)
user.click("export_rates")
assert " t on 29.72 ha" in user.message, user.message
user.step("formula")
user.through_file_dialog("save_formula", FOLDER / "lime.json")

user.choose("formula", 2)
user.choose("term_YIELD", "yield_2022_maize_kg_ha")
user.type("term_REMOVAL", "6")
user.type("term_STRENGTH", "52")
user.step("export")
user.type("product", "MAP")
user.type("price", "0.8")
user.click("add_rates")
assert "The export now holds: Lime; MAP." in user.message, user.message
drive = Path(resolved(user.value("EXPORT", "general")))
assert (drive / "TASKDATA" / "TASKDATA.XML").read_text().count("<TSK ") == 2
# The map's mean is 9,200 kg/ha within a few percent, and each tonne takes 6 ÷ 0.52 kg.
total = float((drive / "summary.csv").read_text().splitlines()[2].split(",")[6])
assert abs(total / (29.72 * 9.2 * 6 / 0.52) - 1) < 0.08, total
user.step("formula")
user.through_file_dialog("open_formula", FOLDER / "lime.json")
assert user.find("term_PRNT").currentText() == "85" and user.value("UNIT") == "t/ha"
user.step("print")
user.through_file_dialog("map_book", FOLDER / "book.pdf")
assert project.write(str(FOLDER / "season.qgz"))
