"""Patches of the plane that each share one set of neighbours.

They depend on the samples alone, so a place gets the same prediction on any grid or as a point.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress, silent, stage
from ..threads import parallel, slices
from .search import Indexed, Search

#: Neighbours of each variable: some from a thinned set that reaches far, and the nearest others.
NEIGHBORS, FAR = 136, 28
#: A patch is split until its corners lie within this share of the radius of its nearest samples.
_FILL = 0.72
#: Patches overlap by this share of their shorter side, and are blended there.
_OVERLAP = 0.12
_THINNING = 2.2
_MAX_DEPTH = 80


class Patches:
    """Rectangles with sides as √2 to 1, halved again and again where samples are dense."""

    def __init__(self, search: Search, progress: Progress = silent) -> None:
        self._metric, self._variables = search.metric, list(search.variables.values())
        self._low = np.min([variable.tree.mins for variable in self._variables], axis=0)
        self._high = np.max([variable.tree.maxes for variable in self._variables], axis=0)
        self._count = NEIGHBORS if len(self._variables) == 1 else 3 * NEIGHBORS // 4
        self._thinned: dict[tuple[int, int], Indexed] = {}
        self.centres, self.halves = self._divide(progress)
        self.margins = _OVERLAP * 2 * self.halves.min(axis=1)
        self._reach = self.halves + self.margins[:, None]

    def place(self, xy: np.ndarray) -> np.ndarray:
        """Targets in the patches' coordinates. Those outside belong to the patch at the edge."""
        # By columns, as `members` compares one coordinate at a time.
        placed = self._metric.T @ xy.T
        return np.minimum(np.maximum(placed, self._low[:, None]), self._high[:, None]).T

    def reaching(self, placed: np.ndarray) -> np.ndarray:
        """The patches that may hold some of these places."""
        low, high = placed.min(axis=0), placed.max(axis=0)
        overlap = (self.centres + self._reach >= low) & (self.centres - self._reach <= high)
        found = np.flatnonzero(overlap.all(axis=1))
        if len(placed) > 30 * len(found):
            return found
        gap = cKDTree(placed, balanced_tree=False).query(self.centres[found], p=np.inf)[0]
        return found[gap <= self._reach[found].max(axis=1)]

    def members(self, patches: np.ndarray, placed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places around these patches, and for each patch which of them it holds."""
        centres, reach = self.centres[patches], self._reach[patches]
        low, high = centres - reach, centres + reach
        rows = np.flatnonzero(_within(placed, low.min(axis=0), high.max(axis=0)))
        return rows, _within(placed.T.take(rows, axis=1).T, low[:, None], high[:, None])

    def weights(self, patch: np.ndarray, placed: np.ndarray) -> np.ndarray:
        """One inside a patch, easing to zero across its overlap, so that no seam shows."""
        weights, margins = np.ones(len(patch)), self.margins[patch]
        for halves, centres, position in zip(self.halves.T, self.centres.T, placed.T):
            inside = halves[patch] - np.abs(position - centres[patch])
            ramp = np.clip(0.5 + inside / (2 * margins), 0, 1)
            weights *= ramp * ramp * (3 - 2 * ramp)
        return weights

    def neighbors(self, patches: np.ndarray) -> np.ndarray:
        """Rows of the observations, as many for one patch as for another.

        The thinned samples are what reaches the next passes of a yield log, whose nearest
        samples can all lie on one pass.
        """
        centres, found = self.centres[patches], []
        for index, variable in enumerate(self._variables):
            ranks = np.arange(1, min(11 * self._count // 10, len(variable.rows)) + 1)
            distance, near = variable.tree.query(centres, ranks)
            # Nearest to the rectangle and not to its centre, which would starve the corners.
            east, north = (
                np.maximum(np.abs(position[near] - middle[:, None]) - half[patches, None], 0)
                for position, middle, half in zip(variable.tree.data.T, centres.T, self.halves.T)
            )
            order = np.argsort(east * east + north * north, axis=1, kind="stable")
            near = variable.rows[np.take_along_axis(near, order, axis=1)]
            levels = np.round(
                2 * np.log2(_THINNING * np.hypot(*(self._high - self._low)) / distance[:, -1])
            )
            far = np.empty((len(patches), FAR), np.intp)
            for level in np.unique(levels):
                thinned = self._thin(index, int(level))
                ranks = np.minimum(np.arange(1, FAR + 1), len(thinned.rows))
                far[levels == level] = thinned.rows[
                    thinned.tree.query(centres[levels == level], ranks)[1]
                ]
            found.append(_first_distinct(np.hstack([far, near]), min(self._count, near.shape[1])))
        return np.hstack(found)

    def _thin(self, index: int, level: int) -> Indexed:
        """One sample from each cell of a grid."""
        if (index, level) not in self._thinned:
            whole = self._variables[index]
            size = np.hypot(*(self._high - self._low)) / 2 ** (level / 2)
            column, row = ((whole.tree.data - self._low) / size).astype(np.int64).T
            kept = np.unique(column * (row.max() + 1) + row, return_index=True)[1]
            self._thinned[index, level] = Indexed.of(whole.rows[kept], whole.tree.data[kept])
        return self._thinned[index, level]

    def _divide(self, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        span = (self._high - self._low) / 2
        half = np.maximum(span, span[::-1] / np.sqrt(2))
        half[half.argmax()] = np.sqrt(2) * half.min()
        centres, leaves, done = ((self._low + self._high) / 2)[None], [], 0.0
        for depth in range(_MAX_DEPTH):
            jobs = [centres[part] for part in slices(len(centres), 256)]
            radii = np.concatenate(list(parallel(self._radius, jobs, stage(progress, done, done))))
            split = (np.hypot(*half) > _FILL * radii) & (depth < _MAX_DEPTH - 1)
            leaves.append((centres[~split], np.tile(half, ((~split).sum(), 1))))
            done = min(1.0, done + (~split).sum() / 2**depth)
            if not split.any():
                break
            shift = half / 2 * (np.arange(2) == half.argmax())
            half = half - shift
            centres = np.stack([centres[split] - shift, centres[split] + shift], axis=1).reshape(
                -1, 2
            )
            centres = centres[
                ((centres + half >= self._low) & (centres - half <= self._high)).all(axis=1)
            ]
        return np.vstack([leaf[0] for leaf in leaves]), np.vstack([leaf[1] for leaf in leaves])

    def _radius(self, centres: np.ndarray) -> np.ndarray:
        """Of the densest variable's nearest samples; infinite for one that has fewer."""
        return np.min(
            [v.tree.query(centres, [self._count])[0][:, 0] for v in self._variables], axis=0
        )


def _within(xy: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    east, north = xy.T
    return (
        (east > low[..., 0])
        & (east < high[..., 0])
        & (north > low[..., 1])
        & (north < high[..., 1])
    )


def _first_distinct(rows: np.ndarray, count: int) -> np.ndarray:
    order = np.argsort(rows, axis=1, kind="stable")
    repeated = np.diff(np.take_along_axis(rows, order, axis=1), prepend=-1) == 0
    order[repeated] = rows.shape[1]
    return np.take_along_axis(rows, np.sort(order, axis=1)[:, :count], axis=1)
