"""The promises of docs/surveys.md that no test of a single feature holds."""

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from shapely import LineString
from survey_support import CORNER, kinds, plot, remark, survey

import geostatistics as gs
from geostatistics.toolbox.tools import TOOLS
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
GROUND = plot(0, 0, 1000, 1000)
HALVES = [plot(0, 0, 500, 1000), plot(500, 0, 1000, 1000)]
GIVEN = gs.core.Model(0.05, (gs.core.Structure("exponential", 1, 250),))


def with_few_in_the_east(count):
    data = survey(120)
    is_east = data["x"] > CORNER[0] + 500
    return pandas.concat([data[~is_east], data[is_east][:count]]).reset_index(drop=True)


def test_the_tools_have_the_options_that_the_table_gives_them():
    declared = {tool.id: {each.name for each in tool.settings} for tool in TOOLS}
    page = (ROOT / "docs" / "surveys.md").read_text("utf-8")
    table = page[page.index("| Tool | `SEPARATE`") :].partition("\n\n")[0]
    header, _, *rows = [line.strip("| ").split(" | ") for line in table.splitlines()]
    assert len(rows) == 4
    for tools, *answers in rows:
        for options, answer in zip(header[1:], answers):
            for tool in tools.split("`")[1::2]:
                assert (set(options.split("`")[1::2]) <= declared[tool]) == (answer == "Yes")


@pytest.mark.parametrize(("count", "is_mapped"), [(2, False), (3, True)])
def test_a_separate_field_needs_three_samples(count, is_mapped):
    made = gs.krige(
        with_few_in_the_east(count), "value", boundary=HALVES, separate=True, cell_size=100
    )
    assert np.isfinite(made["prediction"][:, 5:]).all() == is_mapped
    assert ("polygons_left_empty" in kinds(made)) != is_mapped


def test_one_sample_gives_its_field_a_class():
    data = with_few_in_the_east(1)
    data["kind"] = np.where(data["x"] > CORNER[0] + 500, 7, 1 + (data["value"] > 0))
    made = gs.mapclasses(data, "kind", boundary=HALVES, separate=True, cell_size=100)
    assert (made["classes"][:, 5:] == 7).all()


def test_a_thin_field_loses_its_trend_with_a_warning():
    made = gs.krige(
        with_few_in_the_east(6), "value", boundary=HALVES, separate=True, trend="linear"
    )
    assert remark(made, "mean_simplified").warning


def test_cells_on_a_barrier_and_those_cut_off_stay_empty():
    data = with_few_in_the_east(0)
    made = gs.krige(
        data, "value", boundary=GROUND, barriers=plot(600, -10, 700, 1010), cell_size=100
    )
    assert list(np.isfinite(made["prediction"]).sum(axis=0)) == [10] * 6 + [0] * 4


@pytest.mark.parametrize(("gap", "is_closed"), [(0.5, True), (100, False)])
def test_a_barrier_that_all_but_reaches_the_edge_closes_a_region(gap, is_closed):
    wall = LineString(CORNER + [(500, 0), (500, 1000 - gap)])
    data = survey(80)
    raised = data.assign(value=data["value"] + (data["x"] > CORNER[0] + 500))
    given = {"model": GIVEN, "boundary": GROUND, "barriers": wall, "cell_size": 100}
    first, second = (
        gs.krige(each, "value", **given)["prediction"][:, :5] for each in (data, raised)
    )
    assert np.allclose(first, second, atol=1e-5) == is_closed


def test_the_way_around_a_barrier_does_not_depend_on_the_cells():
    wall = LineString(CORNER + [(500, 0), (500, 600)])
    given = {"model": GIVEN, "boundary": GROUND, "barriers": wall}
    coarse, fine = (gs.krige(survey(80), "value", cell_size=size, **given) for size in (100, 20))
    assert_allclose(fine["prediction"][2::5, 2::5], coarse["prediction"], atol=1e-5)


def test_an_edge_value_holds_around_an_island():
    lake = GROUND.difference(plot(400, 400, 600, 600))
    data = survey(150)
    data = data[(np.abs(data[["x", "y"]] - CORNER - 500) > 160).any(axis=1)]
    shore = pandas.DataFrame(CORNER + [(399, 500), (500, 601)], columns=["x", "y"])
    made = gs.predictpoints(
        data.assign(value=data["value"] / 5 + 10), "value", shore, boundary=lake, edge_value=0
    )
    assert (made["pred"] < 1).all()


def test_an_edge_value_needs_its_covariate_along_the_edge():
    data = survey(60).assign(height=np.arange(60.0))
    with pytest.raises(gs.GeostatError, match="raster"):
        gs.crossvalidate(data, "value", covariates="height", boundary=GROUND, edge_value=0)


@pytest.mark.parametrize("interpolator", ["idw", "spline"])
@pytest.mark.parametrize(
    "given",
    [
        {"family": "spherical"},
        {"trend": "linear"},
        {"transform": "log"},
        {"error_field": "value"},
        {"quantile": 0.9},
        {"checks": True},
    ],
    ids=lambda given: next(iter(given)),
)
def test_methods_without_a_model_refuse_what_needs_one(interpolator, given):
    data = survey(40)
    with pytest.raises(gs.GeostatError, match="has no model"):
        gs.krige(data.assign(value=data["value"] + 10), "value", interpolator=interpolator, **given)


@pytest.mark.parametrize("interpolator", ["idw", "spline"])
def test_they_damp_a_wild_value_only_on_request(interpolator):
    data = survey(80)
    data["value"] += 50
    data.loc[7, "value"] = 505
    given = {"interpolator": interpolator, "cell_size": 20}
    assert np.nanmax(gs.krige(data, "value", **given)["prediction"]) > 55
    assert np.nanmax(gs.krige(data, "value", wild_values="damp", **given)["prediction"]) < 55


@pytest.mark.parametrize(
    "given",
    [
        {"transform": "log"},
        {"lower_bound": 0},
        {"mean": 10},
        {"wild_values": "damp"},
        {"quantile": 0.9},
        {"checks": True},
    ],
    ids=lambda given: next(iter(given)),
)
def test_directions_refuse_what_needs_an_order_or_a_sum(given):
    data = survey(40)
    with pytest.raises(gs.GeostatError, match="Directions are not amounts"):
        gs.krige(data.assign(value=30 * data["value"] % 360), "value", circular=True, **given)


def detected(count, total=40):
    data = survey(total).sort_values("value", ascending=False, ignore_index=True)
    return data.assign(value=[*map(str, 20 + data["value"][:count]), *["<10"] * (total - count)])


def test_non_detects_beside_too_few_values_get_half_their_limit():
    made = gs.crossvalidate(detected(4), "value")
    assert list(made["observed"][4:]) == pytest.approx([5] * 36)
    assert "36" in remark(made, "non_detects_halved").text


@pytest.mark.parametrize(("count", "is_warned"), [(19, True), (21, False)])
def test_a_majority_of_non_detects_is_a_warning(count, is_warned):
    assert ("many_non_detects" in kinds(gs.fit(detected(count), "value"))) == is_warned


def test_nothing_but_non_detects_is_refused():
    with pytest.raises(gs.GeostatError, match="non-detect"):
        gs.krige(detected(0), "value")


def test_a_non_detect_without_a_limit_takes_that_of_the_others():
    stated = detected(30)
    bare = stated.assign(value=[*stated["value"][:-1], "ND"])
    assert gs.fit(bare, "value").model == gs.fit(stated, "value").model


def test_labels_of_classes_are_numbered_in_alphabetical_order():
    data = survey(90)
    data["soil"] = np.array(["sand", "clay", "loam"])[((data["x"] - CORNER[0]) // 334).astype(int)]
    made = gs.mapclasses(data, "soil", boundary=GROUND, cell_size=100)
    assert list(made["classes"][5, [1, 5, 8]]) == [3, 1, 2]
