"""The path of a harvester: its passes, and the ground that it had already cut."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.numbers import to_numbers
from ..errors import GeostatError
from ..progress import Progress
from ..threads import slices

_CLOCK = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AP]M)?", re.IGNORECASE)
_TURN_COSINE, _HEADING_RECORDS = 0.5, 3
_ACROSS, _CELLS_ACROSS, _MAX_CELLS = 10, 7, 300_000_000


@dataclass(frozen=True, eq=False)
class Track:
    """Records in the order driven, in metres and seconds."""

    xy: np.ndarray
    time: np.ndarray
    #: The pass of each record.
    number: np.ndarray

    @classmethod
    def of(cls, xy: np.ndarray, time: np.ndarray) -> Track:
        """A pass ends at a pause, a jump or a sharp turn."""
        gaps, steps = np.diff(time), np.hypot(*np.diff(xy, axis=0).T)
        breaks = (gaps < 0) | (gaps > 3.5 * _typical(gaps)) | (steps > 6 * _typical(steps))
        stretch = cls(xy, time, np.r_[0, breaks.cumsum()])
        before = xy - xy[stretch.within(-_HEADING_RECORDS)]
        after = xy[stretch.within(_HEADING_RECORDS)] - xy
        lengths = np.hypot(*before.T) * np.hypot(*after.T)
        turning = ((before * after).sum(axis=1) < _TURN_COSINE * lengths) & (
            lengths > 2 * _typical(steps) ** 2
        )
        return cls(xy, time, np.r_[0, (breaks | turning[1:]).cumsum()])

    @property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and last record of each record's pass."""
        starts = np.flatnonzero(np.r_[True, np.diff(self.number) > 0, True])
        return starts[self.number], starts[self.number + 1] - 1

    def within(self, offset: int) -> np.ndarray:
        """The record so many further on, but not beyond its pass."""
        return np.clip(np.arange(len(self.xy)) + offset, *self.ends)

    def travel(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean step as a vector, and the speed, over each record's neighbours."""
        back, ahead = self.within(-2), self.within(2)
        moved, elapsed = self.xy[ahead] - self.xy[back], self.time[ahead] - self.time[back]
        return moved / np.maximum(ahead - back, 1)[:, None], np.hypot(*moved.T) / np.where(
            elapsed > 0, elapsed, np.nan
        )

    def later(self, seconds: float) -> np.ndarray:
        """The record nearest to that much later in the same pass, or -1."""
        first, last = self.ends
        elapsed = self.time - self.time[first]
        clock = elapsed + self.number * (elapsed.max() + 2 * abs(seconds) + 1e3)
        slack = _typical(np.diff(self.time)) / 2
        found = np.searchsorted(clock, clock + seconds - slack * (1 - 1e-9))
        return np.where(
            (found <= last) & (elapsed + seconds > -slack), np.maximum(found, first), -1
        )

    def overlap(self, swath: np.ndarray, progress: Progress) -> np.ndarray:
        """The share of each record's swath that an earlier pass had cut (after Han et al. 1997)."""
        cell, step = _typical(swath) / _CELLS_ACROSS, self.travel()[0]
        length = np.hypot(*step.T)
        side = (
            step[:, ::-1]
            * (1, -1)
            * (np.clip(np.nan_to_num(swath), 0, 21 * cell) / np.maximum(length, 1e-9))[:, None]
        )
        step = step * np.minimum(1, 20 * cell / np.maximum(length, 1e-9))[:, None]
        along = int(np.clip(np.ceil(1.5 * _typical(length) / cell), 1, 8))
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
            fresh = visitor[keys] < 0
            places, first = np.unique(keys[fresh], return_index=True)
            visitor[places] = np.broadcast_to(number, keys.shape)[fresh][first]
            share[part] = (visitor[keys] != number).mean(axis=1) * (length[part] > 0)
        return share


def driving_order(time: np.ndarray) -> np.ndarray:
    """The file's order where time mostly rises in it, which keeps the days of a clock time apart."""
    return (
        np.arange(len(time))
        if np.mean(np.diff(time) >= 0) > 0.95
        else np.argsort(time, kind="stable")
    )


def to_seconds(column: Sequence[Any], name: str) -> np.ndarray:
    """Numbers as they are; ISO dates with a time; or the clock time in any other text."""
    if not any(isinstance(value, str) and ":" in value for value in column[:1000]):
        return to_numbers(column, name)
    return np.array([_seconds(str(value or "").strip(), name) for value in column])


def _seconds(text: str, name: str) -> float:
    found = _CLOCK.search(text)
    if not text:
        return np.nan
    if found is None:
        raise GeostatError(
            tr(
                "“{name}” holds “{value}”, which is not a time. Give seconds, or times such as "
                "14:05:09.",
                name=name,
                value=text[:40],
            )
        )
    hour = int(found[1]) % 12 + 12 * (found[4].upper() == "PM") if found[4] else int(found[1])
    try:
        day = date.fromisoformat(text[:10].replace("/", "-")).toordinal()
    except ValueError:
        day = 0
    return 86400.0 * day + 3600 * hour + 60 * int(found[2]) + float(found[3].replace(",", "."))


def _typical(values: np.ndarray) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 1.0
