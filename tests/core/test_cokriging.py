from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.spatial.distance import pdist

from geostatistics.core import (
    Cokriging,
    Coregionalization,
    GeostatError,
    Kriging,
    Model,
    ModelSettings,
    Secondary,
    Sites,
    Structure,
    Transform,
    Trend,
    Variable,
    fit_model,
    make_samples,
)
from geostatistics.core.fitting.joint import fit_coregionalization
from geostatistics.core.fitting.joint_likelihood import _deviance, _fading
from geostatistics.core.kriging.cokriging import stack_points
from support import exponential_field, texts

RNG = np.random.default_rng(0)
XY, TARGETS = RNG.uniform(0, 100, (90, 2)), RNG.uniform(0, 100, (20, 2))
Z, U = RNG.normal(9, 1, (2, 90))
PRIMARY = make_samples(XY[:40], Z[:40])


def model(cross=0.7, **options):
    joint = Coregionalization(
        (Variable("u"),), [[0.1, 0.1 * cross], [0.1 * cross, 0.2]], ([[1, cross], [cross, 1]],)
    )
    return Model(0.1, (Structure("exponential", 1, 20),), coregionalization=joint, **options)


def secondary(rows=slice(20, None), collocated=False):
    return [Secondary(make_samples(XY[rows], U[rows], "u"), collocated)]


@pytest.mark.parametrize("neighbors", [0, 12])
def test_never_worse_than_kriging_and_equal_without_cross_covariance(neighbors):
    alone = Kriging(PRIMARY, model(), neighbors).predict(TARGETS)
    related, unrelated = (
        Cokriging(PRIMARY, secondary(), model(c), neighbors).predict(TARGETS) for c in (0.7, 0)
    )
    assert (related.variance < alone.variance).all()
    assert_allclose(
        [unrelated.value, unrelated.variance], [alone.value, alone.variance], rtol=1e-10
    )


@pytest.mark.parametrize("trend", [Trend(), Trend("linear")], ids=str)
def test_collocated_equals_one_more_observation(trend):
    joint = model(trend=trend, transform=Transform(0))
    result = Cokriging(PRIMARY, secondary(slice(40), True), joint).predict(
        Sites(XY[40:43], {"u": U[40:43]})
    )
    for index, row in enumerate(range(40, 43)):
        extended = Cokriging(PRIMARY, secondary(np.r_[:40, row]), joint).predict(XY[row : row + 1])
        assert_allclose(
            [result.value[index], result.variance[index]],
            [extended.value[0], extended.variance[0]],
            rtol=1e-7,
        )


@pytest.mark.parametrize("collocated", [False, True])
def test_leave_one_out_equals_refitting(collocated):
    predictor = Cokriging(
        PRIMARY,
        secondary(slice(40) if collocated else slice(20, None), collocated),
        model(transform=Transform(0)),
    )
    closed = predictor.leave_one_out()
    each = [predictor.predict_hidden(np.array([i])) for i in range(40)]
    assert_allclose(closed.value, [p.value[0] for p in each], rtol=1e-7)
    assert_allclose(closed.variance, [p.variance[0] for p in each], rtol=1e-7)


@pytest.mark.parametrize("neighbors", [0, 10])
def test_a_copy_measured_only_at_the_samples_does_not_leak(neighbors):
    copy = [Secondary(replace(PRIMARY, name="u"))]
    hidden = Cokriging(PRIMARY, copy, model(0.99), neighbors).leave_one_out()
    assert np.std(hidden.value - PRIMARY.values) > 0.8


def test_an_invalid_matrix_is_refused():
    with pytest.raises(GeostatError, match="positive semidefinite"):
        model(1.2)


def test_gradient_of_the_joint_likelihood():
    points, values = stack_points([XY[:40], XY[20:]], 1e-6), np.r_[Z[:40], U[20:]] - 9
    structure = Structure("spherical", 1, 40)
    sills = np.array([[[0.3, 0.1], [0.1, 0.4]], [[1, 0.5], [0.5, 1]]])

    def deviance(x):
        moved = (
            sills
            + x[0] * np.array([np.zeros((2, 2)), [[0, 1], [1, 0]]])
            + x[1] * np.array([[[1, 0], [0, 0]], np.zeros((2, 2))])
        )
        curve = _fading(structure, pdist(points.xy) / 40, None, x[2])
        return _deviance(points, values, [curve], moved)

    _, by_sill, by_scale = deviance(np.zeros(3))
    numeric = approx_fprime(np.zeros(3), lambda x: deviance(x)[0], 1e-7)
    assert_allclose([2 * by_sill[1, 0, 1], by_sill[0, 0, 0], by_scale[0]], numeric, rtol=1e-4)


@pytest.mark.parametrize(
    ("start", "count"), [(0, 400), (60, 400), (60, 1500)], ids=["shared", "apart", "many"]
)
def test_the_joint_fit_finds_a_negative_relation_and_predicts_better(start, count):
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 100, (count + 300, 2))
    common = exponential_field(rng, xy, 12, 0)
    z, u = common + rng.normal(0, 0.2, len(xy)), -50 * (common + rng.normal(0, 0.2, len(xy)))
    primary = make_samples(xy[:60], z[:60])
    other = [Secondary(make_samples(xy[start:count], u[start:count], "u"))]
    alone = fit_model(primary, ModelSettings(transform="none"))
    fit = fit_coregionalization(primary, other, alone).fit
    total = fit.model.coregionalization.total
    assert total[0, 1] / np.sqrt(total[0, 0] * total[1, 1]) < -0.7
    assert ("share almost no sites" in texts(fit.notes)) == bool(start)
    errors = [
        np.std(p.predict(xy[count:]).value - z[count:])
        for p in (Cokriging(primary, other, fit.model), Kriging(primary, alone.model))
    ]
    assert errors[0] < 0.85 * errors[1]
