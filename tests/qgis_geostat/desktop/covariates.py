"""Runs inside the QGIS desktop: ticks the project's layers as covariates, and makes the map."""

from pathlib import Path

import numpy as np
import processing
from driver import FOLDER, Driver
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from geostatistics.core import load_model
from geostatistics.qgis_geostat.gui.reports import latest_call
from geostatistics.qgis_geostat.gui.stages import current_fit
from geostatistics.qgis_geostat.project.folders import resolved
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
repeated = eval(latest_call(user.session))
assert open(repeated["OUTPUT_MODEL"]).read().count('"knots"') == 4  # noqa: SIM115

# The kind of a raster can be changed, and a layer that is removed leaves the list.
user.page(0)
user.choose("covariate_kind_flooding", "amounts")
assert len(user.session.covariate_rasters) == 2 and len(user.session.factor_rasters) == 1
project.removeMapLayer(squares)
user.settle()
assert not user.session.covariate_polygons and "lowered the error" in view.verdict.text()

# A family that the user chooses regresses on the first bands, and skips samples that lack one.
part = gdal.Translate(str(FOLDER / "part.tif"), str(FOLDER / "dist.tif"), srcWin=[0, 0, 60, 104])
bands = np.random.default_rng(0).random((2, 104, 60))
image = gdal.GetDriverByName("GTiff").Create(
    str(FOLDER / "image.tif"), 60, 104, 2, gdal.GDT_Float32
)
image.SetGeoTransform(part.GetGeoTransform())
image.SetProjection(part.GetProjection())
for number, values in enumerate(bands, 1):
    image.GetRasterBand(number).WriteArray(values)
del image  # Closes the file.
project.addMapLayer(QgsRasterLayer(str(FOLDER / "image.tif"), "image"))
user.settle()
user.tick_covariates("image")
bench = user.window.bench
assert "image@2" in current_fit(bench).model.tried
user.page(1)
user.choose("family", "spherical")
assert bench.excuse("points") == "Working…" and not bench.pending("points"), bench.excuse("points")
shown = current_fit(bench).model.trend
user.click("make_map")
made = load_model(next(Path(resolved(user.session.last_run["report"])).parent.glob("*_model.json")))
assert made.trend == shown and "image" in shown.covariates and "image@2" not in shown.covariates
user.click("fit")
assert '"covariates": ["distance"' in user.session.models[user.session.model_key()], user.message
user.page(0)
assert "Only the automatic" in view.verdict.text() and view.plot.axes is not None
