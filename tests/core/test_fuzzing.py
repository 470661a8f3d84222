"""Seeded damage to our own formats: each file is read, or refused with a message."""

import json
import random
from collections import Counter

import pytest
from table_support import Named

from geostatistics.core import GeostatError, Kriging, load_model, model_from_json, model_to_json
from geostatistics.core.data.numbers import to_numbers
from geostatistics.core.tables.reader import read_points
from geostatistics.core.tables.settings import TableSettings
from support import DATA, MEUSE, meuse

ODD = [
    None,
    True,
    -1,
    0,
    1e-300,
    1e308,
    10**400,
    float("nan"),
    "",
    "x",
    "1",
    [],
    [[]],
    [1, "a"],
    {},
    {"a": 1},
]
MODELS = sorted(DATA.glob("model_format_*.json"))


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 1, 1, 20])] = rng.choice(
            [b"", b'"', b",", b";", b"\n", b"\0", b"\xff", b"-", b"e9", b"[", b"."]
        )
    return bytes(data)


def places(node):
    for key in (
        list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    ):
        yield node, key
        yield from places(node[key])


def outcomes(attempt, count):
    tally = Counter()
    for seed in range(count):
        try:
            attempt(random.Random(seed))
            tally["read"] += 1
        except GeostatError as error:
            assert "." in str(error)
            tally["refused"] += 1
    return set(tally)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_edited_values_are_refused_or_usable(path):
    samples = meuse(log=False, covariates=["dist"], factors=["ffreq"]).subsample(40)

    def attempt(rng):
        data = json.loads(path.read_text())
        parent, key = rng.choice(list(places(data)))
        if rng.random() < 0.2:
            del parent[key]
        else:
            parent[key] = rng.choice(ODD)
        model = model_from_json(json.dumps(data))
        assert model_from_json(model_to_json(model)).sill == model.sill
        assert (
            Kriging(samples, model).predict(samples, honor_samples=False).standard_error >= 0
        ).all()

    assert outcomes(attempt, 1500) == {"read", "refused"}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_damaged_model_bytes(path, tmp_path):
    def attempt(rng):
        (tmp_path / "m.json").write_bytes(damaged(path.read_bytes(), rng))
        load_model(tmp_path / "m.json")

    assert outcomes(attempt, 1000) == {"read", "refused"}


def test_damaged_tables(tmp_path):
    def attempt(rng):
        (tmp_path / "t.csv").write_bytes(damaged(MEUSE.read_bytes()[:600], rng))
        samples = read_points(tmp_path / "t.csv", TableSettings(), Named(), None).samples("zinc")
        assert len(samples.xy) == len(samples.values) >= 2

    assert outcomes(attempt, 1000) == {"read", "refused"}


@pytest.mark.parametrize(
    ("group", "decimal"), [("", "."), (",", "."), (".", ","), (" ", ","), ("", ",")]
)
def test_any_way_of_writing_numbers_reads_back(group, decimal):
    rng = random.Random(0)
    for _ in range(300):
        digits = rng.choice([1, 2, 4])
        numbers = [round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 7), digits) for _ in range(4)]
        written = [
            f"{n:,.{digits}f}".translate({ord(","): group, ord("."): decimal}) for n in numbers
        ]
        assert to_numbers(written, "z").tolist() == numbers


@pytest.mark.parametrize("decimal", ["", ".", ",", "?"])
def test_space_around_a_cell_changes_nothing(decimal):
    """Columns of bare numbers take a quicker way than those with spaces."""

    def read(column):
        try:
            return repr(to_numbers(column, "z", decimal).tolist())
        except GeostatError as error:
            return str(error)

    rng, seen = random.Random(0), Counter()
    for _ in range(3000):
        pieces = ["1", "23", "456", "0", rng.choice(".,"), rng.choice(".,-+eE_")]
        column = ["".join(rng.choices(pieces, k=rng.randint(0, 4))) for _ in range(2)]
        assert read(column) == read([f" {cell}" for cell in column]), column
        seen[read(column).startswith("[")] += 1
    assert min(seen[True], seen[False]) > 300
