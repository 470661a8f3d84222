import numpy as np
import pytest
from make_farm import ORIGIN, yield_log
from numpy.testing import assert_allclose
from shapely.geometry import box

from geostatistics.core import GeostatError
from geostatistics.core.data.points import PointTable
from geostatistics.core.farm.clock import to_seconds
from geostatistics.core.farm.log_settings import LogSettings
from geostatistics.core.geometry.polygons import Polygons
from geostatistics.core.tools.clean_yield import CleaningSettings, Filters, clean_yield
from support import texts, xy_of

FULL = LogSettings("yield", time="time", speed="speed", swath="swath")
OFF = {
    "non_positive": False,
    "pass_start": 0,
    "pass_end": 0,
    "speed": False,
    "overlap": 0,
    "global_limit": 0,
    "local_limit": 0,
}


def clean(columns, log=FULL, boundary=None, **filters):
    return clean_yield(
        PointTable(xy_of(columns), columns), CleaningSettings(log, Filters(**filters), boundary)
    )


def straight(**columns):
    """Twenty records at 2 m/s."""
    steps = np.arange(20.0)
    return {
        "x": 0 * steps,
        "y": 2 * steps,
        "time": steps,
        **{name: value + 0 * steps for name, value in columns.items()},
    }


@pytest.mark.parametrize("interval", [1.0, 2.0])
@pytest.mark.parametrize("seed", range(1, 4))
def test_planted_faults_go_and_good_records_stay(seed, interval):
    log = yield_log(seed, interval=interval)
    kept, faulty = clean(log).kept, log["fault"] != ""
    assert np.mean(~kept[faulty]) >= 0.9
    assert np.mean(~kept[~faulty]) < 0.05


def test_each_fault_gets_its_own_reason_in_any_order_and_heading():
    log = yield_log(1)
    reasons = clean(log).reasons
    for fault, expected in (
        ("zero", ["non_positive"]),
        ("overlap", ["overlap"]),
        ("stop", ["speed"]),
        ("ramp", ["pass_start", "pass_end"]),
    ):
        assert np.isin(reasons[log["fault"] == fault], expected).mean() > 0.9
    order = np.random.default_rng(0).permutation(len(reasons))
    turned = {name: column[order] for name, column in log.items()}
    turned["x"], turned["y"] = (xy_of(turned) @ np.array([[0.8, -0.6], [0.6, 0.8]])).T
    assert np.mean(clean(turned).reasons == reasons[order]) > 0.995


def test_every_filter_can_be_turned_off():
    assert clean(yield_log(1), **OFF).kept.all()


def test_limits_and_the_strip():
    log, field = yield_log(1), Polygons((box(*ORIGIN, *(ORIGIN + (300, 480))),))
    result = clean(log, boundary=field, **OFF, minimum=6, maximum=10, strip=20)
    x, y = (xy_of(log) - ORIGIN).T
    assert (
        result.kept
        == (
            (log["yield"] >= 6)
            & (log["yield"] <= 10)
            & (abs(x - 150) <= 130)
            & (abs(y - 240) <= 220)
        )
    ).all()


def test_yield_from_flow_in_metric_units():
    log = LogSettings(
        "flow", "kg/s", time="time", swath_width=5, moisture="wet", standard_moisture=14
    )
    assert_allclose(clean(straight(flow=10, wet=20), log, **OFF).values, 10 * 80 / 86)


def test_yield_from_flow_in_us_units():
    columns = straight(flow=20, seconds=1, inches=2 / 0.0254)
    log = LogSettings(
        "flow",
        "lb/s",
        distance="inches",
        interval="seconds",
        swath_width=360,
        length_unit="in",
        yield_unit="bu/ac",
    )
    assert_allclose(clean(columns, log, **OFF).values, 20 / 56 / (2 / 0.0254 * 360 / 6_272_640))


def test_a_wrong_unit_of_speed_is_noticed():
    assert "0.447 times" in texts(
        clean(
            straight(z=5, speed=2),
            LogSettings("z", time="time", speed="speed", speed_unit="mph"),
            **OFF,
        ).notes
    )


def test_flow_delay_moves_values_back_along_the_pass():
    result = clean(
        straight(z=np.arange(1.0, 21)), LogSettings("z", time="time", flow_delay=3), **OFF
    )
    assert_allclose(result.values[:17], np.arange(4, 21))
    assert set(result.reasons[17:]) == {"flow_delay"}


def test_times_as_text():
    assert np.diff(to_seconds(["2024-03-05T23:59:58", "2024-03-06 00:00:01.5"], "t")) == 3.5
    assert to_seconds(["8:04:24", "5/03/2024 1:00:00 PM"], "t").tolist() == [29064, 46800]


def test_flow_without_a_swath_names_what_is_missing():
    with pytest.raises(GeostatError, match="needs the swath"):
        clean(straight(flow=1), LogSettings("flow", "kg/s", time="time"))
