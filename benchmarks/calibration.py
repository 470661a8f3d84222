"""Level and power of every test of isotropy and normality, on seeded simulated fields.

Usage: calibration.py [FIELDS [PART PARTS]]. Every test sees the same fields. With 59 replicates a
Monte Carlo test has the same 5% level as with more, and slightly less power; the two cells with
a target for power use 199.
"""

import sys
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from common import print_header, print_row

from geostatistics import core
from geostatistics.core.diagnostics.isotropy_likelihood import MAX_SITES, likelihood_test
from geostatistics.core.diagnostics.isotropy_variograms import (
    PUBLISHED,
    VARIOGRAM_TESTS,
    DirectionalTests,
    default_classes,
)
from geostatistics.core.diagnostics.model_grid import ModelGrid, spread_subsample
from geostatistics.core.diagnostics.normality_moments import moment_test
from geostatistics.core.diagnostics.tggeo import REJECTED, tggeo
from geostatistics.core.models.families import FAMILIES
from geostatistics.core.tools.isotropy import EIGHT_DIRECTIONS
from geostatistics.core.variograms.quantiles import quantile_variogram

REPLICATES = 59
COLUMNS = ("likelihood", *VARIOGRAM_TESTS, "monte_carlo", "tggeo")


def lattice(columns, rows, side=100.0):
    return np.indices((columns, rows)).reshape(2, -1).T * (side / (columns - 1), side / (rows - 1))


def irregular(count):
    return np.random.default_rng(count).uniform(0, 100, (count, 2))


def model(family, nugget, sill, reach, ratio=1.0):
    """`reach` is the practical range along the major axis, at azimuth 30°."""
    scale = reach / FAMILIES[family].practical_range(1.0)
    return core.Model(nugget, (core.Structure(family, sill - nugget, scale, None, 30, ratio),))


@dataclass(frozen=True, eq=False)
class Cell:
    xy: np.ndarray
    model: core.Model
    distort: Callable = lambda fields, rng: fields
    replicates: int = REPLICATES


def lognormal(fields, rng):
    return np.exp(fields / fields.std())


def heavy(fields, rng):
    return fields + 0.5 * fields.std() * rng.standard_t(3, fields.shape)


def louzadas_noise(fields, rng):
    return fields + rng.exponential(1 / 3, fields.shape)


GRID, SMALL, STRONG = lattice(20, 20), lattice(11, 11, 5), model("spherical", 10, 100, 30)
ZONAL = core.Model(
    10, (core.Structure("spherical", 50, 30), core.Structure("spherical", 40, 3e5, None, 30, 1e4))
)
CELLS = {
    **{
        f"{name}({nugget}/100/{reach})": Cell(GRID, model(family, nugget, 100, reach))
        for name, family in (("Sph", "spherical"), ("Gauss", "gaussian"))
        for nugget in (10, 50, 90)
        for reach in (30, 60)
    },
    "Sph(10/100/30), 1,000 sites": Cell(lattice(40, 25), STRONG),
    "Gauss(50/100/60), 1,000 sites": Cell(lattice(40, 25), model("gaussian", 50, 100, 60)),
    "Sph(10/100/30), irregular 60": Cell(irregular(60), STRONG),
    "Sph(10/100/30), irregular 200": Cell(irregular(200), STRONG),
    "Louzada I, spherical": Cell(SMALL, model("spherical", 0.5, 5, 2)),
    "Louzada I, exponential": Cell(lattice(15, 15, 9.8), model("exponential", 0.7, 6.7, 3.5)),
    "Louzada I, Gaussian": Cell(lattice(10, 10, 6.3), model("gaussian", 1.2, 11.2, 2.6)),
    **{
        f"Louzada II, {family}": Cell(SMALL, model(family, 1, 10, 3), louzadas_noise)
        for family in ("spherical", "exponential", "gaussian")
    },
    "Lognormal": Cell(SMALL, model("spherical", 0.5, 5, 2), lognormal),
    "Plus t₃ noise": Cell(SMALL, model("spherical", 0.5, 5, 2), heavy),
    "Sph(10/100/30), ratio 2": Cell(GRID, model("spherical", 10, 100, 30, 2), replicates=199),
    "Sph(10/100/60), ratio 2": Cell(GRID, model("spherical", 10, 100, 60, 2), replicates=199),
    "Sph(50/100/30), ratio 3": Cell(GRID, model("spherical", 50, 100, 30, 3)),
    "Sph(10/100/60), ratio 2, irregular 60": Cell(
        irregular(60), model("spherical", 10, 100, 60, 2)
    ),
    "Sph(10/100/60), ratio 2, irregular 200": Cell(
        irregular(200), model("spherical", 10, 100, 60, 2)
    ),
    "Sill 60 along, 100 across": Cell(GRID, ZONAL),
}


def rejection_rates(name, count, columns=COLUMNS, replicates=None):
    """The published tests and their calibrated forms are told the true family; the defaults are not."""
    cell, rng = CELLS[name], np.random.default_rng([list(CELLS).index(name), count])
    replicates = replicates or cell.replicates
    whole = core.make_samples(cell.xy, np.arange(len(cell.xy)))
    fields = cell.distort(core.simulate_points(cell.model, whole.xy, count, rng), rng)
    family, found = cell.model.structures[0].family, {}
    sites = spread_subsample(replace(whole, values=np.arange(len(whole))), MAX_SITES, 0)
    some, grid = fields[:, sites.values], ModelGrid(sites, np.ones((len(sites), 1)))
    if "likelihood" in columns:
        found["likelihood"] = likelihood_test(grid, some, replicates, rng).p_values <= 0.05
    if "monte_carlo" in columns:
        found["monte_carlo"] = moment_test(grid, some, replicates, rng)[0].p_values <= 0.05
    for pair in (VARIOGRAM_TESTS[2:], PUBLISHED):
        if set(columns) & set(pair):
            classes = default_classes(pair[0], EIGHT_DIRECTIONS, whole.diameter)
            tests = DirectionalTests(whole, np.ones((len(whole), 1)), classes)
            # The published pair has draws of its own, so that it can be measured alone.
            draws = np.random.default_rng(count) if pair is PUBLISHED else rng
            outcomes = tests.run(fields, family, replicates, draws)
            found.update((test, outcomes[test].p_values <= 0.05) for test in pair)
    if "tggeo" in columns:
        found["tggeo"] = []
        for seed, field in enumerate(some):
            data = replace(sites, values=field)
            band = quantile_variogram(data, core.VariogramSettings(), 300, seed)
            found["tggeo"].append(tggeo(data, core.Trend(), band, family).verdict == REJECTED)
    return {column: float(np.mean(found[column])) for column in columns}


if __name__ == "__main__":
    count, part, parts = [*map(int, sys.argv[1:]), *(400, 0, 1)[len(sys.argv) - 1 :]]
    print_header("Fields", "Sites", *COLUMNS)
    for name in list(CELLS)[part::parts]:
        print_row(
            name,
            len(CELLS[name].xy),
            *(f"{rate:.3f}" for rate in rejection_rates(name, count).values()),
        )
