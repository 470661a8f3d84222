"""Whether the values at each place rise or fall over the years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import phrase, tr
from ..diagnostics.mann_kendall import Change, mann_kendall
from ..diagnostics.monte_carlo import LEVEL
from ..errors import Note
from ..progress import Progress
from ..tables.monitoring import DAYS_A_YEAR, Places

VERDICTS = {
    "rising": phrase("rising"),
    "falling": phrase("falling"),
    "steady": phrase("no clear trend"),
    "few_dates": phrase("too few dates"),
    "few_detections": phrase("too few detections"),
    "not_detected": phrase("never detected"),
}
#: With fewer, not even a steady rise could pass the test.
FEWEST_DATES = 5
#: A longer series is thinned evenly, since the slope needs every pair.
_MOST_DATES = 1500


@dataclass(frozen=True, eq=False)
class History:
    """One place's values by their days. Where one is `below` detection, it is the limit."""

    place: int
    days: np.ndarray
    values: np.ndarray
    below: np.ndarray
    change: Change | None

    @property
    def verdict(self) -> str:
        """A key of `VERDICTS`."""
        if self.below.all():
            return "not_detected"
        if self.change is None or len(self.days) < FEWEST_DATES:
            return "few_dates"
        if self.change.p_value <= LEVEL:
            return "rising" if self.change.score > 0 else "falling"
        return "few_detections" if self.change.least_p > LEVEL and self.below.any() else "steady"

    @property
    def tested(self) -> Change | None:
        """Its change, unless nothing was detected, or the dates are too few to quote a slope."""
        return None if self.verdict in ("not_detected", "few_dates") else self.change

    def exceeds(self, limit: float | None) -> bool:
        """Whether the latest value is known to be above it."""
        return limit is not None and bool(self.values[-1] > limit and not self.below[-1])


@dataclass(frozen=True, eq=False)
class Analyte:
    """The histories of one field, at the places that have a value of it."""

    name: str
    title: str
    unit: str
    limit: float | None
    histories: Sequence[History]


def histories(
    places: Places,
    days: np.ndarray,
    values: np.ndarray,
    below: np.ndarray,
    level: float,
    notes: list[Note],
    progress: Progress,
) -> list[History]:
    """From the rows. Repeats on one day count once."""
    rows = np.flatnonzero((places.of_row >= 0) & np.isfinite(days) & np.isfinite(values))
    rows = rows[np.lexsort((days[rows], places.of_row[rows]))]
    groups = np.split(rows, np.flatnonzero(np.diff(places.of_row[rows])) + 1) if len(rows) else []
    found = []
    for index, own in enumerate(groups):
        progress(index / len(groups))
        found.append(
            _history(int(places.of_row[own[0]]), days[own], values[own], below[own], level)
        )
    merged = len(rows) - sum(len(each.days) for each in found)
    if merged:
        text = tr(
            "Repeats at one place on one day were averaged, and "
            "a detection went before a non-detect: {count}.",
            count=merged,
        )
        notes.append(Note(text, kind="repeats_on_one_day"))
    if any(len(each.days) > _MOST_DATES for each in found):
        text = tr(
            "The test uses {count} evenly spread dates of the longest series.", count=_MOST_DATES
        )
        notes.append(Note(text, kind="dates_thinned"))
    return found


def _history(
    place: int, days: np.ndarray, values: np.ndarray, below: np.ndarray, level: float
) -> History:
    days, first, member = np.unique(days, return_index=True, return_inverse=True)
    detections = np.bincount(member, ~below)
    means = np.bincount(member, np.where(below, 0, values)) / np.maximum(detections, 1)
    hidden = detections == 0
    daily = np.where(hidden, np.minimum.reduceat(values, first), means)
    used = np.unique(np.linspace(0, len(days) - 1, _MOST_DATES).round().astype(int))
    change = (
        mann_kendall(days[used] / DAYS_A_YEAR, daily[used], hidden[used], level)
        if len(days) > 1
        else None
    )
    return History(place, days, daily, hidden, change)
