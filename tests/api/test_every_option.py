"""Every predicting tool with every option, and with every pair of options.

Each option is given ground that needs it: a step at the fence, a step at the wall, a covariate that
samples cannot resolve, and so on. The right numbers are those of the formula that made the ground.
"""

from itertools import combinations

import numpy as np
import pandas
import pytest
import xarray
from numpy.testing import assert_allclose
from shapely.geometry import LineString, box
from survey_support import CORNER, UTM, at

import geostatistics as gs
from geostatistics.core import Model, Structure, model_to_json

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")

CELL = 20
#: Centres of cells, most of them beside the fence at x = 500 or the wall at y = 500.
PROBES = np.array([(x, y) for x in (10, 490, 510, 730) for y in (270, 490, 510, 990)], float)
TARGETS = pandas.DataFrame(PROBES + CORNER, columns=["x", "y"])
FIELDS = [box(*(CORNER + (x, 0)), *(CORNER + (x + 500, 1000))) for x in (0, 500)]
WALL = LineString([CORNER + (0, 500), CORNER + (1000, 500)])
GIVEN = Model(0.001, (Structure("matern", 1.0, 400, 1.5),))
#: A step or a covariate that is missed gives errors well beyond this.
TOLERANCE = 0.75

EVERYWHERE = ["separate", "barriers"]
OF_ALL_AMOUNTS = [*EVERYWHERE, "covariate", "non_detects", "model"]
OF_AMOUNTS = [*OF_ALL_AMOUNTS, "edge"]
METHODS = ["idw", "spline"]
OPTIONS = {
    "krige": [*OF_AMOUNTS, "circular", *METHODS, "block"],
    "mapseries": [*OF_AMOUNTS, "circular", *METHODS],
    "predictpoints": [*OF_AMOUNTS, "circular", *METHODS],
    "crossvalidate": [*OF_AMOUNTS, "circular", *METHODS],
    "predictpolygons": [*OF_AMOUNTS, *METHODS],
    "probability": [*OF_AMOUNTS, "indicator"],
    "simulate": OF_AMOUNTS,
    "cokrige": OF_ALL_AMOUNTS,
    "mapclasses": EVERYWHERE,
}
REFUSED = {
    frozenset({"idw", "covariate"}): "Inverse distance .* covariates or factors",
    frozenset({"idw", "model"}): "Inverse distance .* a model file",
    frozenset({"spline", "covariate"}): "Thin-plate spline .* covariates or factors",
    frozenset({"spline", "model"}): "Thin-plate spline .* a model file",
    frozenset({"circular", "non_detects"}): "Directions .* non-detects",
    frozenset({"circular", "block"}): "Directions .* means over cells",
}


def chosen_from(options):
    found = [frozenset(chosen) for count in (0, 1, 2) for chosen in combinations(options, count)]
    return [on for on in found if on != set(METHODS)]


def name_of(value):
    return value if isinstance(value, str) else "+".join(sorted(value)) or "plain"


def ripple(x, y):
    """It is nil along the outer boundary."""
    fade = np.minimum(np.minimum(np.minimum(x, 1000 - x), np.minimum(y, 1000 - y)) / 50, 1)
    return fade * np.sin(x / 25 + y / 140) * np.cos(y / 21)


def ground(xy, on):
    x, y = xy.T
    values = 10 + np.sin(x / 300) + np.cos(y / 350)
    if "edge" in on:
        # It falls to 10 along the boundary, mostly beyond the last samples.
        across = np.minimum(x % 500, -x % 500) if "separate" in on else np.minimum(x, 1000 - x)
        inside = (1 - np.exp(-across / 35)) * (1 - np.exp(-np.minimum(y, 1000 - y) / 35))
        values += 4 + 3 * (y > 500) * ("barriers" in on)
        return 10 + (values - 10) * inside + 5 * ripple(x, y) * ("covariate" in on)
    values += 30 * (x > 500) * ("separate" in on) + 60 * (y > 500) * ("barriers" in on)
    return values + 5 * ripple(x, y) * ("covariate" in on)


def classes(xy, on):
    x, y = xy.T
    return 1 + (x > 620) + 2 * (x > 500) * ("separate" in on) + 4 * (y > 500) * ("barriers" in on)


def survey(on):
    rng = np.random.default_rng(1)
    xy = np.indices((11, 11)).reshape(2, -1).T * 88.0 + 56 + rng.uniform(-30, 30, (121, 2))
    true = ground(xy, on)
    values = true + rng.normal(0, 0.02, len(xy))
    data = pandas.DataFrame(xy + CORNER, columns=["x", "y"])
    data = data.assign(true=true, kind=classes(xy, on), helper=true + rng.normal(0, 0.1, len(xy)))
    if "non_detects" in on:
        limit = round(np.quantile(values, 0.08), 2)
        values = np.where(values < limit, f"<{limit}", values.astype(str))
    elif "circular" in on:
        values = (values - 11) % 360
    return data.assign(value=values)


def settings_of(on):
    axis = np.arange(1, 1000, 2.0)
    coordinates = {"y": CORNER[1] + axis[::-1], "x": CORNER[0] + axis}
    image = ripple(axis, axis[::-1, None])
    raster = xarray.DataArray(image, coordinates, ("y", "x"), "ripple", {"crs": f"EPSG:{UTM}"})
    choices = {
        "separate": {"separate": True},
        "barriers": {"barriers": WALL},
        "covariate": {"covariates": [raster]},
        "model": {"model": GIVEN},
        "circular": {"circular": True},
        "idw": {"interpolator": "idw", "neighbors": 4},
        "spline": {"interpolator": "spline"},
        "edge": {"edge_value": 359 if "circular" in on else 10},
        "block": {"block": True},
        "indicator": {"approach": "indicator"},
    }
    settings = {"crs": UTM, "boundary": FIELDS}
    for option in on & choices.keys():
        settings.update(choices[option])
    return settings


def threshold(on):
    """Between the steps where there are any."""
    return 15 if on & {"separate", "barriers"} else 11.2


def run(tool, data, on, **changes):
    """The result, its numbers at the probes or the samples, and any standard errors of those."""
    settings = {**settings_of(on), **changes}
    if tool in ("predictpoints", "predictpolygons", "crossvalidate"):
        squares = [box(*(place - CELL / 2), *(place + CELL / 2)) for place in PROBES + CORNER]
        targets = {"predictpoints": [TARGETS], "predictpolygons": [squares], "crossvalidate": []}
        result = getattr(gs, tool)(data, "value", *targets[tool], **settings)
        order = np.argsort(result.to_geodataframe().geometry.centroid.x.to_numpy(), kind="stable")
        order = order if tool == "crossvalidate" else slice(None)
        return result, result["pred"][order], result["stderr"][order]
    settings["cell_size"] = CELL
    if tool == "mapclasses":
        result = gs.mapclasses(data, "kind", **settings)
        return result, at(result, TARGETS, "classes"), at(result, TARGETS, "certainty")
    if tool == "probability":
        result = gs.probability(data, "value", threshold(on), **settings)
        return result, at(result, TARGETS, "probability"), None
    if tool == "simulate":
        result = gs.simulate(data, "value", realizations=8, **settings)
        drawn = at(result, TARGETS, "realizations")
        return result, drawn.mean(axis=0), drawn.std(axis=0)
    if tool == "mapseries":
        result, names = gs.mapseries(data, ["value"], **settings), ("value", "value_error")
    elif tool == "cokrige":
        result = gs.cokrige(data, "value", secondary_fields="helper", **settings)
        names = ("prediction", "error")
    else:
        result, names = gs.krige(data, "value", **settings), ("prediction", "error")
    assert (names[1] in result.to_xarray()) == on.isdisjoint(METHODS)
    return (
        result,
        at(result, TARGETS, names[0]),
        None if on & set(METHODS) else at(result, TARGETS, names[1]),
    )


def misses(tool, data, on, found):
    if tool == "mapclasses":
        return 3.0 * (found != classes(PROBES, on))
    true = (
        data.sort_values("x")["true"].to_numpy() if tool == "crossvalidate" else ground(PROBES, on)
    )
    if tool == "probability":
        clear = np.abs(true - threshold(on)) > TOLERANCE
        return 3 * (found - (true > threshold(on)))[clear]
    return (found + 11 - true + 180) % 360 - 180 if "circular" in on else found - true


@pytest.mark.parametrize(
    ("tool", "on"),
    [(tool, on) for tool in OPTIONS for on in chosen_from(OPTIONS[tool])],
    ids=name_of,
)
def test_the_right_numbers_or_the_named_refusal(tool, on):
    data = survey(on)
    if on in REFUSED:
        with pytest.raises(gs.GeostatError, match=REFUSED[on]):
            run(tool, data, on)
        return
    result, found, errors = run(tool, data, on)
    assert np.sqrt(np.mean(misses(tool, data, on, found) ** 2)) < TOLERANCE
    if errors is not None:
        assert np.isnan(errors).all() if on & set(METHODS) else (errors > 0).all()
    repeats = [run(tool, data.sample(frac=1, random_state=0), on)]
    if result.model is not None:
        # The model says by itself that it is one of directions.
        saved = {"model": model_to_json(result.model)}
        repeats.append(run(tool, data, on, **saved, **dict.fromkeys(on & {"circular"}, False)))
    for _, again, its_errors in repeats:
        assert_allclose(again, found, rtol=1e-6, atol=1e-9)
        if errors is not None:
            assert_allclose(its_errors, errors, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("option", ["separate", "barriers", "covariate", "circular", "edge"])
def test_the_ground_does_need_each_option(option):
    on = frozenset({option})
    data = survey(on)
    found = run("predictpoints", data, frozenset())[1]
    assert np.sqrt(np.mean(misses("predictpoints", data, on, found) ** 2)) > 1.5 * TOLERANCE


@pytest.mark.parametrize(
    "on", [on for on in chosen_from(OPTIONS["predictpoints"]) if on not in REFUSED], ids=name_of
)
def test_points_cells_and_validation_have_one_predictor(on):
    data = survey(on)
    mapped, cells, cell_errors = run("krige", data, on)
    _, points, errors = run("predictpoints", data, on)
    assert_allclose(cells, points, rtol=1e-6, atol=1e-4)
    if on.isdisjoint(METHODS):
        assert_allclose(cell_errors, errors, rtol=1e-5)
    assert run("crossvalidate", data, on)[0].rmse == pytest.approx(mapped.rmse, rel=1e-9)


@pytest.mark.parametrize("on", chosen_from(OF_AMOUNTS), ids=name_of)
def test_a_total_is_that_of_the_ground(on):
    made = gs.total(survey(on), "value", unit="m", **settings_of(on))
    cells = np.indices((200, 200)).reshape(2, -1).T * 5 + 2.5
    true = ground(cells, on).reshape(2, -1).mean(axis=1) * 500_000
    assert_allclose(made["total"], true, rtol=0.03)
