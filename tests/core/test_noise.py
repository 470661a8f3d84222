"""Measurement errors, repeats and error along passes, against the textbook equations."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import cdist

from geostatistics import core
from geostatistics.core import (
    GeostatError,
    Kriging,
    Model,
    ModelSettings,
    PassError,
    Structure,
    fit_model,
    make_samples,
)
from geostatistics.core.fitting.likelihood import Likelihood
from geostatistics.core.fitting.result import Effort
from geostatistics.core.kriging.cokriging import Cokriging, Secondary
from geostatistics.core.models.coregionalization import Coregionalization, Variable
from geostatistics.core.tools.simulate import SimulationSettings, simulate
from support import exponential_field, kriged, rmse, simulated, texts

MODEL = Model(0.2, (Structure("exponential", 1, 20),))
PLACES = np.random.default_rng(1).uniform(0, 100, (200, 2))
PASSES = np.indices((50, 6)).reshape(2, -1).T * (2.0, 15.0)


def signal(a, b):
    return np.exp(-cdist(a, b) / 20)


def along_passes(xy, variance, scale):
    u = cdist(xy, xy) / scale
    return variance * (1 + u) * np.exp(-u) * (xy[:, 1] == xy[:, 1, None])


@pytest.mark.parametrize("neighbors", [0, 59])
def test_measurement_errors_enter_the_diagonal(neighbors):
    base, errors = simulated(60), np.linspace(0, 2, 60)
    kriging = Kriging(make_samples(base.xy, base.values, errors=errors), MODEL, neighbors)
    covariance = signal(base.xy, base.xy) + np.diag(0.2 + errors**2)
    if not neighbors:
        found = kriging.predict(PLACES)
        expected = kriged(covariance, signal(base.xy, PLACES), base.values, 1.2)
        assert_allclose([found.value, found.variance], expected, atol=1e-9)
    hidden = kriging.leave_one_out(np.array([59]))
    expected = kriged(covariance[:-1, :-1], covariance[:-1, -1:], base.values[:-1], 1.2 + 4)
    assert_allclose([hidden.value, hidden.variance], expected, atol=1e-9)
    exact, rough = kriging.predict(base.xy[[0, 59]]).standard_error
    assert exact == 0 < rough


def test_errors_at_one_position_are_weighed_and_gaps_in_them_are_said():
    xy = [(0, 0), (0, 0), (5, 1), (9, 7)]
    samples = make_samples(xy, [10, 20, 1, 2], errors=[1, 2, np.nan, 3])
    assert_allclose([samples.values[0], *samples.errors], [12, 0.8**0.5, 2, 3])
    assert "given the median of 2: 1" in texts(samples.notes)
    with pytest.raises(GeostatError, match="negative"):
        make_samples(xy, [10, 20, 1, 2], errors=[1, 2, -1, 3])


@pytest.mark.parametrize(
    "choice", [{}, {"family": "exponential"}, {"family": "exponential", "method": "least_squares"}]
)
def test_stated_errors_are_kept_out_of_the_nugget_and_improve_the_map(choice):
    rng = np.random.default_rng(0)
    xy, errors = rng.uniform(0, 100, (300, 2)), np.tile([0.05, 1.5], 150)
    field = exponential_field(rng, np.vstack([xy, PLACES]), nugget=0)
    values, settings = field[:300] + errors * rng.normal(size=300), ModelSettings(**choice)
    told, untold = (
        Kriging(samples, fit_model(samples, settings).model)
        for samples in (make_samples(xy, values, errors=errors), make_samples(xy, values))
    )
    assert told.model.nugget < 0.3 < 0.7 < untold.model.nugget
    first, second = (rmse(k.predict(PLACES).value, field[300:]) for k in (told, untold))
    assert first < 0.9 * second


def test_repeats_count_for_more_and_copies_do_not():
    base, model = simulated(40), replace(MODEL, nugget=0.5, adaptive=True)
    xy = np.vstack([base.xy, base.xy[:1].repeat(3, axis=0)])
    values = np.r_[base.values, base.values[0] + np.array([-0.6, 0, 0.6])]
    # The four values scatter with a variance of 0.24, and their mean has a quarter of that.
    nuggets = np.r_[0.5 - 0.24 * 0.75, np.full(39, 0.5)]
    covariance = signal(base.xy, base.xy) + np.diag(nuggets)
    expected = kriged(covariance, signal(base.xy, PLACES), base.values, 1.5)[0]
    assert_allclose(Kriging(make_samples(xy, values), model).predict(PLACES).value, expected)
    copied = make_samples(xy, np.r_[base.values, base.values[[0, 0, 0]]])
    assert_allclose(*(Kriging(s, model).predict(PLACES).value for s in (copied, base)))


def test_repeats_do_not_average_out_the_nugget_that_a_second_variable_shares():
    base, other = simulated(40), np.random.default_rng(1).normal(size=40)
    nugget, sills = np.array([[0.5, 0.45], [0.45, 0.5]]), np.array([[1, 0.8], [0.8, 1]])
    joint = Coregionalization((Variable("other"),), nugget, (sills,))
    model = replace(MODEL, nugget=0.5, adaptive=True, coregionalization=joint)
    xy = np.vstack([base.xy, base.xy[:1].repeat(3, axis=0)])
    samples = make_samples(xy, np.r_[base.values, base.values[0] + np.array([-0.6, 0, 0.6])])
    system = np.kron(sills, signal(base.xy, base.xy)) + np.kron(nugget, np.eye(40))
    system[0, 0] -= 0.75 * (0.5 - 0.45**2 / 0.5)
    design = np.kron(np.eye(2), np.ones((40, 1)))
    weights = np.linalg.solve(
        np.block([[system, design], [design.T, np.zeros((2, 2))]]),
        np.vstack(
            [np.kron(sills[:, :1], signal(base.xy, PLACES)), np.outer([1, 0], np.ones(len(PLACES)))]
        ),
    )
    found = Cokriging(samples, [Secondary(make_samples(base.xy, other, "other"))], model)
    assert_allclose(found.predict(PLACES).value, np.r_[base.values, other] @ weights[:80])


def test_error_along_passes_is_in_the_samples_and_not_in_the_map():
    samples = make_samples(PASSES, exponential_field(np.random.default_rng(0), PASSES))
    xy, model = samples.xy, replace(MODEL, pass_error=PassError(0.75, 10))
    covariance = signal(xy, xy) + along_passes(xy, 0.15, 10) + 0.05 * np.eye(300)
    found = Kriging(samples, model).predict(PLACES)
    expected = kriged(covariance, signal(xy, PLACES), samples.values, 1.2)
    assert_allclose([found.value, found.variance], expected, atol=1e-8)


@pytest.mark.parametrize(
    "effort", [Effort(999, 0, 0), Effort(0, 299, 999)], ids=["exact", "Vecchia"]
)
def test_the_likelihood_with_both_is_the_normal_density(effort):
    errors = np.linspace(0, 1, 300)
    samples = make_samples(PASSES, np.sin(PASSES.sum(axis=1) / 9), errors=errors)
    likelihood = Likelihood(samples, core.Trend(mean=0.0), False, effort)
    model = core.Model(0.2, MODEL.structures, pass_error=PassError(0.75, 10))
    found = likelihood.evaluate(model, 3.0)
    covariance = signal(PASSES, PASSES) + along_passes(PASSES, 0.15, 10) + 0.05 * np.eye(300)
    density = stats.multivariate_normal(cov=3 * covariance + np.diag(errors**2))
    assert found.log_likelihood == pytest.approx(density.logpdf(samples.values), abs=1e-6)


@pytest.mark.parametrize("cell_size", [5, 1.5], ids=["joint", "embedded"])
def test_realisations_spread_as_the_error_map_says(cell_size):
    rng = np.random.default_rng(0)
    values = exponential_field(rng, PASSES) * np.where(PASSES[:, 0] > 50, 3, 1)
    samples = make_samples(PASSES, values, errors=np.full(300, 0.5))
    model = replace(MODEL, nugget=0.6, pass_error=PassError(0.9, 30), adaptive=True)
    settings = core.MapSettings(ModelSettings(model), core.AreaSettings(cell_size=cell_size))
    drawn = simulate(samples, SimulationSettings(settings, 300)).map.rasters["realizations"]
    share = drawn.var(axis=0) / core.krige(samples, settings).rasters["error"] ** 2
    for half in np.array_split(share, 2, axis=1):
        assert np.nanmean(half) == pytest.approx(1, abs=0.06)
