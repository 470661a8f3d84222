"""Finding neighbours in the model's anisotropic metric."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.space import joined
from ..models.covariance import Points
from .system import Targets


def untied(xy: np.ndarray) -> np.ndarray:
    """Coordinates nudged by a fixed pattern, so that ties on a grid break alike in any unit."""
    nudge = np.random.default_rng(0).uniform(-1e-8, 1e-8, xy.shape)
    probe = xy[:: 1 + len(xy) // 20_000, :2]
    nudge *= np.median(np.abs(probe - np.median(probe, axis=0)).sum(axis=1))
    return np.add(xy, nudge, out=nudge)


@dataclass(frozen=True, eq=False)
class Indexed:
    """Rows of the observations, and a tree of their positions."""

    rows: np.ndarray
    tree: cKDTree

    @classmethod
    def of(cls, rows: np.ndarray, xy: np.ndarray) -> Indexed:
        return cls(rows, cKDTree(xy, 32, balanced_tree=False, compact_nodes=False))


def thinned(whole: Indexed, corner: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """The row and position of one sample from each cell of a grid."""
    axes = zip(whole.tree.data.T[:2], corner)
    column, row = (((x - low) / size).astype(np.int64) for x, low in axes)
    cells = column * (row.max() + 1) + row
    if cells.min() < 0 or cells.max() > 4 * len(cells):
        kept = np.unique(cells, return_index=True)[1]
    else:  # The same without a sort: the last to be written stays.
        first = np.full(cells.max() + 1, -1)
        first[cells[::-1]] = np.arange(len(cells))[::-1]
        kept = first[first >= 0]
    return whole.rows[kept], whole.tree.data[kept]


class Search:
    def __init__(self, points: Points, metric: np.ndarray) -> None:
        self.metric, self._site = metric, points.site
        xy = joined(untied(points.xy), points.further, metric)
        rows = {v: np.flatnonzero(points.variable == v) for v in np.unique(points.variable)}
        self.variables = {v: Indexed.of(own, xy.take(own, axis=0)) for v, own in rows.items()}

    def nearest(self, targets: Targets, count: int, hidden: np.ndarray) -> np.ndarray:
        """`count` rows of each variable, leaving out the `hidden` ones at each target's own site."""
        places = joined(targets.xy, targets.further, self.metric)
        found = []
        for variable, own in self.variables.items():
            spare = int(variable in hidden)
            ranks = np.arange(1, min(count + spare, len(own.rows)) + 1)
            near = own.rows[own.tree.query(places, ranks)[1]]
            if spare:
                order = np.argsort(self._site[near] == targets.site[:, None], axis=1, kind="stable")
                near = np.take_along_axis(near, order[:, :-1], axis=1)
            found.append(near)
        return found[0] if len(found) == 1 else np.hstack(found)
