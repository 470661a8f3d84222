import numpy as np
import pytest
from scipy import stats
from shapely.geometry import box

from geostatistics import core
from geostatistics.core import GeostatError, Kriging, ModelSettings, fit_model, make_samples
from geostatistics.core.geometry.polygons import Polygons
from geostatistics.core.predictors.plan import Plan
from geostatistics.core.tools.crossvalidate import crossvalidate
from geostatistics.core.tools.predict_points import PointSettings, predict_points
from geostatistics.core.tools.predict_polygons import predict_polygons
from geostatistics.core.tools.probability import ProbabilitySettings, probability
from geostatistics.core.tools.simulate import SimulationSettings, simulate
from support import case, meuse, rmse, simulated, texts

COARSE = core.AreaSettings(cell_size=50)


def at(samples, places, **settings):
    return predict_points(
        samples, core.Sites(places), PointSettings(Plan(ModelSettings(**settings)))
    )


@pytest.mark.parametrize(
    ("name", "value"), [("slipped_decimal", "141.725"), ("blank_as_zero", "0")]
)
def test_a_wild_value_is_named_and_does_no_harm(name, value):
    (xy, values), (places, truth) = case(name), case(f"{name}_truth")
    result, without = (at(make_samples(xy[k:], values[k:]), places) for k in (0, 1))
    assert f"Sample 1 at 500085.8, 7000352 has “value” = {value}," in result.notes[0].text
    assert result.notes[0].warning and "damped" in result.notes[0].text
    assert "contradict" not in texts(without.notes)
    assert rmse(result.prediction.value, truth) < 1.2 * rmse(without.prediction.value, truth)
    assert result.analysis.verdict.rmse == pytest.approx(without.analysis.verdict.rmse, rel=0.1)


@pytest.mark.parametrize("choice", [{"wild_values": "keep"}, {"family": "exponential"}])
def test_a_wild_value_that_is_kept_is_still_named(choice):
    xy, values = case("slipped_decimal")
    result = at(make_samples(xy, values), xy[:1], **choice)
    assert result.prediction.value == pytest.approx([141.725])
    assert "kept at full weight" in result.notes[0].text
    assert "more densely" not in texts(result.notes)


def test_cross_validation_shows_the_wild_value_itself():
    result = crossvalidate(make_samples(*case("slipped_decimal")))
    assert result.columns["observed"].max() == 141.725
    assert result.columns["residual"].max() > 120
    assert max(entry.validation.rmse for entry in result.ranking) < 5


@pytest.mark.parametrize("count", [40, 150, 2000])
def test_several_slips_are_found_and_clean_fields_have_none(count):
    for seed in range(5):
        base = simulated(count, seed)
        values, slips = 20 + 2 * base.values, [3, count // 2, count - 3][: 1 + count // 75]
        assert not len(make_samples(base.xy, values).wild.rows)
        values[slips] *= 10
        assert sorted(make_samples(base.xy, values).wild.rows) == slips


def test_a_value_is_not_wild_if_a_neighbour_a_covariate_or_its_error_accounts_for_it():
    base = simulated(100)
    spike = np.arange(100) == 50
    values = 20 + base.values + 60 * spike
    assert make_samples(base.xy, values).wild.rows.tolist() == [50]
    beside = np.arange(100) == base.tree.query(base.xy[50], 2)[1][1]
    for samples in (
        make_samples(base.xy, values + 20 * beside),
        make_samples(base.xy, values, covariates={"slag": spike + np.linspace(0, 0.01, 100)}),
        make_samples(base.xy, values, factors={"soil": np.where(spike, "peat", "clay")}),
        make_samples(base.xy, values, errors=np.where(spike, 50, 0.1)),
    ):
        assert not len(samples.wild.rows)


def squares(samples, side):
    return Polygons(tuple(box(x, y, x + side, y + side) for x, y in samples.xy[::6] + side))


@pytest.mark.parametrize(
    ("name", "given", "lower", "upper"),
    [
        ("percent_cover", {}, 0, 100),
        ("dry_gauges", {}, 0, np.inf),
        ("percent_cover", {"lower_bound": 40, "upper_bound": 90}, 40, 90),
        ("dry_gauges", {"family": "gaussian", "lower_bound": 0, "upper_bound": 10}, 0, 10),
    ],
)
def test_bounds_hold_in_every_result(name, given, lower, upper):
    samples, model = make_samples(*case(name)), ModelSettings(**given)
    points = at(samples, case(f"{name}_truth")[0], **given)
    means = predict_polygons(samples, squares(samples, 30), PointSettings(Plan(model), level=0.99))
    found = [
        result.columns[key] for result in (points, means) for key in ("pred", "lower", "upper")
    ]
    for options in ({"quantile": 0.01}, {"quantile": 0.99}, {"block": True}):
        rasters = core.krige(samples, core.MapSettings(model, COARSE, **options)).rasters
        found += [values for key, values in rasters.items() if key != "error"]
    drawn = simulate(samples, SimulationSettings(core.MapSettings(model, COARSE), 5))
    found.append(drawn.map.rasters["realizations"])
    assert min(map(np.nanmin, found)) >= lower
    assert max(map(np.nanmax, found)) <= upper
    assert lower in map(np.nanmin, found) or upper in map(np.nanmax, found)
    assert f"is below {lower}." in texts(points.notes)
    assert ("outside the bounds" in texts(points.notes)) == ("upper_bound" in given)


def test_nothing_is_above_the_upper_bound_with_any_chance():
    settings = ProbabilitySettings(100, core.MapSettings(area=COARSE))
    chance = probability(make_samples(*case("percent_cover")), settings).map.rasters["probability"]
    assert np.nanmax(chance) == 0


def test_small_polygons_of_zinc_have_positive_limits():
    samples = meuse(log=False)
    result = predict_polygons(samples, squares(samples, 50))
    columns = result.columns
    assert (columns["lower"] > 0).all()
    assert (columns["upper"] - columns["pred"] > columns["pred"] - columns["lower"]).all()
    width = (columns["upper"] - columns["lower"]) / columns["stderr"]
    misses = result.analysis.verdict.residual**2
    degrees = 2 * len(misses) * misses.mean() ** 2 / misses.var()
    assert width == pytest.approx(2 * stats.t.ppf(0.95, degrees), rel=0.06)


def test_values_with_negatives_have_no_bound_and_a_bound_can_be_lifted():
    assert fit_model(simulated(50)).model.bounds == core.Bounds()
    samples = make_samples(*case("dry_gauges"))
    model = fit_model(samples, ModelSettings(transform="none", lower_bound=-1000)).model
    assert Kriging(samples, model).predict(samples.xy + 20).interval()[0].min() < 0
    with pytest.raises(GeostatError, match="must be below"):
        ModelSettings(lower_bound=5, upper_bound=5)
