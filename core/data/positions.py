"""Sorting rows by their positions, and finding those that share one."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .samples import same_site_tolerance

#: Near repeats are sought this many rows apart at most.
_LAGS = 40


def by_position(rows: np.ndarray, xy: np.ndarray, values: np.ndarray) -> np.ndarray:
    """By x, then y, then value. Only rows that share their x need the slow sort by several keys."""
    x = xy[:, 0].take(rows)
    order = np.argsort(x)
    rows, same = rows[order], np.diff(x[order]) == 0
    tied = np.r_[False, same] | np.r_[same, False]
    some = np.sort(rows[tied])
    rows[tied] = some[np.lexsort((values[some], xy[some, 1], xy[some, 0]))]
    return rows


def first_of_each(group: np.ndarray, count: int) -> np.ndarray:
    """Without a sort: the last to be written stays."""
    first = np.empty(count, np.intp)
    first[group[::-1]] = np.arange(len(group))[::-1]
    return first


def site_numbers(xy: np.ndarray) -> np.ndarray:
    """A number for each of the sorted positions, shared by those that nearly coincide."""
    starts = np.r_[True, (xy[1:, 0] != xy[:-1, 0]) | (xy[1:, 1] != xy[:-1, 1])]
    unique = xy.compress(starts, axis=0)
    pairs = _close_pairs(unique, same_site_tolerance(unique))
    links = coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(unique),) * 2)
    return connected_components(links, directed=False)[1][np.cumsum(starts) - 1]


def _close_pairs(xy: np.ndarray, tolerance: float) -> np.ndarray:
    """Sorted by x, they are a few rows apart. A grid has too many alike in x, and needs a tree."""
    (x, y), found = xy.T, [np.empty((0, 2), np.intp)]
    if (x[_LAGS:] - x[:-_LAGS] <= tolerance).any():
        tree = cKDTree(xy, balanced_tree=False, compact_nodes=False)
        return tree.query_pairs(tolerance, output_type="ndarray")
    rows = np.flatnonzero(np.diff(x) <= tolerance)
    for lag in range(1, _LAGS):
        rows = rows[rows + lag < len(x)]
        rows = rows[x[rows + lag] - x[rows] <= tolerance]
        if not len(rows):
            break
        close = rows[np.hypot(x[rows + lag] - x[rows], y[rows + lag] - y[rows]) <= tolerance]
        found.append(np.column_stack([close, close + lag]))
    return np.vstack(found)
