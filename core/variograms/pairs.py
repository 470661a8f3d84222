"""Visiting every pair within a cutoff, a cache-sized block at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Callable, TypeVar

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..progress import Progress
from ..threads import parallel, slices

Result = TypeVar("Result")
_LEAF = 160
_BLOCK = 120_000
_ONES = np.ones(_BLOCK)


@dataclass(frozen=True)
class Block:
    """All pairs of a row in `first` and a row in `second`; a pair met twice has distance zero."""

    first: np.ndarray
    second: np.ndarray
    distance: np.ndarray

    def differences(self, values: np.ndarray) -> np.ndarray:
        return np.subtract.outer(values[self.first], values[self.second]).ravel()


def visit_pairs(
    xy: np.ndarray, cutoff: float, work: Callable[[Iterator[Block]], Result], progress: Progress
) -> Iterator[Result]:
    """Run `work` on each group of blocks, in parallel. Blocks may hold pairs beyond the cutoff.

    Distances include any further coordinates after x and y.
    """
    places = xy
    xy = xy[:, :2]
    leaves = compact_groups(xy, _LEAF)
    low = np.array([xy[leaf].min(axis=0) for leaf in leaves])
    high = np.array([xy[leaf].max(axis=0) for leaf in leaves])

    def blocks(index: int) -> Iterator[Block]:
        first = leaves[index]
        gap = np.maximum(np.maximum(low[index:] - high[index], low[index] - high[index:]), 0)
        near = index + np.flatnonzero(np.hypot(*gap.T) <= cutoff * (1 + 1e-6))
        others = np.concatenate([leaves[i] for i in near])[len(first) :]
        east, north = (
            position - np.minimum(np.maximum(position, least), most)
            for position, least, most in zip(xy.take(others, axis=0).T, low[index], high[index])
        )
        others = others[east * east + north * north <= cutoff**2 * (1 + 1e-6)]
        # Sums by class run faster when successive pairs fall in different classes.
        others = np.r_[first, np.random.default_rng(0).permutation(others)]
        for part in slices(len(others), _BLOCK // len(first)):
            distance = cdist(places.take(first, axis=0), places.take(others[part], axis=0))
            if part.start == 0:
                distance[:, : len(first)] *= ~np.tri(len(first), dtype=bool)
            yield Block(first, others[part], distance.ravel())

    return parallel(lambda index: work(blocks(index)), range(len(leaves)), progress)


def compact_groups(xy: np.ndarray, size: int) -> list[np.ndarray]:
    """Row numbers in groups of at most `size` that lie close together."""
    if len(xy) <= size:
        return [np.arange(len(xy))]
    nodes, groups = [cKDTree(xy, leafsize=size).tree], []
    while nodes:
        node = nodes.pop()
        if node.lesser is None:
            groups += [node.indices[part] for part in slices(node.children, size)]
        else:
            nodes += [node.greater, node.lesser]
    return groups


def lag_classes(distance: np.ndarray, cutoff: float, lags: int) -> np.ndarray:
    """1 to `lags` for distances in (0, cutoff], upper edges included; 0 and lags + 1 outside."""
    position = distance * (lags / cutoff)
    # On a regular grid many pairs lie on an edge, and rounding must not decide their class.
    position += 1 - 1e-9
    return np.minimum(position, lags + 1, out=position).astype(np.int32)


def class_sums(classes: np.ndarray, width: int, *columns: np.ndarray) -> list[np.ndarray]:
    """The count and each column's sum by class. np.bincount would hold the GIL; this does not."""
    ends = np.array([0, len(classes)], np.int32)
    ones = _ONES[: len(classes)] if len(classes) <= _BLOCK else np.ones(len(classes))
    row = csr_matrix((ones, classes, ends), shape=(1, width))
    sums = [row.toarray()[0]]
    for column in columns:
        row.data = column
        sums.append(row.toarray()[0])
    return sums


def in_direction(
    east: np.ndarray, north: np.ndarray, distance: np.ndarray, azimuth: float, tolerance: float
) -> np.ndarray:
    angle = np.radians(azimuth)
    along = np.abs(east * np.sin(angle) + north * np.cos(angle))
    return along >= distance * (np.cos(np.radians(tolerance)) - 1e-10)
