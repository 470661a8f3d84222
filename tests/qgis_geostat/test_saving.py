"""No run in QGIS loses a file. tests/api/test_saving.py tries more of the rules themselves."""

import csv
import json
import os
import sys
from types import ModuleType

import numpy as np
import processing
import pytest
from osgeo import ogr
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsRectangle,
    QgsVectorLayer,
)
from saving_support import LAYER_SUFFIXES, file_size_limit, snapshot

from geostatistics.qgis_geostat.processing.forms import form_class
from qgis_support import MODEL, Log, column, layer, meuse_raster, run
from support import MEUSE, table, xy_of

DATA = table(MEUSE)
XY, Z = xy_of(DATA), np.log(DATA["zinc"])
FIELD = "POLYGON ((179000 330000, 180000 330000, 180000 331000, 179000 331000, 179000 330000))"


def copy(output, log=None, count=155, crs="EPSG:28992", **columns):
    samples = layer("Point", XY[:count], crs, z=Z[:count], **columns)
    return run("crossvalidate", log, INPUT=samples, FIELD="z", MODEL=MODEL, OUTPUT=output)["OUTPUT"]


def layers(path):
    file = ogr.Open(str(path))
    return {each.GetName(): each.GetFeatureCount() for each in file}


@pytest.fixture
def farm(tmp_path):
    made = [layer("Point", XY, z=Z), layer("Polygon", [FIELD])]
    for each, name in zip(made, ("samples", "boundary")):
        each.setName(name)
    processing.run("native:package", {"LAYERS": made, "OUTPUT": str(tmp_path / "farm.gpkg")})
    return tmp_path / "farm.gpkg"


def test_a_geopackage_keeps_its_other_layers_and_their_styles(farm, project):
    boundary = project.addMapLayer(QgsVectorLayer(f"{farm}|layername=boundary", "boundary"))
    color = boundary.renderer().symbol().color()
    for count in (12, 7):
        given = {"BOUNDARY": boundary, "COUNT": count, "OUTPUT": str(farm)}
        if count == 12:
            made = processing.runAndLoadResults("geostat:samplingplan", given)["OUTPUT"]
        else:
            made = run("samplingplan", **given)["OUTPUT"]
        assert layers(farm) == {"samples": 155, "boundary": 1, "layer_styles": 2, "farm": count}
        (plan,) = project.mapLayersByName("Sampling plan")
        assert len(column(plan, "sample_id")) == len(column(made, "sample_id")) == count
    assert (boundary.featureCount(), boundary.renderer().symbol().color()) == (1, color)
    assert not farm.with_suffix(".qml").exists()
    asked = f"ogr:dbname='{farm}' table=\"next year\" (geom)"
    made = run("samplingplan", BOUNDARY=boundary, COUNT=5, OUTPUT=asked)["OUTPUT"]
    assert layers(farm)["next year"] == len(column(made, "sample_id")) == 5


def test_no_output_replaces_an_input(farm, project, tmp_path, monkeypatch):
    samples = project.addMapLayer(QgsVectorLayer(f"{farm}|layername=samples", "samples"))
    samples.selectAll()
    (tmp_path / "s.csv").write_bytes(MEUSE.read_bytes())
    text = f"delimitedtext://{(tmp_path / 's.csv').as_uri()}?type=csv&xField=x&yField=y"
    distance = meuse_raster(tmp_path, "dist")
    monkeypatch.chdir(tmp_path)
    before = {name: content for name, content in snapshot(tmp_path).items() if "gpkg" not in name}
    over_samples = f"ogr:dbname='{farm}' table=\"samples\" (geom)"
    for tool, given in (
        ("crossvalidate", {"INPUT": samples, "OUTPUT": over_samples}),
        (
            "crossvalidate",
            {
                "INPUT": QgsProcessingFeatureSourceDefinition(samples.id(), True),
                "OUTPUT": over_samples,
            },
        ),
        ("crossvalidate", {"INPUT": text, "FIELD": "zinc", "OUTPUT": "s.csv"}),
        (
            "crossvalidate",
            {
                "INPUT": "s.csv",
                "FIELD": "zinc",
                "OUTPUT": QgsProcessingOutputLayerDefinition("./s.csv"),
            },
        ),
        ("krige", {"INPUT": samples, "COVARIATE_RASTERS": [distance], "OUTPUT": distance}),
        ("krige", {"INPUT": samples, "OUTPUT": "a.tif", "OUTPUT_ERROR": tmp_path / "a.tif"}),
    ):
        with pytest.raises(QgsProcessingException, match="would destroy|both named"):
            run(tool, **{"FIELD": "z", **given})
    assert snapshot(tmp_path).items() >= before.items() and layers(farm)["samples"] == 155


def test_a_result_leaves_the_style_of_an_input_of_the_same_name(tmp_path):
    samples = copy(tmp_path / "z.shp")
    (tmp_path / "z.qml").write_text("<qgis/>")
    run("krige", INPUT=samples, FIELD="z", MODEL=MODEL, CELL_SIZE=200, OUTPUT=tmp_path / "z.tif")
    assert (tmp_path / "z.qml").read_text() == "<qgis/>"


@pytest.mark.parametrize("suffix", LAYER_SUFFIXES)
def test_a_full_disk_fails_and_leaves_the_earlier_files(suffix, tmp_path):
    copy(tmp_path / f"out{suffix}")
    before = snapshot(tmp_path)
    size = max(len(content) for name, content in before.items() if not name.endswith(".qml"))
    for limit in (100, size // 2, size - 30):
        with file_size_limit(limit), pytest.raises(QgsProcessingException, match="Cannot write"):
            copy(tmp_path / f"out{suffix}")
        assert snapshot(tmp_path) == before


def test_a_rewritten_shapefile_shows_all_its_points_and_says_what_was_cut(tmp_path):
    path, log = tmp_path / "s.shp", Log()
    assert QgsVectorLayer(copy(path, count=12)).dataProvider().createSpatialIndex()
    copy(path, log, 90, phosphorus_2023=[1.0] * 90, remark=["é" * 200] * 90)
    loaded = QgsVectorLayer(str(path))
    assert len(list(loaded.getFeatures(QgsRectangle(0, 0, 1e6, 1e6)))) == 90
    assert "phosphorus_2023 → phosphorus" in log.text and "90, in remark" in log.text
    assert column(loaded, "remark")[0] == "é" * 127
    copy(path, crs="")
    assert not path.with_suffix(".prj").exists()


@pytest.mark.parametrize("suffix", [".geojson", ".kml", ".csv"])
def test_formats_without_the_crs_hold_degrees(suffix, tmp_path):
    degrees = (XY - XY.min(axis=0)) / 250 + (-110, 30)
    stations, path = layer("Point", degrees, "EPSG:4326", z=Z), tmp_path / f"s{suffix}"
    run(
        "krige",
        INPUT=stations,
        FIELD="z",
        CELL_SIZE=5e4,
        OUTPUT="TEMPORARY_OUTPUT",
        OUTPUT_SAMPLES=path,
    )
    if suffix == ".csv":
        found = table(path)["longitude"]
    else:
        found = [f.geometry().asPoint().x() for f in QgsVectorLayer(str(path)).getFeatures()]
    np.testing.assert_allclose(np.sort(found), np.sort(degrees[:, 0]), atol=1e-6)
    assert suffix != ".geojson" or "EPSG" not in str(json.loads(path.read_text()).get("crs"))


def test_no_text_becomes_a_formula(tmp_path):
    with open(
        copy(tmp_path / "s.csv", count=12, name=["=1+1", "-5", "é"] * 4), encoding="utf-8"
    ) as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows[:3]] == ["'=1+1", "-5", "é"]
    assert float(rows[0]["x"]) == XY[0, 0]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".sqlite", ".geojson"])
def test_awkward_names(suffix, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    made = copy(f"~/wow! v1.2/s{suffix}", geom=["a"] * 155, Z=[2.5] * 155)
    assert os.path.samefile(made, tmp_path / "wow! v1.2" / f"s{suffix}")
    first = next(QgsVectorLayer(made).getFeatures()).attributes()
    assert {"a", 2.5} <= set(first) and pytest.approx(Z[0]) in first


@pytest.mark.parametrize("suffix", [".json", ".geojsonl", ".geojsons", ".mif", ".tab"])
def test_a_file_has_the_name_that_was_asked_for(suffix, tmp_path):
    made = copy(tmp_path / f"s{suffix}")
    assert made.endswith(f"s{suffix}") and list(layers(made).values()) == [155]


def test_a_drawing_is_refused_as_it_holds_no_fields(tmp_path):
    with pytest.raises(QgsProcessingException, match="cannot be saved as"):
        copy(tmp_path / "s.dxf")


def test_the_form_is_found_where_qgis_4_2_keeps_it(monkeypatch):
    """QGIS 4 cannot be installed here, so this QGIS's own class is moved to its place there."""
    own, moved = form_class(), ModuleType("processing.gui.algorithm_widget")
    moved.AlgorithmWidget = own
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    monkeypatch.setitem(sys.modules, moved.__name__, moved)
    assert own is not None and form_class() is own
