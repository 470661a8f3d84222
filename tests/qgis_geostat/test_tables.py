"""Tables are read in QGIS as they are outside it, from files and from the project's layers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsVectorLayer
from table_support import RESULTS, TABLES, WELLS, workbook

from qgis_support import Log, column, layer, run
from support import table


def imported(path, **settings):
    log = Log()
    points = run("importtable", log, INPUT=path, OUTPUT="memory:", **settings)["OUTPUT"]
    xy = [(f.geometry().asPoint().x(), f.geometry().asPoint().y()) for f in points.getFeatures()]
    return points, np.array(xy), log.text


def texts(points, name):
    return [feature[name] for feature in points.getFeatures()]


def used(source, field):
    """The value that each row counts as, with non-detects at half their limit."""
    given = {"INPUT": source, "FIELD": field, "INTERPOLATOR": 1, "NON_DETECTS": 1}
    return column(run("crossvalidate", **given, OUTPUT="memory:")["OUTPUT"], "observed")


@pytest.mark.parametrize(
    ("name", "crs", "first", "place"),
    [
        ("gpx_depths/track.gpx", "", (-72.0948818, 48.7095046), "° N, 72.09° W"),
        ("old_excel/samples.xls", "", (-51.25, -23.5), "23.50° S, 51.26° W"),
        ("workbook_with_charts/charts.xlsx", "", (-51.2948818, -23.3904954), "° S, 51.29° W"),
        ("surveyors_xy/pl.csv", "EPSG:2177", (6504511.82, 5800950.46), "52.34° N, 18.07° E"),
        ("two_zones/utm.csv", "EPSG:32617", (759147, 4328802), "span 3.9 km from west"),
    ],
)
def test_files_are_placed(name, crs, first, place):
    _, xy, said = imported(TABLES / name, CRS=crs)
    assert_allclose(xy[0], first, atol=1e-7, rtol=0)
    assert place in said


def test_an_old_workbook_keeps_its_dates_and_non_detects():
    points = imported(TABLES / "old_excel" / "samples.xls")[0]
    assert texts(points, "Pb") == ["12.5", "<2", "7"] and texts(points, "Date")[2] == "2024-05-03"


def test_an_area_of_use_may_cross_180_degrees(tmp_path):
    (tmp_path / "fiji.csv").write_text("x,y,z\n1966000,3875000,1\n1967000,3876000,2\n")
    assert "outside the area" not in imported(tmp_path / "fiji.csv", CRS="EPSG:3460")[2]
    assert "outside the area" in imported(tmp_path / "fiji.csv", CRS="EPSG:2154")[2]


def test_places_come_from_a_sheet_a_file_or_a_layer(tmp_path):
    book = workbook(tmp_path / "book.xlsx", wells=WELLS, lab=RESULTS)
    listed = tmp_path / "wells.csv"
    listed.write_text("".join(",".join(map(str, row)) + "\n" for row in WELLS))
    names = [row[0] for row in WELLS[1:]]
    for locations in (
        None,
        f"{book}|layername=wells",
        listed,
        QgsVectorLayer(str(listed), "a table", "ogr"),
        layer("Point", [row[1:] for row in WELLS[1:]], "", Well=names),
    ):
        points, xy, _ = imported(book, LOCATIONS=locations)
        assert xy.tolist() == [[50, 10], [10, 20], [30, 45]]
        assert texts(points, "Pb") == ["7.5", "<2", "4"]


def test_a_layers_own_flags_and_units_are_honoured():
    places = [(0, 0), (9, 1), (3, 8), (7, 7), (4, 3)]
    units = ["mg/L", "ug/L", "mg/L", "mg/L", "ug/L"]
    points = layer(
        "Point", places, mark=["", "<", None, "", ""], Pb=[4, 2000, 3, 9, 500], Unit=units
    )
    assert used(points, "Pb").tolist() == [4, 1, 3, 9, 0.5]


def test_any_tool_takes_a_track_a_workbook_or_contours():
    assert used(TABLES / "gpx_depths" / "track.gpx", "depth")[0] == 22.55
    assert used(TABLES / "side_by_side" / "two_tables.xlsx", "Result")[:2].tolist() == [2.72, 5.18]
    heights = used(TABLES / "contour_lines" / "contours.geojson", "elev")
    listed = table(TABLES / "contour_lines" / "vertices.csv")["elev"]
    assert_array_equal(np.unique(heights), np.unique(listed[listed > 100]))
