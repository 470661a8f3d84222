"""From a grid of labels to polygons and lines, on speckled ground where every junction occurs."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union

from geostatistics.core.data.crs import Crs
from geostatistics.core.farm.patches import footprint, label_polygons
from geostatistics.core.geometry.grid import Grid
from geostatistics.core.geometry.owners import contains
from geostatistics.core.geometry.paths import Faces, Paths
from geostatistics.core.mapping.contours import contour

GRID = Grid(500_000, 7_000_120, 2.0, 70, 60, Crs())
LABELS = np.random.default_rng(0).integers(0, 3, (60, 70))
CENTRES = GRID.centres(*np.indices(LABELS.shape).reshape(2, -1))
WHOLE = box(*GRID.bounds)
RING = Point(500_070, 7_000_060).buffer(55).difference(Point(500_060, 7_000_050).buffer(9))


@pytest.mark.parametrize("smooth", [0, 1, 5])
@pytest.mark.parametrize("field", [WHOLE, RING], ids=["whole", "ring"])
def test_the_shapes_are_valid_and_make_up_the_field(field, smooth):
    shapes = list(label_polygons(LABELS, GRID, field, smooth).values())
    assert all(shape.is_valid for shape in shapes)
    assert sum(shape.area for shape in shapes) == pytest.approx(field.area, rel=1e-9)
    assert unary_union(shapes).symmetric_difference(field).area < 1e-6


@pytest.mark.parametrize("smooth", [0, 1])
def test_every_speck_keeps_its_label(smooth):
    for label, shape in label_polygons(LABELS, GRID, WHOLE, smooth).items():
        assert (contains(shape, CENTRES) == (LABELS.ravel() == label)).all()


def border_lines(cells, grid, field, easing):
    return contour(cells, None, grid, field, easing, keeps_specks=True)[0]


def test_lines_are_as_long_as_the_edges_between_cells():
    cells = LABELS > 0
    edges = np.sum(cells[1:] != cells[:-1]) + np.sum(cells[:, 1:] != cells[:, :-1])
    whole = border_lines(cells, GRID, WHOLE, 0)
    assert whole.length == pytest.approx(2 * edges)
    assert border_lines(cells, GRID, RING, 0).length == pytest.approx(
        whole.intersection(RING).length
    )
    assert border_lines(cells | True, GRID, WHOLE, 1).is_empty


def test_a_footprint_is_the_true_cells():
    shape = footprint(LABELS > 0, GRID)
    assert shape.is_valid and shape.area == 4 * np.sum(LABELS > 0)


def test_simplifying_agrees_with_shapely():
    xy = np.random.default_rng(1).normal(size=(900, 2)).cumsum(axis=0)
    found = Paths(xy, np.array([2, 398, 500])).simplified(1.5)
    lines = [
        LineString(part).simplify(1.5, preserve_topology=False) for part in np.split(xy, [2, 400])
    ]
    assert_allclose(found.xy, np.vstack([np.asarray(line.coords) for line in lines]))


def test_heights_and_other_kinds_of_geometry_are_passed_over():
    raised = Polygon(
        [(0, 0, 9), (0, 4, 9), (4, 4, 9), (4, 0, 9)], [[(1, 1, 9), (1, 2, 9), (2, 2, 9)]]
    )
    mixed = shapely.geometry.GeometryCollection([Point(7, 7, 7), raised, raised.exterior])
    faces = Faces.of(mixed)
    assert faces.areas.tolist() == [15.5]
    assert Faces(faces.oriented(), faces.counts).turns.tolist() == [16, -0.5]
