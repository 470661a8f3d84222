"""Large files take a short cut through GDAL. It must give just what QGIS shows."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from geostatistics.qgis_geostat.bindings.compat import plain_value
from geostatistics.qgis_geostat.processing.parameters import Parameters
from geostatistics.qgis_geostat.reading import point_files
from geostatistics.qgis_geostat.reading.features import FeatureLayer
from geostatistics.qgis_geostat.reading.point_files import PointFile
from geostatistics.toolbox.layer import without
from geostatistics.toolbox.shared.samples import INPUT
from geostatistics.toolbox.tools.explore import EXPLORE

COUNT = 20_000
FIELDS = {"z": ogr.OFTReal, "classe é": ogr.OFTInteger, "name": ogr.OFTString}


def write(path, kind="POINT", extra=""):
    """With nulls, points without a position, a gap in the ids, and in a GeoPackage a decoy."""
    shapefile = path.suffix == ".shp"
    dataset = ogr.GetDriverByName("ESRI Shapefile" if shapefile else "GPKG").CreateDataSource(
        str(path)
    )
    if not shapefile:
        dataset.CreateLayer("decoy", geom_type=ogr.wkbPoint)
    shape = ogr.CreateGeometryFromWkt(f"{kind} (0 0{extra})").GetGeometryType()
    layer = dataset.CreateLayer("points", None, shape, ["ENCODING=UTF-8"] * shapefile)
    for name, field_type in FIELDS.items():
        layer.CreateField(ogr.FieldDefn(name, field_type))
    layer.StartTransaction()
    for i in range(COUNT + 1):
        feature = ogr.Feature(layer.GetLayerDefn())
        for name, value, period in zip(FIELDS, (i / 8, i % 5, f"é{i}"), (7, 11, 13)):
            if i % period:
                feature[name] = value
        if i % 17:
            feature.SetGeometry(ogr.CreateGeometryFromWkt(f"{kind} ({i} {-i / 4}{extra})"))
        layer.CreateFeature(feature)
    layer.DeleteFeature(3)
    layer.CommitTransaction()
    del layer, dataset
    return QgsVectorLayer(str(path) + "|layername=points" * (not shapefile))


def source_of(value):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geostat:explore")
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    given = Parameters(algorithm, {"INPUT": value, "FIELD": "z"}, context, QgsProcessingFeedback())
    source = given.inputs(EXPLORE)[INPUT]
    source.context = context
    return source


def assert_read_as_qgis_shows(source, names):
    found, shown = source.points(names), list(source.source.getFeatures())
    assert found.origin.ids.tolist() == [feature.id() for feature in shown]
    places = [f.geometry().vertexAt(0) for f in shown]
    assert_array_equal(found.xy, [(place.x(), place.y()) for place in places])
    for name in names:
        assert found.columns[name] == [plain_value(f[name]) for f in shown]


@pytest.fixture
def points(tmp_path):
    layer = QgsProject.instance().addMapLayer(write(tmp_path / "points.gpkg"))
    yield layer
    QgsProject.instance().removeMapLayer(layer)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
@pytest.mark.parametrize(("kind", "extra"), [("POINT", ""), ("POINT ZM", " 5 6")])
def test_the_short_cut_is_taken_and_agrees(tmp_path, name, kind, extra):
    layer = write(tmp_path / name, kind, extra)
    source = source_of(layer)
    assert source._file_rows(["z", "classe é"], lambda _: None) is not None
    assert_read_as_qgis_shows(source, ["z", "classe é"])
    assert gdal.GetConfigOption("OGR_GPKG_STREAM_BASE_IMPL") is None


def test_two_threads_read_a_table_in_its_order_and_leave_a_view_alone(monkeypatch, tmp_path):
    path, halves, part = tmp_path / "a.gpkg", [], PointFile._part
    write(path)
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    for statement in (
        "CREATE VIEW back AS SELECT fid AS OGC_FID, geom, z FROM points ORDER BY fid DESC",
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('back', 'features', 0)",
        "INSERT INTO gpkg_geometry_columns VALUES ('back', 'geom', 'POINT', 0, 0, 0)",
    ):
        dataset.ExecuteSQL(statement)
    del dataset
    monkeypatch.setattr(point_files, "HALVED_FROM", 0)
    monkeypatch.setattr(PointFile, "_part", lambda *given: halves.append(1) or part(*given))
    for name, threads in (("points", 2), ("back", 0)):
        layer = QgsVectorLayer(f"{path}|layername={name}")
        source = source_of(layer)
        halves.clear()
        assert source._file_rows(["z"], lambda _: None) is not None
        assert len(halves) == threads
        assert_read_as_qgis_shows(source, ["z"])


def test_text_and_multipoints_go_the_long_way(points, tmp_path):
    assert_read_as_qgis_shows(source_of(points), ["z", "name"])
    several = write(tmp_path / "several.gpkg", "MULTIPOINT")
    assert_read_as_qgis_shows(source_of(several), ["z"])


def test_unsaved_edits_filters_and_selections_count(points):
    points.startEditing()
    points.changeAttributeValue(6, points.fields().indexOf("z"), -1.5)
    assert -1.5 in source_of(points).points(["z"]).columns["z"]
    points.rollBack()
    points.setSubsetString("z > 100")
    assert_read_as_qgis_shows(source_of(points), ["z"])
    points.setSubsetString("")
    points.selectByIds(list(range(10, 9000)))
    selected = source_of(QgsProcessingFeatureSourceDefinition(points.id(), True))
    assert sorted(selected.points(["z"]).origin.ids) == list(range(10, 9000))


def test_a_file_that_differs_from_the_layer_is_not_believed(points, tmp_path):
    other, source = write(tmp_path / "other.shp"), source_of(points)
    assert_read_as_qgis_shows(FeatureLayer(source.source, PointFile.of(other)), ["z"])
    assert_read_as_qgis_shows(
        FeatureLayer(source.source, PointFile(str(tmp_path / "absent.gpkg"), 0)), ["z"]
    )


def test_features_are_left_out_on_request(points):
    found = without(source_of(points).points(["z"]), {5, 6, 10**9})
    assert len(found.origin.ids) == COUNT - 2 and not np.isin([5, 6], found.origin.ids).any()
    assert [note.text for note in found.notes] == ["Left out on request: 2."]
