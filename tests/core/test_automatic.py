"""The automatic model on untidy surveys, against their true values."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from geostatistics import core
from geostatistics.core import Kriging, ModelSettings, fit_model, make_samples
from geostatistics.core.fitting.beside import variogram_beside
from geostatistics.core.fitting.comparison import _winner
from geostatistics.core.fitting.result import Candidate, Fit
from geostatistics.core.models.editing import edited, parameter_values
from geostatistics.core.progress import silent
from geostatistics.core.report.checks import isotropy_verdict
from geostatistics.core.report.maps import map_report
from geostatistics.core.tools.crossvalidate import crossvalidate
from geostatistics.core.tools.isotropy import IsotropySettings, isotropy
from geostatistics.core.validation.criteria import Validation
from support import case, exponential_field, kriged, meuse, rmse, simulated, texts

CELLS = (np.indices((20, 20)).reshape(2, -1).T + 0.5) * 5
COARSE = core.AreaSettings(cell_size=50)


def predicted(name, settings=ModelSettings()):
    samples, (places, truth) = make_samples(*case(name)), case(f"{name}_truth")
    return Kriging(samples, fit_model(samples, settings).model).predict(places), places, truth


def held(prediction, truth):
    lower, upper = prediction.interval(0.9)
    return (lower <= truth) & (truth <= upper)


def test_dry_gauges_give_no_negative_rain_and_the_right_total():
    prediction, _, truth = predicted("dry_gauges")
    assert min(prediction.value.min(), prediction.interval(0.99)[0].min()) == 0
    assert prediction.value.sum() == pytest.approx(truth.sum(), rel=0.15)


def test_a_hot_spot_stays_and_clean_ground_is_clean():
    samples = make_samples(*case("hot_spot"))
    prediction, _, truth = predicted("hot_spot")
    assert not len(samples.wild.rows)
    assert prediction.value.max() == pytest.approx(truth.max(), rel=0.5)
    assert np.median(prediction.value[truth < 0.5]) < 1


def test_intervals_hold_on_calm_and_on_rough_ground():
    prediction, places, truth = predicted("calm_and_rough")
    east, inside = places[:, 0] > 500_500, held(prediction, truth)
    assert [inside[east].mean(), inside[~east].mean()] == pytest.approx([0.9, 0.9], abs=0.06)
    errors = prediction.standard_error
    assert np.median(errors[east]) > 4 * np.median(errors[~east])


def test_small_grids_are_mapped_nearly_as_well_as_by_the_true_model():
    rng = np.random.default_rng(0)
    xy, ratios, coverage = (np.indices((6, 6)).reshape(2, -1).T + 0.5) * 100 / 6, [], []
    for _ in range(40):
        field = 20 + exponential_field(rng, np.vstack([xy, CELLS]), nugget=0.25)
        samples = make_samples(xy, field[:36])
        prediction = Kriging(samples, fit_model(samples).model).predict(CELLS)
        covariance = np.exp(-cdist(xy, xy) / 20) + 0.25 * np.eye(36)
        best = kriged(covariance, np.exp(-cdist(xy, CELLS) / 20), field[:36], 1.25)[0]
        ratios.append(rmse(prediction.value, field[36:]) / rmse(best, field[36:]))
        coverage.append(held(prediction, field[36:]).mean())
    assert np.mean(ratios) < 1.03
    assert np.mean(coverage) == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("with_covariate", [False, True])
def test_the_square_root_is_found_with_zeros(with_covariate):
    base = simulated(200, nugget=0.05)
    depth = np.random.default_rng(1).normal(size=200)
    values = np.maximum(1.2 + base.values + 0.5 * with_covariate * depth, 0) ** 2
    samples = make_samples(base.xy, values, covariates={"depth": depth} if with_covariate else None)
    transform = fit_model(samples).model.transform
    assert (values == 0).any()
    assert (transform.power, transform.shift) == (0.5, np.percentile(values[values > 0], 10))


def test_a_saved_automatic_model_gives_the_same_map():
    samples = make_samples(*case("slipped_decimal"))
    first = core.krige(samples, core.MapSettings(area=COARSE))
    model = core.model_from_json(core.model_to_json(first.analysis.model))
    again = core.krige(samples, core.MapSettings(ModelSettings(model), COARSE))
    for name in ("prediction", "error"):
        np.testing.assert_allclose(again.rasters[name], first.rasters[name], rtol=1e-6)


@pytest.mark.parametrize("choice", [{"family": "spherical"}, {"method": "reml"}])
def test_a_chosen_family_or_method_gets_none_of_it(choice):
    model = fit_model(make_samples(*case("slipped_decimal")), ModelSettings(**choice)).model
    assert '"format": 1' in core.model_to_json(model)
    assert len(model.structures) <= 1


def test_the_families_are_still_compared():
    labels = [entry.label for entry in crossvalidate(meuse()).ranking]
    assert {"spherical", "exponential", "Gaussian", "pure nugget"} <= set(labels)
    fit = fit_model(meuse())
    assert fit.candidates[0].fit.model == fit.model
    assert len(fit.candidates) == len(labels) - 3


def test_an_overruled_leader_yields_only_to_a_better_predictor():
    misses = np.random.default_rng(0).normal(size=200)

    def candidate(error, parameters):
        zeros = np.zeros(200)
        check = Validation(np.arange(200), zeros, error * misses, zeros, zeros, zeros, 0.9, "")
        return Candidate(Fit(core.Model(1.0), "reml", "", parameters=parameters), check)

    leader, worse, better = candidate(1.0, 6), candidate(1.2, 2), candidate(0.8, 4)
    assert _winner([leader, worse, better]) is better


def test_checks_and_map_tell_one_story():
    samples = meuse(log=False)
    result = core.krige(samples, core.MapSettings(area=COARSE, checks=True))
    ratio = result.analysis.model.structures[0].ratio
    alone = isotropy(samples, IsotropySettings(replicates=99))
    assert alone.ratio.estimate == result.checks.isotropy.ratio.estimate == ratio
    assert alone.ratio.lower <= ratio <= alone.ratio.upper
    assert (
        re.findall(r"([\d.]+) times", " ".join(map_report(result).findings)) == [f"{ratio:.2g}"] * 2
    )
    unconvinced = replace(alone, outcome=replace(alone.outcome, observed=np.array([-np.inf])))
    assert "will do" not in isotropy_verdict(unconvinced)
    assert "will do" in isotropy_verdict(unconvinced, core.Model(1.0))


def test_the_dots_beside_an_anisotropic_model_are_along_and_across_it():
    samples = simulated(400, scale=5, stretch=(4, 1))
    model = fit_model(samples).model
    (along, long), (across, short) = sorted(
        variogram_beside(samples, model, silent).by_direction(), key=lambda p: abs(p[0] - 90)
    )
    assert along == pytest.approx(90, abs=10)
    assert abs(along - across) == 90
    assert long.gamma[:4].mean() < 0.8 * short.gamma[:4].mean()


def test_editing_one_number_of_a_nested_model_leaves_the_others():
    model = fit_model(meuse(log=False)).model
    before = parameter_values(model)
    for name, value in (("partial_sill", 0.7), ("range", 900.0), ("ratio", 1.0)):
        assert parameter_values(edited(model, **{name: value})) == pytest.approx(
            {**before, name: value}
        )
    plain = edited(model, range=900.0, ratio=1.0)
    assert plain.gamma(900)[0] == pytest.approx(plain.nugget + 0.95 * plain.partial_sill)


def test_cells_far_beyond_the_samples_are_warned_of():
    base = simulated(80)
    samples = make_samples(base.xy, 100 + base.xy[:, 0] + base.values)

    def notes(east):
        area = core.AreaSettings(extent=(0, 0, east, 100), cell_size=10)
        return texts(
            core.krige(samples, core.MapSettings(ModelSettings(trend="linear"), area)).notes
        )

    assert "far beyond" not in notes(100)
    # The values end near 200, and the eight columns from x = 125 on are above 225, or about to be.
    assert re.search(r"far beyond.*: (70|80)\.", notes(200))


def test_a_log_scale_does_not_excuse_cells_half_the_range_above_the_samples():
    x = np.linspace(0, 100, 21)
    xy = np.column_stack([np.repeat(x, 3), np.tile([0, 50, 100], 21)])
    samples = make_samples(xy, 10 ** (xy[:, 0] / 25))
    model = core.Model(1e-6, (), core.Trend("linear"), core.Transform(0.0))
    area = core.AreaSettings(extent=(0, 0, 110, 100), cell_size=2)
    notes = core.krige(samples, core.MapSettings(ModelSettings(model), area)).notes
    # 10^(x / 25) passes 15,000 at x = 104.4, which leaves three columns of 50 cells.
    assert re.search(r"far beyond.*: 150\.", texts(notes))
