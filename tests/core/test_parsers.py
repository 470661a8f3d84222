"""Whatever is written in a usual form reads back, for seeded random numbers, dates and angles."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from geostatistics.core.data.points import PointTable
from geostatistics.core.data.readings import Readings, readings_of
from geostatistics.core.data.units import factor_between
from geostatistics.core.tables.angles import parse_angle, unpacked
from geostatistics.core.tables.dates import parse_date

ANGLES = [
    "{d}°{m:02d}'{s:05.2f}\"{h}", "{h} {d}° {m}′ {s:.2f}″", "{sign}{d}:{m}:{s:.2f}", "{d} {m} {s:.2f} {h}",
    "{d}-{m:02d}-{s:05.2f}{h}", "{h}{d:03d}º{minutes:.5f}'", "{sign}{d}d{m}m{s:.2f}s", "{size:.7f}° {h}",
]  # fmt: skip


@pytest.mark.parametrize("form", ANGLES)
@pytest.mark.parametrize("mark", ".,")
def test_angles(form, mark):
    rng = random.Random(form)
    for _ in range(300):
        d, m, s = rng.choice([0, rng.randrange(180)]), rng.randrange(60), rng.randrange(6000) / 100
        letter = rng.choice("NSEW")
        size = d + m / 60 + s / 3600
        sign = "-" * (letter in "SW")
        text = form.format(d=d, m=m, s=s, h=letter, sign=sign, minutes=m + s / 60, size=size)
        angle = parse_angle(text.replace(".", mark))
        assert angle.value == pytest.approx(-size if sign else size, abs=1e-6), text


def test_packed_degrees():
    degrees = np.random.default_rng(0).uniform(-180, 180, 1000)
    whole, minutes = np.divmod(np.abs(degrees) * 60, 60)
    assert unpacked(np.sign(degrees) * (100 * whole + minutes), 2) == pytest.approx(degrees)
    assert unpacked(np.array([5360.5]), 2) is None


@pytest.mark.parametrize(
    ("form", "day_first"),
    [
        ("%d/%m/%Y", True),
        ("%m/%d/%Y", False),
        ("%d.%m.%y", True),
        ("%Y/%m/%d", False),
        ("%Y%m%d", True),
        ("%d-%b-%y", False),
        ("%B %d, %Y", True),
        ("%d/%m/%Y %H:%M:%S", True),
        ("%m/%d/%Y %I:%M:%S %p", False),
    ],
)
def test_dates(form, day_first):
    rng = random.Random(form)
    for _ in range(300):
        moment = datetime(1970, 1, 1) + timedelta(rng.randrange(30_000))
        moment += timedelta(seconds=rng.randrange(86_400) if "%M" in form else 0)
        assert datetime.fromisoformat(parse_date(moment.strftime(form), day_first)) == moment


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("45414", "2024-05-02"),
        ("45414.75", "2024-05-02T18:00:00"),
        ("2 de maio de 2024", "2024-05-02"),
        ("2-dic-24", "2024-12-02"),
        ("31/02/2024", None),
        ("2024", None),
        ("0-10-20", None),
    ],
)
def test_some_dates(text, expected):
    assert parse_date(text, True) == expected


@pytest.mark.parametrize("mark", ".,")
def test_results_read_back_with_their_qualifiers_and_after_being_stored(mark):
    rng = random.Random(mark)
    forms = {"{}": False, "{} J": False, "<{}": True, "ND<{}": True, "{} U": True, "< {}": True}
    for _ in range(200):
        values = [round(rng.uniform(1, 9) * 10 ** rng.randint(-2, 3), 3) for _ in range(5)]
        chosen = rng.choices(list(forms), k=5)
        cells = [form.format(f"{v:.3f}".replace(".", mark)) for form, v in zip(chosen, values)]
        below = [forms[form] for form in chosen]
        stored = Readings("z", np.array(values), np.array(below)).cells()
        for column in (cells, stored):
            read = readings_of(PointTable(np.zeros((5, 2)), {"z": column}, decimal=mark), "z")
            assert (read.values.tolist(), read.below.tolist()) == (values, below), column


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("µg/L", "MG/L", 0.001),
        ("ppm", "mg kg-1", 1),
        ("%", "g/kg", 10),
        ("mS/cm", "dS/m", 1),
        ("mmolc/dm3", "cmolc dm-3", 0.1),
        ("meq/100g", "cmolc/kg", 1),
        ("ft", "m", 0.3048),
        ("Mg/ha", "kg/ha", 1000),
        ("mg/L", "mg/kg", None),
        ("mg/L as N", "mg/L", None),
        ("mmol/L", "mg/L", None),
        ("Level", "ug/l", None),
    ],
)
def test_units(source, target, factor):
    assert factor_between(source, target) == factor
