"""Trends at wells, against scipy and against counting; and a plume whose truth is known."""

from itertools import permutations

import numpy as np
import pandas
import pytest
import shapely
from scipy import stats

import geostatistics as gs
from geostatistics.core.diagnostics.mann_kendall import mann_kendall

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
YEARS = np.arange(2001, 2013)


def wells(series, dates=YEARS, **more):
    rows = [
        {"well": name, "x": 100.0 * index, "y": 7.0 * index**2, "date": date, "z": value, **more}
        for index, (name, values) in enumerate(series.items())
        for date, value in zip(dates, values)
    ]
    return pandas.DataFrame(rows)


def trends(table, **given):
    return gs.trends(table, "z", "date", plume=False, **given).to_geodataframe().set_index("name")


@pytest.mark.parametrize("count", [8, 30, 80])
def test_the_test_and_the_slope_are_scipys(count):
    rng = np.random.default_rng(count)
    times = np.sort(rng.uniform(0, 10, count))
    values = 0.1 * times + rng.normal(size=count)
    found = mann_kendall(times, values, np.zeros(count, bool))
    assert found.p_value == pytest.approx(
        stats.kendalltau(times, values, method="exact")[1], rel=1e-9 if count < 50 else 0.1
    )
    slope, _, lower, upper = stats.theilslopes(values, times, 0.9)
    assert (found.slope, found.lower, found.upper) == pytest.approx((slope, lower, upper))


def test_with_ties_the_p_value_is_that_of_all_orders():
    values = np.array([1.0, 1, 2, 1, 3, 3, 4])
    early, late = np.triu_indices(7, 1)
    orders = np.array(list(permutations(values)))
    scores = np.abs(np.sign(orders[:, late] - orders[:, early]).sum(axis=1))
    found = mann_kendall(np.arange(7.0), values, np.zeros(7, bool))
    assert found.p_value == pytest.approx(np.mean(scores >= scores[0]))
    assert found.least_p == pytest.approx(np.mean(scores == scores.max()))


def test_each_well_gets_its_verdict():
    table = wells(
        {
            "up": 5 + 2.0 * np.arange(12),
            "down": [*(50 - 5.0 * np.arange(9)), "<5", "<5", "<5"],
            "short": [1, 2, 3, 4],
            "clean": ["<5"] * 6 + ["<1"] * 6,
            "lower limit": ["<10"] * 6 + [4, 3.5, 3, 2, 1.5, "<1"],
            "flat": [7] * 12,
        }
    )
    found = trends(table.sample(frac=1, random_state=0), limit=4.5)
    assert found["trend"].to_dict() == {
        "up": "rising", "down": "falling", "short": "few_dates", "clean": "not_detected",
        "lower limit": "few_detections", "flat": "steady",
    }  # fmt: skip
    assert list(found.loc[["up", "down"], "slope"]) == pytest.approx([2, -5], rel=2e-3)
    assert set(found.index[found["exceeds"] == 1]) == {"up", "flat"}


def test_false_alarms_stay_at_one_in_twenty_while_the_limit_falls():
    values = np.random.default_rng(0).lognormal(1, 1, (2000, 12))
    limits = np.repeat([3.0, 0.5], 6)
    alarms = [
        mann_kendall(YEARS * 1.0, np.maximum(each, limits), each < limits).p_value <= 0.05
        for each in values
    ]
    assert 0.025 < np.mean(alarms) < 0.06


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "serial", "stamp"]
)
def test_dates_in_any_usual_form(form):
    days = pandas.date_range("2020-01-20", periods=8, freq="100D")
    dates = {"serial": 43850 + 100 * np.arange(8), "stamp": days}.get(form)
    table = wells({"a": 100.0 * np.arange(8)}, days.strftime(form) if dates is None else dates)
    assert trends(table)["slope"].item() == pytest.approx(365.25)


@pytest.mark.parametrize(
    ("dates", "words"),
    [(["01/02/2020", "03/04/2020"], "day or the month"), (["spring", "2020"], "“spring”")],
)
def test_doubtful_dates_are_refused(dates, words):
    with pytest.raises(gs.GeostatError, match=words):
        trends(wells({"a": [1, 2]}, dates))


def test_wells_in_one_borehole_stay_apart_and_a_wandering_position_is_one_well():
    table = wells({"deep": np.arange(12.0), "shallow": -np.arange(12.0)}, y=0.0)
    table["x"] = np.random.default_rng(0).normal(50, 2, 24)
    found = gs.trends(
        pandas.concat([table, table[:1]], ignore_index=True), "z", "date", plume=False
    )
    assert list(found["trend"]) == ["rising", "falling"] and list(found["dates"]) == [12, 12]
    assert "repeats_on_one_day" in {note.kind for note in found.remarks}


def test_a_plume_has_its_area_its_mass_and_its_change():
    xy = np.indices((9, 9)).reshape(2, -1).T * 12.5
    noise = np.random.default_rng(0).normal(0, 0.1, (2, len(xy)))
    # It falls by 10 in the west and rises by 10 in the east. Each round takes two days.
    rounds = {"2020-01-0": 30 - xy[:, 0] / 10, "2021-01-0": 20 + xy[:, 0] / 10}
    table = pandas.concat(
        [
            pandas.DataFrame(
                {
                    "x": xy[:, 0],
                    "y": xy[:, 1],
                    "z": values + own,
                    "date": [f"{start}{1 + n % 2}" for n in range(len(xy))],
                }
            )
            for (start, values), own in zip(rounds.items(), noise)
        ],
        ignore_index=True,
    )
    plot = shapely.box(0, 0, 100, 100)
    made = gs.trends(
        table, "z", "date", unit="mg/L", limit=28, thickness=2, boundary=plot, cell_size=5
    )
    plume = made.to_geodataframe("plume")
    assert list(plume["date"]) == ["2020-01-01", "2021-01-01"]
    assert list(plume["total"]) == pytest.approx([500, 500], rel=2e-3)
    assert list(plume["area_above"]) == pytest.approx([2000, 2000], rel=0.05)
    assert made["change"][10] == pytest.approx(np.arange(2.5, 100, 5) / 5 - 10, abs=0.3)
    assert (made["clear"][:, :9] == -1).all() and (made["clear"][:, 11:] == 1).all()
    assert made.plot("clear").get_legend().get_texts()[0].get_text() == "clearly lower"


def test_a_slip_in_one_round_is_named_with_its_date():
    xy = np.indices((6, 6)).reshape(2, -1).T * 20.0
    rng = np.random.default_rng(0)
    rounds = [
        pandas.DataFrame(xy, columns=["x", "y"]).assign(z=rng.normal(30, 1, 36), date=year)
        for year in (2020, 2021)
    ]
    table = pandas.concat(rounds, ignore_index=True)
    table.loc[50, "z"] = 300
    made = gs.trends(table, "z", "date", unit="mg/L", cell_size=10)
    (note,) = [each for each in made.remarks if each.kind == "wild_damped"]
    assert note.warning and note.rows == (50,) and note.text.startswith("2021")


def test_an_analyte_that_is_named_twice_shifts_no_limit():
    table = wells({"well": np.arange(12.0)}, b=5.0, c=5.0)
    found = trends(table, more_fields=["z", "b", "c"], more_limits=[1, 9])
    assert dict(zip(found["analyte"], found["exceeds"])) == {"z": 1, "b": 0, "c": 0}
