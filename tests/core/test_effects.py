"""Kriging with learnt effects, against the textbook equations with the whole covariance written out."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist

from geostatistics.core import Kriging, Model, Sites, Structure, Transform, make_samples
from geostatistics.core.fitting.effects_likelihood import EffectsLikelihood, _Term
from geostatistics.core.fitting.priors import Priors
from geostatistics.core.kriging.blocks import variance_of_sum
from geostatistics.core.models.effects import Amount, Category, Effects
from support import exponential_field, kriged, rmse

#: Each score is the value itself.
AMOUNTS = (Amount("a", 0.5, (-9, 9), (-9, 9)), Amount("b", 0.2, (-9, 9), (-9, 9)))
EFFECTS = Effects(AMOUNTS, (Category("kind", 0.3),), 0.7, 1.3, 1.1)
MODEL = Model(0.1, (Structure("exponential", 1.0, 20),), effects=EFFECTS)


def places(count, seed, reach=2.0):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(-reach, reach, (2, count))
    return Sites(
        rng.uniform(0, 100, (count, 2)), {"a": a, "b": b}, {"kind": rng.choice([*"pqr"], count)}
    )


def survey(count):
    sites = places(count, 0)
    values = exponential_field(np.random.default_rng(1), sites.xy) + np.sin(
        2 * sites.covariates["a"]
    )
    values += sites.factors["kind"] == "q"
    return make_samples(sites.xy, values, covariates=sites.covariates, factors=sites.factors)


def signal(first, second, samples):
    """The formula of docs/covariates.md, without the nugget."""

    def scores(sites):
        indicators = sites.factors["kind"][:, None] == [*"pqr"]
        return np.column_stack([*sites.covariates.values(), indicators])

    centre = scores(samples).mean(axis=0)
    z, other = ((scores(s) - centre) * np.sqrt([0.5, 0.2, 0.3, 0.3, 0.3]) for s in (first, second))
    u = cdist(z, other) / 1.1
    return np.exp(-cdist(first.xy, second.xy) / 20) + 0.7 * z @ other.T + 1.3 * (1 + u) * np.exp(-u)


def textbook(samples, targets, centred_on=None):
    on = centred_on or samples
    among = signal(samples, samples, on) + 0.1 * np.eye(len(samples))
    own = signal(targets, targets, on).diagonal() + 0.1
    return kriged(among, signal(samples, targets, on), samples.values, own)


def test_few_samples_give_the_textbook_predictions_and_variances():
    samples, targets = survey(60), places(40, 2, 1.5)
    found = Kriging(samples, MODEL).predict(targets)
    mean, variance = textbook(samples, targets)
    assert_allclose(found.mean, mean, atol=2e-3)
    assert_allclose(found.variance, variance, rtol=2e-3)


def test_the_back_transform_adds_the_variance_that_kriging_smooths_away():
    samples, targets = survey(60), places(10, 2, 1.5)
    among = signal(samples, samples, samples) + 0.1 * np.eye(60)
    system = np.block([[among, np.ones((60, 1))], [np.ones(60), 0]])
    weights = np.linalg.solve(system, np.vstack([signal(samples, targets, samples), np.ones(10)]))[
        :-1
    ]
    lost = (
        signal(targets, targets, samples).diagonal()
        + 0.1
        - (weights * (among @ weights)).sum(axis=0)
    )
    logged = Kriging(
        samples.with_values(np.exp(samples.values)), replace(MODEL, transform=Transform(0))
    )
    expected = np.exp(samples.values @ weights + lost / 2)
    assert_allclose(logged.predict(targets).value, expected, rtol=5e-3)


@pytest.mark.parametrize("radius", [0, 25])
def test_hidden_samples_teach_nothing_about_the_covariates(radius):
    samples, rows = survey(60), np.arange(0, 60, 7)
    found = Kriging(samples, MODEL).leave_out_around(rows, np.full(len(rows), radius), False)
    for index, row in enumerate(rows):
        rest = samples.take(cdist(samples.xy, samples.xy[[row]])[:, 0] > radius)
        mean, variance = textbook(rest, samples.take([row]), samples)
        assert (found.mean[index], found.variance[index]) == pytest.approx(
            (mean[0], variance[0]), abs=3e-3
        )


@pytest.mark.parametrize("neighbors", [0, 40])
def test_a_neighbourhood_knows_what_all_the_samples_teach(neighbors):
    samples, targets = survey(1500), places(300, 2, 1.9)
    found = Kriging(samples, MODEL, neighbors).predict(targets)
    mean, variance = textbook(samples, targets)
    assert rmse(found.mean, mean) < 0.1 * np.sqrt(variance.mean())
    assert_allclose(found.variance, variance, rtol=0.06)


def test_leaving_out_in_a_neighbourhood_does_not_flatter():
    samples = survey(150)
    errors = [
        rmse(Kriging(samples, MODEL, neighbors).leave_one_out().mean, samples.values)
        for neighbors in (0, 40)
    ]
    assert errors[1] == pytest.approx(errors[0], rel=0.02)


def test_many_targets_give_what_a_few_do():
    kriging, targets = Kriging(survey(100), replace(MODEL, adaptive=True), 100), places(45_000, 2)
    targets.xy[7] = np.nan
    whole, few = kriging.predict(targets), kriging.predict(targets.take(slice(50)))
    assert_allclose(whole.value[:50], few.value, atol=2e-4)
    assert_allclose(whole.standard_error[:50], few.standard_error, atol=2e-4)
    assert np.isnan(whole.value).sum() == 1


def test_a_target_on_a_sample_gets_its_value():
    samples = survey(300)
    found = Kriging(samples, MODEL).predict(samples)
    assert (found.value == samples.values).all() and not found.standard_error.any()


def test_the_error_of_a_sum_is_that_of_the_textbook():
    samples, targets = survey(60), places(30, 2, 1.5)
    kriging = Kriging(samples, MODEL)
    among = signal(samples, samples, samples) + 0.1 * np.eye(60)
    cross = signal(samples, targets, samples).mean(axis=1, keepdims=True)
    expected = kriged(among, cross, samples.values, signal(targets, targets, samples).mean())[1][0]
    found = variance_of_sum(kriging, targets, kriging.predict(targets)) / 30**2
    assert found == pytest.approx(expected, rel=5e-3)


def test_the_slopes_of_the_likelihood_are_its_differences():
    sites = places(50, 0)
    sites.covariates["a"][:5] = np.nan
    xy = np.vstack([sites.xy[:45], sites.xy[:5]])
    values = exponential_field(np.random.default_rng(1), sites.xy)
    samples = make_samples(
        xy, values, covariates=sites.covariates, factors=sites.factors, optional=["a"]
    )
    samples.covariates["b"][:4] = np.nan
    parts = Structure("exponential", 0.5, 30, None, 40, 2), Structure("matern", 0.4, 20, 1.5, 40, 2)
    likelihood = EffectsLikelihood(samples, Model(0.2, parts), Transform(), Priors())
    lined = replace(EFFECTS, amounts=(replace(AMOUNTS[0], slope=0.3), AMOUNTS[1]))
    term = _Term(lined, samples, 1.0)
    position = np.random.default_rng(2).normal(-1, 0.3, 12)
    position[1] = 0.5
    differences = approx_fprime(position, lambda at: likelihood._evaluate(at, term)[0], 1e-6)
    assert_allclose(likelihood._evaluate(position, term)[1], differences, atol=1e-3)
