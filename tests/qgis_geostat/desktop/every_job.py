"""Runs inside the QGIS desktop: every job on one farm, and then on another with twice its values."""

import re

import numpy as np
from driver import FOLDER, Driver
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.utils import iface

from geostatistics import resources
from qgis_support import column, read_raster

project, user = QgsProject.instance(), Driver()
SOURCE, HOME = resources.SAMPLE_DATA / "simulated_farm", FOLDER / "job"
HOME.mkdir()


def moved(text, east):
    return re.sub(r"\b2[45]\d{4}(?=\D)", lambda found: str(int(found[0]) + east), text)


def vector(farm, name, east, scaled="", factor=1):
    head, *rows = moved((SOURCE / f"{name}.csv").read_text(), east).splitlines()
    if scaled:
        cells, place = [row.split(",") for row in rows], head.split(",").index(scaled)
        rows = [
            ",".join([*c[:place], str(factor * float(c[place])), *c[place + 1 :]]) for c in cells
        ]
    path = HOME / f"{farm}_{name}.csv"
    path.write_text("\n".join([head, *rows]))
    shape = "xField=x&yField=y" if scaled else "wktField=WKT"
    address = f"{path.as_uri()}?{shape}&crs=EPSG:32722"
    return project.addMapLayer(QgsVectorLayer(address, path.stem, "delimitedtext"))


def raster(farm, source, east):
    path = HOME / f"{farm}_{source.name}"
    path.write_text(moved(source.read_text(), east))
    made = QgsRasterLayer(str(path), path.stem)
    made.setCrs(QgsCoordinateReferenceSystem("EPSG:32722"))
    return project.addMapLayer(made)


def begin(job, layer):
    user.home()
    user.choose("data", layer.name())
    user.job(job)


def mean():
    assert abs(user.layer("LATEST").extent().center().x() - boundary.extent().center().x()) < 10
    return np.nanmean(read_raster(user.layer("LATEST").source())[0])


found = {}
for farm, east, factor in (("west", 0, 1), ("east", 3000, 2)):
    boundary = vector(farm, "boundary", east)
    soil = vector(farm, "soil", east, "phosphorus", factor)
    log = vector(farm, "yield_log", east, "yield", factor)
    years = [raster(farm, each, east) for each in sorted(SOURCE.glob("yield_20*.asc"))]
    own = found[farm] = {}

    begin("variogram", soil)
    user.choose("field", "phosphorus")
    user.choose("boundary", boundary.name())
    user.step("variogram")
    user.choose("family", "spherical")
    user.click("fit")
    user.job("map")
    assert "Your model: spherical" in user.find("reset_model").parent().label.text()
    user.click("make_map")
    own["phosphorus"], phosphorus = mean(), user.layer("LATEST")

    begin("harvest", log)
    user.click("clean_log")
    user.click("make_map")
    own["yield"] = mean()
    user.click("to_zones")
    user.type("zones", "2")
    user.click("make_zones")
    for number in (1, 2):
        user.type(f"rate_{number}", str(100 * factor))
    user.click("export_rates")
    own["rate"] = column(user.layer("PRINTED"), "rate").mean()

    begin("dose", phosphorus)
    user.step("formula")
    user.type("expression", "3 * value")
    user.step("export")
    user.click("export_rates")
    rates, areas = (column(user.layer("PRINTED"), name) for name in ("rate", "area_ha"))
    own["dose"] = np.average(rates, weights=areas)
    assert abs(own["dose"] / (3 * own["phosphorus"]) - 1) < 0.03, own

    begin("years", years[0])
    user.tick("layers", *(each.name() for each in years[1:]))
    user.click("compare_years")
    assert "Over 3 years" in user.message and user.layer("PRINTED").extent().intersects(
        log.extent()
    )

    begin("sampling", boundary)
    user.type("count", str(10 * factor))
    user.click("plan_samples")
    own["plan"] = user.layer("PRINTED").featureCount()
    assert boundary.extent().contains(user.layer("PRINTED").extent())

assert all(abs(found["east"][key] / value - 2) < 0.04 for key, value in found["west"].items()), (
    found
)
names = [each.name() for each in project.mapLayers().values()]
assert len(set(names)) == len(names), sorted(names)
user.result("")
user.picture("results")
user.picture("qgis", iface.mainWindow())
assert project.write(str(HOME / "farms.qgz"))
