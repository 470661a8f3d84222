"""The faults of a log's records. Each filter gives a truth for every record."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import cKDTree

from ..diagnostics.outliers import beyond_fences, local_medians
from ..errors import require_between
from ..progress import Progress
from .harvest import Harvest
from .track import typical

_NEIGHBORS = 24
#: Plausible speeds as shares of the median, and the largest sudden change.
_SLOWEST, _FASTEST, _JOLT = 0.5, 1.7, 0.3
Faults = dict[str, np.ndarray]


@dataclass(frozen=True)
class Filters:
    """Zero or None turns a filter off."""

    non_positive: bool = True
    minimum: float | None = None
    maximum: float | None = None
    #: Metres inside the boundary.
    strip: float = 0.0
    #: Seconds.
    pass_start: float = 6.0
    pass_end: float = 3.0
    speed: bool = True
    #: In the log's unit of speed; None follows the median.
    min_speed: float | None = None
    max_speed: float | None = None
    #: The share of the swath.
    overlap: float = 0.3
    #: Interquartile ranges beyond the quartiles.
    global_limit: float = 3.0
    #: Robust standard deviations from the neighbours' median.
    local_limit: float = 3.5

    def __post_init__(self) -> None:
        for name in ("strip", "pass_start", "pass_end", "min_speed", "global_limit", "local_limit"):
            require_between(name, getattr(self, name), 0)
        require_between("overlap", self.overlap, 0, 1)
        require_between("maximum", self.maximum, -1e300 if self.minimum is None else self.minimum)
        require_between("max_speed", self.max_speed, self.min_speed or 0)


def value_faults(harvest: Harvest, filters: Filters) -> Faults:
    values = harvest.values
    faults = {"no_value": ~np.isfinite(values)}
    if filters.non_positive:
        faults["non_positive"] = (values < 0) | ((values == 0) & ~_bare_ground(harvest))
    if filters.minimum is not None or filters.maximum is not None:
        low = -np.inf if filters.minimum is None else filters.minimum
        high = np.inf if filters.maximum is None else filters.maximum
        faults["limits"] = (values < low) | (values > high)
    return faults


def driving_faults(harvest: Harvest, filters: Filters, speed_unit: float) -> Faults:
    track, speed, faults = harvest.track, harvest.speed, {}
    first, last = track.ends
    if harvest.ordered and filters.pass_start:
        faults["pass_start"] = track.time - track.time[first] < filters.pass_start
    if harvest.ordered and filters.pass_end:
        faults["pass_end"] = track.time[last] - track.time < filters.pass_end
    if speed is not None and filters.speed and (speed > 0).any():
        usual = typical(speed[harvest.cutting])
        low = _SLOWEST * usual if filters.min_speed is None else filters.min_speed * speed_unit
        high = _FASTEST * usual if filters.max_speed is None else filters.max_speed * speed_unit
        steady = median_filter(np.nan_to_num(speed, nan=usual), 9, mode="nearest")
        faults["speed"] = (speed < low) | (speed > high) | (np.abs(speed - steady) > _JOLT * steady)
    return {reason: found[harvest.moments.of_record] for reason, found in faults.items()}


def overlaps(
    harvest: Harvest, swath: np.ndarray, good: np.ndarray, limit: float, progress: Progress
) -> np.ndarray:
    """Where the swath was partly cut before, and the yield is low as it then must be.

    A receiver that drifts draws overlaps too, but leaves the yield as it is.
    """
    track, moments = harvest.track, harvest.moments
    values = moments.mean(np.where(good, harvest.values, np.nan))
    bringing_in = harvest.cutting & (moments.mean(harvest.values) != 0)
    share = track.overlap(np.where(bringing_in, swath, 0), progress)
    suspect, clear = (
        np.flatnonzero(share > limit),
        np.flatnonzero((share <= limit) & np.isfinite(values)),
    )
    found = share > limit
    if len(suspect) and len(clear) > 12:
        near = cKDTree(track.xy[clear], balanced_tree=False).query(track.xy[suspect], 12)[1]
        around = np.median(values[clear[near]], axis=1)
        found[suspect] = ~(_along(harvest, values, suspect, 3) > (1 - share[suspect] / 2) * around)
    return found[moments.of_record]


def outliers(
    harvest: Harvest, values: np.ndarray, good: np.ndarray, filters: Filters, progress: Progress
) -> Faults:
    """Values that stand out, unless a pass beside them has the like."""
    moments, rows = harvest.moments, np.flatnonzero(good)
    level = moments.mean(np.where(good, values, np.nan))
    known, own = np.flatnonzero(np.isfinite(level)), moments.of_record[rows]
    around = np.full(len(level), np.nan)
    around[known] = local_medians(harvest.track.xy[known], level[known], _NEIGHBORS, progress)
    misses = values[rows] - around[own]
    spread = 1.4826 * np.median(np.abs(misses - np.median(misses))) or misses.std()
    # A monitor that smooths its readings leaves so little scatter that every slope would stand out.
    spread = max(spread, 0.02 * typical(np.abs(values[rows])))
    tests = {}
    if filters.global_limit:
        tests["global_outlier"] = beyond_fences(values[rows], filters.global_limit)
    if filters.local_limit:
        tests["local_outlier"] = np.abs(misses - np.median(misses)) > filters.local_limit * spread
    doubted = np.flatnonzero(np.logical_or.reduce(list(tests.values())))
    sides = harvest.adjacent.sides[own[doubted]]
    beside = np.column_stack(
        [np.where(s < 0, np.nan, _along(harvest, level, s, 1)) for s in sides.T]
    )
    # Without passes to compare, the neighbours as a whole must bear it out.
    witnesses = beside if harvest.adjacent.spacing else around[own[doubted], None]
    gaps = np.abs(witnesses - values[rows[doubted], None])
    confirmed = (gaps < 2 * spread).any(axis=1)
    faults = {}
    for reason, odd in tests.items():
        odd[doubted[confirmed]] = False
        faults[reason] = np.zeros(len(values), bool)
        faults[reason][rows[odd]] = True
    return faults


def _bare_ground(harvest: Harvest) -> np.ndarray:
    """Nothing was harvested on a pass beside it either, and there are passes on both sides."""
    level = harvest.moments.mean(harvest.values)
    zeros, found = np.flatnonzero(level == 0), np.zeros(len(level), bool)
    sides = harvest.adjacent.sides[zeros]
    beside = np.column_stack([_along(harvest, level, side, 1) for side in sides.T])
    found[zeros] = (sides >= 0).all(axis=1) & (beside <= 0.05 * typical(level)).any(axis=1)
    return found[harvest.moments.of_record]


def _along(harvest: Harvest, values: np.ndarray, moments: np.ndarray, reach: int) -> np.ndarray:
    """The median of the known values within `reach` moments on the same pass, or NaN."""
    first, last = (end[moments, None] for end in harvest.track.ends)
    window = np.sort(values[np.clip(moments[:, None] + np.arange(-reach, reach + 1), first, last)])
    count, rows = np.isfinite(window).sum(axis=1), np.arange(len(moments))
    return (window[rows, np.maximum(count - 1, 0) // 2] + window[rows, count // 2]) / 2
