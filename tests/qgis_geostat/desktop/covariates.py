"""Runs inside the QGIS desktop: ticks the project's layers as covariates, and makes the map."""

from pathlib import Path

import numpy as np
import processing
from driver import FOLDER, Driver
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication

from geostatistics.core import load_model
from geostatistics.qgis_geostat.gui.mapping.settings import own_model
from geostatistics.qgis_geostat.gui.mapping.stages import current_fit
from geostatistics.qgis_geostat.project.session import KEY, SCOPE, Session
from qgis_support import meuse_raster

project, user = QgsProject.instance(), Driver()
user.example("meuse")
view = user.step("covariates")
assert "optional" in user.findings and view.plot.axes is not None, user.findings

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
assert [project.mapLayer(each).name() for each in user.value("FACTOR_RASTERS")] == [
    "flooding",
    "soil",
]
assert len(user.value("COVARIATE_RASTERS")) == 1
assert user.value("POLYGON_COVARIATES") == {squares.id(): ["left"]}
assert Session.from_json(project.readEntry(SCOPE, KEY)[0]) == user.session
assert "The covariates lowered the error" in user.findings, user.findings
user.picture("covariates")

user.job("variogram")
for name in ("variogram", "accuracy", "checks"):
    user.step(name)
    user.picture(name)
checks = user.view.cards
assert all(card.result is not None for card in checks), [card._plot.label.text() for card in checks]
assert "Keep the automatic" in checks[2].sentence.text() and not checks[2].apply.isEnabled()
user.job("map")
user.click("make_map")
(beyond,) = project.mapLayersByName("zinc: extrapolation")
assert beyond.renderer().type() == "paletted"
user.result("zinc: prediction")
user.trigger("result_copy")
repeated = eval(QApplication.clipboard().text())
assert open(repeated["OUTPUT_MODEL"]).read().count('"knots"') == 4  # noqa: SIM115

# The kind of a raster can be changed, and a layer that is removed leaves the list.
user.job("map", "covariates")
user.choose("covariate_kind_flooding", "amounts")
assert len(user.value("COVARIATE_RASTERS")) == 2 and len(user.value("FACTOR_RASTERS")) == 1
project.removeMapLayer(squares)
user.settle()
assert not user.value("POLYGON_COVARIATES") and "lowered the error" in user.findings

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
assert "image@2" in current_fit(bench, user.setup()).model.tried
user.job("variogram", "variogram")
user.choose("family", "spherical")
assert bench.excuse("points") == "Working…" and not bench.pending("points"), bench.excuse("points")
shown = current_fit(bench, user.setup()).model.trend
user.step("accuracy")
user.click("make_map")
made = load_model(next(Path(user.layer("LATEST").source()).parent.glob("*_model.json")))
assert made.trend == shown and "image" in shown.covariates and "image@2" not in shown.covariates
user.step("variogram")
user.click("fit")
assert '"covariates": ["distance"' in own_model(user.setup()), user.message
user.job("map", "covariates")
assert "Only the automatic" in user.findings and view.plot.axes is not None

user.set(predictor="ordinary_kriging")
user.fold()
user.click("remedy_predictor_without_covariates")
assert user.value("PREDICTOR") == "automatic" and "does not use" not in user.findings
