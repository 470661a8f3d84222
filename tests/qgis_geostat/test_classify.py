"""geostat:classify, on surfaces whose classes have areas in closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException, QgsVectorLayer
from shapely import wkb
from shapely.geometry import Point, box
from shapely.ops import unary_union

from qgis_support import Log, column, layer, opened, run, write_raster

X, Y = 180_000, 330_000
NAMES = {"BREAKS": "200 400", "LABELS": "Low; Medium; High"}


@pytest.fixture
def cone(tmp_path):
    """The distance from the middle of a square kilometre, in cells of 20 m."""
    steps = np.arange(-490, 500, 20.0)
    values = np.hypot(*np.meshgrid(steps, steps))
    return write_raster(tmp_path / "cone.tif", values, (X - 500, 20, 0, Y + 500, 0, -20))


def classes(raster, log=None, **options):
    outputs = {"OUTPUT": "memory:", "OUTPUT_LINES": "memory:", **options}
    return run("classify", log, RASTER=raster, **outputs)


def shapes(source):
    return [wkb.loads(bytes(f.geometry().asWkb())) for f in opened(source).getFeatures()]


def legend(source):
    categories = opened(source).renderer().categories()
    return [(category.label(), category.symbol().color().name()) for category in categories]


def test_rings_have_their_areas_smooth_borders_and_no_gaps(cone):
    made = classes(cone, **NAMES)
    polygons, expected = made["OUTPUT"], np.array([4 * np.pi, 12 * np.pi, 100 - 16 * np.pi])
    assert column(polygons, "label").tolist() == ["Low", "Medium", "High"]
    assert_allclose(column(polygons, "area_ha"), expected, rtol=0.004)
    assert_allclose(column(polygons, "share"), expected / 100, rtol=0.004)
    assert_allclose(column(polygons, "lower"), [np.hypot(10, 10), 200, 400])
    assert_allclose(column(polygons, "upper"), [200, 400, np.hypot(490, 490)])
    parts = shapes(polygons)
    assert all(part.is_valid for part in parts)
    assert sum(part.area for part in parts) == pytest.approx(1e6, rel=1e-9)
    assert (
        unary_union(parts).symmetric_difference(box(X - 500, Y - 500, X + 500, Y + 500)).area < 1e-3
    )
    assert column(made["OUTPUT_LINES"], "label").tolist() == ["200", "400"]
    assert made["OUTPUT_LINES"].labelsEnabled()
    for line, radius in zip(shapes(made["OUTPUT_LINES"]), (200, 400)):
        # The edges of the cells would be 27% longer, and up to 14 m off.
        assert line.length == pytest.approx(2 * np.pi * radius, rel=0.01)
        along = [line.interpolate(share, normalized=True) for share in np.linspace(0, 1, 500)]
        assert_allclose([place.distance(Point(X, Y)) for place in along], radius, atol=2.5)


def test_voids_stay_empty_and_a_boundary_cuts(tmp_path):
    values = np.tile(np.arange(10.0), (10, 1))
    values[:2, :3] = np.nan
    raster = write_raster(tmp_path / "r.tif", values, (X, 100, 0, Y + 1000, 0, -100))
    assert_allclose(column(classes(raster, BREAKS="5")["OUTPUT"], "area_ha"), [44, 50], rtol=1e-6)
    log, field = Log(), layer("Polygon", [box(X, Y + 500, X + 800, Y + 1000).wkt])
    made = classes(raster, log, BREAKS="5", BOUNDARY=field)["OUTPUT"]
    assert_allclose(column(made, "area_ha"), [19, 15], rtol=1e-6)
    assert "15% of the boundary has no data" in log.text


def test_hectares_in_feet_and_in_degrees(tmp_path):
    values = np.tile(np.arange(10.0), (10, 1))
    feet = write_raster(tmp_path / "f.tif", values, (4.9e6, 100, 0, 3.5e6, 0, -100), 3417)
    assert column(classes(feet)["OUTPUT"], "area_ha").sum() == pytest.approx(9.29034, rel=1e-5)
    degrees = write_raster(tmp_path / "d.tif", values, (3, 0.001, 0, 0.005, 0, -0.001), 4326)
    # A hundredth of a degree at the equator is 1,113 m by 1,106 m.
    assert column(classes(degrees)["OUTPUT"], "area_ha").sum() == pytest.approx(123.1, rel=0.03)


def test_maps_share_a_legend_through_a_scheme_or_through_their_values(cone, tmp_path):
    low = write_raster(
        tmp_path / "low.tif", np.tile(np.arange(0, 300.0, 10), (30, 1)), (X, 10, 0, Y, 0, -10)
    )
    saved = {"OUTPUT_SCHEME": tmp_path / "s.json", "OUTPUT": tmp_path / "a.gpkg"}
    first = classes(cone, RAMP=1, REVERSE=True, **NAMES, **saved)["OUTPUT"]
    second = classes(low, SCHEME=tmp_path / "s.json")["OUTPUT"]
    assert legend(QgsVectorLayer(first)) == legend(second) and len(legend(second)) == 3
    assert column(second, "label").tolist() == ["Low", "Medium"]
    typed = classes(low, SCHEME=tmp_path / "s.json", RAMP=0)["OUTPUT"]
    assert legend(typed) == legend(classes(low, REVERSE=True, **NAMES)["OUTPUT"])
    pair = [classes(a, SHARED_WITH=[b], METHOD=2)["OUTPUT"] for a, b in ((cone, low), (low, cone))]
    assert legend(pair[0]) == legend(pair[1]) != legend(classes(cone, METHOD=2)["OUTPUT"])


def test_quantiles_make_equal_areas(cone):
    assert_allclose(column(classes(cone, METHOD=2, CLASSES=4)["OUTPUT"], "area_ha"), 25, atol=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"BREAKS": "50 20"}, "each above the last"),
        ({"BREAKS": "20 50", "LABELS": "Low; High"}, "3 classes, and there are 2 names"),
        ({"BREAKS": "20 high"}, "high"),
        ({"SCHEME": __file__}, "not a class scheme"),
    ],
)
def test_bad_classes_are_explained(cone, options, message):
    with pytest.raises(QgsProcessingException, match=message):
        classes(cone, **options)


def test_breaks_in_another_unit_are_warned_of(cone):
    log = Log()
    assert column(classes(cone, log, BREAKS="0,2 0,5")["OUTPUT"], "label").tolist() == ["≥ 0.5"]
    assert "Check the unit of the breaks" in log.text
