"""The automatic map beside inverse distance, on made-up surveys that cross layouts with kinds of ground.

Usage: layouts.py [SURVEYS [FIRST_SEED]]. It makes that many surveys of each pair, 3 by default.
"""

import sys
import warnings
from itertools import product

import numpy as np
from common import print_header, print_row, smooth_field
from scipy.spatial import Delaunay, cKDTree

import geostatistics as gs

SIDE = 1000.0


def scattered(count):
    return lambda rng: rng.uniform(0, SIDE, (count, 2))


def clusters(rng):
    return (rng.uniform(50, 950, (10, 1, 2)) + rng.normal(0, 18, (10, 12, 2))).reshape(-1, 2)


def outline(rng):
    """Points close together around a shore, and a few inside."""
    angle = np.linspace(0, 2 * np.pi, 220, endpoint=False)
    radius = 460 + 35 * np.sin(3 * angle + rng.uniform(0, 6))
    shore = 500 + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.vstack([shore, rng.uniform(210, 790, (40, 2))])


def roads(rng):
    along = np.linspace(0, 1, 60)[:, None]
    ends = rng.uniform(0, SIDE, (5, 2))
    lines = [np.hstack([SIDE * along, a + (b - a) * along]) for a, b in ends]
    turned = [line if index % 2 else line[:, ::-1] for index, line in enumerate(lines)]
    return np.vstack(turned) + rng.normal(0, 1, (300, 2))


def spiral(rng):
    angle = np.sqrt(np.linspace(0.003, 1, 450)) * 2 * np.pi * rng.uniform(3.5, 6)
    turns = np.column_stack([np.cos(angle), np.sin(angle)])
    return 500 + 480 * (angle / angle[-1])[:, None] * turns + rng.normal(0, 0.5, (450, 2))


def grid(rng):
    return np.indices((8, 8)).reshape(2, -1).T * 130.0 + 45


def transects(rng):
    return np.array([(x, y) for y in np.linspace(40, 960, 6) for x in np.arange(5, SIDE, 20.0)])


def nested(rng):
    """A sparse survey, and more samples where something was found."""
    return np.vstack(
        [rng.uniform(0, SIDE, (30, 2)), rng.normal(rng.uniform(300, 700, 2), 50, (30, 2))]
    )


def field(xy, rng, scale=200.0):
    return smooth_field(xy, rng.integers(2**31), scale)


def plume(xy, rng):
    offsets = xy - rng.uniform(300, 700, 2)
    angle = rng.uniform(0, np.pi)
    along = offsets @ (np.cos(angle), np.sin(angle))
    across = offsets @ (-np.sin(angle), np.cos(angle))
    core = np.exp(-((along / rng.uniform(120, 260)) ** 2) - (across / rng.uniform(50, 110)) ** 2)
    return (rng.choice([0.1, 1, 5]) + 1000 * core) * np.exp(0.2 * field(xy, rng, 60))


LAYOUTS = {
    "A dozen": scattered(12),
    "Thirty": scattered(30),
    "150 scattered": scattered(150),
    "Clusters": clusters,
    "An outline": outline,
    "Roads": roads,
    "A spiral": spiral,
    "A grid": grid,
    "Transects": transects,
    "Nested": nested,
}
GROUNDS = {
    "plain": lambda xy, rng: 20 + 3 * field(xy, rng),
    "skewed": lambda xy, rng: 10 * np.exp(rng.uniform(0.8, 1.5) * field(xy, rng)),
    "plume": plume,
    "slope": lambda xy, rng: 60 + xy @ rng.normal(0, 0.015, 2) + field(xy, rng),
    "patchy": lambda xy, rng: 20 * np.maximum(field(xy, rng, 150) - 0.2, 0),
    "bowl": lambda xy, rng: 10 * np.maximum(1 - ((xy - 500) ** 2).sum(axis=1) / 480**2, 0),
    "step": lambda xy, rng: 10 + 10 * ((xy - 500) @ rng.normal(size=2) > 0) + 0.5 * field(xy, rng),
}


def survey(layout, ground, seed):
    """The samples and their values, and places among them with the truth."""
    rng = np.random.default_rng([seed, list(LAYOUTS).index(layout), list(GROUNDS).index(ground)])
    xy = LAYOUTS[layout](rng)
    places = rng.uniform(0, SIDE, (1500, 2))
    places = places[Delaunay(xy).find_simplex(places) >= 0]
    true = GROUNDS[ground](np.vstack([xy, places]), rng)
    values = true[: len(xy)] * np.exp(rng.normal(0, rng.choice([0.005, 0.03]), len(xy)))
    return xy, values, places, true[len(xy) :]


def ratio(layout, ground, seed):
    """Of the automatic map's error to that of inverse distance, power 2 and 12 nearest."""
    xy, values, places, true = survey(layout, ground, seed)
    found = gs.predictpoints({"x": xy[:, 0], "y": xy[:, 1], "value": values}, "value", places)
    distance, near = cKDTree(xy).query(places, 12)
    weighted = np.average(values[near], axis=1, weights=distance**-2)
    return np.sqrt(np.mean((found["pred"] - true) ** 2) / np.mean((weighted - true) ** 2))


def summary(ratios):
    shares = [f"{np.mean(ratios > limit):.1%}" for limit in (1.5, 3)]
    return (
        f"{ratios.mean():.3f}",
        f"{np.exp(np.log(ratios).mean()):.3f}",
        *shares,
        f"{ratios.max():.2f}",
    )


def main(count=3, first=0):
    cases = product(LAYOUTS, GROUNDS, range(first, first + count))
    ratios = np.reshape([ratio(*case) for case in cases], (len(LAYOUTS), len(GROUNDS), count))
    print_header(
        "Error ÷ that of inverse distance", "Mean", "Geometric mean", "Over 1.5", "Over 3", "Worst"
    )
    for name, own in [*zip(LAYOUTS, ratios), *zip(GROUNDS, ratios.swapaxes(0, 1))]:
        print_row(name, *summary(own))
    print_row(f"All {ratios.size}", *summary(ratios))


if __name__ == "__main__":
    warnings.simplefilter("ignore", gs.GeostatWarning)
    main(*map(int, sys.argv[1:]))
