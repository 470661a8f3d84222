"""Surveys as they come: fenced, cut by barriers, censored, and of classes or directions."""

from functools import partial

import geopandas
import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from pyproj import Geod
from scipy.spatial import cKDTree
from shapely.geometry import LineString, box
from survey_support import CORNER, UTM, at, elevation, said, survey

import geostatistics as gs
from geostatistics.core.geometry.owners import cell_owners
from support import DATA, exponential_field, rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


def rows(name):
    return pandas.read_csv(DATA / "cases" / f"{name}.csv")


def plot(west, south, east, north):
    return box(*(CORNER + (west, south)), *(CORNER + (east, north)))


def krige(data, field="value", **settings):
    return gs.krige(data, field, **{"crs": UTM, "cell_size": 8, **settings})


def test_nothing_bleeds_across_a_fence():
    fields, truth = [plot(0, 0, 500, 1000), plot(500, 0, 1000, 1000)], rows("two_fields_truth")
    result = krige(rows("two_fields"), boundary=fields, separate=True)
    beside = truth[(truth["x"] - 500_500).abs() == 40]
    # The step is about 15.
    assert np.abs(at(result, beside) - beside["value"]).max() < 2
    away = truth[truth["x"] != 500_500]
    assert 0.5 < result.rmse / rmse(at(result, away), away["value"]) < 2


def test_far_fields_get_fine_cells_and_an_unsampled_one_stays_empty():
    near, far = survey(30), survey(12, 1).eval("x = x + 40000").eval("value = value + 50")
    fields = [plot(0, 0, 1000, 1000), plot(40_000, 0, 41_000, 1000), plot(2000, 0, 3000, 1000)]
    result = krige(pandas.concat([near, far]), boundary=fields, separate=True, cell_size=0)
    grid = result.to_xarray()["prediction"]
    assert grid.x[1] - grid.x[0] <= 10
    assert np.isnan(grid.sel(x=slice(502_100, 502_900))).all()
    assert at(result, far).min() > 45 > 5 > at(result, near).max()
    assert "hold no sample" in said(krige(near, boundary=[fields[0], fields[2]], cell_size=50))


def test_an_edge_cell_goes_to_the_field_that_covers_most_of_it():
    shapes = [box(4.5, 0, 5.5, 10), box(0, 0, 4.5, 10), box(5.5, 0, 7, 10)]
    assert cell_owners(shapes, np.array([[5.0, 5.0]]), 10).tolist() == [1]


@pytest.mark.parametrize("boundary", [None, plot(0, 0, 1000, 1000)])
@pytest.mark.parametrize(
    "barrier", [plot(480, 200, 520, 1000), LineString([CORNER + (500, 200), CORNER + (500, 1000)])]
)
def test_influence_goes_around_a_spit(barrier, boundary):
    truth = rows("spit_truth")
    shore = truth[((truth["x"] - 500_500).abs() == 40) & (truth["y"] > 7_000_200)]
    result = krige(rows("spit"), barriers=barrier, boundary=boundary)
    misses = at(result, shore) - shore["value"]
    assert np.sqrt(np.mean(misses**2)) < 0.7
    assert np.mean(np.abs(misses) < 1.645 * at(result, shore, "error")) > 0.8
    on_land = at(result, pandas.DataFrame({"x": [500_500], "y": [7_000_600]}))
    assert np.isnan(on_land[0]) == (barrier.area > 0)


@pytest.mark.parametrize("seed", range(2))
def test_soundings_along_tracks_give_honest_errors_and_no_steps(seed):
    rng = np.random.default_rng(seed)
    tracks = np.array([(x, y) for y in range(50, 1000, 100) for x in range(2, 1000, 6)], float)
    midway = np.array([(x, y) for y in range(100, 1000, 100) for x in range(30, 1000, 60)], float)
    xy = np.vstack([tracks, rng.uniform(0, 1000, (300, 2))])
    true = exponential_field(rng, xy, 300, 0.0)
    data = pandas.DataFrame({"value": true, **dict(zip("xy", (xy + CORNER).T))})
    given, elsewhere = data[: len(tracks)], data[len(tracks) :]
    result = krige(
        given, barriers=plot(-5, 0, 1, 500), boundary=plot(-50, 0, 1000, 1000), cell_size=4
    )
    misses = at(result, elsewhere) - elsewhere["value"]
    assert 0.75 < result.rmse / np.sqrt(np.nanmean(misses**2)) < 1.33
    north, south = (
        at(result, pandas.DataFrame(midway + CORNER + (0, side), columns=["x", "y"]))
        for side in (2, -2)
    )
    # Tracks are 100 m apart, so 4 m of a straight slope between them is a twenty-fifth of it.
    between = np.diff(true[: len(tracks)].reshape(10, -1), axis=0)
    assert rmse(north, south) < 3 * between.std() / 25


def test_points_and_chances_keep_to_their_side_of_a_spit():
    data, truth, land = rows("spit"), rows("spit_truth"), plot(480, 200, 520, 1000)
    shore = truth[((truth["x"] - 500_500).abs() == 40) & (truth["y"] > 7_000_200)]
    targets = np.vstack([shore[["x", "y"]], data[["x", "y"]][:1], CORNER + (500, 600)])
    found = gs.predictpoints(data, "value", targets, crs=UTM, barriers=land)
    assert rmse(found["pred"][:-2], shore["value"]) < 0.7
    inside = (found["lower"][:-2] < shore["value"]) & (shore["value"] < found["upper"][:-2])
    assert inside.mean() > 0.8
    assert (found["pred"][-2], found["stderr"][-2]) == (data["value"][0], 0)
    assert np.isnan(found["pred"][-1]) and "on a barrier" in said(found)
    limit = shore["value"].mean()
    clear = shore[(shore["value"] - limit).abs() > 1]
    for approach in ("gaussian", "indicator"):
        chances = gs.probability(
            data, "value", limit, crs=UTM, cell_size=8, barriers=land, approach=approach
        )
        assert rmse(at(chances, clear, "probability"), clear["value"] > limit) < 0.15


def test_points_and_chances_keep_to_their_field():
    data, truth = rows("two_fields"), rows("two_fields_truth")
    beside = truth[(truth["x"] - 500_500).abs() == 40]
    fences = {"crs": UTM, "boundary": [plot(0, 0, 500, 1000), plot(500, 0, 1000, 1000)]}
    found = gs.predictpoints(data, "value", beside[["x", "y"]], separate=True, **fences)
    assert np.abs(found["pred"] - beside["value"]).max() < 2
    limit = beside["value"].mean()
    for approach in ("gaussian", "indicator"):
        chances = gs.probability(
            data, "value", limit, approach=approach, cell_size=8, separate=True, **fences
        )
        assert_allclose(at(chances, beside, "probability"), beside["value"] > limit, atol=0.01)


def test_directions_at_points_and_in_a_series():
    data, truth = rows("wind_direction"), rows("wind_direction_truth")
    predict = partial(gs.predictpoints, data, "value", truth[["x", "y"]], crs=UTM)
    assert "looks like directions" in said(predict())
    assert rmse((predict(circular=True)["pred"] - truth["value"] + 180) % 360, 180) < 15
    days = pandas.concat(
        [data.assign(day=1), data.eval("value = (value + 90) % 360").assign(day=2)]
    )
    series = gs.mapseries(days, ["value"], group_field="day", crs=UTM, cell_size=20, circular=True)
    assert_allclose((at(series, data, "value_2") - at(series, data, "value_1")) % 360, 90, atol=0.1)


def test_directions():
    data, truth = rows("wind_direction"), rows("wind_direction_truth")
    assert "looks like directions" in said(krige(data))
    result = krige(data, circular=True, boundary=plot(0, 0, 1000, 1000))
    misses = (at(result, truth) - truth["value"] + 180) % 360 - 180
    assert rmse(misses, 0) < 15 and 0.5 < result.rmse / rmse(misses, 0) < 2
    repeats = pandas.concat([data.assign(value=350), data.assign(value=20)])
    assert_allclose(at(krige(repeats, circular=True), data), 5, atol=1e-3)


def test_classes_beat_the_nearest_sample_and_keep_their_codes():
    data, truth = rows("soil_classes"), rows("soil_classes_truth")
    assert "looks like codes" in said(krige(data))
    area = {"crs": UTM, "cell_size": 8, "boundary": plot(0, 0, 1000, 1000)}
    result = gs.mapclasses(data, "value", **area)
    nearest = data["value"].to_numpy()[cKDTree(data[["x", "y"]]).query(truth[["x", "y"]])[1]]
    right = at(result, truth, "classes") == truth["value"]
    assert right.mean() > np.mean(nearest == truth["value"])
    assert at(result, truth, "certainty").mean() == pytest.approx(right.mean(), abs=0.07)
    names = data["value"].map({1: "clay", 3: "Loam", 5: "sand"})
    names[names.index[names == "clay"][0]] = "Clay "
    named = gs.mapclasses(data.assign(value=names), "value", **area)
    assert_allclose(2 * named["classes"] - 1, result["classes"])


def test_amounts_are_not_taken_for_classes_or_directions(points):
    for field in ("zinc", "copper", "elev", "lime"):
        assert "looks like" not in said(gs.krige(points, field, cell_size=200))


def test_cells_far_from_the_samples_are_left_empty():
    data = survey(30)
    grid = krige(data, max_distance=90, boundary=plot(0, 0, 1000, 1000)).to_xarray()["prediction"]
    cells = grid.to_series().reset_index()
    distance = cKDTree(data[["x", "y"]]).query(cells[["x", "y"]])[0]
    assert (cells["prediction"].notna() == (distance <= 90)).all()


def censored(seed):
    data = survey(200, seed)
    true = np.exp(data["value"])
    limit = round(true.quantile(0.35), 3)
    return data.assign(value=true.astype(str).where(true >= limit, f"<{limit}")), true, limit


@pytest.mark.parametrize("seed", range(3))
def test_non_detects_are_estimated_better_than_by_half_their_limit(seed):
    data, true, limit = censored(seed)
    below = (true < limit).to_numpy()
    used = gs.crossvalidate(data, "value", crs=UTM)["observed"]
    assert (used[below] > 0).all() and (used[below] < limit).all()
    assert_allclose(used[~below], true[~below])
    assert rmse(used[below], true[below]) < rmse(limit / 2, true[below])


@pytest.mark.parametrize("trouble", ["none", "wild value", "barrier"])
def test_intervals_hold_where_half_the_samples_are_non_detects(trouble):
    inside = []
    settings = {"barriers": plot(500, 0, 500.01, 30)} if trouble == "barrier" else {}
    for seed in range(4):
        data = survey(700, seed)
        true = np.exp(data["value"])
        limit = round(true.median(), 3)
        given = data.assign(value=true.astype(str).where(true >= limit, f"<{limit}"))[:200]
        if trouble == "wild value":
            given.loc[0, "value"] = str(1000 * true.max())
        found = gs.predictpoints(given, "value", data[["x", "y"]][200:], crs=UTM, **settings)
        inside.append(np.mean((found["lower"] < true[200:]) & (true[200:] < found["upper"])))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.06)


def test_a_wild_value_leaves_the_non_detects_as_they_were():
    data, true, limit = censored(0)
    spoilt = data.copy()
    spoilt.loc[true.idxmax(), "value"] = str(1000 * true.max())
    used = [gs.crossvalidate(given, "value", crs=UTM)["observed"] for given in (data, spoilt)]
    below = (true < limit).to_numpy()
    assert used[1][below].mean() == pytest.approx(used[0][below].mean(), rel=0.03)


def test_non_detects_without_a_limit_need_one():
    data, true, limit = censored(0)
    data.loc[true < limit, "value"] = np.resize(["ND", "BDL", "<LOD", "n.d."], (true < limit).sum())
    with pytest.raises(gs.GeostatError, match="Give the detection limit"):
        krige(data)
    found = gs.crossvalidate(data, "value", crs=UTM, non_detects="half", detection_limit=0.4)
    assert_allclose(found["observed"], np.where(true < limit, 0.2, true))


def test_depths_that_were_averaged_are_named():
    top, rng = survey().assign(depth="0-20"), np.random.default_rng(1)
    both = pandas.concat([top, top.assign(depth="20-40", value=top["value"] - 2)])
    both["analyst"] = rng.choice(["a", "b"], len(both))
    assert "differ by “depth”" in said(krige(both, cell_size=50))
    both["value"] = np.tile(top["value"], 2) + rng.normal(0, 0.7, len(both))
    assert "differ by" not in said(krige(both, cell_size=50))


def test_a_targets_field_does_not_replace_the_raster_of_its_name():
    data, targets = survey(), survey(20, 1)[["x", "y"]]
    data["value"] += 10 * np.sin((data["x"] - CORNER[0]) / 90)
    found = [
        gs.predictpoints(data, "value", places, crs=UTM, covariates=[elevation()])["pred"]
        for places in (targets, targets.assign(height=1.8))
    ]
    assert_allclose(*found)


@pytest.mark.parametrize(("corner", "words"), [(-32768, "hold -32768"), (900, "far outside")])
def test_voids_and_strange_values_in_a_covariate(corner, words):
    data = survey().query("x > 500050")
    given = {"covariates": [elevation(corner=corner)], "regression": True}
    result = krige(data, boundary=plot(0, 0, 1000, 1000), **given)
    assert words in said(result)
    assert np.isnan(result["prediction"][0, 0]) == (corner < 0)


@pytest.mark.parametrize("label", ["Total", "MÉDIA:", "Std. dev."])
def test_a_summary_row_is_no_sample(label, tmp_path):
    data = survey(10).assign(id=list("abcdefghij"))
    data.loc[10] = [*data[["x", "y", "value"]].mean(), label]
    data.to_csv(tmp_path / "lab.csv", index=False)
    result = gs.importtable(tmp_path / "lab.csv")
    assert len(result["value"]) == 10 and label in said(result)
    data.loc[3, "id"] = label
    data.to_csv(tmp_path / "lab.csv", index=False)
    assert len(gs.importtable(tmp_path / "lab.csv")["value"]) == 11


def in_degrees(west, south, width, height):
    data = survey()
    lon = (west + (data.pop("x") - CORNER[0]) / 1000 * width + 180) % 360 - 180
    return data.assign(lon=lon, lat=south + (data.pop("y") - CORNER[1]) / 1000 * height)


def square_km(result):
    grid = result.to_xarray()["prediction"]
    return float(np.isfinite(grid).sum() * (grid.x[1] - grid.x[0]) ** 2 / 1e6)


def true_square_km(*bounds):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(box(*bounds).segmentize(0.1))[0]) / 1e6


def test_a_continental_boundary_keeps_its_area():
    boundary = geopandas.GeoSeries([box(-10, 35, 40, 70)], crs=4326)
    result = gs.krige(in_degrees(-10, 35, 50, 35), "value", boundary=boundary)
    assert square_km(result) == pytest.approx(true_square_km(-10, 35, 40, 70), rel=0.03)


@pytest.mark.parametrize("extent", [(179, -18, -179, -16), (-179, -18, 179, -16)])
def test_an_extent_across_the_180th_meridian(extent):
    result = gs.krige(in_degrees(179, -18, 2, 2), "value", extent=extent)
    assert square_km(result) == pytest.approx(true_square_km(179, -18, 181, -16), rel=0.05)


@pytest.mark.parametrize("sampled", [(179, -18, 2, 2), (-170, -60, 340, 130)])
def test_the_whole_world_as_a_boundary(sampled):
    world, data = geopandas.GeoSeries([box(-180, -90, 180, 90)], crs=4326), in_degrees(*sampled)
    result = gs.krige(data, "value", boundary=world, output_samples=True)
    places = result.to_geodataframe("samples").get_coordinates()
    assert np.isfinite(at(result, places)).mean() > 0.95
    assert "cut to the samples' surroundings" in said(result)
