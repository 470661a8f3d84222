"""A log's records in the order driven, whatever their order in the file.

A moment is all that one machine logged at one time: a record, or one for each section of its header.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .track import Track, typical

#: Records of one time that are further apart than this, in metres, are of different machines.
_WIDEST_STEP = 15.0


@dataclass(frozen=True, eq=False)
class Moments:
    """`order` sorts the records by moment, and across the header within each. Metres and seconds."""

    order: np.ndarray
    #: The first of the sorted records in each moment, and their number.
    starts: np.ndarray
    counts: np.ndarray
    #: Stretches of logging without a pause, however the machine turned.
    track: Track
    #: From the first section's centre to the last one's.
    span: np.ndarray

    @classmethod
    def of(cls, xy: np.ndarray, time: np.ndarray, machine: np.ndarray) -> Moments:
        order = np.lexsort((xy[:, 1], xy[:, 0], time, machine))
        steps = np.hypot(*np.diff(xy[order], axis=0).T)
        new = (np.diff(time[order]) != 0) | (np.diff(machine[order]) != 0) | (steps > _WIDEST_STEP)
        moment = np.empty(len(xy), np.intp)
        moment[order] = np.r_[0, new.cumsum()]
        counts, first = np.bincount(moment), order[np.r_[True, new]]
        centres = np.column_stack([np.bincount(moment, axis) / counts for axis in xy.T])
        stretch = _stretches(centres, time[first], machine[first])
        began = np.full(stretch.max() + 1, np.inf)
        np.minimum.at(began, stretch, time[first])
        driven = np.lexsort((time[first], stretch, began[stretch]))
        number = np.r_[0, (np.diff(stretch[driven]) != 0).cumsum()]
        track = Track(centres[driven], time[first][driven], number)
        moment, counts = np.argsort(driven)[moment], counts[driven]
        across = np.sum((xy - track.xy[moment]) * track.normal[moment], axis=1)
        order, starts = np.lexsort((across, moment)), np.r_[0, counts.cumsum()[:-1]]
        span = across[order[starts + counts - 1]] - across[order[starts]]
        return cls(order, starts, counts, track, span)

    @cached_property
    def of_record(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Of the sorted records that have a value."""
        if len(values) == len(self.counts):
            return values
        known = np.isfinite(values)
        counts = np.add.reduceat(known.astype(float), self.starts)
        return np.add.reduceat(np.where(known, values, 0), self.starts) / np.where(
            counts, counts, np.nan
        )

    def later(self, seconds: float) -> np.ndarray:
        """For each sorted record, that of the same section so much later; or -1."""
        own = self.of_record
        then = self.track.later(seconds)[own]
        section = np.minimum(np.arange(len(own)) - self.starts[own], self.counts[then] - 1)
        return np.where(then < 0, -1, self.starts[then] + section)


def _stretches(xy: np.ndarray, time: np.ndarray, machine: np.ndarray) -> np.ndarray:
    """Of moments that are sorted by machine and time."""
    gaps, steps = np.diff(time), np.hypot(*np.diff(xy, axis=0).T)
    interval = typical(gaps)
    jumps = (steps > 8 * np.maximum(gaps, interval) + 3) & (gaps < 3.5 * interval)
    if len(xy) < 20 or jumps.mean() < 0.02:
        return np.r_[0, (jumps | (gaps > 3.5 * interval) | (np.diff(machine) != 0)).cumsum()]
    # Machines without an id, or days without a date, are interleaved: each follows its nearest.
    places = np.column_stack([xy, 4 * time, 1e6 * machine])
    near = cKDTree(places).query(places, 7)[1]
    own, wait = np.arange(len(xy)), time[near] - time[:, None]
    reachable = np.linalg.norm(xy[near] - xy[:, None], axis=2) <= 8 * np.abs(wait) + 3
    reachable &= np.abs(wait) <= 3.5 * typical(np.abs(wait[:, 1]))
    ahead, behind = (
        np.where(fits.any(axis=1), near[own, fits.argmax(axis=1)], own)
        for fits in (reachable & (wait > 0), reachable & (wait < 0))
    )
    linked = own[behind[ahead] == own]
    links = coo_matrix((np.ones(len(linked)), (linked, ahead[linked])), shape=(len(xy),) * 2)
    return connected_components(links, directed=False)[1]
