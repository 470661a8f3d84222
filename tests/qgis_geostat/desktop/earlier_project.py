"""Runs inside the QGIS desktop: projects of releases 0.1.1 and 0.2.0 open with their settings."""

import json

from driver import FOLDER, Driver
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication

from geostatistics.core import model_from_json
from geostatistics.qgis_geostat.display.presenting import about_of
from geostatistics.qgis_geostat.project.session import KEY, SCOPE
from geostatistics.qgis_geostat.sample_data import meuse_layers

project, user = QgsProject.instance(), Driver()
model = {"format": 1, "nugget": 0.05, "transform": {"power": 0}}
model["structures"] = [{"family": "spherical", "partial_sill": 0.59, "scale": 900}]
opened = user.opened_pages()
(FOLDER / "old.html").write_text("<p>Zinc</p>")
for version in (1, 2):
    project.clear()
    samples, boundary = project.addMapLayers(list(meuse_layers()))
    stored = {"format": version, "layer": samples.id(), "field": "zinc", "boundary": boundary.id()}
    stored.update(transform="log", cell_size=40.0, lags=9, contours=True)
    stored["models"] = {json.dumps([samples.id(), "zinc", "log", ""]): json.dumps(model)}
    stored["last_run"] = {"report": str(FOLDER / "old.html"), "command": "processing.run('x')"}
    if version == 2:
        stored["by_field"] = {
            json.dumps([samples.id(), "zinc"]): {"unit": "ppm", "breaks": "200 500"}
        }
    project.writeEntry(SCOPE, KEY, json.dumps(stored))
    assert project.write(str(FOLDER / f"{version}.qgz")) and project.read()
    user.settle()
    assert not project.isDirty() and not user.message, user.message

    assert user.result("earlier release")[2] == "It has no recipe."
    user.click("result_report")
    user.trigger("result_copy")
    assert (
        opened[-1].name == "old.html" and QApplication.clipboard().text() == "processing.run('x')"
    )
    user.job("variogram", "variogram")
    assert user.find("range").text() == "900" and user.find("reset_lags").isVisible()
    user.job("map", "look")
    assert user.find("cell_size").text() == "40" and user.find("with_contours").isChecked()
    user.click("make_map")
    made = user.layer("LATEST")
    assert (made.width(), made.height()) == (78, 104)
    assert model_from_json(about_of(made).model).practical_range == 900

(contours,) = project.mapLayersByName("zinc (ppm): contours")
assert {each["value"] for each in contours.getFeatures()} == {200, 500}
