"""The cells around places and their weights, which rasters on one grid share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.grid import Window

#: Cells with less weight than this in all do not bring a place ashore.
_TRACE = 1e-6


class Stencil:
    """For the places in these `rows`, at fractional (column, row), well inside a `window`."""

    def __init__(self, rows: np.ndarray, cells: np.ndarray, window: Window) -> None:
        self.rows = rows
        self.window = window
        self._width = window[1].stop - window[1].start
        self._across = cells[:, 0] - window[1].start
        self._down = cells[:, 1] - window[0].start
        self._own = self._down.astype(np.intp) * self._width + self._across.astype(np.intp)

    def interpolate(self, values: np.ndarray, nearest: bool, shore: bool) -> np.ndarray:
        """From the window's values, as `Raster.sample` describes."""
        own = values.take(self._own)
        if nearest and not shore:
            return own
        around = [values.take(cells) for cells, _ in self._corners]
        weights = [weight for _, weight in self._corners]
        if not nearest:
            # As departures from one of them, so that level ground stays exactly level.
            found = own + sum(weight * (value - own) for weight, value in zip(weights, around))
        else:
            found = own.copy()
        gaps = np.flatnonzero(np.isnan(found))
        if len(gaps):
            beside = np.array([value[gaps] for value in around])
            shares = np.array([weight[gaps] for weight in weights]) * ~np.isnan(beside)
            found[gaps] = _beside_gaps(own[gaps], beside, shares, nearest, shore)
        return found

    @cached_property
    def _corners(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The cells around each place, with their weights. Those that no place needs are left out."""
        left, top = (np.floor(axis - 0.5) for axis in (self._across, self._down))
        right, lower = self._across - 0.5 - left, self._down - 0.5 - top
        first = top.astype(np.intp) * self._width + left.astype(np.intp)
        corners = [
            (first + row * self._width + column, down * across)
            for row, down in enumerate((1 - lower, lower))
            for column, across in enumerate((1 - right, right))
        ]
        return [(cells, weight) for cells, weight in corners if weight.any()]


@dataclass(frozen=True, eq=False)
class Placing:
    """Of this many places. Those that are far off the raster are in no stencil."""

    count: int
    stencils: list[Stencil]


def _beside_gaps(
    own: np.ndarray, around: np.ndarray, weights: np.ndarray, nearest: bool, shore: bool
) -> np.ndarray:
    """Among those of the cells around that have data."""
    total = weights.sum(axis=0)
    if shore:
        closest = np.choose(weights.argmax(axis=0), around)
        own = np.where(np.isnan(own) & (total > _TRACE), closest, own)
    if nearest:
        return own
    return own + (weights * np.nan_to_num(around - own)).sum(axis=0) / np.maximum(total, 1e-300)
