"""The promises of docs/automatic.md that no test of a single feature holds."""

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from survey_support import CORNER, kinds, plot, remark, survey

import geostatistics as gs

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


def skewed(count=100):
    data = survey(count)
    return data.assign(value=np.exp(1.5 * data["value"]))


def test_the_model_has_a_rough_and_a_smooth_part_with_one_anisotropy():
    rough, smooth = gs.fit(survey(100), "value", anisotropy="geometric").model.structures
    assert (rough.family, smooth.family, smooth.shape) == ("exponential", "matern", 1.5)
    assert (rough.ratio, rough.azimuth) == (smooth.ratio, smooth.azimuth)


def test_very_many_samples_keep_one_part():
    xy = np.random.default_rng(0).uniform(0, 1000, (10_500, 2))
    values = np.sin(xy[:, 0] / 90) + np.random.default_rng(1).normal(0, 0.1, len(xy))
    assert len(gs.core.fit_model(gs.core.make_samples(xy, values)).model.structures) == 1


@pytest.mark.parametrize(
    ("given", "holds"),
    [
        ({"trend": "linear"}, lambda model: not model.trend.constant),
        ({"transform": "log"}, lambda model: model.transform.power == 0),
        ({"transform": "none"}, lambda model: not model.transform.active),
        ({"anisotropy": "geometric"}, lambda model: model.structures[0].ratio > 1),
    ],
)
def test_what_is_set_stays_and_the_rest_is_automatic(given, holds):
    model = gs.fit(skewed(), "value", **given).model
    assert holds(model) and model.adaptive and len(model.structures) == 2


def test_skewed_amounts_are_transformed_but_not_temperatures():
    assert gs.fit(skewed(), "value").model.transform.active
    assert not gs.krige(skewed(), "value", unit="°C", cell_size=200).model.transform.active


def test_noise_gets_a_flat_map_at_its_mean():
    data = survey(300).assign(value=np.random.default_rng(0).normal(size=300))
    cells = gs.krige(data, "value", cell_size=100)["prediction"]
    assert_allclose(cells[np.isfinite(cells)], data["value"].mean(), atol=1e-5)


def test_wells_stay_under_twice_the_highest_wherever_the_map_reaches():
    data = survey(8).assign(value=[1, 2, 3, 900, 5000, 40, 8000, 1])
    made = gs.krige(data, "value", boundary=plot(-3000, -3000, 4000, 4000), cell_size=100)
    assert np.nanmax(made["prediction"]) <= 16_000 and remark(made, "median_map").warning
    assert_allclose(gs.predictpoints(data, "value", data[["x", "y"]])["pred"], data["value"], 1e-4)


@pytest.mark.parametrize(("count", "is_found"), [(15, True), (14, False)])
def test_wild_values_are_sought_from_15_samples(count, is_found):
    data = survey(count)
    data["value"] = 50 + data["value"]
    data.loc[3, "value"] *= 10
    assert ("wild_damped" in kinds(gs.krige(data, "value", cell_size=200))) == is_found


def test_a_damped_value_is_named_with_its_place_and_left_out_of_the_typical_error():
    data = survey(80)
    data["value"] += 50
    clean = gs.krige(data, "value", cell_size=100)
    data.loc[7, "value"] = 505
    made = gs.krige(data, "value", cell_size=100)
    note = remark(made, "wild_damped")
    assert note.rows == (7,) and "505" in note.text
    assert f"{data.x[7]:.3f}" in note.text
    assert made.rmse == pytest.approx(clean.rmse, rel=0.1)


@pytest.mark.parametrize(
    ("name", "scale", "shift", "bounds"),
    [
        ("NDVI", 0.1, 0.5, (-1, 1)),
        ("elevación", 1, 10, (None, None)),
        ("temperatura", 1, 10, (None, None)),
        ("redox (mV)", 1, 10, (None, None)),
        ("anything", 1, 0, (None, None)),
        ("porcentagem", 1, 10, (0, 100)),
        ("pH", 0.5, 7, (0, 14)),
        ("pH", 0.5, 14, (0, None)),
        ("probabilidad", 0.1, 0.5, (0, 1)),
        ("magnésio", 0.1, 0.5, (0, None)),
        ("anything", 1, 10, (0, None)),
    ],
)
def test_each_row_of_the_table_of_bounds(name, scale, shift, bounds):
    data = survey(20)
    data[name] = shift + scale * (data["value"] - data["value"].mean())
    assert gs.fit(data, name).model.bounds == gs.core.Bounds(*bounds)


@pytest.mark.parametrize("top", [1, 100])
def test_values_that_pile_up_on_one_or_a_hundred_stop_there(top):
    data = survey(40)
    data["value"] = top * np.clip(0.8 + 0.2 * (data["value"] - data["value"].mean()), 0, 1)
    assert gs.fit(data, "value").model.bounds == gs.core.Bounds(0, top)


def test_the_standard_error_is_that_of_a_new_measurement():
    data = survey(30)
    beside = pandas.DataFrame({"x": [CORNER[0] + 5], "y": [CORNER[1] + 5]})
    made = gs.predictpoints(data, "value", beside, model=gs.core.Model(nugget=4))
    assert made["stderr"] == pytest.approx(2 * np.sqrt(1 + 1 / 30))


def test_an_unknown_measurement_error_gets_the_median():
    data = survey(41).assign(sd=np.r_[np.linspace(0.1, 0.5, 40), np.nan])
    made = gs.krige(data, "value", error_field="sd", cell_size=100)
    filled = gs.krige(data.fillna(0.3), "value", error_field="sd", cell_size=100)
    assert_allclose(made["prediction"], filled["prediction"], atol=1e-5)
    assert remark(made, "no_measurement_error").warning
