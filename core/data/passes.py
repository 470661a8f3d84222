"""The passes or survey lines that samples lie on, traced from their positions alone."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ..threads import parallel, slices

_FEWEST, _NEIGHBORS, _PROBES = 200, 8, 1000
_FIRST, _SECOND = np.triu_indices(_NEIGHBORS, 1)
#: A sample is in line if it lies this near the middle of two neighbours, relative to their distance.
_STRAIGHT = 0.12
#: Rows that cross at less than this many times their own step make a grid.
_GRID = 1.6
#: Between the positions of one pass and the next, in widths of the whole area.
_APART = 1e3


def trace_passes(tree: cKDTree) -> np.ndarray | None:
    """Each sample's distance along its pass, as if the passes lay end to end and far apart.

    None where the samples are scattered or on a grid.
    """
    count = tree.n
    if count < _FEWEST or not _in_lines(tree):
        return None
    parts = slices(count, 20_000)
    found = list(parallel(lambda part: _headings(tree, part), parts))
    near, doubled = (np.concatenate(column) for column in zip(*found))
    links = np.concatenate(list(parallel(lambda part: _links(tree, part, near, doubled), parts)))
    own, other = np.repeat(np.arange(count), 2), links.ravel()
    mutual = (other > own) & (links[other] == own[:, None]).any(axis=1)
    own, other = own[mutual], other[mutual]
    steps = np.hypot(*(tree.data[own] - tree.data[other]).T)
    graph = csr_matrix((steps, (own, other)), shape=(count, count))
    line = connected_components(graph, directed=False)[1]
    # Each pass is measured from a sample with the fewest links, which is one of its ends.
    order = np.lexsort((np.bincount(np.r_[own, other], minlength=count), line))
    starts = order[np.unique(line[order], return_index=True)[1]]
    along = dijkstra(graph, directed=False, indices=starts, min_only=True)
    return along + line * (along.max() + _APART * np.hypot(*(tree.maxes - tree.mins)))


def on_one_pass(along: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Whether the way along the passes is hardly longer than the straight one, and so has no turn."""
    return np.abs(along) <= 1.5 * distance


def _around(tree: cKDTree, rows: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nearest others; and for each pair of them, its chord (as x + iy) and its bend."""
    near = tree.query(tree.data[rows], _NEIGHBORS + 1)[1][:, 1:]
    offsets = _offsets(tree, rows, near)
    first, second = offsets[:, _FIRST], offsets[:, _SECOND]
    chords = first - second
    return near, chords, np.abs(first + second) / np.abs(chords)


def _offsets(tree: cKDTree, rows: slice, near: np.ndarray) -> np.ndarray:
    places = tree.data.view(complex)[:, 0]
    return places[near] - places[rows, None]


def _best_chord(chords: np.ndarray, bends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The straightest pair, and of equally straight ones the shortest."""
    lengths = np.abs(chords)
    costs = bends + 0.02 * lengths / lengths.min(axis=1, keepdims=True)
    best = np.arange(len(chords)), costs.argmin(axis=1)
    return chords[best], bends[best]


def _in_lines(tree: cKDTree) -> bool:
    _, chords, bends = _around(tree, slice(0, tree.n, 1 + tree.n // _PROBES))
    chord, bend = _best_chord(chords, bends)
    relative = chords / chord[:, None]
    crossing = (np.abs(relative.imag) > np.abs(relative.real)) & (np.abs(relative) < _GRID)
    gridded = (crossing & (bends < np.maximum(2 * bend, 0.01)[:, None])).any(axis=1)
    return bool(np.mean((bend < _STRAIGHT) & ~gridded) > 0.55)


def _headings(tree: cKDTree, rows: slice) -> tuple[np.ndarray, np.ndarray]:
    """Angles are doubled, so that opposite headings agree."""
    near, chords, bends = _around(tree, rows)
    chord, bend = _best_chord(chords, bends)
    return near.astype(np.int32), (chord / np.abs(chord)) ** 2 / (bend + _STRAIGHT)


def _links(tree: cKDTree, rows: slice, near: np.ndarray, doubled: np.ndarray) -> np.ndarray:
    """The next sample ahead and the next behind, or the sample itself where there is none."""
    near = near[rows]
    heading = np.exp(0.5j * np.angle(doubled[rows] + doubled[near].sum(axis=1)))
    offsets = _offsets(tree, rows, near) / heading[:, None]
    along, across = offsets.real, np.abs(offsets.imag)
    # Well short of the next pass, which is either among the neighbours or beyond them all.
    wobble = np.abs(offsets[:, -1:]) / 4
    own, links = np.arange(len(near)), []
    for ahead in (along, -along):
        beside = np.maximum(across - wobble, 0)
        costs = np.where((ahead > 0) & (beside <= 0.4 * ahead), ahead + 3 * beside, np.inf)
        best = costs.argmin(axis=1)
        links.append(np.where(np.isfinite(costs[own, best]), near[own, best], own + rows.start))
    return np.column_stack(links)
