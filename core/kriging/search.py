"""Finding neighbours in the model's anisotropic metric."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..models.covariance import Points


def untied(xy: np.ndarray) -> np.ndarray:
    """Coordinates nudged by a fixed pattern, so that ties on a grid break alike in any unit."""
    nudge = np.random.default_rng(0).uniform(-1e-8, 1e-8, xy.shape)
    return xy + nudge * np.median(np.abs(xy - np.median(xy, axis=0)).sum(axis=1))


class NearestSearch:
    """The `count` nearest observations of each variable."""

    def __init__(self, points: Points, metric: np.ndarray, count: int) -> None:
        self._metric, self._count, self._site = metric, count, points.site
        xy = untied(points.xy) @ metric
        self._rows = {v: np.flatnonzero(points.variable == v) for v in np.unique(points.variable)}
        self._trees = {v: cKDTree(xy[rows], balanced_tree=False) for v, rows in self._rows.items()}

    def find(self, xy: np.ndarray, site: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        """Rows of observations, leaving out the `hidden` variables at each target's own site."""
        found = []
        for variable, rows in self._rows.items():
            spare = int(variable in hidden)
            count = min(self._count + spare, len(rows))
            near = rows[self._trees[variable].query(xy @ self._metric, count)[1]]
            near = near.reshape(len(xy), count)
            if spare:
                order = np.argsort(self._site[near] == site[:, None], axis=1, kind="stable")
                near = np.take_along_axis(near, order[:, :-1], axis=1)
            found.append(near)
        return found[0] if len(found) == 1 else np.hstack(found)
