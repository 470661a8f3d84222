"""When a log's records were taken: from its times, or else from the order of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.numbers import to_numbers
from ..errors import GeostatError
from .track import typical

_CLOCK = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AP]M)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[ T_]")
_DAY = 86_400.0
#: No monitor logs as often as every 0.02 s, or as seldom as every 50 s.
_LEAST_GAP, _MOST_GAP = 0.02, 50.0
#: The seconds between records that monitors offer, and a harvester's usual speed in m/s.
_INTERVALS, _USUAL_SPEED = np.array([0.2, 0.5, 1.0, 2.0, 3.0, 5.0]), 1.8
#: Rows are in the order driven if this share of their steps go on as the one before did.
_ONWARD, _ONWARD_COSINE = 0.7, 0.8
#: A step of this many usual ones is a pause in the logging, which is given so many seconds.
_JUMP, _PAUSE = 2.5, 60.0


def to_seconds(column: Sequence[Any], name: str) -> np.ndarray:
    """Seconds, milliseconds or a spreadsheet's days; or a clock time, with or without a date."""
    if not any(isinstance(value, str) and ":" in value for value in column[:1000]):
        return _in_seconds(to_numbers(column, name))
    texts = [str(value or "").strip() for value in column]
    found = {text: _DATE.match(text) for text in dict.fromkeys(texts)}
    days = _days({match.groups() for match in found.values() if match})
    seconds = {
        text: _clock_seconds(text, name) + (_DAY * days[match.groups()] if match else 0)
        for text, match in found.items()
    }
    return np.array([seconds[text] for text in texts])


def _in_seconds(times: np.ndarray) -> np.ndarray:
    """The gaps between the records show the unit."""
    gap = typical(np.diff(np.unique(times[np.isfinite(times)])))
    if gap > _MOST_GAP and np.nanmin(times) > 1e11:
        return times / 1000
    if gap >= _LEAST_GAP:
        return times
    seconds = times * _DAY
    # A spreadsheet's last digits would otherwise jolt every speed.
    return np.round(seconds, 0 if gap * _DAY > 0.8 else 2)


def times_from_order(xy: np.ndarray) -> np.ndarray | None:
    """Seconds for rows that were logged at a steady rate, or None if they are in another order."""
    rows = np.flatnonzero(np.isfinite(xy).all(axis=1))
    steps = np.diff(xy[rows], axis=0)
    lengths = np.hypot(*steps.T)
    onward = np.sum(steps[1:] * steps[:-1], axis=1) > _ONWARD_COSINE * lengths[1:] * lengths[:-1]
    if not len(onward) or onward.mean() < _ONWARD:
        return None
    step = typical(lengths)
    interval = _INTERVALS[np.abs(np.log(_INTERVALS * _USUAL_SPEED / step)).argmin()]
    times = np.full(len(xy), np.nan)
    times[rows] = np.r_[0, np.where(lengths > _JUMP * step, _PAUSE, interval).cumsum()]
    return times


def _days(dates: set[tuple[Any, ...]]) -> dict[tuple[Any, ...], int]:
    """Of day-first and month-first, the reading under which the harvest is the shortest."""
    readings = []
    for places in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        with suppress(ValueError):
            days = {d: date(*(int(d[place]) for place in places)).toordinal() for d in dates}
            readings.append({d: day - min(days.values()) for d, day in days.items()})
    return min(readings, key=lambda r: max(r.values(), default=0), default=dict.fromkeys(dates, 0))


def _clock_seconds(text: str, name: str) -> float:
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
    return 3600 * hour + 60 * int(found[2]) + float(found[3].replace(",", "."))
