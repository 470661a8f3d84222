"""What must hold for every family and every neighbourhood."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from geostatistics.core import (
    GeostatError,
    Kriging,
    Model,
    Sites,
    Structure,
    Transform,
    Trend,
    make_samples,
)
from geostatistics.core.models.families import FAMILIES
from geostatistics.core.threads import blas_controls
from support import exponential_field, simulated, texts

EXPONENTIAL = Model(0.1, (Structure("exponential", 1, 20),))


@pytest.fixture(params=[(f, n, s) for f in FAMILIES for n in (0, 12) for s in (1, 2)], ids=str)
def case(request):
    family, neighbors, seed = request.param
    rng = np.random.default_rng(seed)
    shape = rng.uniform(0.4, 1.8) if FAMILIES[family].max_shape else None
    structure = Structure(
        family,
        rng.uniform(0.5, 2),
        rng.uniform(10, 40),
        shape,
        rng.uniform(0, 180),
        rng.uniform(1, 3),
    )
    xy, targets = rng.uniform(0, 100, (60, 2)), rng.uniform(-20, 120, (80, 2))

    def run(xy, values, targets, nugget=0.1, **changes):
        model = Model(nugget, (replace(structure, **changes),))
        result = Kriging(make_samples(xy, values), model, neighbors).predict(targets)
        return np.array([result.value, result.standard_error])

    return run, xy, rng.normal(5, 1, 60), targets, structure


def test_exact_at_samples_and_variance_not_negative(case):
    run, xy, values, targets, _ = case
    for nugget in (0.1, 0.0):
        assert_allclose(run(xy, values, xy, nugget), [values, 0 * values], atol=1e-12)
        assert (run(xy, values, np.vstack([targets, xy + 1e-3]), nugget)[1] >= 0).all()
    assert (run(xy, values, targets)[1] ** 2 > 0.1).all()


def test_unchanged_by_order_shift_rotation_and_units(case):
    run, xy, values, targets, structure = case
    expected = run(xy, values, targets)
    assert (run(xy[::-1], values[::-1], targets) == expected).all()
    assert_allclose(run(xy + 5e6, values, targets + 5e6), expected, rtol=1e-8)
    angle = np.radians(37)
    clockwise = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    assert_allclose(
        run(xy @ clockwise, values, targets @ clockwise, azimuth=structure.azimuth + 37),
        expected,
        rtol=1e-8,
    )
    for length, size in ((1e-6, 1e12), (1e5, 1e-12)):
        scaled = {
            "scale": structure.scale * length,
            "partial_sill": structure.partial_sill * size**2,
        }
        assert_allclose(
            run(xy * length, values * size, targets * length, 0.1 * size**2, **scaled),
            expected * size,
            rtol=1e-8,
        )


def test_the_solver_itself_is_exact_at_samples():
    samples = simulated(50)
    result = Kriging(samples, replace(EXPONENTIAL, nugget=0)).predict(
        samples.xy, honor_samples=False
    )
    assert_allclose(result.value, samples.values, atol=1e-10)


@pytest.mark.parametrize("offsets", [[(0.0, 0.0)], [(-6.0, 1.0), (5.0, -4.0)]])
def test_skipping_samples_out_of_range_changes_nothing(offsets):
    """Against the textbook system, with targets far outside too."""
    samples, block = simulated(300), np.array(offsets)
    model = Model(0.1, (Structure("spherical", 1, 15, None, 30, 3), Structure("cubic", 0.5, 8)))
    targets = np.random.default_rng(0).uniform(-150, 150, (20_000, 2))
    found = Kriging(samples, model).predict(targets, block=block)

    def signal(a, b):
        return sum(
            s.partial_sill * s.correlation(cdist(a @ s.metric, b @ s.metric))
            for s in model.structures
        )

    system = np.pad(signal(samples.xy, samples.xy) + 0.1 * np.eye(300), (0, 1), constant_values=1)
    system[-1, -1] = 0
    cross = np.mean([signal(samples.xy, targets + offset) for offset in block], axis=0)
    cross = np.vstack([cross, np.ones(len(targets))])
    weights = np.linalg.solve(system, cross)
    assert_allclose(found.value, samples.values @ weights[:-1], atol=1e-10)
    assert_allclose(
        found.variance, signal(block, block).mean() - (weights * cross).sum(axis=0), atol=1e-10
    )


def test_neighbours_follow_the_anisotropy():
    samples = make_samples([(0, 8), (0, -8), (3, 0), (-3, 0), (50, 50)], [1, 1, 9, 9, 5])
    model = Model(0, (Structure("exponential", 1, 50, azimuth=0, ratio=10),))
    assert Kriging(samples, model, 2).predict([(0, 0)]).value == pytest.approx([1])


@pytest.mark.parametrize("trend", ["constant", "linear", "quadratic"])
def test_local_kriging_is_global_kriging_of_the_neighbours(trend):
    samples = simulated(200)
    model = replace(EXPONENTIAL, trend=Trend(trend), transform=Transform(0, 10))
    for target in np.random.default_rng(1).uniform(0, 100, (5, 1, 2)):
        near = samples.take(np.argsort(np.hypot(*(samples.xy - target).T))[:25])
        local = Kriging(samples, model, 25).predict(target)
        whole = Kriging(near, model).predict(target)
        assert_allclose([local.value, local.variance], [whole.value, whole.variance], rtol=1e-7)


def test_a_class_absent_from_the_neighbourhood_keeps_its_effect():
    base = simulated(300)
    east = base.xy[:, 0] > 50
    samples = make_samples(
        base.xy, base.values + 100 * east, factors={"side": np.where(east, "e", "w")}
    )
    kriging = Kriging(samples, replace(EXPONENTIAL, trend=Trend(factors=("side",))), 10)
    result = kriging.predict(
        Sites(np.full((3, 2), 10.0), factors={"side": np.array(["w", "e", "new"])})
    )
    assert result.value[1] - result.value[0] == pytest.approx(100, abs=1.5)
    assert result.variance[1] > result.variance[0]
    assert np.isnan(result.value[2])


def test_variance_of_universal_ordinary_simple():
    samples, targets = simulated(40), np.random.default_rng(1).uniform(-50, 150, (200, 2))
    trends = Trend("quadratic"), Trend("linear"), Trend(), Trend(mean=0)
    variances = [
        Kriging(samples, replace(EXPONENTIAL, trend=t)).predict(targets).variance for t in trends
    ]
    assert (np.diff(variances, axis=0) <= 1e-12).all()


@pytest.mark.parametrize("trend", [Trend(), Trend("linear"), Trend(mean=2.0)], ids=str)
def test_closed_form_leave_one_out_equals_refitting(trend):
    kriging = Kriging(simulated(30), replace(EXPONENTIAL, trend=trend, transform=Transform(0.2, 8)))
    closed = kriging.leave_one_out()
    each = [kriging.predict_hidden(np.array([i])) for i in range(30)]
    assert_allclose(closed.value, [p.value[0] for p in each], rtol=1e-9)
    assert_allclose(closed.standard_error, [p.standard_error[0] for p in each], rtol=1e-9)


@pytest.mark.parametrize("power", [0, 0.5])
def test_back_transform_is_unbiased_with_true_errors_and_intervals(power):
    rng, transform = np.random.default_rng(0), Transform(power)
    xy = rng.uniform(0, 100, (40, 2))
    model = Model(0.025, (Structure("exponential", 0.25, 20),), transform=transform)
    rows = []
    for _ in range(1500):
        values = transform.inverse(2 + 0.5 * exponential_field(rng, xy))
        result, truth = Kriging(make_samples(xy[:5], values[:5]), model).predict(xy[5:]), values[5:]
        lower, upper = result.interval(0.9)
        inside = (lower < truth) & (truth < upper)
        rows.append(
            [
                np.mean(result.value - truth),
                np.mean((result.value - truth) ** 2 / result.standard_error**2) - 1,
                inside.mean() - 0.9,
            ]
        )
    assert (np.abs(np.mean(rows, axis=0)) < 3.5 * np.std(rows, axis=0) / np.sqrt(len(rows))).all()


@pytest.mark.parametrize("count", [200, 2000])
@pytest.mark.parametrize("family", ["gaussian", "wave"])
def test_smooth_model_without_nugget_is_stabilised_and_disclosed(family, count):
    xy = np.random.default_rng(0).uniform(0, 100, (count, 2))
    kriging = Kriging(
        make_samples(xy, np.sin(xy[:, 0] / 70)), Model(0, (Structure(family, 1, 60),))
    )
    assert "was added" in texts(kriging.notes)
    assert kriging.predict([(50, 50)]).value == pytest.approx([np.sin(5 / 7)], abs=1e-3)


def test_a_safe_model_without_nugget_is_left_alone():
    assert Kriging(simulated(200), replace(EXPONENTIAL, nugget=0)).model.nugget == 0


def test_collinear_covariates_are_named():
    base = simulated(30)
    x = base.xy[:, 0]
    samples = make_samples(
        base.xy, base.values, covariates={"feet": x / 0.3048, "fine": x**3, "metres": x}
    )
    with pytest.raises(GeostatError, match="feet, metres"):
        Kriging(samples, replace(EXPONENTIAL, trend=Trend(covariates=tuple(samples.covariates))))


def test_blas_threads_are_left_as_found():
    before = [get() for get, _ in blas_controls()]
    for _, put in blas_controls():
        put(2)
    Kriging(simulated(100), EXPONENTIAL, 10).predict(np.zeros((2000, 2)))
    after = [get() for get, _ in blas_controls()]
    for (_, put), count in zip(blas_controls(), before):
        put(count)
    assert after == [2] * len(before)
