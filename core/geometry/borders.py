"""The borders between the labels of a grid, as lines from junction to junction."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .grid import Grid
from .paths import Faces, Paths
from .polygons import Shape

#: In cells: how far a smoothed line may move when it loses points, and how near to an outline a
#: line must come to be suspected of crossing it.
_TOLERANCE = 0.1
_NEAR = 2


class Borders:
    """Of labels that have `pad` more cells on each side than the grid, eased `smooth` times.

    With `excess`, which is as large as the labels, a line runs where that passes zero.
    """

    def __init__(
        self,
        padded: np.ndarray,
        grid: Grid,
        pad: int,
        smooth: int,
        excess: np.ndarray | None = None,
    ) -> None:
        self._grid = grid
        self._pad = pad
        self._shape = padded.shape
        self._traced, loops = _traced(padded)
        if smooth:
            lines = _eased(self._traced, loops, smooth, excess)
            lines = lines.simplified(_TOLERANCE if excess is None else _TOLERANCE / 3)
        else:
            lines = _corners(self._traced)
        xy = (lines.xy - pad) * (grid.cell_size, -grid.cell_size) + (grid.west, grid.north)
        self.lines = Paths(xy, lines.counts)

    def near(self, field: Shape) -> np.ndarray:
        """Which lines come close to the field's outline. The others are all inside it, or outside."""
        outline = Faces.of(field).rings
        cells = self._grid.to_cells(outline.xy) + self._pad
        at = outline.segments
        steps = cells[at + 1] - cells[at]
        counts = 1 + np.ceil(np.abs(steps).max(axis=1, initial=0)).astype(np.intp)
        own = np.repeat(np.arange(len(at)), counts)
        shares = (np.arange(len(own)) - (counts.cumsum() - counts)[own]) / counts[own]
        places = np.round(cells[at][own] + shares[:, None] * steps[own])
        columns, rows = np.clip(places, 0, self._shape[::-1]).astype(np.intp).T
        marked = np.zeros(np.add(self._shape, 1), bool)
        marked[rows, columns] = True
        marked = ndimage.maximum_filter(marked, 2 * _NEAR + 1)
        columns, rows = self._traced.xy.astype(np.intp).T
        return np.bincount(self._traced.owners, marked[rows, columns], len(self.lines)) > 0


def _traced(labels: np.ndarray) -> tuple[Paths, np.ndarray]:
    """Along the cells' edges, as (column, row) of their corners; and which lines meet no other."""
    width = labels.shape[1] + 1
    upright = np.argwhere(labels[:, 1:] != labels[:, :-1]) @ (width, 1) + 1
    level = np.argwhere(labels[1:] != labels[:-1]) @ (width, 1) + width
    # Edge e is walked one way as step 2e, and the other as step 2e + 1.
    tails = np.column_stack([np.r_[upright, level], np.r_[upright + width, level + 1]]).ravel()
    count = len(tails)
    if not count:
        return Paths(np.empty((0, 2)), np.empty(0, np.intp)), np.empty(0, bool)
    passing = np.bincount(tails)[tails] == 2
    pairs = np.flatnonzero(passing)
    one, other = pairs[np.argsort(tails[pairs], kind="stable")].reshape(-1, 2).T
    lines, line_of = connected_components(_graph(one // 2, other // 2, count // 2), directed=False)
    line_of = line_of.repeat(2)
    # A line starts at a junction if it has one. The last to be written stays.
    first = np.empty(lines, np.intp)
    for steps in (pairs, np.flatnonzero(~passing)):
        first[line_of[steps[::-1]]] = steps[::-1]
    root = np.full(lines, count)
    walk = _graph(np.r_[one ^ 1, other ^ 1, root], np.r_[other, one, first], count + 1)
    steps = breadth_first_order(walk, count, return_predecessors=False)[1:]
    steps = steps[np.argsort(line_of[steps], kind="stable")]
    counts = np.bincount(line_of[steps])
    corners = np.insert(tails[steps], counts.cumsum(), tails[steps[counts.cumsum() - 1] ^ 1])
    xy = np.column_stack(np.divmod(corners, width)[::-1]).astype(float)
    return Paths(xy, counts + 1), passing[first]


def _graph(tails: np.ndarray, heads: np.ndarray, count: int) -> coo_matrix:
    return coo_matrix((np.ones(len(tails)), (tails, heads)), (count, count)).tocsr()


def _corners(lines: Paths) -> Paths:
    """Without the points along straight stretches."""
    bends = np.ones(len(lines.xy), bool)
    bends[1:-1] = np.diff(lines.xy, 2, axis=0).any(axis=1)
    bends[lines.starts] = bends[lines.ends] = True
    return lines.with_points(bends)


def _eased(lines: Paths, loops: np.ndarray, times: int, excess: np.ndarray | None) -> Paths:
    """Through the middles of the cells' edges, and eased. The ends of a line stay."""
    points = lines.xy @ (1, 1j)
    middles = points.copy()
    middles[lines.segments] = (points[lines.segments] + points[lines.segments + 1]) / 2
    if excess is not None:
        middles[lines.segments] = _crossings(middles[lines.segments], excess)
    ends = lines.starts[~loops]
    points = np.insert(middles, ends, points[ends])
    eased = Paths(np.empty((len(points), 2)), lines.counts + ~loops)
    first, last = eased.starts, eased.ends
    before, after = np.arange(len(points)) - 1, np.arange(len(points)) + 1
    before[first] = np.where(loops, last - 1, first)
    after[first[~loops]] = first[~loops]
    after[last[loops] - 1] = first[loops]
    before[last] = after[last] = last
    for _ in range(times):
        points = (points[before] + 2 * points + points[after]) / 4
    points[last[loops]] = points[first[loops]]
    return Paths(np.column_stack([points.real, points.imag]), eased.counts)


def _crossings(middles: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Each moved to where the values pass zero, between the two cells that its edge divides."""
    across = np.where(middles.real % 1 == 0, 1, 1j)
    before, after = (
        excess[place.imag.astype(np.intp), place.real.astype(np.intp)]
        for place in (middles - across / 2, middles + across / 2)
    )
    share = before / np.where(before == after, np.inf, before - after)
    return middles + across * (np.clip(share, 0, 1) - 0.5)
