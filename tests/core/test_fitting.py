from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.spatial.distance import cdist

from geostatistics import core
from geostatistics.core import (
    Fixed,
    GeostatError,
    Model,
    ModelSettings,
    Structure,
    Trend,
    fit_model,
    make_samples,
)
from geostatistics.core.fitting.least_squares import Weights, fit_variogram
from geostatistics.core.fitting.likelihood import Likelihood
from geostatistics.core.fitting.maximize import maximize
from geostatistics.core.fitting.profiles import free_parameters, profile
from geostatistics.core.fitting.result import ONE_MODEL, Effort
from geostatistics.core.fitting.settings import WEIGHTINGS
from geostatistics.core.fitting.space import Form
from geostatistics.core.models.families import FAMILIES
from geostatistics.core.variograms.empirical import Variogram, VariogramSettings
from support import exponential_field, meuse, simulated, texts

ONE = ModelSettings(family="exponential", transform="none", anisotropy="none")
WITH_SILL = [name for name, family in FAMILIES.items() if family.has_sill]


def parameters(model):
    first = model.structures[0]
    return [
        model.nugget,
        first.partial_sill,
        first.scale,
        first.shape or 0,
        first.azimuth,
        first.ratio,
    ]


def exact_variogram(model, directions=1):
    settings = VariogramSettings(
        60, 30, directions=directions, tolerance=1e-3 if directions > 1 else None
    )
    azimuth, distance = np.repeat(settings.azimuths, 30), np.tile(np.arange(1.0, 61, 2), directions)
    return Variogram(
        azimuth,
        50 + 3 * distance,
        distance,
        model.gamma(distance, np.nan_to_num(azimuth)),
        settings,
    )


@pytest.mark.parametrize("weighting", ["equal", "pairs", "cressie", "pairs_distance"])
@pytest.mark.parametrize("family", FAMILIES)
def test_least_squares_recovers_every_family(family, weighting):
    scale = {"power": 1, "linear": 1, "wave": 4}.get(family, 15)
    model = Model(0.3, (Structure(family, 2, scale, 1.4 if FAMILIES[family].max_shape else None),))
    fit = fit_variogram(exact_variogram(model), simulated(100), Form((family,)), Weights(weighting))
    assert_allclose(parameters(fit.model), parameters(model), rtol=1e-4)


def test_least_squares_recovers_nesting_and_anisotropy():
    model = Model(
        0.2, (Structure("spherical", 1, 15, None, 60, 2), Structure("gaussian", 2, 40, None, 60, 2))
    )
    fit = fit_variogram(
        exact_variogram(model, 4), simulated(100), Form(("spherical", "gaussian"), True), Weights()
    )
    assert_allclose(parameters(fit.model), parameters(model), rtol=1e-3)


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_each_weighting_minimises_its_own_criterion(weighting):
    fit = fit_model(
        meuse(), replace(ONE, family="spherical", method="least_squares", weighting=weighting)
    )
    points = fit.variogram

    def criterion(x):
        curve = Model(abs(x[0]), (Structure("spherical", x[1], x[2]),)).gamma(points.distance)
        weights = {
            "equal": 1,
            "pairs": points.pairs,
            "cressie": points.pairs / curve**2,
            "pairs_distance": points.pairs / points.distance**2,
        }
        return np.sum(weights[weighting] * (points.gamma - curve) ** 2)

    found = parameters(fit.model)[:3]
    if weighting == "generalized":  # gstat's fit is near, though its weights differ.
        assert_allclose(found[1:], [0.59, 942], rtol=0.25)
    else:
        best = optimize.minimize(
            criterion, [0.05, 0.6, 900], method="Nelder-Mead", options={"fatol": 1e-14}
        )
        assert criterion(found) <= best.fun * (1 + 1e-7)


@pytest.mark.parametrize("family", WITH_SILL)
def test_ml_is_the_normal_density_at_a_maximum(family):
    samples = simulated(70, nugget=0.3)
    fit = fit_model(samples, replace(ONE, family=family, method="ml"))

    def density(model):
        covariance = (
            model.sill - model.gamma(cdist(samples.xy, samples.xy)) + model.nugget * np.eye(70)
        )
        return stats.multivariate_normal(
            np.full(70, fit.coefficients[0].estimate), covariance
        ).logpdf(samples.values)

    assert fit.log_likelihood == pytest.approx(density(fit.model), abs=1e-6)
    first = fit.model.structures[0]
    for factor in (0.95, 1.05):
        for change in (
            {"scale": first.scale * factor},
            {"partial_sill": first.partial_sill * factor},
        ):
            assert (
                density(replace(fit.model, structures=(replace(first, **change),)))
                < fit.log_likelihood
            )


def test_log_transform_adds_the_jacobian():
    logged, raw = meuse(), meuse(log=False)
    plain = fit_model(logged, replace(ONE, method="ml"))
    transformed = fit_model(raw, replace(ONE, method="ml", transform="log"))
    assert transformed.log_likelihood == pytest.approx(
        plain.log_likelihood - logged.values.sum(), abs=1e-3
    )


@pytest.mark.parametrize("size", [1, 1e-14])
def test_box_cox_finds_the_power(size):
    base = simulated(300)
    samples = make_samples(base.xy, size * (1 + 0.5 * (6 + 1.5 * base.values)) ** 2)
    assert fit_model(
        samples, replace(ONE, transform="box_cox")
    ).model.transform.power == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize("method", ["reml", "least_squares"])
@pytest.mark.parametrize(
    "held",
    [
        {"nugget": 0.2},
        {"nugget": 0},
        {"partial_sill": 0.7},
        {"scale": 12},
        {"azimuth": 70},
        {"ratio": 1.5},
        {"nugget": 0.2, "partial_sill": 0.7, "scale": 9},
    ],
    ids=str,
)
def test_any_parameter_can_be_held(held, method):
    settings = replace(ONE, method=method, anisotropy="geometric")
    free, fit = (fit_model(simulated(120), replace(settings, fixed=Fixed(**h))) for h in ({}, held))
    found = {"nugget": fit.model.nugget, **vars(fit.model.structures[0])}
    assert {name: found[name] for name in held} == pytest.approx(held)
    assert fit.parameters == free.parameters - len(held)
    assert method != "reml" or fit.log_likelihood <= free.log_likelihood + 1e-4


def test_coefficients_are_in_the_users_units():
    rng = np.random.default_rng(0)
    xy, depth = rng.uniform(500, 600, (80, 2)), rng.normal(50, 5, 80)
    x, y = xy.T
    columns = np.column_stack([np.ones(80), x, y, x * x, x * y, y * y, depth])
    values = columns @ [3, 0.2, -0.1, 1e-3, 2e-3, -1e-3, 0.5] + rng.normal(size=80)
    fit = fit_model(
        make_samples(xy, values, covariates={"depth": depth}),
        replace(ONE, family="nugget", trend="quadratic"),
    )
    inverse = np.linalg.pinv(columns)
    assert_allclose([c.estimate for c in fit.coefficients], inverse @ values, rtol=1e-5)
    assert_allclose(
        [c.standard_error**2 for c in fit.coefficients],
        fit.model.nugget * (inverse**2).sum(axis=1),
        rtol=1e-5,
    )


def test_vecchia_with_all_neighbours_is_exact_and_with_few_is_near():
    def fitted(samples, effort):
        return maximize(Likelihood(samples, Trend("linear"), True, effort), Form(("exponential",)))

    few, many = simulated(40), simulated(700)
    assert fitted(few, Effort(0, 39, 99)).log_likelihood == pytest.approx(
        fitted(few, ONE_MODEL).log_likelihood, abs=1e-6
    )
    near, exact = fitted(many, Effort(0, 30, 999)), fitted(many, ONE_MODEL)
    assert "Vecchia" in near.description
    assert "exact" in exact.description
    assert near.log_likelihood == pytest.approx(exact.log_likelihood, abs=2)
    # Dense data determine the nugget and the slope at the origin, but not sill and scale apart.
    found, expected = (
        [m.nugget, m.partial_sill / m.structures[0].scale] for m in (near.model, exact.model)
    )
    assert_allclose(found, expected, rtol=0.1)


def test_profile_limits_cut_at_half_the_chi_square():
    samples = simulated(300, scale=4, nugget=0.3, stretch=(4, 1))
    settings = replace(ONE, anisotropy="geometric")
    fit, likelihood = fit_model(samples, settings), Likelihood(samples, Trend(), True, ONE_MODEL)
    checked = 0
    for name in free_parameters(fit):
        curve = profile(likelihood, fit, name)
        for limit in {curve.lower, curve.upper} - {None, 0.0, 1.0}:
            held = fit_model(samples, replace(settings, fixed=Fixed(**{name: limit})))
            assert fit.log_likelihood - held.log_likelihood == pytest.approx(1.9207, abs=0.03)
            checked += 1
    assert checked >= 8


def test_reml_is_not_compared_across_means():
    simple, full = (
        fit_model(simulated(50), replace(ONE, trend=trend)) for trend in ("constant", "linear")
    )
    with pytest.raises(GeostatError, match="Fit both by ML"):
        core.likelihood_ratio(simple, full)


def test_a_variogram_without_a_sill_is_reported():
    base = simulated(100)
    fit = fit_model(make_samples(base.xy, base.xy[:, 0] + base.values), ONE)
    assert "not identified" in texts(fit.notes)


def test_automatic_choice_finds_anisotropy_and_the_log():
    base = simulated(300, scale=6, stretch=(4, 1), nugget=0.05)
    fit = fit_model(make_samples(base.xy, np.exp(base.values)))
    assert fit.model.transform.power == 0
    assert fit.model.structures[0].azimuth == pytest.approx(90, abs=15)
    assert fit.model.label in fit.explanation


def test_automatic_choice_stays_simple_on_thin_evidence():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 100, (80, 2))
    fields = [fit_model(make_samples(xy, 20 + exponential_field(rng, xy))).model for _ in range(20)]
    noises = [fit_model(make_samples(xy, rng.normal(20, 1, 80))).model for _ in range(20)]
    assert sum(model.anisotropic or model.transform.active for model in fields) <= 2
    assert sum(bool(model.structures) for model in noises) <= 3


@pytest.mark.parametrize("grid", [False, True])
def test_automatic_choice_ignores_order_and_units(grid):
    samples = meuse(log=False)
    if grid:
        xy = np.indices((25, 25)).reshape(2, -1).T * 4.0
        samples = make_samples(xy, 9 + exponential_field(np.random.default_rng(0), xy))
    first = fit_model(samples).model
    other = fit_model(
        make_samples(samples.xy[::-1] / 0.3048 + 1e5, samples.values[::-1] * 1e-6)
    ).model
    assert other.label == first.label
    assert other.structures[0].scale * 0.3048 == pytest.approx(first.structures[0].scale, rel=1e-3)
    assert other.nugget / other.sill == pytest.approx(first.nugget / first.sill, abs=1e-4)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.ones(20), {}, "no variation"),
        (np.arange(3.0), {}, "at least 4 samples"),
        (np.arange(5.0), {"family": "spherical"}, "at least 6 samples"),
        (np.arange(20.0), {"transform": "log"}, "set a shift"),
        (np.arange(20.0), {"family": "power", "method": "ml"}, "least squares"),
    ],
)
def test_unfit_input_names_the_remedy(values, options, message):
    with pytest.raises(GeostatError, match=message):
        fit_model(make_samples(simulated(len(values)).xy, values), ModelSettings(**options))


def test_anisotropy_along_passes_is_dropped_unless_it_is_asked_for():
    rng = np.random.default_rng(0)
    x, y = np.meshgrid(np.arange(0, 120, 10.0), np.arange(0, 100, 1.0))
    values = rng.normal(0, 1, 12) + np.sin(y / 15) + rng.normal(0, 0.3, x.shape)
    samples = make_samples(np.column_stack([x.ravel(), y.ravel()]), values.ravel())
    automatic, asked = (
        fit_model(samples, ModelSettings(anisotropy=choice))
        for choice in ("automatic", "geometric")
    )
    assert not automatic.model.anisotropic
    assert any("along passes" in note.text for note in automatic.notes)
    assert asked.model.anisotropic
