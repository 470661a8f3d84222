"""The time that grain takes from the header to the sensor.

It drags each pass's pattern along its heading, and so in opposite ways on passes that face each other.
The delay is the shift under which those agree best (after Lee et al. 2012).
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..data.samples import pick_rows
from .adjacent import Adjacent
from .track import Track

#: Seconds. A negative one undoes a monitor's own correction that was too large.
_SHORTEST, _LONGEST = -15, 35
_SWELLING, _EBBING = 10, 5
_PAIRS, _FEWEST_PAIRS = 20_000, 60
#: A shift must lower the disagreement by this share, and by this many standard errors.
_GAIN, _CLEARLY = 0.02, 3.0


def find_delay(
    stretches: Track,
    passes: Track,
    adjacent: Adjacent,
    yields: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> float | None:
    """Seconds; 0 where no shift clearly helps, and None where the log cannot tell.

    `yields` takes moments, and those at which their grain was sensed.
    """
    own, side = np.nonzero(adjacent.sides >= 0)
    other, normal = adjacent.sides[own, side], passes.normal
    facing = np.flatnonzero(np.sum(normal[own] * normal[other], axis=1) < 0)
    facing = facing[pick_rows(len(facing), _PAIRS)]
    own, other = own[facing], other[facing]
    step = stretches.interval * max(1, round(1 / stretches.interval))
    delays = step * np.arange(np.ceil(_SHORTEST / step), np.floor(_LONGEST / step) + 1)

    # The flow swells at the start of a pass and ebbs at its end, and any shift would hide one of those.
    first, last = (passes.time[end] for end in passes.ends)
    steady = (passes.time - first >= _SWELLING) & (last - passes.time >= _EBBING)

    def sensed(moments: np.ndarray, delay: float) -> np.ndarray:
        then = stretches.later(delay, moments)
        return np.where((then >= 0) & steady[then], yields(moments, then), np.nan)

    gaps = np.abs([sensed(own, delay) - sensed(other, delay) for delay in delays])
    still = gaps[int(np.abs(delays).argmin())]
    if np.isfinite(still).sum() < _FEWEST_PAIRS or not np.nanmax(still):
        return None
    # A few wild records must not decide.
    most = np.nanquantile(still, 0.95) or np.nanmax(still)
    gaps, still = np.minimum(gaps, most), np.minimum(still, most)
    # Where the passes are long enough, all shifts are judged on the same pairs.
    ends = [stretches.later(delay, side) for delay in delays[[0, -1]] for side in (own, other)]
    common = np.all([(then >= 0) & steady[then] for then in ends], axis=0)
    judged = gaps[:, common] if common.sum() > max(_FEWEST_PAIRS, len(own) / 4) else gaps
    counts = np.isfinite(judged).sum(axis=1)
    means = np.nansum(judged, axis=1) / np.maximum(counts, 1)
    best = int(np.where(counts >= counts.max() / 2, means, np.inf).argmin())
    known = np.isfinite(still + gaps[best])
    gains = (still - gaps[best])[known]
    if len(gains) < _FEWEST_PAIRS or gains.mean() <= _GAIN * still[known].mean():
        return 0.0
    # Pairs on one pass are not independent, so the passes are what is counted.
    by_pass = np.bincount(
        np.minimum(passes.number[own], passes.number[other])[known],
        gains - gains.mean(),
    )
    error = np.sqrt(np.sum(by_pass**2)) / known.sum()
    return round(float(delays[best]), 1) if gains.mean() > _CLEARLY * error else 0.0
