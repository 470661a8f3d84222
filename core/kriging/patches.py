"""Patches of the plane that each share one set of neighbours.

They depend on the samples alone, so a place gets the same prediction on any grid or as a point.
"""

from __future__ import annotations

from functools import partial
from threading import Lock

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress, silent, stage
from ..threads import parallel, slices
from ..variograms.pairs import compact_groups
from .search import Indexed, Search, thinned

#: Neighbours of each variable: some from a thinned set that reaches far, and the nearest others.
NEIGHBORS, FAR = 136, 28
#: A patch is split until its corners lie within this share of the radius of its nearest samples.
_FILL = 0.72
#: Patches overlap by this share of their shorter side, and are blended there.
_OVERLAP = 0.12
#: A patch reaches into a gap if a corner is farther from any sample than this share of that radius.
#: It is then wide: it overlaps more, and takes more neighbours, from all around.
_GAP, _WIDE_OVERLAP, _AROUND = 0.35, 0.6, 128
_RAYS = np.exp(2j * np.pi * (np.arange(64) + 0.5) / 64).view(float).reshape(-1, 2)
_CORNERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0)])
_THINNING = 2.2
#: Of a patch and a place, to be compared at once.
_MOST_PAIRS = 4_000_000
_MAX_DEPTH = 80


class Patches:
    """Rectangles with sides as √2 to 1, halved again and again where samples are dense.

    With `wide`, all reach and overlap as those in gaps do: noise that near samples share averages
    out only over distant ones.
    """

    def __init__(self, search: Search, progress: Progress = silent, wide: bool = False) -> None:
        self._metric, self._variables = search.metric, list(search.variables.values())
        self._low = np.min([variable.tree.mins for variable in self._variables], axis=0)
        self._high = np.max([variable.tree.maxes for variable in self._variables], axis=0)
        self._count = NEIGHBORS if len(self._variables) == 1 else 3 * NEIGHBORS // 4
        self._thinned: dict[tuple[int, int], Indexed] = {}
        self._thinning = Lock()
        self.centres, self.halves, in_gap = self._divide(progress)
        self.wide = in_gap | wide
        self._all_wide, self._sides = wide, 2 * self.halves.min(axis=1)
        self.margins = np.where(self.wide, _WIDE_OVERLAP, _OVERLAP) * self._sides
        self._reach = self.halves + self.margins[:, None]

    def place(self, xy: np.ndarray) -> np.ndarray:
        """Targets in the patches' coordinates. Those outside belong to the patch at the edge."""
        # By columns, as `members` compares one coordinate at a time.
        placed = self._metric.T @ xy.T
        np.maximum(placed, self._low[:, None], out=placed)
        return np.minimum(placed, self._high[:, None], out=placed).T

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
        rows, held = self._around(patches, placed), []
        for centres, reach, position in zip(self.centres.T, self._reach.T, placed.T):
            # Patches lie in rows and columns, so each span is compared once for several of them.
            spans, which = np.unique(centres[patches] + 1j * reach[patches], return_inverse=True)
            middle, half, near = spans.real[:, None], spans.imag[:, None], position.take(rows)
            held.append(((near > middle - half) & (near < middle + half)).take(which, axis=0))
        return rows, held[0] & held[1]

    def _around(self, patches: np.ndarray, placed: np.ndarray) -> np.ndarray:
        """The places in the patches' box. Patches strung along a shore get several smaller boxes."""
        centres, reach = self.centres[patches], self._reach[patches]
        inside = _within(placed, (centres - reach).min(axis=0), (centres + reach).max(axis=0))
        if len(patches) > 1 and len(patches) * np.count_nonzero(inside) > _MOST_PAIRS:
            inside[:] = False
            for part in compact_groups(centres, len(patches) // 4 + 1):
                inside[self._around(patches[part], placed)] = True
        return np.flatnonzero(inside)

    def weights(self, patch: np.ndarray, places: np.ndarray, member: np.ndarray) -> np.ndarray:
        """Of each patch at a `member` of the places: one inside, easing to zero across its overlap."""
        weights, margins = np.ones(len(patch)), self.margins[patch]
        if self.wide[patch[:1]].any() and not self._all_wide:
            # It overlaps widely only on empty ground, as it does not know the samples beyond.
            held, clear = np.unique(member), np.zeros(len(places))
            clear[held] = np.min([v.tree.query(places[held])[0] for v in self._variables], axis=0)
            margins = np.clip(2 * clear[member], _OVERLAP * self._sides[patch], margins)
        for halves, centres, position in zip(self.halves.T, self.centres.T, places.T[:, member]):
            inside = halves[patch] - np.abs(position - centres[patch])
            ramp = np.clip(0.5 + inside / (2 * margins), 0, 1)
            weights *= ramp * ramp * (3 - 2 * ramp)
        return weights

    def neighbors(self, patches: np.ndarray) -> np.ndarray:
        """Rows of the observations, as many for one patch as for another: all are wide or none.

        The thinned samples are what reaches the next passes of a yield log, whose nearest
        samples can all lie on one pass.
        """
        centres, found = self.centres[patches], []
        for index, variable in enumerate(self._variables):
            most = self._count + _AROUND if self.wide[patches[0]] else 11 * self._count // 10
            ranks = np.arange(1, min(most, len(variable.rows)) + 1)
            distance, near = variable.tree.query(centres, ranks)
            # Nearest to the rectangle and not to its centre, which would starve the corners.
            east, north = (
                np.maximum(np.abs(position[near] - middle[:, None]) - half[patches, None], 0)
                for position, middle, half in zip(variable.tree.data.T, centres.T, self.halves.T)
            )
            levels = np.round(
                2 * np.log2(_THINNING * np.hypot(*(self._high - self._low)) / distance[:, -1])
            )
            far, count = self._far(index, centres, levels, FAR), self._count
            if self.wide[patches[0]]:
                around = _shores(variable, centres, distance[:, -1])
                far, count = np.hstack([far, around]), count + _AROUND
            found.append(_filled(far, variable.rows[near], east * east + north * north, count))
        return np.hstack(found)

    def _far(self, index: int, centres: np.ndarray, levels: np.ndarray, count: int) -> np.ndarray:
        """The nearest in each centre's thinned set."""
        far = np.empty((len(centres), count), np.intp)
        for level in np.unique(levels):
            sparse = self._thin(index, int(level))
            ranks = np.minimum(np.arange(1, count + 1), len(sparse.rows))
            far[levels == level] = sparse.rows[
                sparse.tree.query(centres[levels == level], ranks)[1]
            ]
        return far

    def _thin(self, index: int, level: int) -> Indexed:
        """One sample from each cell of a grid."""
        with self._thinning:
            if (index, level) not in self._thinned:
                size = np.hypot(*(self._high - self._low)) / 2 ** (level / 2)
                kept = thinned(self._variables[index], self._low, size)
                self._thinned[index, level] = Indexed.of(*kept)
        return self._thinned[index, level]

    def _divide(self, progress: Progress) -> tuple[np.ndarray, ...]:
        """The centres, the half sides, and which patches are in gaps."""
        span = (self._high - self._low) / 2
        half = np.maximum(span, span[::-1] / np.sqrt(2))
        half[half.argmax()] = np.sqrt(2) * half.min()
        centres, leaves, done = ((self._low + self._high) / 2)[None], [], 0.0
        for depth in range(_MAX_DEPTH):
            jobs = [centres[part] for part in slices(len(centres), 256)]
            found = parallel(partial(self._judge, half=half), jobs, stage(progress, done, done))
            split, in_gap = np.concatenate(list(found)).T
            split &= depth < _MAX_DEPTH - 1
            leaves.append((centres[~split], np.tile(half, ((~split).sum(), 1)), in_gap[~split]))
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
        return tuple(np.concatenate(column) for column in zip(*leaves))

    def _judge(self, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
        """Whether each is too large for the nearest samples, and whether it reaches into a gap.

        Both go by the densest variable. Counting within a radius is quicker than finding the nearest.
        """
        trees, least = [v.tree for v in self._variables], np.hypot(*half) / _FILL
        # While patches are large, each count would visit many samples.
        if len(centres) < 64 or trees[0].n * half.prod() > 100 * (self._high - self._low).prod():
            split = self._radius(centres) < least
        else:
            counts = [tree.query_ball_point(centres, least, return_length=True) for tree in trees]
            split = np.max(counts, axis=0) >= self._count
        corners = np.clip(centres[~split, None] + _CORNERS * half, self._low, self._high)
        clear = np.zeros(len(centres))
        clear[~split] = np.min([tree.query(corners)[0].max(axis=1) for tree in trees], axis=0)
        in_gap = clear > _GAP * least
        in_gap[in_gap] = clear[in_gap] > _GAP * self._radius(centres[in_gap])
        return np.column_stack([split, in_gap])

    def _radius(self, centres: np.ndarray) -> np.ndarray:
        """Of the nearest samples. It is infinite for a variable that has too few."""
        return np.min([v.tree.query(centres, [self._count])[0][:, 0] for v in self._variables], 0)


def _shores(variable: Indexed, centres: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """The samples first met along rays that start beyond each centre's nearest ones."""
    reach = np.repeat(radius[:, None], len(_RAYS), axis=1)
    for _ in range(6):
        ends = centres[:, None] + reach[..., None] * _RAYS
        reach = np.minimum(reach + variable.tree.query(ends)[0], 6 * radius[:, None])
    ranks = np.minimum(np.arange(1, _AROUND // len(_RAYS) + 1), len(variable.rows))
    return variable.rows[variable.tree.query(ends, ranks)[1]].reshape(len(centres), -1)


def _within(xy: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    east, north = xy.T
    return (east > low[0]) & (east < high[0]) & (north > low[1]) & (north < high[1])


def _filled(far: np.ndarray, near: np.ndarray, distance: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` distinct rows for each patch: the far ones, and then the nearest others."""
    rows = np.hstack([far, near]).astype(np.int32)
    place = np.arange(rows.shape[1])
    same = rows[:, : far.shape[1], None] == rows[:, None]
    same &= place[: far.shape[1], None] < place
    rank = np.hstack([np.broadcast_to(place[: far.shape[1]] - len(place), far.shape), distance])
    rank[same.any(axis=1)] = np.inf
    count = min(count, near.shape[1])
    chosen = np.argpartition(rank, count - 1, axis=1)[:, :count]
    return np.take_along_axis(rows, chosen, axis=1).astype(np.intp)
