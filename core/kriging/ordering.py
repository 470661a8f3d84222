"""Each point's nearest predecessors in a random order, as Vecchia's approximation needs them.

A random order does nearly as well as the best known ones (Guinness 2018).
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..threads import parallel
from .search import untied


def conditioning_sets(
    xy: np.ndarray, neighbors: int, terms: int, required: np.ndarray, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The rows that open the order, and for later ones a row of neighbours ending in itself.

    Beyond `terms` points only that many are listed: the earliest, which see the long distances,
    an even share of the rest, and the `required` rows. Neighbours still come from all points.
    """
    count = len(xy)
    order = np.random.default_rng(seed).permutation(count)
    xy = untied(xy).take(order, axis=0)
    start = min(neighbors, count)
    positions = np.arange(start, count)
    if count > terms:
        early = max(start, terms // 3)
        spread = np.linspace(early, count - 1, terms - early).astype(np.intp)
        positions = np.unique(np.r_[start:early, spread, np.flatnonzero(np.isin(order, required))])
        positions = positions[positions >= start]
    sets = np.empty((len(positions), start + 1), np.intp)
    sets[:, -1] = positions

    def fill(low: int) -> None:
        """For the positions from `low` to twice that."""
        high = min(2 * low, count)
        # Few are asked for, so the tree is built in the quickest way.
        tree = cKDTree(xy[:high], 64, balanced_tree=False, compact_nodes=False)
        pending, wanted = np.flatnonzero((positions >= low) & (positions < high)), 2 * neighbors
        while len(pending):
            near = tree.query(xy[positions[pending]], min(wanted, high))[1]
            earlier = near < positions[pending, None]
            done = earlier.sum(axis=1) >= neighbors
            earlier &= (earlier.cumsum(axis=1) <= neighbors) & done[:, None]
            sets[pending[done], :-1] = near[earlier].reshape(-1, neighbors)
            pending, wanted = pending[~done], 2 * wanted

    list(parallel(fill, [start << level for level in range(40, -1, -1) if start << level < count]))
    return order[:start], order[sets]


def extreme_rows(design: np.ndarray, each: int = 10) -> np.ndarray:
    """Rows that keep every term of the mean, such as a rare class, in view of a subset."""
    each = min(each, len(design) - 1)
    varying = [column for column in design.T if np.ptp(column) > 0]
    rows = [np.argpartition(sign * column, each)[:each] for column in varying for sign in (1, -1)]
    return np.concatenate([np.empty(0, np.intp), *rows])
