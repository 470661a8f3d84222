"""Means of polygons on surfaces that were measured everywhere: their bias, and how often intervals hold.

Usage: totals.py [DRAWS [FIRST_SEED]]. Each draw takes random samples, and asks for the whole
surface, for ninths of it, and for some of its sixty-fourths.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
from common import print_row, read
from shapely.geometry import MultiPoint, box

from geostatistics import core
from geostatistics.core.geometry.owners import contains
from geostatistics.core.geometry.polygons import Polygons
from geostatistics.core.tools.predict_polygons import predict_polygons

SURFACES = {
    "Walker Lake, u": ("walker_exhaustive.csv.gz", "x", "y", "u"),
    "Walker Lake, v": ("walker_exhaustive.csv.gz", "x", "y", "v"),
    "Wheat, conductivity": ("wheat_layers.csv", "x", "y", "CE30"),
    "Wheat, elevation": ("wheat_layers.csv", "x", "y", "Elev"),
    "Wheat, deep conductivity": ("wheat_layers.csv", "x", "y", "CE90"),
    "Wheat, soil depth": ("wheat_layers.csv", "x", "y", "Pe"),
    "Wheat, yield": ("wheat_layers.csv", "x", "y", "Tg"),
    "Satellite": ("satellite_temperature.csv.gz", "lon", "lat", "celsius"),
}
COUNTS = (60, 200)
SMALL = 6


@cache
def surface(name):
    """Its cells, and the polygons of each size with their true means."""
    file, *columns = SURFACES[name]
    rows = read(f"data/{file}", *columns)
    xy = rows[:, :2] * ((91.0, 111.0) if "lon" in columns else 1)
    ground = MultiPoint(core.make_samples(xy, rows[:, 2]).hull.tolist()).convex_hull
    low, size = xy.min(axis=0), np.ptp(xy, axis=0)
    tiers = []
    for parts in (1, 3, 8):
        corners = low + size * np.indices((parts, parts)).reshape(2, -1).T / parts
        tiles = [box(*each, *each + size / parts) for each in corners]
        shapes = [each & ground for each in tiles if (each & ground).area > 0.3 * each.area]
        tiers.append([(each, rows[contains(each.buffer(1e-6), xy), 2].mean()) for each in shapes])
    return xy, rows[:, 2], tiers


def draw(job):
    """For each polygon: its tier, its true mean, and the prediction with its limits."""
    name, count, seed = job
    xy, values, (whole, ninths, small) = surface(name)
    rng = np.random.default_rng([seed, count])
    rows = rng.choice(len(xy), count, replace=False)
    asked = [
        *whole,
        *ninths,
        *(small[each] for each in rng.choice(len(small), SMALL, replace=False)),
    ]
    made = predict_polygons(
        core.make_samples(xy[rows], values[rows]), Polygons(tuple(s for s, _ in asked))
    )
    tiers = np.repeat([0, 1, 2], [1, len(ninths), SMALL])
    found = (made.columns[key] for key in ("pred", "lower", "upper", "stderr"))
    return np.column_stack([tiers, [mean for _, mean in asked], *found])


def main(draws=60, first=0):
    print_row("Surface", "Samples", "Bias of the whole", "Held", "Whole", "Ninths", "Sixty-fourths")
    with ProcessPoolExecutor(2) as pool:
        for name in SURFACES:
            for count in COUNTS:
                jobs = [(name, count, seed) for seed in range(first, first + draws)]
                tier, true, mean, lower, upper, _ = np.vstack(list(pool.map(draw, jobs))).T
                held = (lower <= true) & (true <= upper)
                misses = 100 * (mean / true - 1)[tier == 0]
                bias = f"{misses.mean():+.1f} ± {misses.std() / np.sqrt(draws):.1f}%"
                shares = [held.mean(), *(held[tier == each].mean() for each in range(3))]
                print_row(name, count, bias, *(f"{each:.1%}" for each in shares))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
