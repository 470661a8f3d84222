"""The path of a harvester: its passes, and the ground that it had already cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from ..progress import Progress
from ..threads import slices

_TURN_COSINE, _HEADING_RECORDS = 0.5, 3
_ACROSS, _CELLS_ACROSS, _MAX_CELLS = 10, 7, 300_000_000


@dataclass(frozen=True, eq=False)
class Track:
    """Records in the order driven, in metres and seconds."""

    xy: np.ndarray
    time: np.ndarray
    #: The pass of each record.
    number: np.ndarray

    def split(self, breaks: np.ndarray) -> Track:
        """Into passes, which also end at a jump, at a sharp turn and at `breaks` between two records."""
        xy, steps = self.xy, np.hypot(*np.diff(self.xy, axis=0).T)
        breaks = breaks | (np.diff(self.number) != 0) | (steps > 6 * typical(steps))
        stretch = Track(xy, self.time, np.r_[0, breaks.cumsum()])
        before = xy - xy[stretch.within(-_HEADING_RECORDS)]
        after = xy[stretch.within(_HEADING_RECORDS)] - xy
        lengths = np.hypot(*before.T) * np.hypot(*after.T)
        turning = (before * after).sum(axis=1) < _TURN_COSINE * lengths
        turning &= lengths > 2 * typical(steps) ** 2
        return Track(xy, self.time, np.r_[0, (breaks | turning[1:]).cumsum()])

    @cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and last record of each record's pass."""
        starts = np.flatnonzero(np.r_[True, np.diff(self.number) > 0, True])
        return starts[self.number], starts[self.number + 1] - 1

    @cached_property
    def normal(self) -> np.ndarray:
        """Of length one and to the left; zero at a standstill."""
        step = self.travel()[0]
        return step[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*step.T), 1e-12)[:, None]

    @cached_property
    def _clock(self) -> np.ndarray:
        """Rising, with the passes too far apart for any delay to reach from one to the next."""
        return np.r_[0, np.where(np.diff(self.number), 1e3, np.diff(self.time)).cumsum()]

    @cached_property
    def interval(self) -> float:
        return typical(np.diff(self.time))

    def within(self, offset: int) -> np.ndarray:
        """The record so many further on, but not beyond its pass."""
        return np.clip(np.arange(len(self.xy)) + offset, *self.ends)

    def travel(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean step as a vector, and the speed, over each record's neighbours."""
        return self._travel

    @cached_property
    def _travel(self) -> tuple[np.ndarray, np.ndarray]:
        back, ahead = self.within(-2), self.within(2)
        moved, elapsed = self.xy[ahead] - self.xy[back], self.time[ahead] - self.time[back]
        return moved / np.maximum(ahead - back, 1)[:, None], np.hypot(*moved.T) / np.where(
            elapsed > 0, elapsed, np.nan
        )

    def later(self, seconds: float, records: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The record nearest to that much later in the same pass, or -1."""
        wanted = self._clock[records] + seconds
        found = np.searchsorted(self._clock, wanted - self.interval / 2 * (1 - 1e-9))
        found = np.minimum(found, len(self.xy) - 1)
        reached = self._clock[found] - wanted
        inside = (reached >= -self.interval / 2) & (reached <= 3 * self.interval)
        early = wanted < self._clock[self.ends[0][records]] - self.interval / 2
        return np.where(inside & ~early, found, -1)

    def overlap(self, swath: np.ndarray, progress: Progress) -> np.ndarray:
        """The share of each record's swath that an earlier pass had cut (after Han et al. 1997)."""
        cell, step = typical(swath) / _CELLS_ACROSS, self.travel()[0]
        length = np.hypot(*step.T)
        side = (
            step[:, ::-1]
            * (1, -1)
            * (np.clip(np.nan_to_num(swath), 0, 21 * cell) / np.maximum(length, 1e-9))[:, None]
        )
        step = step * np.minimum(1, 20 * cell / np.maximum(length, 1e-9))[:, None]
        along = int(np.clip(np.ceil(1.5 * typical(length) / cell), 1, 8))
        u, v = ((np.indices((_ACROSS, along)).reshape(2, -1).T + 0.5) / (_ACROSS, along) - 0.5).T
        # Leaving out empty rows and columns keeps the bitmap small for fields that lie apart.
        origin, pad = self.xy.min(axis=0) - 32 * cell, np.arange(-1, 2)
        strips = [
            np.unique(
                np.unique(((self.xy[:, k] - origin[k]) / cell).astype(np.int64) // 32)[:, None]
                + pad
            )
            for k in range(2)
        ]
        height = 32 * len(strips[1])
        if 32 * len(strips[0]) * height > _MAX_CELLS:
            raise GeostatError(
                tr(
                    "The log covers too much ground to find overlaps. Check the swath's unit, or "
                    "clean one field at a time."
                )
            )
        visitor, share = np.full(32 * len(strips[0]) * height, -1, np.int32), np.empty(len(self.xy))
        for part in slices(len(self.xy), 20_000):
            progress(part.start / len(self.xy))
            cells = [
                (
                    (
                        self.xy[part, k, None]
                        - origin[k]
                        + side[part, k, None] * u
                        + step[part, k, None] * v
                    )
                    / cell
                ).astype(np.int64)
                for k in range(2)
            ]
            column, row = (
                strip.searchsorted(index >> 5) * 32 + (index & 31)
                for strip, index in zip(strips, cells)
            )
            keys, number = column * height + row, self.number[part, None]
            cutting = np.nan_to_num(swath[part]) > 0
            fresh = (visitor[keys] < 0) & cutting[:, None]
            places, first = np.unique(keys[fresh], return_index=True)
            visitor[places] = np.broadcast_to(number, keys.shape)[fresh][first]
            share[part] = (visitor[keys] != number).mean(axis=1) * (length[part] > 0) * cutting
        return share


def typical(values: np.ndarray) -> float:
    """The median of those above zero."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 1.0
