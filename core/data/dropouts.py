"""Zeros that an instrument logs when it has no reading, as a sounder that has lost the bottom.

A true zero is one that its neighbours come down to, or that lies on the rim of the survey. A run of
false ones starts and ends with a cliff. Each zero follows the nearest such evidence along its run.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...i18n import tr
from ..errors import warning
from .headers import says
from .points import PointTable
from .readings import Readings, is_precipitation
from .samples import pick_rows

#: A lone zero is a matter for the test of wild values.
_FEWEST = 3
_FEWEST_LEVELS = 10
#: Points are beside each other within this many times the survey's usual spacing.
_BESIDE = 3.0
#: A cliff is this many times the step that 95% of such neighbours keep to.
_CLIFF = 2.0
#: A zero is the end of a run if the zeros beside it lie this much to one side.
_ONE_SIDED = 0.8
_NEIGHBORS = 6
_PROBES = 2000
#: Of a field that is no depth, this share of the inner zeros must be false, and as many lie among
#: mostly other values. Otherwise they may be real patches.
_MOST = 0.8
_SURROUNDINGS = 48

_is_water_depth = says(
    r"\w*depth\w*|prof|profund\w*|sounding\w*|bat(hy|i)\w*|sonar",
    "snow|soil|peat|solo|suelo|root\\w*",
)
_drops_to_zero = says(
    r"yield|yld|cleaned|flow|rate|applied|count|catch|abundance|density|cover|biomass|snow\w*|soil|"
    r"peat|thickness|canopy|rendimi?ento|produtividade"
)


def false_zeros(readings: Readings, table: PointTable, values: np.ndarray) -> Readings:
    """`values` are the readings with NaN in place of every code that is known."""
    name = readings.name
    zero = values == 0
    if zero.sum() < _FEWEST or _drops_to_zero(name) or is_precipitation(name):
        return readings
    placed = np.isfinite(table.xy).all(axis=1)
    zero &= placed
    other = placed & np.isfinite(values) & ~zero
    is_depth = _is_water_depth(name)
    if (
        zero.sum() < _FEWEST
        or (values > 0).any() == (values < 0).any()
        or (zero.sum() > other.sum() and not is_depth)
    ):
        return readings
    zeros, copy_of = np.unique(table.xy[zero], axis=0, return_inverse=True)
    sites, first = np.unique(table.xy[other], axis=0, return_index=True)
    sizes = np.abs(values[other][first])
    if len(np.unique(sizes)) < _FEWEST_LEVELS:
        return readings
    tree = cKDTree(sites)
    false, inner = _judged(zeros, tree, sizes)
    rows = np.zeros(len(values), bool)
    rows[zero] = false[copy_of.ravel()]
    if rows.sum() < _FEWEST or not (is_depth or false.sum() >= _MOST * inner.sum()):
        return readings
    ids = table.ids_where(rows)
    if not is_depth and not _scattered(zeros[false], tree):
        text = tr(
            "“{name}” drops abruptly to 0 in patches, which were used as measurements: {count} "
            "points. If the instrument had no reading there, leave them out.",
            name=name,
            count=rows.sum(),
        )
        return readings.noting(warning(text, "doubtful_zeros", ids, exclude=ids))
    text = tr(
        "Zeros in “{name}” amid far higher values were taken for lost readings, and skipped: "
        "{count}. Other zeros, which were kept: {kept}. If all are real, set the codes to none.",
        name=name,
        count=rows.sum(),
        kept=zero.sum() - rows.sum(),
    )
    note = warning(text, "false_zeros", ids, codes="none")
    return readings.noting(note, values=np.where(rows, np.nan, readings.values))


def _judged(zeros: np.ndarray, tree: cKDTree, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which zeros are false, and which lie within the survey."""
    probes = pick_rows(len(sizes), _PROBES)
    gaps, near = tree.query(tree.data[probes], _NEIGHBORS + 1)
    spacing = float(np.median(gaps[:, 1:3]))
    steps = np.percentile(np.abs(sizes[near[:, 1:]] - sizes[probes, None]), 95, axis=0)
    gap, beside = tree.query(zeros, 2)
    usual = np.interp(gap[:, 0], np.median(gaps[:, 1:], axis=0), np.maximum.accumulate(steps))
    abrupt = sizes[beside].min(axis=1) > _CLIFF * usual
    touching = gap[:, 0] <= _BESIDE * spacing
    inner = _inside(zeros, tree.data, spacing)
    links, ends = _runs(zeros, _BESIDE * spacing)
    false_seed = touching & abrupt & inner & ends
    if not false_seed.any():
        return false_seed, inner
    seeds = np.flatnonzero(false_seed | ~inner | (touching & ~abrupt))
    source = dijkstra(links, False, seeds, return_predecessors=True, min_only=True)[2]
    return (source >= 0) & false_seed[np.maximum(source, 0)], inner


def _inside(places: np.ndarray, sites: np.ndarray, margin: float) -> np.ndarray:
    """Within the margin of the sites' convex hull."""
    turns = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    inside = np.ones(len(places), bool)
    for direction in np.column_stack([np.cos(turns), np.sin(turns)]):
        inside &= places @ direction <= (sites @ direction).max() + margin
    return inside


def _runs(zeros: np.ndarray, reach: float) -> tuple[coo_matrix, np.ndarray]:
    """The distances between zeros that lie beside each other, and which zeros end a run."""
    gaps, near = cKDTree(zeros).query(
        zeros, np.arange(2, _NEIGHBORS + 2), distance_upper_bound=reach
    )
    linked = np.isfinite(gaps)
    own = np.nonzero(linked)[0]
    ways = (zeros[near[linked]] - zeros[own]) / gaps[linked, None]
    pull = np.hypot(*(np.bincount(own, axis, len(zeros)) for axis in ways.T))
    links = coo_matrix((gaps[linked], (own, near[linked])), shape=(len(zeros),) * 2)
    return links.tocsr(), pull >= _ONE_SIDED * linked.sum(axis=1)


def _scattered(zeros: np.ndarray, tree: cKDTree) -> bool:
    """Whether they lie singly or in thin runs, with more other values than zeros around them."""
    count = min(_SURROUNDINGS // 2, len(tree.data) // 2)
    probes = zeros[pick_rows(len(zeros), _PROBES)]
    to_others = tree.query(probes, [count])[0]
    to_zeros = cKDTree(zeros).query(probes, [count])[0]
    return bool(np.mean(to_others < to_zeros) >= _MOST)
