"""What the automatic model learns from covariates. The right numbers are those that made the ground."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geostatistics.core import (
    GeostatError,
    Kriging,
    ModelSettings,
    Sites,
    fit_model,
    make_samples,
    model_from_json,
    model_to_json,
)
from geostatistics.core.kriging.influence import Influence
from support import exponential_field, meuse, rmse, shared, table

#: The scatter that no predictor can take from the error.
NOISE = 0.2


def ground(count, effect, seed=0, extra=0):
    """Samples, and 300 other places with their true values. The covariates are too rough to krige."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (count + 300, 2))
    covariates = {name: rng.uniform(0, 10, len(xy)) for name in ["a", "b", *map(str, range(extra))]}
    sites = Sites(xy, covariates, {"kind": rng.choice([*"pqr"], len(xy))})
    values = 0.4 * exponential_field(rng, xy, 40, 0) + NOISE * rng.standard_normal(len(xy))
    values += effect(sites)
    own = sites.take(slice(count))
    samples = make_samples(own.xy, values[:count], covariates=own.covariates, factors=own.factors)
    return samples, sites.take(slice(count, None)), values[count:]


def hump(sites):
    return 2 * np.sin(sites.covariates["a"] / 2) + 1.0 * (sites.factors["kind"] == "q")


def kriging_of(samples, **settings):
    return Kriging(samples, fit_model(samples, ModelSettings(**settings)))


def with_covariate(sites, name, values):
    return replace(
        sites, covariates={**sites.covariates, name: np.broadcast_to(values, len(sites))}
    )


def kinds(fit):
    return {note.kind for note in fit.notes}


@pytest.fixture(scope="module")
def humped():
    samples, sites, truth = ground(150, hump)
    return kriging_of(samples), sites, truth


def test_a_curved_effect_is_learnt_where_regression_fails(humped):
    kriging, sites, truth = humped
    found = kriging.predict(sites)
    lower, upper = found.interval()
    assert rmse(found.value, truth) < 1.75 * NOISE
    assert 0.83 < np.mean((lower < truth) & (truth < upper)) < 0.96
    assert (
        rmse(kriging_of(kriging.samples, regression=True).predict(sites).value, truth) > 3 * NOISE
    )


def test_the_ranking_and_the_curves_are_those_of_the_ground(humped):
    kriging = humped[0]
    influence = Influence(kriging, kriging.terms.bases[0])
    assert list(influence.shares) == ["a", "kind", "b"] and influence.shares["b"] < 0.01
    curve = influence.curve("a")
    misses = curve.middle - 2 * np.sin(curve.places / 2)
    assert_allclose(misses, misses.mean(), atol=0.25)
    p, q, r = influence.curve("kind").middle
    assert (q - p, r - p) == pytest.approx((1, 0), abs=0.15)


def test_the_stated_gain_is_that_on_new_places(humped):
    kriging, sites, truth = humped
    samples = kriging.samples
    gain = fit_model(samples).gain
    plain = kriging_of(samples.without(["a", "b", "kind"]))
    errors = [rmse(each.predict(sites).value, truth) for each in (plain, kriging)]
    assert (gain.before, gain.after) == pytest.approx(errors, rel=0.2)


def test_useless_covariates_leave_the_plain_map():
    """By chance they do help now and then, at little cost."""
    ratios, refused = [], 0
    for seed in range(8):
        samples, sites, truth = ground(80, lambda _: 0.0, seed, extra=8)
        fit = fit_model(samples)
        found = Kriging(samples, fit).predict(sites)
        plain = kriging_of(samples.without([*samples.covariates, "kind"])).predict(sites)
        ratios.append(rmse(found.value, truth) / rmse(plain.value, truth))
        if "covariates_did_not_help" in kinds(fit):
            refused += 1
            assert (found.value == plain.value).all() and (found.variance == plain.variance).all()
    assert refused >= 6 and np.mean(ratios) < 1.02


def test_more_covariates_than_samples_with_copies_and_constants():
    samples, sites, truth = ground(30, lambda s: s.covariates["a"] / 2, extra=46)

    def padded(each):
        return with_covariate(with_covariate(each, "twice", 2 * each.covariates["a"]), "same", 7.0)

    fit = fit_model(padded(samples))
    assert fit.model.unused == ("same",) and "covariates_without_variety" in kinds(fit)
    assert rmse(Kriging(padded(samples), fit).predict(padded(sites)).value, truth) < 2.5 * NOISE


@pytest.mark.parametrize("change", ["missing", "code", "unseen", "blank"])
def test_what_is_unknown_at_a_target_widens_its_error_and_leaves_no_gap(humped, change):
    kriging, sites, truth = humped
    if change in ("missing", "code"):
        lacking = with_covariate(sites, "a", np.nan if change == "missing" else -9999.0)
    else:
        lacking = replace(sites, factors={"kind": np.full(len(sites), "z" * (change == "unseen"))})
    found, known = kriging.predict(lacking), kriging.predict(sites)
    assert np.isfinite(found.value).all() and (found.standard_error > known.standard_error).all()
    assert 0.5 < np.sqrt(np.mean(((found.value - truth) / found.standard_error) ** 2)) < 1.3


def test_a_missing_covariate_is_estimated_from_its_twin():
    samples, sites, truth = ground(150, hump)
    rng = np.random.default_rng(5)
    samples, sites = (
        with_covariate(each, "b", each.covariates["a"] + rng.normal(0, 0.3, len(each)))
        for each in (samples, sites)
    )
    found = kriging_of(samples).predict(with_covariate(sites, "a", np.nan))
    assert rmse(found.value, truth) < 0.5 * truth.std()


def test_samples_that_lack_a_covariate_still_count():
    samples, sites, truth = ground(150, hump, extra=20)
    rng = np.random.default_rng(3)
    holes = {k: np.where(rng.random(150) < 0.1, np.nan, c) for k, c in samples.covariates.items()}
    kept = make_samples(
        samples.xy, samples.values, covariates=holes, factors=samples.factors, optional=holes
    )
    assert len(kept) == 150
    assert rmse(kriging_of(kept).predict(sites).value, truth) < 2.5 * NOISE
    classical = ModelSettings(family="exponential", transform="none")
    few = kept.without(list(holes)[1:])
    fit = fit_model(few, classical)
    assert fit.observations == np.isfinite(holes["a"]).sum()
    with pytest.raises(GeostatError, match="needs its covariates at every sample"):
        Kriging(few, fit)


def test_a_straight_law_carries_on_past_the_samples_but_not_for_ever():
    samples, sites, _ = ground(100, lambda s: -0.65 * s.covariates["a"])
    kriging = kriging_of(samples)
    at = {a: kriging.predict(with_covariate(sites, "a", a)) for a in (5.0, 20.0, 40.0, 1e6)}
    assert np.mean(at[20].value - at[5].value) == pytest.approx(-0.65 * 15, rel=0.05)
    assert_allclose(at[1e6].value, at[40].value)
    assert (at[20].standard_error > 2 * at[5].standard_error).all()


def test_an_effect_that_levels_off_does_not_carry_on():
    samples, sites, _ = ground(150, lambda s: 5 * np.exp(-s.covariates["a"] / 2))
    kriging = kriging_of(samples, transform="none")
    near, far = (kriging.predict(with_covariate(sites, "a", a)).value for a in (9.9, 25.0))
    assert np.abs(far - near).max() < 0.1


@pytest.mark.parametrize("month", ["t_Apr", "t_Jul", "t_Oct"])
def test_temperature_goes_on_falling_above_the_highest_station(month):
    rows = table(shared("data/colorado_stations.csv"))
    sites = Sites(np.column_stack([86 * rows["lon"], 111 * rows["lat"]]), {"elev": rows["elev"]})
    low = rows["elev"] < 2300
    samples = make_samples(
        sites.xy[low], rows[month][low], month, covariates=sites.take(low).covariates
    )
    high = (rows["elev"] > 2800) & np.isfinite(rows[month])
    errors = [
        rmse(
            kriging_of(samples, regression=classical).predict(sites.take(high)).value,
            rows[month][high],
        )
        for classical in (False, True)
    ]
    assert errors[0] < 1.5 and errors[0] < 1.25 * errors[1]


def test_units_and_offsets_do_not_matter(humped):
    kriging, sites, _ = humped

    def converted(each):
        return with_covariate(each, "a", 3e5 - 1e3 * each.covariates["a"])

    samples = converted(kriging.samples)
    other = kriging_of(samples.with_values(samples.values * 1e-4)).predict(converted(sites))
    own = kriging.predict(sites)
    assert_allclose(other.value * 1e4, own.value, atol=0.01)
    assert_allclose(other.standard_error * 1e4, own.standard_error, rtol=0.02)


def test_the_model_file_gives_the_same_predictions(humped):
    kriging, sites, _ = humped
    model = model_from_json(model_to_json(kriging.model))
    again = kriging_of(kriging.samples, model=model)
    assert (
        model == kriging.model
        and (again.predict(sites).value == kriging.predict(sites).value).all()
    )


def test_beyond_the_samples_that_fit_the_weights_all_are_used():
    samples, sites, truth = ground(1500, hump, extra=3)
    kriging = kriging_of(samples)
    found = kriging.predict(sites)
    assert rmse(found.value, truth) < 1.25 * NOISE
    assert kriging.model.nugget == pytest.approx(NOISE**2, rel=0.25)
    assert np.mean(((found.value - truth) / found.standard_error) ** 2) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    "settings", [{"family": "spherical"}, {"method": "reml"}, {"regression": True}], ids=str
)
def test_a_model_that_the_user_sets_regresses(settings):
    fit = fit_model(meuse(covariates=["elev"], factors=["soil"]), ModelSettings(**settings))
    assert fit.model.effects is None and len(fit.coefficients) == 4


def test_a_covariate_that_copies_the_values_is_refused():
    samples = meuse()
    with pytest.raises(GeostatError, match="Remove the covariate that copies it"):
        fit_model(with_covariate(samples, "copy", 3 * samples.values))
