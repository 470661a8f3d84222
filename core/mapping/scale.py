"""A colour scale with round labels, spaced so that every colour gets its share of the map."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import show
from ..colors import is_diverging

#: Series that repeat in each power of ten.
_LADDERS = (
    (1,),
    (1, 3),
    (1, 2, 5),
    (1, 2, 3, 5),
    (1, 1.5, 2, 3, 5, 7),
    (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
)
#: What a scale must gain over even steps, which are the easiest to read.
_LADDER_COST, _QUANTILE_COST = 0.04, 0.12
#: Values past the ends all look the same, so few may be there.
_CUT_COST = 1.2
#: A logarithmic scale needs values that differ by this factor.
_ORDERS = 10.0
_MANY_CELLS = 100_000
#: Steps that differ by less than this share were meant to be even.
_ROUNDING = 0.05
_RANKS_A_MAP = 201


@dataclass(frozen=True)
class Scale:
    """The colours are evenly spaced at the `stops`. Values run past an end that is cut."""

    stops: tuple[float, ...]
    cut_low: bool = False
    cut_high: bool = False

    @property
    def labels(self) -> list[str]:
        texts = [exact(stop) for stop in self.stops]
        if self.cut_low:
            texts[0] = "≤ " + texts[0]
        if self.cut_high:
            texts[-1] = "≥ " + texts[-1]
        return texts

    @property
    def is_even(self) -> bool:
        """Whether its steps are all alike."""
        return has_even_steps(self.stops)

    def places(self, values: np.ndarray) -> np.ndarray:
        """From 0 to 1 along the ramp."""
        return np.interp(values, self.stops, np.linspace(0, 1, len(self.stops)))


BEARINGS = Scale((0.0, 90.0, 180.0, 270.0, 360.0))
CHANCES = Scale((0.0, 0.2, 0.4, 0.6, 0.8, 1.0))


def has_even_steps(limits: Sequence[float]) -> bool:
    """But for rounding."""
    steps = np.diff(limits)
    return len(steps) < 2 or bool(np.ptp(steps) <= _ROUNDING * steps.max())


def for_ramp(scale: Scale, ramp: str) -> Scale:
    """Even about zero, if the ramp diverges and the values have both signs."""
    low, high = scale.stops[0], scale.stops[-1]
    if not is_diverging(ramp) or not low < 0 < high:
        return scale
    reach = max(-low, high)
    power = 10.0 ** math.floor(math.log10(reach / 3))
    options = [(n * m * power, n) for n in (2, 3) for m in (1, 2, 2.5, 5, 10)]
    end, count = min(each for each in options if each[0] >= reach * (1 - 1e-9))
    stops = tuple(float(f"{end * i / count:.12g}") for i in range(-count, count + 1))
    return Scale(stops, scale.cut_low, scale.cut_high)


def exact(value: float) -> str:
    """A limit with all its digits, since rounding would move it."""
    return show(float(f"{value:.12g}"), 12)


def round_scale(
    values: np.ndarray, extremes: Sequence[float] = (), counts: Sequence[int] = (5, 6, 7)
) -> Scale:
    """With one of `counts` stops. `extremes` are those of the whole of which `values` is a part."""
    known = np.asarray(values, float)[np.isfinite(values)]
    known = known if len(known) else np.array(extremes or [0.0])
    low, high = float(min([known.min(), *extremes])), float(max([known.max(), *extremes]))
    ranked = evenly_ranked(known, 1001)
    if ranked[-6] - ranked[5] <= 1e-9 * np.abs(ranked).max():  # Flat, or all but a few cells.
        margin = (abs(low) or 1) / 10 if high - low <= 1e-9 * abs(high) else 0
        ranked = np.linspace(low - margin, high + margin, 1001)
    best = min((_best_stops(ranked, count) for count in counts), key=lambda option: option[0])[1]
    stops = tuple(float(f"{stop:.12g}") + 0.0 for stop in best)
    slack = 1e-6 * (stops[-1] - stops[0])
    return Scale(stops, low < stops[0] - slack, high > stops[-1] + slack)


def evenly_ranked(known: np.ndarray, count: int) -> np.ndarray:
    """This many quantiles from the least to the greatest, as np.quantile is slow for a whole map."""
    if len(known) > _MANY_CELLS:
        # A prime step does not keep to a grid's columns.
        known = np.r_[known.min(), known[::7], known.max()]
    return np.interp(np.linspace(0, len(known) - 1, count), np.arange(len(known)), np.sort(known))


def log_scale(values: np.ndarray, counts: Sequence[int] = (5, 6, 7)) -> Scale:
    """Round steps of about equal ratio over the whole range, with one of `counts` stops."""
    known = np.asarray(values, float)[np.isfinite(values)]
    positive = known[known > 0]
    if len(positive) < 2 or positive.max() < _ORDERS * positive.min():
        return round_scale(known, counts=counts)
    # Beside zeros, the smallest values are only where a patch runs out.
    low = positive.min() if len(positive) == len(known) else np.percentile(positive, 10)
    high = positive.max()
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for ladder in _LADDERS:
        rungs = np.outer(powers, ladder).ravel()
        rungs = rungs[np.searchsorted(rungs, low, "right") - 1 : np.searchsorted(rungs, high) + 1]
        if len(rungs) >= min(counts):
            break
    chosen = np.linspace(0, len(rungs) - 1, min(len(rungs), max(counts))).round().astype(int)
    stops = tuple(float(f"{stop:.12g}") for stop in rungs[chosen])
    return Scale(stops, cut_low=bool(known.min() < stops[0]))


def rounded_apart(values: np.ndarray, closeness: float) -> np.ndarray:
    """Each with the fewest digits that move it by no more than this share of its nearest gap."""
    gaps = np.r_[np.inf, np.diff(values), np.inf]
    room = closeness * np.minimum(gaps[:-1], gaps[1:])
    found = []
    for value, allowed in zip(values.tolist(), room.tolist()):
        options = [0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 18))]
        found.append(next(option for option in options if abs(option - value) <= allowed))
    return np.array(found)


def _best_stops(ranked: np.ndarray, count: int) -> tuple[float, np.ndarray]:
    """How badly the best scale with this many stops serves, and its stops."""
    groups = list(_candidates(ranked, count))
    stops = np.vstack([rows for _, rows in groups])
    costs = np.repeat([cost for cost, _ in groups], [len(rows) for _, rows in groups])
    costs = _unevenness(ranked, stops) + costs
    if ranked[0] >= 0:  # A legend does not show negatives for values that have none.
        costs[stops[:, 0] < 0] = np.inf
    return float(costs.min()), stops[costs.argmin()]


def _candidates(ranked: np.ndarray, count: int) -> Iterator[tuple[float, np.ndarray]]:
    """Groups of scales, a row for each, with what choosing one of them costs."""
    low, high = ranked[5], ranked[-6]
    run = np.arange(count)
    power = 10.0 ** math.floor(math.log10((high - low) / (count - 1)))
    for step in power * np.array([0.5, 1, 2, 2.5, 5, 10, 20]):
        first = math.floor(low / step + 1e-9)
        starts = np.arange(first, max(first + 2, math.ceil(high / step) - count + 2))
        yield 0.0, step * (starts[:, None] + run)
    if low >= 0:
        top = math.ceil(math.log10(high))
        for ladder in _LADDERS:
            rungs = np.outer(10.0 ** np.arange(top - 12, top + 1), ladder).ravel()
            rows = rungs[np.arange(len(rungs) - count + 1)[:, None] + run]
            rows = rows[(rows[:, -2] < ranked[-1]) & (rows[:, -1] > low)]
            yield _LADDER_COST, rows
            yield _LADDER_COST + 0.01, np.where(run > 0, rows, 0.0)
    quantiles = ranked[np.linspace(10, 990, count).astype(int)]
    if (np.diff(quantiles) > 0).all():
        yield _QUANTILE_COST, rounded_apart(quantiles, 0.3)[None]


def _unevenness(ranked: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Of each row of stops. Zero where each step covers the same area, and nothing is cut."""
    count = len(ranked)
    below = np.searchsorted(ranked, stops)
    cut = (below[:, 0] + count - np.searchsorted(ranked, stops[:, -1], "right")) / count
    below[:, 0] = 0
    below[:, -1] = count
    uneven = ((np.diff(below) / count - 1 / (stops.shape[1] - 1)) ** 2).sum(axis=1)
    wasted = ((stops[:, 1:] < ranked[0]) | (stops[:, :-1] > ranked[-1])).sum(axis=1)
    return uneven + _CUT_COST * cut + 0.1 * wasted


def shared_scale(maps: Iterable[np.ndarray], is_of_ratios: bool, ramp: str) -> Scale:
    """One legend for several maps, in which each counts alike whatever its size."""
    pooled = np.concatenate([evenly_ranked(each[np.isfinite(each)], _RANKS_A_MAP) for each in maps])
    return for_ramp((log_scale if is_of_ratios else round_scale)(pooled), ramp)
