"""What a project must not lose or mistake. The desktop's client_job.py moves a whole one."""

import json

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingException, QgsVectorLayer

from geostatistics.qgis_geostat.gui.mapping.declared import MAP
from geostatistics.qgis_geostat.gui.mapping.settings import lost_samples, map_call
from geostatistics.qgis_geostat.project.left_out import leave_out
from geostatistics.qgis_geostat.project.session import KEY, SCOPE, Session
from geostatistics.toolbox.shared.maps import CELL_SIZE
from qgis_support import Log, column, map_setup, opened, run
from support import MEUSE


@pytest.fixture
def shapefile(project, tmp_path):
    path = run("importtable", INPUT=MEUSE, CRS="EPSG:28992", OUTPUT=tmp_path / "m.shp")["OUTPUT"]
    return project.addMapLayer(QgsVectorLayer(path, "meuse"))


def id_of(points, zinc):
    return next(points.getFeatures(f"zinc = {zinc}")).id()


def edit(points, change):
    assert points.startEditing() and change() and points.commitChanges()


def used(session):
    setup = session.of(MAP).changed({CELL_SIZE: 300.0})
    return map_call(setup).compute(lambda _: None).outcome.analysis.samples


def test_the_sample_that_was_left_out_stays_so_through_edits(shapefile):
    before = id_of(shapefile, 1839)
    session = leave_out(map_setup(shapefile, "zinc"), [before])
    edit(shapefile, lambda: shapefile.deleteFeatures([0, 1]))
    moved = id_of(shapefile, 1839)
    assert moved == before - 2
    assert sorted(used(session).values) == sorted(column(shapefile, "zinc"))[:-1]
    edit(
        shapefile,
        lambda: shapefile.changeAttributeValue(moved, shapefile.fields().indexOf("zinc"), 9e3),
    )
    assert used(session).values.max() == 1672 and not lost_samples(session.of(MAP))
    edit(
        shapefile,
        lambda: shapefile.changeGeometry(moved, QgsGeometry.fromWkt("POINT (180000 331000)")),
    )
    assert (
        len(used(session)) == 153
        and "no longer at their places: 1" in lost_samples(session.of(MAP))[0].text
    )


def test_ids_that_release_0_1_1_stored_become_samples_on_opening(shapefile, project, tmp_path):
    identifier, key = shapefile.id(), json.dumps([shapefile.id(), "zinc"])
    stored = {
        "format": 1,
        "layer": identifier,
        "field": "zinc",
        "excluded": {key: [id_of(shapefile, 1839)]},
    }
    project.writeEntry(SCOPE, KEY, json.dumps(stored))
    assert project.write(str(tmp_path / "old.qgz")) and project.read(str(tmp_path / "old.qgz"))
    points = project.mapLayer(identifier)
    edit(points, lambda: points.deleteFeature(0))
    assert used(Session.from_json(project.readEntry(SCOPE, KEY)[0])).values.max() == 1672


@pytest.mark.parametrize("target", ["memory:", "p.gpkg", "p.shp"])
def test_a_table_without_a_crs_stays_in_local_metres(tmp_path, target):
    x, y = np.indices((9, 9)).reshape(2, -1) * 10.0
    np.savetxt(
        tmp_path / "t.csv",
        np.c_[x, y, np.sin(x / 30) + y / 50],
        delimiter=",",
        header="x,y,z",
        comments="",
    )
    output = target if target == "memory:" else tmp_path / target
    points, log = (
        opened(run("importtable", INPUT=tmp_path / "t.csv", OUTPUT=output)["OUTPUT"]),
        Log(),
    )
    assert not points.crs().isGeographic()
    raster = run(
        "krige", log, INPUT=points, FIELD="z", EXTENT="0,80,0,80", OUTPUT=tmp_path / "z.tif"
    )
    classes = run("classify", RASTER=raster["OUTPUT"], OUTPUT=tmp_path / "c.gpkg")["OUTPUT"]
    assert column(classes, "area_ha").sum() == pytest.approx(0.64) and "no CRS" in log.text
    with pytest.raises(QgsProcessingException, match="would be read as degrees"):
        run("importtable", INPUT=tmp_path / "t.csv", OUTPUT=tmp_path / "p.geojson")


def test_a_result_in_memory_is_saved_with_the_project_and_others_are_left(project, tmp_path):
    ours = run("importtable", INPUT=MEUSE, CRS="EPSG:28992", OUTPUT="memory:")["OUTPUT"]
    theirs = QgsVectorLayer("Point", "scratch", "memory")
    identifier = project.addMapLayers([ours, theirs])[0].id()
    ours.setSubsetString("zinc > 1000")
    assert project.write(str(tmp_path / "p.qgz")) and theirs.providerType() == "memory"
    assert project.read(str(tmp_path / "p.qgz"))
    again = project.mapLayer(identifier)
    assert again.featureCount() == 16
    again.setSubsetString("")
    assert (again.featureCount(), again.crs().authid()) == (155, "EPSG:28992")
