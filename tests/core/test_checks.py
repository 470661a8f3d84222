from dataclasses import replace

import numpy as np
import pytest
from calibration import rejection_rates
from numpy.testing import assert_allclose
from scipy import stats

from geostatistics.core import (
    Cancelled,
    GeostatError,
    ModelSettings,
    Trend,
    VariogramSettings,
    fit_model,
    make_samples,
)
from geostatistics.core.diagnostics.isotropy_likelihood import normal_scores
from geostatistics.core.diagnostics.isotropy_variograms import DirectionalTests
from geostatistics.core.diagnostics.model_grid import ModelGrid
from geostatistics.core.diagnostics.tggeo import loess_weights
from geostatistics.core.fitting.batch import fit_curves
from geostatistics.core.fitting.least_squares import Weights, fit_variogram
from geostatistics.core.fitting.space import Form
from geostatistics.core.report.checks import normality_report, normality_verdict
from geostatistics.core.tools.isotropy import IsotropySettings, isotropy
from geostatistics.core.tools.normality import NormalitySettings, normality
from geostatistics.core.variograms.quantiles import quantile_variogram
from support import meuse, simulated, texts

CALIBRATED = ("likelihood", "monte_carlo", "tarea_calibrated", "tde_calibrated")


def test_a_short_study_holds_the_level():
    """Three standard errors of 400 fields are 0.033."""
    rates = rejection_rates("Louzada I, spherical", 400, CALIBRATED, 19)
    assert_allclose(list(rates.values()), 0.05, atol=0.033)


def test_a_short_study_has_power_and_is_not_fooled_by_skewness():
    assert rejection_rates("Sph(10/100/30), ratio 2", 20, ["likelihood"])["likelihood"] >= 0.85
    skewed = rejection_rates("Lognormal", 150, CALIBRATED[:2], 39)
    assert skewed["monte_carlo"] > 0.9
    assert skewed["likelihood"] < 0.11


def test_the_grid_finds_the_reml_fit():
    samples = simulated(200, scale=8, nugget=0.3)
    exact = fit_model(
        samples,
        ModelSettings(family="exponential", transform="none", anisotropy="none", trend="linear"),
    ).model
    (found,) = ModelGrid(samples, np.column_stack([np.ones(200), samples.xy])).fit(
        samples.values[None], ["exponential"]
    )
    assert_allclose(
        [found.reach, found.nugget],
        [exact.practical_range, exact.nugget / exact.partial_sill],
        rtol=0.1,
    )


def test_normal_scores_share_ties():
    values = np.array([[3.0, 1, 3, 2, 3, 9]])
    assert_allclose(
        normal_scores(values)[0], stats.norm.ppf((stats.rankdata(values[0]) - 0.375) / 6.25)
    )


def test_published_statistics_by_their_definitions():
    samples = meuse()
    tests = DirectionalTests(samples, np.ones((155, 1)), VariogramSettings(1500, 12, directions=4))
    found = tests.run(samples.values[None], "spherical", 19, np.random.default_rng(0))

    def fitted(points):
        return fit_variogram(points, samples, Form(("spherical",)), Weights("pairs")).model

    pooled = fitted(tests.pooled)
    reach, parts = pooled.practical_range, [part for _, part in tests.directional.by_direction()]
    assert fit_curves(tests.pooled, tests.pooled.gamma[None], "spherical", samples).reach[
        0
    ] == pytest.approx(reach, rel=0.02)
    along = np.linspace(0, reach, 2000)
    area = max(
        reach * np.abs(fitted(part).gamma(along) - pooled.gamma(along)).mean() for part in parts
    )
    distance = max(
        np.linalg.norm((part.gamma - pooled.gamma(part.distance))[part.distance <= reach])
        for part in parts
    )
    assert_allclose(
        [found["tarea"].observed[0], found["tde"].observed[0]], [area, distance], rtol=0.03
    )
    each = tests.departures(samples.values, "spherical")[1]
    areas = [reach * np.abs(fitted(p).gamma(along) - pooled.gamma(along)).mean() for p in parts]
    assert_allclose([departure.area for departure in each], areas, atol=0.03 * area)


def test_the_published_tests_take_the_lags_of_geor():
    samples = meuse()
    result = isotropy(samples, IsotropySettings(test="tde", replicates=19))
    classes = result.directional.settings
    assert (classes.cutoff, classes.lags) == (pytest.approx(4440.76, abs=0.01), 13)
    assert max(departure.distance for departure in result.curves[1]) == result.outcome.observed[0]


def test_anisotropy_is_found_with_intervals_and_a_model():
    result = isotropy(
        simulated(250, scale=5, stretch=(3, 1), nugget=0.05), IsotropySettings(replicates=199)
    )
    assert result.p_value == 0.005
    assert result.azimuth.lower < 90 < result.azimuth.upper
    assert result.ratio.lower < 3 < result.ratio.upper
    assert result.fit.model.anisotropic


def test_a_trend_posing_as_anisotropy_is_named_and_can_be_removed():
    base = simulated(150, scale=5)
    samples = make_samples(base.xy, base.values + 0.15 * base.xy[:, 0])
    settings = IsotropySettings(ModelSettings(transform="none"), "tde_calibrated", 199)
    posing = isotropy(samples, settings)
    removed = isotropy(samples, replace(settings, model=replace(settings.model, trend="linear")))
    assert "a trend can pose as anisotropy" in texts(posing.notes)
    assert not removed.rejected
    assert (removed.fit.model.anisotropic, removed.fit.model.trend) == (False, Trend("linear"))


def test_thin_directions_are_named():
    assert "too few pairs for a reliable variogram: 0°" in texts(
        isotropy(simulated(40), IsotropySettings(replicates=19)).notes
    )


def test_normality_names_the_transform_that_helps():
    base = simulated(150)
    result = normality(make_samples(base.xy, np.exp(base.values)))
    assert (result.rejected, result.remedy.power) == (True, 0)
    assert normality_verdict(result).endswith("transform: log.")
    assert "best linear predictor" in normality_report(result).findings[1]


def test_tests_are_seeded_and_ignore_order_and_units():
    samples = simulated(60)
    other = make_samples(samples.xy[::-1] * 3.28, 1e6 * samples.values[::-1])
    for tool, settings in (
        (normality, NormalitySettings(replicates=99)),
        (isotropy, IsotropySettings(replicates=99)),
    ):
        first, again = tool(samples, settings), tool(other, settings)
        assert_allclose(again.outcome.null, first.outcome.null, atol=0.02)
        assert again.p_value == first.p_value
        assert (
            tool(samples, replace(settings, model=ModelSettings(seed=1))).outcome.null
            != first.outcome.null
        ).all()


def test_many_samples_are_subsampled_with_a_note():
    rng = np.random.default_rng(0)
    result = normality(
        make_samples(rng.uniform(size=(20_000, 2)), rng.normal(size=20_000)),
        NormalitySettings(replicates=19),
    )
    assert "of the 20,000 samples" in texts(result.notes)


def test_too_few_samples_and_cancel():
    def cancel(done):
        if done > 0.3:
            raise Cancelled

    for tool in (isotropy, normality):
        with pytest.raises(GeostatError, match="at least 20 samples"):
            tool(simulated(12))
        with pytest.raises(Cancelled):
            tool(simulated(60), progress=cancel)


def test_bootstrap_quantiles_approach_the_normal_ones():
    samples = simulated(300)
    result = quantile_variogram(samples, VariogramSettings(60, 1), 4000)
    first, second = samples.tree.query_pairs(60, output_type="ndarray").T
    cloud = (samples.values[first] - samples.values[second]) ** 2 / 2
    scores = (result.quantiles[:, 0] - cloud.mean()) / stats.sem(cloud)
    assert_allclose(scores, stats.norm.ppf([0.025, 0.25, 0.5, 0.75, 0.975]), atol=0.15)
    assert abs(result.bias[0]) < 0.06 * stats.sem(cloud)


def test_loess_agrees_with_r():
    # predict(loess(sqrt(x) + sin(x) ~ x, surface = "direct"), c(1, 4.5, 12)) for x = 1:12, in R 4.2.
    x = np.arange(1.0, 13)
    assert_allclose(
        loess_weights(x, np.array([1, 4.5, 12])) @ (np.sqrt(x) + np.sin(x)),
        [2.2242679069, 1.4405848533, 2.4928698397],
        rtol=1e-8,
    )
