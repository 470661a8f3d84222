from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import Point, box

from geostatistics.core import GeostatError, make_samples
from geostatistics.core.data.crs import Crs
from geostatistics.core.farm.classes import ClassSettings
from geostatistics.core.farm.contrast import zone_contrast
from geostatistics.core.farm.fuzzy import validity
from geostatistics.core.farm.patches import merge_small
from geostatistics.core.geometry.polygons import Polygons, polygon_parts
from geostatistics.core.mapping.surfaces import Raster
from geostatistics.core.progress import silent
from geostatistics.core.tools.zones import ZoneSettings, make_zones
from support import exponential_field, texts

ROW, COLUMN = np.indices((80, 120))
FIELD = (
    Point(300, 200)
    .buffer(193)
    .difference(Point(330, 210).buffer(31))
    .union(box(510, 30, 587.3, 371))
)


def raster(values, name="layer", cell=5.0):
    return Raster(
        name, (0, cell, 0, 400, 0, -cell), *values.shape[::-1], Crs(), lambda window: values[window]
    )


def planted(count, seed, noise=0.35):
    """Wavy bands with their own means in three layers of very different units."""
    rng = np.random.default_rng(seed)
    truth = np.clip((COLUMN + 8 * np.sin(ROW / 9)) * count // 120, 0, count - 1).astype(int)
    means = np.array([np.arange(count), rng.permutation(count), rng.permutation(count)])
    return truth + 1, [
        raster(unit * (row[truth] + rng.normal(0, noise, truth.shape)), f"l{unit}")
        for row, unit in zip(means, (1, 1e3, 1e-3))
    ]


@pytest.mark.parametrize("count", [2, 3, 4, 5, 6])
@pytest.mark.parametrize("seed", [0, 1])
def test_planted_zones_and_their_number_are_recovered(count, seed):
    truth, layers = planted(count, seed)
    result = make_zones(layers, None)
    assert result.suggested == len(result.shapes) == count
    assert np.mean(result.zones == truth) > 0.95
    assert list(result.partitions) == list(range(2, 9))
    assert all(
        result.shapes[zone - 1].contains(Point(xy))
        for xy, zone in zip(result.points, result.point_zones)
    )
    assert np.bincount(result.point_zones)[1:].tolist() == [3] * count


@pytest.mark.parametrize("smoothing", [0, 10])
@pytest.mark.parametrize(
    "options", [{}, {"components": True}, {"distance": "mahalanobis"}], ids=str
)
def test_polygons_tile_the_field_without_small_patches(smoothing, options):
    settings = ZoneSettings(
        ClassSettings(5, **options), Polygons((FIELD,)), smoothing=smoothing, min_area=0.2
    )
    result = make_zones(planted(4, 0, noise=1.5)[1], None, settings)
    assert result.areas.sum() == pytest.approx(FIELD.area / 1e4, rel=1e-9)
    assert all(shape.is_valid and shape.difference(FIELD).area < 1e-6 for shape in result.shapes)
    assert all(a.intersection(b).area < 1e-6 for a, b in combinations(result.shapes, 2))
    assert min(part.area for shape in result.shapes for part in polygon_parts(shape)) >= 2000
    assert (np.diff(result.means[:, 0]) > 0).all()


def test_a_small_patch_joins_its_most_similar_neighbour():
    labels, values = np.array([[0, 0, 0, 1, 2, 2, 2]]), np.array([[[0, 0, 0, 8, 9, 9, 9.0]]])
    assert merge_small(labels, labels >= 0, values, 2, silent).tolist() == [[0, 0, 0, 2, 2, 2, 2]]


def test_weights_decide_which_layer_counts_on_different_grids():
    layers = [raster(1.0 * (COLUMN >= 60)), raster(1.0 * (ROW[::2, ::2] >= 40), "coarse", 10.0)]
    for weights, expected in (((1, 0.01), COLUMN >= 60), ((0.01, 1), ROW >= 40)):
        zones = make_zones(layers, None, ZoneSettings(ClassSettings(2, weights=weights))).zones
        assert abs(np.mean((zones == 2) == expected) - 0.5) > 0.48


def test_quantiles_and_typed_breaks():
    layer = [raster(COLUMN + 0.5)]
    assert_allclose(make_zones(layer, None, ZoneSettings(ClassSettings(4, "quantiles"))).areas, 6)
    result = make_zones(layer, None, ZoneSettings(ClassSettings(method="breaks", breaks=(30, 100))))
    assert_allclose(result.areas, [6, 14, 4])
    assert_allclose(result.means[:, 0], [15, 65, 110])


def test_gaps_in_the_data_are_filled_and_said():
    layer = [raster(np.where(ROW < 20, np.nan, COLUMN))]
    result = make_zones(layer, None, ZoneSettings(boundary=Polygons((box(0, 0, 600, 400),))))
    assert result.areas.sum() == pytest.approx(24)
    assert "25% of the field lacks data" in texts(result.notes)
    with pytest.raises(GeostatError, match="true CRS"):
        make_zones(layer, None, ZoneSettings(boundary=Polygons((box(5000, 0, 5600, 400),))))


def test_indices_at_their_extremes():
    assert_allclose(validity(np.full((4, 100), 0.25)), [1, 1, np.log(4) / 0.96])
    assert_allclose(validity(np.eye(4).repeat(25, axis=1)), 0, atol=1e-12)


def test_the_zone_test_is_not_fooled_by_spatial_correlation():
    rng = np.random.default_rng(0)
    xy = make_samples(rng.uniform(0, 100, (120, 2)), np.arange(120)).xy
    zone = 1 + (xy[:, 0] // 34).astype(int)

    def p_value(effect):
        return zone_contrast(
            make_samples(xy, exponential_field(rng, xy) + effect * zone), zone, 0, silent
        ).p_value

    assert np.mean([p_value(0) <= 0.05 for _ in range(200)]) < 0.12
    assert np.mean([p_value(2) <= 0.05 for _ in range(20)]) > 0.9
