"""Runs inside the QGIS desktop: ticks the project's layers as covariates, and makes the map."""

import processing
from driver import FOLDER, Driver
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from geostatistics.qgis_geostat.project.session import KEY, SCOPE, Session
from qgis_support import meuse_raster

project, user = QgsProject.instance(), Driver()
user.click("load_sample")
view = user.window.pages[0].covariates
user.page(1, user.find("data_views"))
assert "Tick whatever" in view.verdict.text() and view.plot.axes is not None, view.verdict.text()

for name, field in (("soil", "soil"), ("distance", "dist"), ("flooding", "ffreq")):
    project.addMapLayer(QgsRasterLayer(meuse_raster(FOLDER, field), name))
squares = processing.run(
    "native:creategrid",
    {
        "TYPE": 2,
        "EXTENT": "178000,182000,329000,334000 [EPSG:28992]",
        "HSPACING": 1000,
        "VSPACING": 1000,
        "CRS": "EPSG:28992",
        "OUTPUT": str(FOLDER / "squares.gpkg"),
    },
)["OUTPUT"]
squares = project.addMapLayer(QgsVectorLayer(squares, "squares"))
user.settle()
user.tick_covariates("soil", "distance", "flooding", "left")
user.click("terrain")
session = user.session
assert [project.mapLayer(each).name() for each in session.factor_rasters] == ["flooding", "soil"], (
    session
)
assert len(session.covariate_rasters) == 1 and session.covariate_polygons == {
    squares.id(): ["left"]
}
assert Session.from_json(project.readEntry(SCOPE, KEY)[0]) == session
assert "The covariates lowered the error" in view.verdict.text(), view.verdict.text()
user.picture("covariates")

for index in range(1, 5):
    user.page(index)
    user.picture(f"page_{index}")
checks = user.window.pages[2].cards
assert all(card.result is not None for card in checks), [card._plot.label.text() for card in checks]
assert "Keep the automatic" in checks[2].sentence.text() and not checks[2].apply.isEnabled()
user.click("make_map")
(beyond,) = project.mapLayersByName("zinc: extrapolation")
assert beyond.renderer().type() == "paletted"
repeated = eval(user.session.last_run["command"])
assert open(repeated["OUTPUT_MODEL"]).read().count('"knots"') == 4  # noqa: SIM115

# The kind of a raster can be changed, and a layer that is removed leaves the list.
user.page(0)
user.choose("covariate_kind_flooding", "amounts")
assert len(user.session.covariate_rasters) == 2 and len(user.session.factor_rasters) == 1
project.removeMapLayer(squares)
user.settle()
assert not user.session.covariate_polygons and "lowered the error" in view.verdict.text()

# A family that the user chooses takes the covariates into its mean.
user.page(1)
user.choose("family", "spherical")
user.click("fit")
assert '"covariates": ["distance"' in user.session.models[user.session.model_key()], user.message
user.page(0)
assert "Only the automatic" in view.verdict.text() and view.plot.axes is not None
