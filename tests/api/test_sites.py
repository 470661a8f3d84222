"""The automatic map's guesses on the ground that they were not made for, and sites with few wells."""

import json

import geopandas
import numpy as np
import pandas
import pytest
from layouts import ratio
from numpy.testing import assert_allclose
from scipy.interpolate import RBFInterpolator
from scipy.spatial import cKDTree
from shapely.geometry import Point
from survey_support import CORNER, UTM, at, elevation, kinds, survey

import geostatistics as gs
from geostatistics.core import model_to_json
from support import DATA, ROOT, rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")

SITES = DATA / "cases" / "sites"
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="The data may not be redistributed")


def by_inverse_distance(data, places):
    distance, near = cKDTree(data[["x", "y"]]).query(places[["x", "y"]], 12)
    return np.average(data["value"].to_numpy()[near], axis=1, weights=distance**-2)


@pytest.mark.parametrize("name", ["dozen_plume", "spiral_plume", "spiral_bowl"])
def test_no_map_is_much_worse_than_inverse_distance(name):
    data, truth = (pandas.read_csv(SITES / f"{name}{end}.csv") for end in ("", "_truth"))
    found = gs.predictpoints(data, "value", truth[["x", "y"]])
    theirs = rmse(by_inverse_distance(data, truth), truth["value"])
    assert rmse(found["pred"], truth["value"]) < 1.5 * theirs
    assert ("guess_dropped" in kinds(found)) == name.startswith("spiral")


@pytest.mark.parametrize("seed", range(3))
def test_nor_is_that_of_other_soundings_along_a_spiral(seed):
    assert ratio("A spiral", "bowl", seed) < 1


@pytest.mark.parametrize(
    ("field", "highest", "dropped"), [("zinc", 1839, False), ("cadmium", 18.1, True)]
)
def test_a_guess_is_dropped_only_for_what_the_map_would_show(field, highest, dropped):
    # Under their logarithms, zinc overshoots only across the river, and cadmium on the map too.
    found = gs.krige(ROOT / "resources/data/meuse.csv", field, crs="EPSG:28992")
    assert found.to_xarray()["prediction"].max() < 1.5 * highest
    assert ("guess_dropped" in kinds(found)) == dropped


def test_reports_compare_the_methods():
    data = survey()
    theirs = gs.crossvalidate(data, "value", interpolator="idw").rmse
    mapped = gs.krige(data, "value", cell_size=100)
    share = round(100 * (1 - mapped.rmse / theirs))
    assert (
        f"The RMSE is {share}% smaller than that of inverse distance, {theirs:.3g}."
        in mapped.findings
    )
    spline = gs.crossvalidate(data, "value", interpolator="spline").rmse
    said = gs.crossvalidate(data, "value").findings[1]
    assert f"inverse distance {theirs:.4g}" in said and f"thin-plate spline {spline:.4g}" in said


def check_wells(data, field):
    """The map honours each well, and stays under twice the highest."""
    below = data[field].str.contains("<").to_numpy()
    stated = data[field].str.split("<").str[-1].astype(float).to_numpy()
    mapped = gs.krige(data, field, cell_size=np.ptp(data["x"]) / 60)
    beside = gs.predictpoints(data, field, data[["x", "y"]] + np.ptp(data["x"]) / 1e4)["pred"]
    assert_allclose(beside[~below], stated[~below], rtol=0.05)
    assert (beside[below] < stated[below]).all()
    assert np.nanmax(mapped["prediction"]) < 2 * stated.max()
    return mapped


@pytest.mark.parametrize(
    "wells", [slice(None), slice(3, 7), slice(4, 12)], ids=["12", "4", "one detect"]
)
def test_a_few_wells_over_orders_of_magnitude(wells):
    mapped = check_wells(pandas.read_csv(SITES / "patchy_wells" / "plume.csv")[wells], "TPH")
    assert "median_map" in kinds(mapped) and "no_structure" not in kinds(mapped)
    assert "ordinary kriging of the median" in mapped.findings[0]
    classes = gs.classify(mapped).to_geodataframe()
    breaks = classes["lower"].to_numpy()[1:]
    assert len(classes) == 5 and (breaks[1:] / breaks[:-1] > 1.9).all()


def test_the_map_of_wells_is_their_median_and_its_model_is_saved():
    data = pandas.read_csv(SITES / "patchy_wells" / "plume.csv")
    mapped = gs.krige(data, "TPH", cell_size=50, quantile=0.5)
    assert_allclose(mapped["prediction"], mapped["quantile"], rtol=1e-6)
    again = gs.krige(data, "TPH", cell_size=50, model=model_to_json(mapped.model))
    assert_allclose(again["prediction"], mapped["prediction"], rtol=1e-6)


@needs_shared
def test_every_round_of_a_real_site_is_mapped():
    results, places = (
        pandas.read_csv(SHARED / f"wells_{part}.csv") for part in ("results", "locations")
    )
    table = results.merge(places, on="WellName").rename(columns={"XCoord": "x", "YCoord": "y"})
    rounds = table[table["Constituent"] != "GW"].groupby(["Constituent", "SampleDate"])
    assert len([check_wells(own[["x", "y", "Result"]], "Result") for _, own in rounds]) == 42


def test_one_slip_among_few_ordinary_samples_is_not_taken_for_a_plume():
    data = survey(25).eval("value = value + 20")
    data.loc[3, "value"] *= 1000
    mapped = gs.krige(data, "value", cell_size=50)
    assert "wild_damped" in kinds(mapped) and np.nanmax(mapped["prediction"]) < 25


def test_a_real_peak_is_named_and_shows_on_the_map_and_in_its_chances():
    data = pandas.read_csv(SITES / "real_peak" / "noise.csv")
    source = data[data["dB"] > 65]
    beside = source[["x", "y"]] - 15
    mapped = gs.krige(data, "dB", cell_size=10)
    assert [note.rows for note in mapped.remarks if note.kind == "wild_peak"] == [
        tuple(source.index)
    ]
    assert at(mapped, beside) > 70 and "far_predictions" not in kinds(mapped)
    assert at(gs.probability(data, "dB", 65, cell_size=10), beside, "probability") > 0.9
    assert (
        at(gs.simulate(data, "dB", realizations=5, cell_size=20), beside, "realizations").min() > 65
    )
    assert gs.predictpoints(data, "dB", source[["x", "y"]])["pred"] == pytest.approx(76.3)
    # It is local, and the fit is as without it.
    others = data.drop(source.index)
    without = gs.krige(others, "dB", cell_size=10)
    assert_allclose(at(mapped, others), at(without, others), atol=0.5)


def test_a_stored_damp_wild_and_the_choice_to_damp_still_remove_a_peak():
    data = pandas.read_csv(SITES / "real_peak" / "noise.csv")
    stored = json.loads(model_to_json(gs.fit(data, "dB", inference="never").model))
    del stored["keep_peaks"]
    for given in ({"model": json.dumps({**stored, "format": 2})}, {"wild_values": "damp"}):
        assert np.nanmax(gs.krige(data, "dB", cell_size=20, **given)["prediction"]) < 55


@pytest.mark.parametrize(
    ("written", "kind"),
    [
        (lambda true: 10 * true, "wild_damped"),
        (lambda true: true / 100, "wild_damped"),
        (lambda true: 1000 * true, "wild_damped"),
        (lambda true: -true, "wild_damped"),
        (lambda true: 0, "wild_damped"),
        (lambda true: 999, "wild_damped"),
        (lambda true: 3 * true, "wild_peak"),
        (lambda true: true / 3, "wild_peak"),
    ],
)
def test_only_what_reads_as_a_slip_or_a_code_leaves_the_map(written, kind):
    data = survey().eval("value = value + 30")
    true = data.loc[5, "value"]
    data.loc[5, "value"] = written(true)
    found = gs.predictpoints(data, "value", data[["x", "y"]][5:6] + 0.1)
    assert kinds(found) & {"wild_damped", "wild_peak"} == {kind}
    expected = written(true) if kind == "wild_peak" else true
    assert found["pred"][0] == pytest.approx(expected, abs=2)


@pytest.mark.parametrize(
    ("field", "unit", "top", "bounds"),
    [
        ("air (°C)", "", 12, (None, None)),
        ("value", "°C", 12, (None, None)),
        ("t_Apr", "", 12, (None, None)),
        ("Temperatura", "", 12, (None, None)),
        ("t_ha", "", 12, (0, None)),
        ("magnesium", "", 1, (0, None)),
        ("value", "", 1, (0, None)),
        ("value", "mg/kg", 100, (0, None)),
        ("sand_fraction", "", 0.8, (0, 1)),
        ("clay", "%", 96, (0, 100)),
        ("moisture_pct", "", 140, (0, None)),
        ("pH", "", 8, (0, 14)),
        ("ndvi", "", 0.8, (-1, 1)),
    ],
)
def test_bounds_follow_the_unit_and_the_name(field, unit, top, bounds):
    data = survey(60)
    # Rounded to tenths of the highest value, which four of them reach.
    data[field] = top * (np.ceil(data.pop("value").rank() / 6.3) / 10)
    found = gs.krige(data, field, unit=unit, cell_size=200).model.bounds
    assert (found.lower, found.upper) == bounds


def test_frost_shows_above_the_highest_station():
    data = survey().query("x < 500280")
    data["temp"] = 0.2 + 10 * np.sin((data["x"] - CORNER[0]) / 90) + data.pop("value").abs() / 20
    found = gs.predictpoints(data, "temp", [CORNER + (425, 500)], crs=UTM, covariates=[elevation()])
    assert found["pred"][0] == pytest.approx(-9.8, abs=0.3)
    assert "negative_predictions" not in kinds(found)


def test_no_limit_of_a_percentage_is_above_100():
    folder = SITES / "cover_under_100"
    assert (
        gs.predictpoints(folder / "cover.csv", "cover_pct", folder / "targets.csv")["upper"].max()
        == 100
    )


@pytest.mark.parametrize("interpolator", ["kriging", "spline"])
def test_a_lake_is_shallow_at_a_shore_that_was_not_sounded(interpolator):
    folder = SITES / "shore_unsounded"
    settings = {"boundary": folder / "lake.geojson", "edge_value": 0, "interpolator": interpolator}
    depth = gs.krige(folder / "lake.csv", "depth", crs=UTM, cell_size=5, **settings).to_xarray()[
        "prediction"
    ]
    radius = np.hypot(depth.y - 7_000_500, depth.x - 500_500)
    assert depth.where(radius > 497).max() < 0.4
    # Half of a cylinder 10 m deep.
    assert float(depth.sum()) * 25 == pytest.approx(5 * np.pi * 500**2, rel=0.05)


def island_lake():
    lake = Point(CORNER + 500).buffer(480).difference(Point(CORNER + 600).buffer(70))
    data = survey(150)[["x", "y"]]
    data["value"] = np.sqrt([lake.boundary.distance(Point(xy)) for xy in data.to_numpy()]) / 5
    return lake, data[[lake.buffer(-40).contains(Point(xy)) for xy in data[["x", "y"]].to_numpy()]]


def with_zeros(data, lake, field, step):
    rings = getattr(lake.boundary, "geoms", [lake.boundary])
    xy = [ring.interpolate(s).coords[0] for ring in rings for s in np.arange(0, ring.length, step)]
    return pandas.concat(
        [data, pandas.DataFrame(xy, columns=["x", "y"]).assign(**{field: 0.0})], ignore_index=True
    )


@pytest.mark.parametrize("step", [50, 10, 1])
def test_zeros_added_by_hand_give_the_map_of_an_edge_value(step):
    lake, data = island_lake()
    given = gs.krige(data, "value", boundary=lake, edge_value=0, cell_size=10)
    by_hand = gs.krige(with_zeros(data, lake, "value", step), "value", boundary=lake, cell_size=10)
    assert np.nanmean(np.abs(by_hand["prediction"] - given["prediction"])) < 0.05
    assert by_hand.rmse == pytest.approx(given.rmse, rel=0.5) and "edge_found" in kinds(by_hand)
    on_island = gs.predictpoints(
        data, "value", [CORNER + (670.1, 600)], boundary=lake, edge_value=0
    )
    assert on_island["pred"][0] < 0.1


@needs_shared
@pytest.mark.parametrize("step", [100, 25, 5])
def test_zeros_along_a_real_shore_do_not_flatten_the_lake(step):
    lake = geopandas.read_file(SHARED / "lake_outline.geojson").to_crs(26920).union_all()
    data = with_zeros(pandas.read_csv(SHARED / "lake_depths.csv"), lake, "depth_m", step)
    depth = gs.krige(data, "depth_m", crs=26920, boundary=lake, cell_size=10)["prediction"]
    assert 1.7 < np.nanmax(depth) < 2.1


def test_measured_zeros_are_no_edge():
    for name in ("dry_gauges", "percent_cover"):
        assert "edge_found" not in kinds(gs.explore(DATA / "cases" / f"{name}.csv", "value"))
    x, y = np.indices((50, 6)).reshape(2, -1) * [[20], [190]]
    bowl = {"x": x, "y": y, "value": np.maximum(450**2 - (x - 500) ** 2 - (y - 475) ** 2, 0)}
    assert "edge_found" not in kinds(gs.explore(bowl, "value"))


def test_an_edge_value_needs_a_boundary():
    with pytest.raises(gs.GeostatError, match="needs a boundary"):
        gs.krige(survey(), "value", edge_value=0)


@pytest.mark.parametrize("count", [60, 3000])
def test_the_spline_of_exact_values_is_scipys(count):
    xy = np.random.default_rng(0).uniform(0, 1000, (count + 200, 2))
    true = np.sin(xy[:, 0] / 150) * np.cos(xy[:, 1] / 200) + xy[:, 0] / 400
    data = {"x": xy[:count, 0], "y": xy[:count, 1], "value": true[:count]}
    found = gs.predictpoints(data, "value", xy[count:], interpolator="spline")
    theirs = RBFInterpolator(xy[:count], true[:count], kernel="thin_plate_spline")(xy[count:])
    assert_allclose(found["pred"], theirs, atol=1e-3)
    assert np.isnan(found["stderr"]).all()


def test_the_spline_smooths_noise_away():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (600, 2))
    true = np.sin(xy[:, 0] / 200) + np.cos(xy[:, 1] / 250)
    data = {"x": xy[:400, 0], "y": xy[:400, 1], "value": true[:400] + rng.normal(0, 0.5, 400)}
    assert (
        rmse(gs.predictpoints(data, "value", xy[400:], interpolator="spline")["pred"], true[400:])
        < 0.2
    )
