"""What must hold of fences, barriers, non-detects, directions and inverse distance."""

import json

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from scipy.stats import norm
from shapely.geometry import LineString, Point, box
from survey_support import CORNER, UTM, at, elevation, kinds, survey

import geostatistics as gs
from geostatistics import core
from geostatistics.core import Model, Structure
from support import DATA, exponential_field, rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")

MODEL = Model(0.05, (Structure("exponential", 1.0, 250),))


def plot(west, south, east, north):
    return box(*(CORNER + (west, south)), *(CORNER + (east, north)))


def line(*corners):
    return LineString(CORNER + np.array(corners, float))


SQUARE = plot(0, 0, 1000, 1000)
HALVES = [plot(0, 0, 500, 1000), plot(500, 0, 1000, 1000)]
PLACES = survey(60, 9)[["x", "y"]]


def predict(data, places=PLACES, **settings):
    return gs.predictpoints(data, "value", places, crs=UTM, **settings)


def assert_same(first, second):
    for column in ("pred", "stderr"):
        assert_allclose(first[column], second[column], rtol=1e-9)


def with_non_detects(data, share=0.3):
    true = np.exp(data["value"])
    limit = round(true.quantile(share), 3)
    return (
        data.assign(value=true.astype(str).where(true >= limit, f"<{limit}")),
        true < limit,
        limit,
    )


@pytest.mark.parametrize(
    "idle",
    [
        {"boundary": SQUARE},
        {"boundary": SQUARE, "separate": True},
        {"barriers": line((3000, 0), (3000, 1000))},
        {"barriers": line((0, 0), (0, 1000)), "boundary": SQUARE},
        {"interpolator": "kriging", "power": 3},
        {"non_detects": "half", "detection_limit": 1},
    ],
    ids=lambda settings: "+".join(settings),
)
def test_an_option_with_nothing_to_do_changes_nothing(idle):
    assert_same(predict(survey(), **idle), predict(survey()))


def test_idle_barriers_and_powers_are_named():
    found = predict(survey(), barriers=line((3000, 0), (3000, 1000)), power=3)
    assert {"barriers_miss", "power_not_used"} <= kinds(found)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "wall", [((500, 0), (500, 30)), ((485, 500), (515, 500))], ids=["edge", "middle"]
)
def test_a_short_wall_leaves_the_error_on_stretched_ground(wall, seed):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (650, 2))
    true = exponential_field(rng, xy, 100, 0.01, (8, 1))
    data = pandas.DataFrame(xy + CORNER, columns=["x", "y"]).assign(value=true)
    errors = [
        rmse(predict(data[:150], data[["x", "y"]][150:], **given)["pred"], true[150:])
        for given in ({}, {"barriers": line(*wall), "boundary": SQUARE})
    ]
    assert errors[1] == pytest.approx(errors[0], rel=0.03)


CLOSED = {
    "slanted wall": (
        {"barriers": line((430, 0), (610, 1000)), "boundary": SQUARE},
        lambda x, y: x > 430 + 0.18 * y,
    ),
    "no boundary": ({"barriers": line((430, 0), (610, 1000))}, lambda x, y: x > 430 + 0.18 * y),
    "round field": (
        {"barriers": line((500, -250), (500, 1250)), "boundary": Point(CORNER + 500).buffer(750)},
        lambda x, y: x > 500,
    ),
    "ring": (
        {"barriers": plot(303, 303, 703, 703).exterior},
        lambda x, y: (abs(x - 503) < 200) & (abs(y - 503) < 200),
    ),
    "fence": ({"boundary": HALVES, "separate": True}, lambda x, y: x > 500),
}  # fmt: skip


@pytest.mark.parametrize("size", [7, 25, 100])
@pytest.mark.parametrize("name", CLOSED)
def test_values_in_a_closed_region_have_no_effect_on_another(name, size):
    settings, beyond = CLOSED[name]
    data = survey()
    theirs = beyond(*(data[["x", "y"]] - CORNER).to_numpy().T)
    model = Model(MODEL.nugget, MODEL.structures, adaptive=True, damp_wild=True)
    maps = [
        gs.krige(
            given,
            "value",
            crs=UTM,
            cell_size=size,
            model=model,
            covariates=[elevation()],
            **settings,
        ).to_xarray()
        for given in (
            data,
            data.assign(value=data["value"].where(~theirs, 100 + 9 * data["value"])),
        )
    ]
    x, y = np.meshgrid(maps[0].x - CORNER[0], maps[0].y - CORNER[1])
    # A cell that a fence runs through goes to the side that covers most of it.
    ours = ~beyond(x + 1e-6, y) & ~beyond(x - 1e-6, y) & np.isfinite(maps[0]["error"].to_numpy())
    assert ours.sum() > 30
    for raster in ("prediction", "error"):
        assert_allclose(
            maps[1][raster].to_numpy()[ours], maps[0][raster].to_numpy()[ours], rtol=1e-6
        )
    assert np.nanmin(maps[1]["prediction"].to_numpy()[beyond(x - 1e-6, y)]) > 50


@pytest.mark.parametrize("gap", [0, 8], ids=["closed", "with a gate"])
def test_a_walled_in_sample_is_not_damped_by_those_beyond(gap):
    data = survey().eval("value = value + 30")
    data.loc[0] = [*(CORNER + 500), 80]
    assert "wild_peak" in kinds(predict(data))
    wall = line((470 + gap, 470), (530, 470), (530, 530), (470, 530), (470, 470))
    walls = (
        [wall] if not gap else [wall, line((470, 470), (470, 300)), line((478, 470), (478, 300))]
    )
    found = predict(data, [CORNER + (505, 505)], barriers=walls)
    assert not {"wild_damped", "wild_peak"} & kinds(found)
    assert found["pred"][0] > (79.999 if not gap else 55)


@pytest.mark.parametrize("shore", ["line", "land"])
def test_a_shore_that_is_both_boundary_and_barrier_bends_the_ways(shore):
    data, truth = (
        pandas.read_csv(DATA / "cases" / f"{name}.csv") for name in ("spit", "spit_truth")
    )
    water = SQUARE.difference(plot(480, 200, 520, 1000))
    barrier = water.boundary if shore == "line" else SQUARE.buffer(50).difference(water)
    beside = truth[((truth["x"] - 500_500).abs() == 40) & (truth["y"] > 7_000_200)]
    found = predict(data, beside[["x", "y"]], boundary=water, barriers=barrier)
    assert rmse(found["pred"], beside["value"]) < 0.7


def test_nothing_passes_a_barrier_along_the_boundary():
    data = survey()
    strays = pandas.DataFrame(
        {"x": CORNER[0] + 1010, "y": CORNER[1] + np.array([300, 600]), "value": 99}
    )
    settings = {"boundary": SQUARE, "barriers": SQUARE.exterior, "model": MODEL}
    found = predict(pandas.concat([data, strays], ignore_index=True), **settings)
    assert_same(found, predict(data, model=MODEL))
    assert [note.rows for note in found.remarks if note.kind == "behind_barrier"] == [(120, 121)]
    assert np.isnan(predict(data, strays[["x", "y"]], **settings)["pred"]).all()


def test_each_side_of_a_fence_is_ordinary_kriging_of_its_own_samples():
    data = survey()
    found = predict(data, model=MODEL, boundary=HALVES, separate=True)
    for east in (False, True):
        own = data[(data["x"] > 500_500) == east]
        chosen = ((PLACES["x"] > 500_500) == east).to_numpy()
        xy = own[["x", "y"]].to_numpy()
        system = np.ones((len(xy) + 1,) * 2)
        system[:-1, :-1] = np.exp(-cdist(xy, xy) / 250) + 0.05 * np.eye(len(xy))
        system[-1, -1] = 0
        right = np.vstack([np.exp(-cdist(xy, PLACES[chosen]) / 250), np.ones(chosen.sum())])
        weights = np.linalg.solve(system, right)
        assert_allclose(found["pred"][chosen], own["value"].to_numpy() @ weights[:-1])
        assert_allclose(found["stderr"][chosen] ** 2, 1.05 - (weights * right).sum(axis=0))


def test_the_models_of_large_polygons_are_saved_and_found_in_any_order(tmp_path):
    data = survey(260)
    data["value"] *= np.where(data["x"] > 500_500, 40, 1)
    first = predict(data, boundary=HALVES, separate=True)
    east = (PLACES["x"] > 500_500).to_numpy()
    alone = predict(data[data["x"] > 500_500], PLACES[east])
    assert_allclose(first["stderr"][east], alone["stderr"], rtol=1e-9)
    first.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["format"] == 3
    assert_same(
        predict(data, boundary=HALVES[::-1], separate=True, model=tmp_path / "model.json"), first
    )
    assert "polygon_models_not_used" in kinds(predict(data, model=first))


def test_a_model_of_directions_says_so_and_serves_nothing_else():
    data = pandas.read_csv(DATA / "cases" / "wind_direction.csv")
    first = predict(data, circular=True)
    assert first.model.circular and first.rmse < 6
    assert gs.crossvalidate(data, "value", crs=UTM, circular=True).rmse == pytest.approx(first.rmse)
    with pytest.raises(gs.GeostatError, match="Directions .* simulation"):
        gs.simulate(data, "value", crs=UTM, model=first)
    with pytest.raises(gs.GeostatError, match="describes directions"):
        core.Kriging(core.load_meuse(), first.model)
    with pytest.raises(gs.GeostatError, match="Directions .* a transform"):
        predict(data, circular=True, transform="log")


@pytest.mark.parametrize("family", ["exponential", "spherical", "power"])
@pytest.mark.parametrize(("count", "neighbors"), [(300, 0), (300, 16), (1500, 0)])
def test_every_solver_goes_around_a_fault(count, neighbors, family):
    xy = np.random.default_rng(0).uniform(0, 1000, (count, 2))
    beside = np.array([(x, y) for x in (490, 510) for y in (400, 500, 600)], float)

    def slip(xy):
        """It jumps by up to 6 across the fault, and is smooth around its ends."""
        z = (xy - 500) @ (1, 1j)
        return (np.sqrt(z * z + 300**2) * np.sign(z.real) - z).real / 100

    data = pandas.DataFrame(xy + CORNER, columns=["x", "y"]).assign(value=slip(xy))
    model = Model(0.001, (Structure(family, 1.0, 600, 1.0 if family == "power" else None),))
    found = predict(
        data,
        beside + CORNER,
        model=model,
        neighbors=neighbors,
        barriers=line((500, 200), (500, 800)),
    )
    assert np.abs(found["pred"] - slip(beside)).max() < 0.6


def test_realisations_around_a_barrier_have_the_mean_and_error_of_the_map():
    settings = {"crs": UTM, "model": MODEL, "cell_size": 16, "boundary": SQUARE}
    settings["barriers"] = line((500, 200), (500, 1000))
    drawn = gs.simulate(survey(), "value", realizations=400, **settings)["realizations"]
    mapped = gs.krige(survey(), "value", **settings)
    scores = (drawn - mapped["prediction"]) / mapped["error"]
    assert rmse(scores.mean(axis=0), 0) < 1.3 / 400**0.5
    assert scores.std(axis=0).mean() == pytest.approx(1, abs=0.02)
    # Columns 30 and 31 face each other across the wall.
    across, along = (np.mean(scores[:, :30, c] * scores[:, :30, c + 1]) for c in (30, 29))
    assert abs(across) < 0.1 and along > 0.5


def test_the_mean_over_two_regions_has_their_independent_errors():
    settings = {"crs": UTM, "model": MODEL, "boundary": HALVES, "separate": True}
    found = gs.predictpolygons(survey(), "value", [*HALVES, SQUARE], **settings)
    assert found["pred"][2] == pytest.approx(found["pred"][:2].mean(), abs=0.005)
    assert found["stderr"][2] == pytest.approx(np.hypot(*found["stderr"][:2]) / 2, rel=0.03)


def test_a_non_detects_own_place_is_uncertain_and_under_its_limit():
    scores = []
    for seed in range(4):
        data, below, limit = with_non_detects(survey(120, seed))
        found = predict(data, data[["x", "y"]])
        assert (found["stderr"][~below] == 0).all()
        assert (found["upper"][below] <= limit).all()
        true = np.exp(survey(120, seed)["value"])
        scores += list((found["pred"] - true)[below] / found["stderr"][below])
    assert rmse(np.array(scores), 0) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("tool", ["probability", "simulate"])
def test_a_threshold_below_the_detection_limit_is_warned_of(tool):
    data, below, limit = with_non_detects(survey())
    found = [
        getattr(gs, tool)(data, "value", threshold=threshold, crs=UTM, cell_size=100).remarks
        for threshold in (limit / 2, limit)
    ]
    low, high = ([n for n in notes if n.kind == "threshold_below_detection"] for notes in found)
    assert low[0].warning and low[0].rows == tuple(np.flatnonzero(below)) and not high


@pytest.mark.parametrize(
    ("substitute", "share"), [("half", 0.5), ("root", 0.70710678), ("limit", 1), ("zero", 0)]
)
def test_the_substitutes_for_a_non_detect(substitute, share):
    data, below, limit = with_non_detects(survey(40))
    found = predict(data, data[["x", "y"]], non_detects=substitute, interpolator="idw")
    assert_allclose(found["pred"][below], share * limit)


def test_repeated_readings_keep_their_measured_part():
    data, below, limit = with_non_detects(survey())
    both = pandas.concat([data, data[below].assign(value=str(2 * limit))])
    found = predict(both, data[["x", "y"]])["pred"][below]
    assert ((limit < found) & (found < 1.5 * limit)).all()


def test_the_chance_at_a_point_follows_its_interval_around_barriers():
    settings = {"crs": UTM, "cell_size": 50, "model": MODEL, "barriers": line((500, 0), (500, 700))}
    mapped = gs.krige(survey(), "value", **settings)
    chances = gs.probability(survey(), "value", 0.3, **settings)["probability"]
    assert_allclose(chances, norm.sf(0.3, mapped["prediction"], mapped["error"]), atol=1e-5)


@pytest.mark.parametrize(("power", "neighbors"), [(2, 0), (1, 5), (3.5, 500)])
def test_inverse_distance_by_its_formula(power, neighbors):
    data = survey()
    distance = cdist(PLACES, data[["x", "y"]])
    weights = distance**-power * (distance.argsort().argsort() < (neighbors or 12))
    found = predict(data, interpolator="idw", power=power, neighbors=neighbors)
    assert_allclose(found["pred"], weights @ data["value"].to_numpy() / weights.sum(axis=1))
    assert np.isnan([found["stderr"], found["lower"], found["upper"]]).all()
    assert found.model is None and "no_standard_errors" in kinds(found)


def test_inverse_distance_writes_no_error_and_warns_of_an_old_one(tmp_path):
    gs.krige(survey(), "value", crs=UTM, cell_size=50).save(tmp_path / "old")
    weighted = gs.krige(survey(), "value", crs=UTM, cell_size=50, interpolator="idw")
    weighted.save(tmp_path / "new")
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == [
        "value.tif",
        "value.tif.recipe",
        "value_report.html",
    ]
    page = (tmp_path / "new" / "value_report.html").read_text("utf-8")
    assert "Shepard" in page and "Matheron" not in page and "Inside the interval" not in page
    weighted.save(tmp_path / "old")
    assert "earlier_file_left" in kinds(weighted)
    with pytest.raises(gs.GeostatError, match="Inverse distance .* a quantile map"):
        gs.krige(survey(), "value", crs=UTM, interpolator="idw", quantile=0.8)


@pytest.mark.parametrize(
    ("tool", "arguments", "settings", "name"),
    [
        ("krige", ["value"], {"interpolator": "idw"}, "inverse distance to the power 2"),
        ("krige", ["value"], {"circular": True}, "ordinary kriging of directions"),
        ("mapseries", [["value"]], {}, "ordinary kriging"),
        ("predictpoints", ["value", PLACES], {"interpolator": "idw"}, "inverse distance to the power 2"),
        ("predictpolygons", ["value", HALVES], {"interpolator": "idw"}, "inverse distance to the power 2"),
        ("crossvalidate", ["value"], {"interpolator": "idw"}, "inverse distance to the power 2"),
        ("crossvalidate", ["value"], {"circular": True}, "ordinary kriging of directions"),
        ("probability", ["value", 0], {"approach": "indicator"}, "ordinary kriging of an indicator"),
        ("simulate", ["value"], {"realizations": 2}, "ordinary kriging"),
        ("cokrige", ["value"], {"secondary_fields": "other"}, "ordinary cokriging"),
        ("mapclasses", ["kind"], {}, "ordinary kriging of each class's indicator"),
    ],
)  # fmt: skip
def test_reports_name_the_predictor(tool, arguments, settings, name):
    data = survey(80).eval("other = value + x / 400").eval("kind = value > 0")
    divided = {"boundary": HALVES, "separate": True, "barriers": line((250, 0), (250, 400))}
    result = getattr(gs, tool)(data, *arguments, crs=UTM, **divided, **settings)
    assert f"{name} around the barriers, for each polygon on its own" in " ".join(result.findings)


def test_the_tests_of_a_map_and_its_folds_take_divided_ground():
    data = survey(90)
    data["value"] += 50 * (data["x"] > 500_500)
    settings = {"crs": UTM, "boundary": HALVES, "separate": True}
    mapped = gs.krige(data, "value", cell_size=100, checks=True, **settings)
    assert "checks_failed" not in kinds(mapped) and "not Gaussian" not in " ".join(mapped.findings)
    assert gs.crossvalidate(data, "value", scheme="spatial_blocks", folds=4, **settings).rmse < 1.5
    assert at(mapped, data).std() > 20
