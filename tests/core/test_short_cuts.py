"""The quick ways to a large map, against kriging written out in full."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.special import gamma, kv

from geostatistics import core
from geostatistics.core.data.samples import same_site_tolerance
from geostatistics.core.fitting.factorization import Vecchia
from geostatistics.core.fitting.result import MANY_MODELS
from geostatistics.core.kriging import global_solver, patch_solver, patches
from geostatistics.core.models.covariance import Covariance, Points
from geostatistics.core.models.single import SingleCovariance
from support import exponential_field

CELLS = np.indices((200, 200)).reshape(2, -1).T * 5.0 + 2.5


def survey(count, unit=1.0):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (count, 2))
    xy[:20] = CELLS[::2000]
    return core.make_samples(xy, unit * (50 + exponential_field(rng, xy, 200, 0.1)))


@pytest.mark.parametrize(
    ("family", "scale", "nugget", "ratio"),
    [("exponential", 200, 0.0, 1), ("exponential", 5, 0.1, 4), ("gaussian", 40, 0.01, 1)],
)
def test_a_map_by_series_is_the_solution_of_the_full_system(
    monkeypatch, family, scale, nugget, ratio
):
    samples, structure = survey(200), core.Structure(family, 1.0, scale, None, 30, ratio)
    ways, by_series = [], global_solver.GlobalSolver._by_series

    def watched(*arguments):
        ways.append(by_series(*arguments))
        return ways[-1]

    monkeypatch.setattr(global_solver.GlobalSolver, "_by_series", watched)
    kriging = core.Kriging(samples, core.Model(nugget, (structure,)))
    found = kriging.predict(CELLS, honor_samples=False)
    assert any(ways)

    def covariance(xy):
        u = cdist(samples.xy @ structure.metric, xy @ structure.metric)
        return np.exp(-(u ** (2 if family == "gaussian" else 1)))

    system = np.pad(covariance(samples.xy) + nugget * np.eye(200), (0, 1), constant_values=1)
    system[-1, -1] = 0
    sides = np.vstack([covariance(CELLS), np.ones(len(CELLS))])
    weights = np.linalg.solve(system, sides)
    assert_allclose(found.value, samples.values @ weights[:-1], atol=5e-6, rtol=0)
    assert_allclose(found.variance, 1 + nugget - (weights * sides).sum(axis=0), atol=1e-6)


@pytest.mark.parametrize(("count", "nugget"), [(150, 0.0), (600, 0.1)])
def test_the_automatic_models_quicker_series_is_within_a_hundredth_of_its_error(count, nugget):
    parts = core.Structure("exponential", 0.5, 60), core.Structure("matern", 0.5, 200, 1.5)
    samples, model = survey(count), core.Model(nugget, parts, adaptive=True)
    quick, exact = (
        core.Kriging(samples, model, neighbors).predict(CELLS + 0.1) for neighbors in (0, count)
    )
    misses = np.abs(quick.value - exact.value) / exact.standard_error
    assert 1e-5 < misses.max() < 0.01
    assert_allclose(quick.standard_error, exact.standard_error, rtol=2e-3)


@pytest.mark.parametrize(
    ("family", "nugget", "unit"),
    [
        ("exponential", 0.1, 1.0),
        ("spherical", 0.02, 1e4),
        ("gaussian", 1e-5, 1.0),
        ("exponential", 0.1, 1e-25),
    ],
)
def test_single_precision_moves_no_patch_by_a_thousandth_of_its_error(
    monkeypatch, family, nugget, unit
):
    samples = survey(2000, unit)
    model = core.Model(nugget * unit**2, (core.Structure(family, unit**2, 200),))
    exact = core.Kriging(samples, model).predict(CELLS[::7], honor_samples=False)
    monkeypatch.setattr(patch_solver, "SINGLE_FROM", 0)
    quick = core.Kriging(samples, model).predict(CELLS[::7], honor_samples=False)
    assert (np.abs(quick.value - exact.value) < 1e-3 * exact.standard_error).all()
    assert_allclose(quick.standard_error, exact.standard_error, rtol=1e-3)
    # The smooth model and the tiny unit are left to double precision.
    assert np.array_equal(quick.value, exact.value) == (nugget < 1e-3 or unit < 1)


@pytest.mark.parametrize("scale", [20, 300, 5000])
@pytest.mark.parametrize(
    ("family", "shape", "formula"),
    [
        ("exponential", None, lambda u: np.exp(-u)),
        ("gaussian", None, lambda u: np.exp(-(u**2))),
        ("matern", 1.5, lambda u: (1 + u) * np.exp(-u)),
        ("matern", 0.3, lambda u: u**0.3 * kv(0.3, u) * 2**0.7 / gamma(0.3)),
        ("spherical", None, lambda u: np.where(u < 1, 1 - 1.5 * u + 0.5 * u**3, 0)),
    ],
)
def test_single_covariances_follow_the_formula_at_any_range(family, shape, formula, scale):
    a, b = np.random.default_rng(1).uniform(4000, 4040, (2, 150, 2))
    model = core.Model(0.1, (core.Structure(family, 3.0, scale, shape),))
    found = SingleCovariance(Covariance.of(model, 1e4)).signal(Points.of(a), Points.of(b))
    assert_allclose(found, 3 * formula(cdist(a, b) / scale), atol=2e-6, rtol=0)


def test_patches_along_a_shore_hold_the_same_places_in_smaller_boxes(monkeypatch):
    rng = np.random.default_rng(2)
    xy = rng.uniform(0, 1000, (6000, 2))
    xy = xy[np.hypot(*(xy - 500).T) > 350]
    samples = core.make_samples(xy, rng.normal(size=len(xy)))
    kriging = core.Kriging(samples, core.Model(0.1, (core.Structure("exponential", 1.0, 200),)))
    whole = kriging.predict(CELLS[::7])
    monkeypatch.setattr(patches, "_MOST_PAIRS", 1000)
    parted = kriging.predict(CELLS[::7])
    assert np.isfinite(whole.value).all()
    assert_allclose(parted.value, whole.value, atol=1e-12, rtol=0)
    assert_allclose(parted.variance, whole.variance, atol=1e-12, rtol=0)


@pytest.mark.parametrize("correlation", [1.0, 1.5])
def test_a_neighbourhood_without_a_factor_has_no_likelihood(correlation):
    xy = np.random.default_rng(3).uniform(0, 1000, (600, 2))
    vecchia = Vecchia(xy, np.empty(0, np.intp), 1, MANY_MODELS, 0)
    values, ones = np.zeros(len(vecchia.pairs[0])), np.ones(len(xy))
    assert vecchia.whiten(values, ones, ones[:, None])[1] == 0
    values[len(values) // 2] = correlation
    with pytest.raises(np.linalg.LinAlgError):
        vecchia.whiten(values, ones, ones[:, None])


@pytest.mark.parametrize("shape", [[[1, 0], [0, 1]], [[1, 1], [0.01, -0.01]], [[1, 0], [3, 0.1]]])
def test_the_hull_of_the_outer_samples_is_that_of_all(shape):
    samples = core.make_samples(survey(500).xy @ np.array(shape), np.arange(500))
    expected = samples.xy[ConvexHull(samples.xy).vertices]
    assert sorted(samples.hull.tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("columns", [0, 3])
def test_near_repeats_are_merged_as_by_comparing_every_pair(columns):
    rng = np.random.default_rng(columns)
    xy = rng.uniform(0, 1000, (900, 2))
    xy[:, 0] = np.floor(xy[:, 0] * columns / 1000) * 300 if columns else xy[:, 0]
    xy = np.vstack([xy, xy[:300] + rng.normal(0, 6e-4, (300, 2))])
    samples = core.make_samples(xy, rng.random(len(xy)))
    count, site = connected_components(
        squareform(pdist(xy)) <= same_site_tolerance(np.unique(xy, axis=0))
    )
    assert 900 < count == len(samples) < 1200
    assert len(set(zip(site, samples.sample_of_row))) == count


@pytest.mark.parametrize(("count", "nugget"), [(1300, 0.0), (1300, 0.1)])
def test_the_automatic_models_patches_are_those_of_single_points(count, nugget):
    parts = core.Structure("exponential", 0.5, 60), core.Structure("matern", 0.5, 200, 1.5)
    kriging = core.Kriging(survey(count), core.Model(nugget, parts, adaptive=True))
    mapped = kriging.predict(CELLS + 0.1)
    alone = kriging.predict(CELLS[::7] + 0.1)
    misses = np.abs(mapped.value[::7] - alone.value) / alone.standard_error
    assert 1e-7 < misses.max() < 1e-3
    assert_allclose(mapped.standard_error[::7], alone.standard_error, rtol=1e-3)


def test_a_smooth_surface_with_tiny_errors_is_kept_out_of_single_precision():
    xy = np.random.default_rng(4).uniform(0, 1000, (300, 2))
    samples = core.make_samples(xy, np.sin(xy[:, 0] / 90) * np.cos(xy[:, 1] / 130))
    model = core.Model(1e-6, (core.Structure("matern", 1.0, 900, 1.5),), adaptive=True)
    kriging = core.Kriging(samples, model)
    mapped = kriging.predict(CELLS)
    alone = kriging.predict(CELLS[::7])
    assert (np.abs(mapped.value[::7] - alone.value) < 3e-3 * alone.standard_error).all()
    assert_allclose(mapped.standard_error[::7], alone.standard_error, rtol=3e-3)


def test_the_automatic_models_map_has_no_seams():
    """A seam would be a step in its miss, which must be small beside the map's own steps."""
    parts = core.Structure("exponential", 0.5, 60), core.Structure("matern", 0.5, 200, 1.5)
    samples, model = survey(600), core.Model(0.1, parts, adaptive=True)
    quick, exact = (
        core.Kriging(samples, model, neighbors).predict(CELLS + 0.1).value.reshape(200, 200)
        for neighbors in (0, 600)
    )
    for axis in (0, 1):
        usual_step = np.diff(exact, axis=axis).std()
        assert np.abs(np.diff(quick - exact, axis=axis)).max() < usual_step / 10


def test_two_structures_in_one_polynomial_follow_their_formulas():
    a, b = np.random.default_rng(1).uniform(4000, 4200, (2, 150, 2))
    parts = core.Structure("exponential", 2.0, 70), core.Structure("matern", 1.0, 200, 1.5)
    covariance = SingleCovariance(Covariance.of(core.Model(0.1, parts), 1e4))
    h = cdist(a, b)
    expected = 2 * np.exp(-h / 70) + (1 + h / 200) * np.exp(-h / 200)
    assert_allclose(covariance.signal(Points.of(a), Points.of(b)), expected, atol=2e-6, rtol=0)


def test_a_check_repeats_what_scaling_the_errors_found_for_the_same_samples():
    samples = survey(200)
    model = core.Model(0.1, (core.Structure("exponential", 1.0, 200),))
    rows = np.array([150, 3, 77])
    plain = core.Kriging(samples, model).leave_one_out(rows)
    kriging = core.Kriging(samples, replace(model, adaptive=True))
    assert_allclose(kriging.leave_one_out(rows).value, plain.value, atol=1e-12, rtol=0)


def test_single_covariances_of_two_variables_and_two_anisotropies():
    structures = [
        core.Structure("exponential", 1, 100, azimuth=30, ratio=2),
        core.Structure("exponential", 1, 700),
        core.Structure("gaussian", 1, 400),
    ]
    sills = [np.array(m, float) for m in ([[1, 1], [1, 2]], [[3, -1], [-1, 1]], [[1, 0], [0, 2]])]
    covariance = Covariance(np.eye(2), structures, sills, 1000)
    xy = np.random.default_rng(0).uniform(0, 12, (3, 10, 2))
    for variable in ([0] * 6 + [1] * 4, [0, 1] * 5):
        points = Points(xy, np.tile(variable, (3, 1)), np.tile(np.arange(10), (3, 1)))
        lags = xy[:, :, None] - xy[:, None]
        pairs = np.ix_(variable, variable)
        right = sum(sill[pairs] * s.correlation_at(lags) for s, sill in zip(structures, sills))
        found = SingleCovariance(covariance).signal(points, points)
        assert found.dtype == np.float32 and np.abs(found - right).max() < 3e-6


def test_single_precision_at_its_limit_moves_no_patch_by_a_hundredth(monkeypatch):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 60, (3600, 2))
    samples = core.make_samples(xy, rng.normal(0, 0.1**0.5, len(xy)) + 0.002 * xy[:, 0])
    model = core.Model(
        0.1, (core.Structure("exponential", 0.1, 100), core.Structure("gaussian", 90, 700))
    )
    targets = core.Sites(rng.uniform(0, 60, (1000, 2)))
    double = core.Kriging(samples, model).predict(targets)
    monkeypatch.setattr(patch_solver, "SINGLE_FROM", 0)
    single = core.Kriging(samples, model).predict(targets)
    assert 1e-4 < np.abs((single.value - double.value) / double.standard_error).max() < 0.01
