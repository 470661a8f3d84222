"""Sampling plans, laboratory results and stability, against plain calculations."""

import re
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import shapely
import xarray
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from survey_support import CORNER, UTM, said

import geostatistics as gs
from geostatistics import core

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
SQUARE = shapely.box(0, 0, 600, 600)
HOOK = shapely.Polygon([(0, 0), (900, 0), (820, 260), (300, 220), (380, 800), (40, 700)])
FARM = gs.sample_data("simulated_farm")


def field(*shapes, **columns):
    moved = [shapely.transform(shape, lambda xy: xy + CORNER) for shape in shapes]
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=UTM)


def positions(plan):
    return shapely.get_coordinates(plan.to_geodataframe().to_crs(UTM).geometry) - CORNER


def lattice(shape, step):
    xy = (np.indices((int(1000 / step) + 1,) * 2).reshape(2, -1).T + 0.5) * step
    return xy[shapely.contains_xy(shape, *xy.T)]


def variance(xy, shape, scale=150):
    """The mean of ordinary kriging's, under a nugget of 0.1 and an exponential of sill 1."""
    system = np.pad(
        np.exp(-cdist(xy, xy) / scale) + 0.1 * np.eye(len(xy)), (0, 1), constant_values=1
    )
    system[-1, -1] = 0
    sides = np.pad(
        np.exp(-cdist(xy, lattice(shape, 7.5)) / scale), ((0, 1), (0, 0)), constant_values=1
    )
    return 1.1 - (np.linalg.solve(system, sides) * sides).sum(axis=0).mean()


def model(scale=150):
    return core.Model(0.1, (core.Structure("exponential", 1.0, scale),))


@pytest.mark.parametrize(("shape", "step"), [(SQUARE, 100), (SQUARE, 150), (HOOK, 80), (HOOK, 130)])
@pytest.mark.parametrize("scale", [60, 300])
def test_a_plan_beats_a_square_grid_and_a_random_one(shape, step, scale):
    grid, rng = lattice(shape, step), np.random.default_rng(0)
    plan = gs.samplingplan(field(shape), count=len(grid), model=model(scale))
    own = variance(positions(plan), shape, scale)
    drawn = [rng.permutation(lattice(shape, 3))[: len(grid)] for _ in range(5)]
    assert own <= variance(grid, shape, scale)
    assert own < 0.95 * np.mean([variance(xy, shape, scale) for xy in drawn])
    assert plan.rmse == pytest.approx(own**0.5, rel=0.01)
    assert "How dense must I sample?" in plan.save("plan.html")["REPORT"].read_text("utf-8")


def test_points_keep_from_the_edge_and_make_a_short_walk():
    plan = gs.samplingplan(field(HOOK).to_crs(4326), density=2.5, edge=25)
    xy = positions(plan)
    assert plan["sample_id"].tolist() == list(range(1, round(2.5 * HOOK.area / 1e4) + 1))
    assert shapely.contains_xy(HOOK.buffer(-24.8), *xy.T).all()
    # No walk is shorter than the shortest tree.
    assert np.hypot(*np.diff(xy, axis=0).T).sum() < 1.2 * minimum_spanning_tree(cdist(xy, xy)).sum()


def test_a_grid_is_regular_and_zones_get_equal_numbers():
    xy = positions(gs.samplingplan(field(SQUARE), count=36, layout="grid"))
    assert_allclose(np.unique(xy.round(3)), np.arange(50, 600, 100))
    zones = field(shapely.box(0, 0, 100, 600), shapely.box(100, 0, 600, 600), zone=[7, 3])
    for layout, counts in (("zones", [12, 12]), ("even", [4, 20])):
        plan = gs.samplingplan(zones, count=24, layout=layout)
        assert [(plan["zone"] == zone).sum() for zone in (7, 3)] == counts
        assert ((positions(plan)[:, 0] < 100) == (plan["zone"] == 7)).all()


def test_new_points_do_as_well_as_the_best_ones_added_in_turn():
    old = lattice(HOOK, 70)
    old = best = old[old[:, 0] < 350]
    existing = field(*shapely.points(old), sample_id=[f"P{i + 1}" for i in range(len(old))])
    plan = gs.samplingplan(field(HOOK), count=4, existing=existing, model=model())
    for _ in range(4):
        options = (np.vstack([best, xy]) for xy in lattice(HOOK - shapely.box(0, 0, 350, 600), 60))
        best = min(options, key=lambda xy: variance(xy, HOOK))
    assert variance(np.vstack([old, positions(plan)]), HOOK) <= variance(best, HOOK)
    assert plan["sample_id"][0] == len(old) + 1


@pytest.mark.parametrize("suffix", ["gpx", "kml", "csv"])
def test_the_exports_hold_the_points_in_degrees(suffix):
    plan = gs.samplingplan(field(HOOK), count=8)
    plan.save(f"plan.{suffix}")
    gs.samplingplan(field(HOOK), count=8, output=f"main.{suffix}")
    expected = shapely.get_coordinates(plan.to_geodataframe().to_crs(4326).geometry)
    for name in (f"plan.{suffix}", f"main.{suffix}"):
        if suffix == "csv":
            ids, *found = pandas.read_csv(name).to_numpy().T
        else:
            read = geopandas.read_file(name, layer=0).rename(columns=str.lower)
            ids, found = read["name"].astype(int), shapely.get_coordinates(read.geometry).T
        assert list(ids) == list(range(1, 9))
        assert_allclose(np.transpose(found), expected, atol=1e-7, rtol=0)


def joined(tmp_path, text, ids=("P1", "P2", "P3", "P10"), **settings):
    (tmp_path / "lab.csv").write_text(text, "cp1252")
    points = field(*shapely.points([(i, 0) for i in range(len(ids))]), sample_id=list(ids))
    return gs.joinlab(points, tmp_path / "lab.csv", **settings)


def test_results_find_their_points_and_the_rest_are_listed(tmp_path):
    result = joined(
        tmp_path,
        "Análise, 2024\n\nAmostra;pH;P\n;;mg/dm3\np 010;5,5;<0,5\n P-01 ;6,1;12\nP2;4,9;7,5\nP9;7;1\n",
    )
    assert_allclose(result["pH"], [6.1, 4.9, np.nan, 5.5])
    assert result["P (mg/dm3)"].tolist() == ["12", "7,5", None, "<0,5"]
    assert "without results (1): P3." in said(result) and "without a point (1): P9." in said(result)


def test_a_running_number_is_not_taken_for_the_id(tmp_path):
    assert joined(tmp_path, "Lab no,Sample,K\n1,003,30\n2,001,10\n3,002,20\n", (1, 2, 3))[
        "K"
    ].tolist() == [10, 20, 30]
    with pytest.raises(gs.GeostatError, match="Several columns could hold the ids: No, Ref"):
        joined(tmp_path, "No,Ref,K\n1,3,30\n2,1,10\n3,2,20\n", (1, 2, 3))
    with pytest.raises(gs.GeostatError, match="same id"):
        joined(tmp_path, "id,K\n1,30\n", ("1", "01"))
    with pytest.raises(gs.GeostatError, match="No id in the table matches"):
        joined(tmp_path, "id,K\nA,30\n")


def test_results_are_never_taken_for_ids_or_units(tmp_path):
    result = joined(tmp_path, "Sample,P\nS1,3\nS2,4\nS3,5\nS4,6\n", (1, 2, 3, 4))
    assert result["P"].tolist() == [3, 4, 5, 6] and "leading “S”" in " ".join(result.notes)
    assert joined(tmp_path, "id,K\n2,7\n01,9\n", ("P1", "P2"))["K"].tolist() == [9, 7]
    for table in ("Sample,P\nA1,2\nB1,1\n", "Plot,P\nA1,3\nB1,4\nC1,9\n"):
        with pytest.raises(gs.GeostatError, match="No id in the table matches"):
            joined(tmp_path, table, (1, 2, 3, 4))
    with pytest.raises(gs.GeostatError, match="No id in the table matches"):
        joined(tmp_path, "id,K\nB1,7\nB2,9\n", ("A1", "A2"))
    result = joined(tmp_path, "Sample,Texture,Note\nP1,clay,\nP2,sand,wet\n", ("P1", "P2"))
    assert result["Texture"].tolist() == ["clay", "sand"]


def test_a_sliver_gets_no_samples():
    zones = field(SQUARE, shapely.box(600, 0, 600.01, 5))
    plan = gs.samplingplan(zones, count=10, layout="zones")
    assert plan["polygon"].tolist() == [1] * 10 and "too small" in " ".join(plan.notes)


def test_each_depth_of_a_sample_gets_a_point(tmp_path):
    result = joined(tmp_path, "id,depth,K\n2,0-20,5\n1,0-20,3\n1,20-40,4\n", (1, 2))
    assert (result["sample_id"].tolist(), result["K"].tolist()) == ([1, 1, 2], [3, 4, 5])


def year(level, patch, size=10, west=0):
    """Four strips: 80%, 100%, 120%, and one that changes."""
    x, y = np.arange(west + size / 2, 400, size), np.arange(200 - size / 2, 0, -size)
    shares = np.array([0.8, 1.0, 1.2, patch])[(x // 100).astype(int)]
    values = np.tile(level * shares / np.mean([0.8, 1.0, 1.2, patch]), (len(y), 1))
    return xarray.DataArray(
        values, {"y": y + CORNER[1], "x": x + CORNER[0]}, ("y", "x"), attrs={"crs": f"EPSG:{UTM}"}
    )


def test_years_in_any_unit_and_grid_give_blackmores_maps():
    patches = np.array([0.7, 1.3, 1.0])
    years = {"soy": year(3.5, 0.7), "maize": year(9000, 1.3, 5), "wheat": year(55, 1.0, 20)}
    result = gs.stability(years)
    shares = np.array([[0.8, 1.0, 1.2, patch] for patch in patches])
    shares *= 100 / shares.mean(axis=1, keepdims=True)
    middles = (10, slice(5, None, 10))
    assert result["classes"][middles].tolist() == [1, 2, 3, 4]
    assert_allclose(result["mean"][middles], shares.mean(axis=0), rtol=1e-4)
    assert_allclose(
        result["variation"][middles],
        100 * shares.std(axis=0, ddof=1) / shares.mean(axis=0),
        rtol=1e-4,
    )
    assert result.agreement == pytest.approx(
        np.corrcoef(shares)[np.triu_indices(3, 1)].mean(), abs=0.02
    )


def test_the_stability_report_gives_the_hectares_of_each_class():
    years = {"a": year(3, 0.7), "b": year(9, 1.3), "c": year(5, 1.0)}
    page = Path(gs.stability(years).save("years")["REPORT"]).read_text("utf-8")
    words = " ".join(re.sub("<[^>]+>", " ", page).split())
    # Each strip is 100 m by 200 m.
    for code, name in enumerate(["Stably low", "Average", "Stably high", "Unstable"], 1):
        assert f"{name} {code} 2 25%" in words


@pytest.mark.parametrize(("variation", "unstable"), [(14.9, False), (15.1, True)])
def test_ground_is_unstable_beyond_a_variation_of_15_percent(variation, unstable):
    def with_swing(swing):
        raster = year(1, 1)
        return raster.copy(
            data=np.tile(np.where(raster.x < CORNER[0] + 200, 100 + swing, 100 - swing), (20, 1))
        )

    # Of 100 − s, 100 and 100 + s, the standard deviation is s.
    result = gs.stability({str(step): with_swing(step * variation) for step in (-1, 0, 1)})
    assert ((result["classes"] == 4) == unstable).all()


def test_a_year_of_only_the_good_end_does_not_make_it_average():
    result = gs.stability({"a": year(3, 1.2, west=200), "b": year(9000, 1.2), "c": year(50, 1.2)})
    assert_allclose(result["mean"][10, 5::10], np.array([80, 100, 120, 120]) / 1.05, rtol=1e-4)
    assert np.nanmax(result["variation"]) < 0.01 and "50% of the field is missing" in " ".join(
        result.notes
    )
    elsewhere = year(3, 1).assign_coords(x=lambda raster: raster.x + 5000)
    with pytest.raises(gs.GeostatError, match="“far” does not overlap"):
        gs.stability({"b": year(9000, 1.2), "c": year(50, 1.2), "far": elsewhere})


def test_the_simulated_hollow_is_unstable_and_the_maps_feed_the_zones():
    result = gs.stability(sorted(FARM.glob("yield_20*.asc")))
    hollow = result.to_xarray()["classes"].sel(x=250_430, y=7_240_130, method="nearest")
    assert hollow == 4 and np.mean(result["classes"] == 4) < 0.1
    paths = result.save("years")
    zoned = gs.zones([paths["OUTPUT_MEAN"], paths["OUTPUT_VARIATION"]], zones=4)
    assert zoned["area_ha"].sum() == pytest.approx(29.72, rel=0.01)
