"""Which cells a shape covers. It works on rings alone, so it is as fast with shapely 1 as with 2."""

from __future__ import annotations

import numpy as np

from .grid import Grid, Window
from .polygons import Shape, rings


class Mask:
    """Cells whose centre is inside; with `to_edge`, also those that the outline passes through."""

    def __init__(self, shape: Shape, grid: Grid, to_edge: bool = True) -> None:
        loops = [grid.to_cells(ring) for ring in rings(shape)]
        start = np.vstack([np.empty((0, 2)), *(loop[:-1] for loop in loops)])
        end = np.vstack([np.empty((0, 2)), *(loop[1:] for loop in loops)])
        edge, row, along = _crossings(start[:, 1] - 0.5, end[:, 1] - 0.5, grid.rows)
        x = start[edge, 0] + along * (end - start)[edge, 0]
        self._flips = row, np.ceil(np.clip(x, -1, grid.columns + 1) - 0.5).astype(np.int64)
        self._passed = _passed(start, end, grid) if to_edge else np.empty((2, 0), np.int64)

    def window(self, window: Window) -> np.ndarray:
        rows, columns = window
        height, width = rows.stop - rows.start, columns.stop - columns.start
        row, column = self._flips[0] - rows.start, self._flips[1] - columns.start
        keep = (row >= 0) & (row < height) & (column < width)
        flips = np.zeros((height, width), np.uint8)
        np.add.at(flips, (row[keep], np.maximum(column[keep], 0)), 1)
        inside = (flips.cumsum(axis=1, dtype=np.uint8) & 1).astype(bool)
        column, row = self._passed[0] - columns.start, self._passed[1] - rows.start
        keep = (row >= 0) & (row < height) & (column >= 0) & (column < width)
        inside[row[keep], column[keep]] = True
        return inside


def _crossings(start: np.ndarray, end: np.ndarray, last: int) -> tuple[np.ndarray, ...]:
    """For each whole number from 0 to `last` that an edge passes: edge, number, share of the way."""
    low, high = (
        np.ceil(np.clip(pick(start, end), 0, last + 1)).astype(np.int64)
        for pick in (np.minimum, np.maximum)
    )
    counts = high - low
    edge = np.repeat(np.arange(len(start)), counts)
    line = np.arange(len(edge)) - np.repeat(counts.cumsum() - counts, counts) + low[edge]
    return edge, line, (line - start[edge]) / (end - start)[edge]


def _passed(start: np.ndarray, end: np.ndarray, grid: Grid) -> np.ndarray:
    """Columns and rows of the cells whose inside an edge runs through."""
    every = np.arange(len(start))
    cuts = [
        _crossings(start[:, k], end[:, k], last) for k, last in enumerate((grid.columns, grid.rows))
    ]
    edge = np.concatenate([every, every, *(cut[0] for cut in cuts)])
    along = np.concatenate([0.0 * every, 0.0 * every + 1, *(cut[2] for cut in cuts)])
    order = np.lexsort((along, edge))
    edge, along = edge[order], along[order]
    same = edge[1:] == edge[:-1]
    middle = (
        start[edge[1:][same]]
        + ((along[1:] + along[:-1]) / 2)[same, None] * (end - start)[edge[1:][same]]
    )
    clear_of_lines = (np.abs(middle - np.round(middle)) > 1e-6).all(axis=1)
    return np.floor(np.clip(middle[clear_of_lines], -1, 2**40)).astype(np.int64).T
