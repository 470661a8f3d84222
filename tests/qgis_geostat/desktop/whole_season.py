"""Runs inside the QGIS desktop: the farm tutorial from the plan to two products on one drive."""

from pathlib import Path

from driver import FOLDER, Driver
from qgis.core import QgsProject, QgsVectorLayer

from geostatistics.qgis_geostat.project.folders import resolved

project, user = QgsProject.instance(), Driver()
user.click("load_farm")
season = user.page(8)
user.click("join_lab")
assert "59 of the 60 points" in user.message and "(1): 17." in user.message, user.message
assert "(1): Blank." in user.message and user.session.field == "V (%)", user.session.field

user.find("plan_count").setValue(20)
user.choose("existing_layer", "Samples with results")
user.choose("existing_field", "V (%)")
user.click("plan_samples")
plan = project.mapLayer(user.session.plan_layer)
assert sorted(f["sample_id"] for f in plan.getFeatures()) == list(range(61, 81)), user.message
waypoints = Path(plan.source()).with_suffix(".gpx")
assert QgsVectorLayer(f"{waypoints}|layername=waypoints").featureCount() == 20
user.picture("sampling")

user.page(4)
user.tick("more_fields", "CEC (cmolc/dm3)")
user.click("make_map")

user.page(8)
user.page(1, season.tabs)
user.tick("year_rasters", "yield_2021_soy_t_ha", "yield_2022_maize_kg_ha", "yield_2023_wheat_bu_ac")
user.click("compare_years")
assert "Over 3 years" in user.message, user.message
user.picture("stability")
user.page(5)
user.click("make_zones")
assert "29.72 ha" in user.message, user.message

user.page(8)
user.page(2, season.tabs)
user.tick(
    "rate_rasters", "V (%): prediction", "CEC (cmolc/dm3): prediction", "yield_2022_maize_kg_ha"
)
user.choose("formula", 1)
user.choose("term_V1", "V (%): prediction")
user.choose("term_CEC", "CEC (cmolc/dm3): prediction")
user.type("term_V2", "70")
user.click("export_rates")
assert "needs PRNT" in user.message, user.message
for name, text in (("term_PRNT", "85"), ("product", "Lime"), ("price", "40"), ("width", "18")):
    user.type(name, text)
user.click("export_rates")
assert " t on 29.72 ha" in user.message, user.message
user.picture("rates")
user.through_file_dialog("save_formula", FOLDER / "lime.json")

user.choose("formula", 2)
user.choose("term_YIELD", "yield_2022_maize_kg_ha")
for name, text in (
    ("term_REMOVAL", "6"),
    ("term_STRENGTH", "52"),
    ("product", "MAP"),
    ("price", "0.8"),
):
    user.type(name, text)
user.click("add_rates")
assert "The export now holds: Lime; MAP." in user.message, user.message
drive = Path(resolved(user.session.export_folder))
assert (drive / "TASKDATA" / "TASKDATA.XML").read_text().count("<TSK ") == 2
# The map's mean is 9,200 kg/ha within a few percent, and each tonne takes 6 ÷ 0.52 kg.
total = float((drive / "summary.csv").read_text().splitlines()[2].split(",")[6])
assert abs(total / (29.72 * 9.2 * 6 / 0.52) - 1) < 0.08, total
user.through_file_dialog("open_formula", FOLDER / "lime.json")
assert user.find("term_PRNT").currentText() == "85" and user.session.rate_unit == "t/ha"
user.page(6)
user.through_file_dialog("map_book", FOLDER / "book.pdf")
assert project.write(str(FOLDER / "season.qgz"))
