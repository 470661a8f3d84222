"""What a raster holds over squares of another plane, such as the cells of a coarser grid."""

from __future__ import annotations

from copy import copy

import numpy as np

from ..data.crs import Crs, Geodesy, reproject, wrapped
from ..progress import Progress, silent
from ..threads import slices
from .raster import Raster

#: A square of more raster cells than this, across, is summed in parts, which bounds the memory.
_WIDEST = 256
#: A square that is turned by more than this slope is summed in 4 by 4 upright parts.
_TURNED = 0.1
_AT_ONCE = 500_000
#: Places that vote on a square's class: a Fibonacci lattice, which keeps step with no rows.
_VOTERS = 21
_STRIDE = 13


class Squares:
    """With this `side` and these centres, in `crs`."""

    def __init__(
        self, raster: Raster, centres: np.ndarray, side: float, crs: Crs, geodesy: Geodesy
    ) -> None:
        self._raster = raster
        own = reproject(centres, crs, raster.crs, geodesy)
        self._middles = raster.cells(own)
        steps = []
        for step in ((side / 2, 0), (0, side / 2)):
            moved = reproject(centres + step, crs, raster.crs, geodesy) - own
            if raster.crs.geographic:
                moved[:, 0] = wrapped(moved[:, 0])
            steps.append(2 * raster.in_cells(moved))
        #: Of each square, its two sides as (columns, rows) of the raster.
        self._sides = np.nan_to_num(np.stack(steps, axis=1))
        self._spans = np.hypot(self._sides[:, 0], self._sides[:, 1])

    def of(self, raster: Raster) -> Squares:
        """The same squares on another raster that has the same cells."""
        other = copy(self)
        other._raster = raster
        return other

    @property
    def span(self) -> float:
        """How many of the raster's cells a square is across."""
        return round(float(self._spans.max(initial=0)), 2)

    def means(self, progress: Progress = silent) -> tuple[np.ndarray, np.ndarray]:
        """The mean of each square, by area, and the share of the square that has data."""
        slant = np.abs(self._sides).min(axis=1) > _TURNED * self._spans
        parts = max(int(np.ceil(self.span / _WIDEST)), 4 if slant.any() else 1)
        offsets = (np.indices((parts, parts)).reshape(2, -1).T + 0.5) / parts - 0.5
        means, shares = np.empty((2, len(self._middles)))
        for some in slices(len(means), max(1, _AT_ONCE // len(offsets))):
            # Along an axis where the raster is the coarser, one cell's width interpolates.
            spans = np.maximum(self._spans[some], 1).repeat(len(offsets), axis=0) / parts
            value, share = _boxes(self._raster, self._places(some, offsets), spans / 2, progress)
            value = value.reshape(-1, len(offsets))
            share = share.reshape(-1, len(offsets))
            base = np.fmax.reduce(value, axis=1)
            total = share.sum(axis=1)
            change = np.nansum((value - base[:, None]) * share, axis=1)
            means[some] = base + change / np.where(total > 0, total, np.nan)
            shares[some] = total / len(offsets)
        return means, shares

    def commonest(self, progress: Progress = silent) -> tuple[np.ndarray, np.ndarray]:
        """The code that fills most of each square, and the share of the square that has data."""
        number = np.arange(_VOTERS)
        offsets = (np.column_stack([number, number * _STRIDE % _VOTERS]) + 0.5) / _VOTERS - 0.5
        codes, shares = np.empty((2, len(self._middles)))
        for some in slices(len(codes), _AT_ONCE // _VOTERS):
            progress(0)
            votes = self._raster.at(self._places(some, offsets), True).reshape(-1, _VOTERS)
            support = (votes[:, None] == votes[..., None]).sum(axis=2)
            codes[some] = votes[np.arange(len(votes)), support.argmax(axis=1)]
            shares[some] = np.isfinite(votes).mean(axis=1)
        return codes, shares

    def _places(self, some: slice, offsets: np.ndarray) -> np.ndarray:
        return (self._middles[some, None] + offsets @ self._sides[some]).reshape(-1, 2)


def _boxes(
    raster: Raster, middles: np.ndarray, halves: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the share with data of upright boxes, from summed-area tables."""
    means = np.full(len(middles), np.nan)
    shares = np.zeros(len(middles))
    for chosen, values, corner in raster.blocks(middles, halves.max(axis=0)):
        progress(0)
        known = np.isfinite(values)
        if not known.any():
            continue
        middle, half = middles[chosen] - corner, halves[chosen]
        size = 4 * half.prod(axis=1)
        area = size if known.all() else _sums(known, middle - half, middle + half)
        area = np.where(area > 1e-6 * size, area, np.nan)
        base = values[known].mean()
        departures = np.where(known, values - base, 0)
        mean = base + _sums(departures, middle - half, middle + half) / area
        # Rounding in the table must not move level ground, which may lie on a break.
        own = values[tuple(middle.astype(np.intp).T[::-1])]
        level = np.abs(mean - own) <= 1e-9 * np.abs(departures).max() + 1e-14 * abs(base)
        means[chosen] = np.where(level, own, mean)
        shares[chosen] = np.nan_to_num(area / size)
    return means, shares


def _sums(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Between fractional corners. Within a cell the running sum is bilinear, so this is exact."""
    table = np.zeros(np.add(values.shape, 1))
    np.cumsum(values, axis=1, out=table[1:, 1:])
    np.cumsum(table, axis=0, out=table)

    def up_to(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        column = np.clip(x.astype(np.intp), 0, values.shape[1] - 1)
        row = np.clip(y.astype(np.intp), 0, values.shape[0] - 1)
        across, down = x - column, y - row
        upper = table[row, column] * (1 - across) + table[row, column + 1] * across
        lower = table[row + 1, column] * (1 - across) + table[row + 1, column + 1] * across
        return upper * (1 - down) + lower * down

    (left, top) = low.T
    (right, bottom) = high.T
    return up_to(right, bottom) - up_to(left, bottom) - up_to(right, top) + up_to(left, top)
