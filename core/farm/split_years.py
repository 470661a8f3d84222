"""A year in which a part of the field grew another crop.

Its yields step at a straight border, across which the other years agree with one another.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

#: Ratios of yields: one that is worth a warning, one that takes another crop, and one that is none.
_ODD, _ANOTHER_CROP, _ALIKE = np.log([1.3, 1.8, 1.2])
#: The share of the field in the smaller part, and that of the variance which the step explains.
_LEAST_PART, _CLEAR = 0.05, 0.75
#: How nearly the border must keep to two directions at right angles, from 0 to 1.
_STRAIGHT = 0.7
#: Metres to either side of the border in which a map blends the two crops.
_BLEND = 15.0
_MOST_SEEN = 50_000


@dataclass(frozen=True, eq=False)
class Split:
    """The smaller `part` of one year yields `ratio` times what the other years lead one to expect."""

    year: int
    part: np.ndarray
    border: np.ndarray
    ratio: float
    is_another_crop: bool


def find_split(logs: np.ndarray, year: int, cell_metres: float) -> Split | None:
    """`logs` is (years, rows, columns), the logarithms of yields as shares of their year's level."""
    others = [index for index in range(len(logs)) if index != year]
    cells = np.flatnonzero(np.isfinite(logs[year]))
    seen = logs.reshape(len(logs), -1)[:, cells[:: 1 + len(cells) // _MOST_SEEN]]
    limit = _dividing(seen[year] - _mean(seen[others]))
    if limit is None:
        return None
    excess = logs[year] - _mean(logs[others])
    known = np.isfinite(excess)
    part = _smoothed(excess > limit, known, 1.5) > 0.5
    part = known & (part if part[known].mean() < 0.5 else ~part)
    rest = known & ~part
    reach = int(np.ceil(_BLEND / cell_metres))
    border = _beside(part, rest, reach)
    banks = _beside(part, rest, 2 * reach + 1) & ~border
    if not ((banks & part).any() and (banks & rest).any()):
        return None
    steps = np.array([_step(each, banks & part, banks & rest) for each in logs])
    step = _step(excess, part & ~border, rest & ~border)
    usual = np.nanmedian(steps[others]) if np.isfinite(steps[others]).any() else 0.0
    # With two years, it is the one that has the step.
    if abs(steps[year]) < abs(usual) or np.nanmax(np.abs(steps[others] - usual)) > _ALIKE:
        return None
    is_abrupt = abs(steps[year] - usual) > _ANOTHER_CROP
    is_crop = is_abrupt and _straightness(part, known, reach) > _STRAIGHT
    return Split(year, part, border, float(np.exp(step)), bool(is_crop))


def _mean(years: np.ndarray) -> np.ndarray:
    count = np.isfinite(years).sum(axis=0)
    return np.nansum(years, axis=0) / np.where(count, count, np.nan)


def _dividing(values: np.ndarray) -> float | None:
    """The value between two clear groups, by Otsu's (1979) criterion."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) < 10 / _LEAST_PART:
        return None
    below = np.arange(1, len(values))
    sums = values.cumsum()
    gaps = (sums[-1] - sums[:-1]) / (len(values) - below) - sums[:-1] / below
    shares = below / len(values)
    between = shares * (1 - shares) * gaps**2
    best = between.argmax()
    is_large = _LEAST_PART < shares[best] < 1 - _LEAST_PART
    if is_large and gaps[best] > _ODD and between[best] > _CLEAR * values.var():
        return float(sums[best] / below[best] + gaps[best] / 2)
    return None


def _smoothed(cells: np.ndarray, known: np.ndarray, sigma: float) -> np.ndarray:
    """The share of the known cells around each that are true."""
    weights = ndimage.gaussian_filter(1.0 * known, sigma)
    return ndimage.gaussian_filter(1.0 * (cells & known), sigma) / np.maximum(weights, 1e-9)


def _beside(part: np.ndarray, rest: np.ndarray, reach: int) -> np.ndarray:
    return ndimage.maximum_filter(part, 2 * reach + 1) & ndimage.maximum_filter(rest, 2 * reach + 1)


def _step(values: np.ndarray, part: np.ndarray, rest: np.ndarray) -> float:
    sides = [values[side & np.isfinite(values)] for side in (part, rest)]
    return float(np.median(sides[0]) - np.median(sides[1])) if all(map(len, sides)) else np.nan


def _straightness(part: np.ndarray, known: np.ndarray, reach: int) -> float:
    """1 for a border of lines that are parallel or at right angles, and about 0 for a round one."""
    down, across = np.gradient(_smoothed(part, known, max(1.5, reach / 2)))
    slopes = (across + 1j * down)[ndimage.minimum_filter(known, 3)]
    weights = np.abs(slopes) ** 2
    return float(np.abs(np.sum(weights * np.exp(4j * np.angle(slopes)))) / (weights.sum() or 1))
