"""Data for the tests. Simulated fields here use numpy alone, not the code under test."""

import csv
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from geostatistics.core import Model, Structure, make_samples

ROOT = Path(__file__).resolve().parents[1]
MEUSE = ROOT / "resources" / "data" / "meuse.csv"
MEUSE_AREA = MEUSE.with_name("meuse_area.csv")
DATA = ROOT / "tests" / "data"
SPHERICAL = Model(0.05, (Structure("spherical", 0.59, 900),))


def table(path):
    with open(path, encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    columns = {}
    for name in rows[0]:
        cells = [row[name] for row in rows]
        try:
            columns[name] = np.array([float("nan" if c in ("", "NA") else c) for c in cells])
        except ValueError:
            columns[name] = np.array(cells)
    return columns


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        import pytest  # The desktop's Python, which also imports this file, does not have it.

        pytest.skip(f"{name} is not redistributed; it is read from ../shared, which is absent")
    return path


def xy_of(columns, x="x", y="y"):
    return np.column_stack([columns[x], columns[y]])


def meuse(field="zinc", log=True, covariates=(), factors=()):
    data = table(MEUSE)
    return make_samples(
        xy_of(data),
        np.log(data[field]) if log else data[field],
        field,
        covariates={name: data[name] for name in covariates},
        factors={name: data[name] for name in factors},
    )


def exponential_field(rng, xy, scale=20.0, nugget=0.1, stretch=(1.0, 1.0)):
    """A Gaussian field with partial sill one."""
    reduced = xy / stretch / scale
    covariance = np.exp(-cdist(reduced, reduced)) + (nugget + 1e-10) * np.eye(len(xy))
    return np.linalg.cholesky(covariance) @ rng.standard_normal(len(xy))


def simulated(count, seed=0, **options):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (count, 2))
    return make_samples(xy, exponential_field(rng, xy, **options))


def texts(notes):
    return " ".join(note.text for note in notes)


def case(name, field="value"):
    """The positions and values of a made-up survey in tests/data/cases."""
    data = table(DATA / "cases" / f"{name}.csv")
    return xy_of(data), data[field]


def rmse(found, expected):
    return float(np.sqrt(np.mean((found - expected) ** 2)))


def kriged(covariance, cross, values, own):
    """Ordinary kriging from its textbook equations: the predictions and their variances."""
    count = len(values)
    system = np.block([[covariance, np.ones((count, 1))], [np.ones(count), 0]])
    right = np.vstack([cross, np.ones(cross.shape[1])])
    weights = np.linalg.solve(system, right)
    return values @ weights[:-1], own - (weights * right).sum(axis=0)
