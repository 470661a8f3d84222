"""A trend at one place: the test of Mann (1945) and Kendall, and the slope of Theil and Sen (1968)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

#: Up to this many dates, the p-value is exact.
_EXACT_UP_TO = 50


@dataclass(frozen=True)
class Change:
    """The `score` is the number of later values that are higher, less those that are lower."""

    score: int
    p_value: float
    slope: float
    lower: float
    upper: float
    #: The smallest p-value that these values could have had, in any order.
    least_p: float


def mann_kendall(
    times: np.ndarray, values: np.ndarray, below: np.ndarray, level: float = 0.9
) -> Change:
    """For two or more rising times. Where a value is `below` detection, it is the limit.

    All that lies under the highest limit ties, so that a laboratory which lowers its limit makes no
    trend (Helsel 2012). The slope takes such a value as anything from zero to that limit (Akritas,
    Murphy and LaValley 1995), and without any it is the median of the slopes between all pairs.
    """
    limit = values[below].max(initial=-np.inf)
    hidden = below | (values < limit)
    ranked = np.where(hidden, -np.inf, values)
    early, late = np.triu_indices(len(values), 1)
    score = int(np.sum(ranked[late] > ranked[early])) - int(np.sum(ranked[late] < ranked[early]))
    ties = np.unique(ranked, return_counts=True)[1]
    deviation = float(np.sqrt((_spread(len(values)) - _spread(ties).sum()) / 18))
    most = len(early) - int((ties * (ties - 1)).sum()) // 2
    p_value, least = (
        _p_value(each, tuple(sorted(ties.tolist())), deviation) for each in (abs(score), most)
    )
    low = np.where(hidden, min(0.0, values.min()), values)
    high = np.where(hidden, limit, values)
    spans = times[late] - times[early]
    slopes = np.sort(np.r_[(low[late] - high[early]) / spans, (high[late] - low[early]) / spans])
    # Each pair has two slopes here, so Gilbert's (1987) ranks are doubled.
    reach = ndtri((1 + level) / 2) * deviation
    first = 2 * round((len(early) - reach) / 2) - 1
    lower, upper = (
        (slopes[first], slopes[-first - 1]) if first > 0 and deviation else (np.nan, np.nan)
    )
    return Change(score, p_value, float(np.median(slopes)), float(lower), float(upper), least)


def _spread(count: np.ndarray | int) -> np.ndarray:
    count = np.asarray(count, float)
    return count * (count - 1) * (2 * count + 5)


def _p_value(score: int, ties: tuple[int, ...], deviation: float) -> float:
    """Two-sided, for a score that is not negative."""
    if not score:
        return 1.0
    if sum(ties) > _EXACT_UP_TO:
        return float(2 * ndtr(-(score - 1) / deviation))
    chances = _falls(ties)
    return float(min(1.0, 2 * chances[: (len(chances) - 1 - score) // 2 + 1].sum()))


@lru_cache(maxsize=512)
def _falls(ties: tuple[int, ...]) -> np.ndarray:
    """The chance of each number of falling pairs, when values with these ties come in any order.

    Their counts are the coefficients of the Gaussian multinomial (MacMahon 1915), in whole numbers.
    """
    counts = np.ones(1, object)
    placed = 0
    for size in ties:
        for step in range(1, size + 1):
            placed += 1
            # Times (1 − q^placed) / (1 − q^step).
            wider = (
                np.r_[counts, np.zeros(placed, object)] - np.r_[np.zeros(placed, object), counts]
            )
            for start in range(step):
                wider[start::step] = np.cumsum(wider[start::step])
            counts = wider[:-step]
    return np.array(counts / counts.sum(), float)
