"""geoR's fits of Oliveira's calcium data, and automap's hold-out scores."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from geostatistics.core import Fixed, Kriging, ModelSettings, fit_model, make_samples
from geostatistics.core.fitting.likelihood import Likelihood
from geostatistics.core.fitting.profiles import profile
from geostatistics.core.progress import silent
from geostatistics.core.report.document import to_html
from geostatistics.core.report.fit import fit_report
from geostatistics.core.tools.fit import FitSettings, fit_and_assess
from support import shared, table, xy_of


def calcium(field="ca020"):
    data = table(shared("data/calcium.csv"))
    return make_samples(
        xy_of(data, "east", "north"), data[field], factors={"region": data["region"]}
    )


def matern(method, trend="constant", shape=0.5):
    return ModelSettings(
        trend=trend,
        transform="none",
        family="matern",
        method=method,
        anisotropy="none",
        fixed=Fixed(shape=shape),
    )


@pytest.mark.parametrize("row", range(16))
def test_calcium_fits(row):
    expected = {k: v[row] for k, v in table(shared("reference/calcium_likelihood.csv")).items()}
    trend = "constant" if expected["trend"] == "region" else "linear"
    fit = fit_model(
        calcium(expected["field"]), matern(expected["method"].lower(), trend, expected["kappa"])
    )
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=0.01)
    assert fit.aic == pytest.approx(expected["aic"], abs=0.02)
    if expected["scale"] == 60:  # geoR stopped short here, so only a higher likelihood is asked.
        assert fit.log_likelihood >= expected["log_likelihood"]
        return
    coefficients = {c.name: c.estimate for c in fit.coefficients}
    found = [fit.model.nugget, fit.model.partial_sill, fit.model.structures[0].scale]
    found += [coefficients[name] for name in ("intercept", "region = 2", "region = 3")]
    names = ("nugget", "partial_sill", "scale", "intercept", "region2", "region3")
    assert found == pytest.approx([expected[name] for name in names], rel=0.01)


def test_coefficient_variances():
    fit = fit_model(calcium(), matern("ml"))
    variances = [c.standard_error**2 for c in fit.coefficients]
    assert variances == pytest.approx([15.687, 20.911, 17.564], rel=1e-3)


@pytest.mark.parametrize(("name", "row", "limit"), [("sic97", 0, 0.92), ("walker", 1, 1.02)])
def test_automatic_model_against_automap(name, row, limit):
    automap = table(shared("reference/automap_holdout.csv"))
    train, test = (table(shared(f"data/{name}_{part}.csv")) for part in ("train", "test"))
    field = automap["field"][row]
    samples = make_samples(xy_of(train, "X", "Y"), train[field])
    result = Kriging(samples, fit_model(samples).model).predict(xy_of(test, "X", "Y"))
    lower, upper = result.interval(0.9)
    assert np.sqrt(np.mean((result.value - test[field]) ** 2)) <= limit * automap["rmse"][row]
    assert 0.86 <= np.mean((lower <= test[field]) & (test[field] <= upper)) <= 0.95


@pytest.mark.parametrize("method", ["ml", "reml"])
def test_coordinate_trend_is_tested_by_ml(method):
    result = fit_and_assess(calcium(), FitSettings(matern(method, "linear")))
    (test,) = (test for test in result.tests if test.label == "Trend in x and y")
    assert (test.method, test.freedom, round(test.statistic, 2)) == ("ml", 2, 3.09)


def profile_of(samples, settings, name):
    fit = fit_model(samples, settings)
    return fit, profile(Likelihood.of(fit, samples, 0, silent), fit, name)


@pytest.mark.parametrize(
    ("method", "trend", "name"), [("reml", "constant", "shape"), ("ml", "linear", "partial_sill")]
)
def test_a_profile_leaves_a_nugget_of_zero_when_it_should(method, trend, name):
    settings = matern(method, trend, None)
    fit, curve = profile_of(calcium(), settings, name)
    assert fit.model.nugget < 0.01 and (curve.lower or curve.upper)
    for limit in {curve.lower, curve.upper} - {None}:
        held = fit_model(calcium(), replace(settings, fixed=Fixed(**{name: limit})))
        assert fit.log_likelihood - held.log_likelihood == pytest.approx(1.9207, abs=0.03)


def test_the_limit_of_the_search_is_no_limit_of_the_sill():
    samples = make_samples(calcium().xy, calcium().values)
    fit, curve = profile_of(samples, matern("reml", shape=None), "partial_sill")
    # With the scale held far beyond the search's, a far larger sill is about as likely.
    far = fit_model(samples, replace(matern("reml"), fixed=Fixed(scale=1e6)))
    assert far.model.partial_sill > 30 * fit.model.partial_sill
    assert far.log_likelihood > curve.cut and curve.upper is None


def test_one_table_holds_oliveiras_fits_and_her_coefficients_covariance():
    result = fit_and_assess(calcium(), FitSettings(matern("ml")))
    found = {
        (fit.method, fit.model.trend.order, fit.model.structures[0].shape): fit.log_likelihood
        for fit in result.materns
        if fit.model.trend.factors
    }
    geor = table(shared("reference/calcium_likelihood.csv"))
    for row in np.flatnonzero(geor["field"] == "ca020"):
        order = "constant" if geor["trend"][row] == "region" else "linear"
        key = geor["method"][row].lower(), order, geor["kappa"][row]
        assert found[key] == pytest.approx(geor["log_likelihood"][row], abs=0.01)
    fit, samples = result.analysis.fit, result.analysis.samples
    model, regions = fit.model, samples.factors["region"]
    design = np.column_stack([np.ones(len(samples)), regions == "2", regions == "3"])
    sigma = model.partial_sill * np.exp(-cdist(samples.xy, samples.xy) / model.structures[0].scale)
    inverse = np.linalg.inv(
        design.T @ np.linalg.solve(sigma + model.nugget * np.eye(len(sigma)), design)
    )
    assert np.array([c.covariances for c in fit.coefficients]) == pytest.approx(inverse, rel=1e-6)
    page = to_html(fit_report(result))
    assert "-629.33" in page and "Covariance of the coefficients" in page
