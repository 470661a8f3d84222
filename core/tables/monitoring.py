"""The rows of a monitoring table, by their places and by their rounds of sampling."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.numbers import is_missing
from ..data.points import PointTable
from ..errors import GeostatError
from .dates import parse_date

DAYS_A_YEAR = 365.25
#: Metres. Rows of one name that lie farther apart are different places.
_SAME_WELL = 25.0
#: Days. A round of sampling may last this long.
_ROUND = 21
_YEAR_OR_MONTH = re.compile(r"((?:18|19|20)\d\d)(?:\.0+|-(\d\d))?")


@dataclass(frozen=True, eq=False)
class Places:
    """`of_row` is -1 for a row without a position."""

    xy: np.ndarray
    names: list[str]
    of_row: np.ndarray


def days_of(table: PointTable, field: str) -> np.ndarray:
    """Each row's day, as Python counts them, or NaN. A year or a month stands for its first day."""
    labels, member = np.unique(table.classes(field), return_inverse=True)
    texts = ["" if is_missing(label) else str(label) for label in labels]
    readings = [[_day(text, day_first) for text in texts] for day_first in (True, False)]
    sound = [each for each in readings if all(day or not text for day, text in zip(each, texts))]
    if not sound or not any(texts):
        bad = next((text for text, day in zip(texts, readings[0]) if text and not day), "")
        raise GeostatError(
            tr(
                "“{name}” holds “{text}”, which is no date. Choose a field of dates, such as 2024-03-31.",
                name=field,
                text=bad,
            )
        )
    if sound[0] != sound[-1]:
        raise GeostatError(
            tr(
                "The dates in “{name}” may have the day or the month first. Write them as year-month-day.",
                name=field,
            )
        )
    return np.array([day or np.nan for day in sound[0]], float)[member]


def date_text(day: float) -> str:
    """As year-month-day."""
    return date.fromordinal(int(day)).isoformat()


def places_of(table: PointTable, naming: str) -> Places:
    """By their names, if those recur, so that wells in one borehole stay apart. Otherwise by position."""
    known = np.flatnonzero(np.isfinite(table.xy).all(axis=1))
    labels = table.classes(naming)[known] if naming else np.full(len(known), "")
    names, named, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if np.median(counts) < 2:  # They name the samples, and not the wells.
        names, named = np.array([""]), np.zeros(len(known), int)
    reach = _SAME_WELL / (table.crs.unit_metres or 1.0)
    spots, spot = np.unique(
        np.column_stack([table.xy[known], 2 * reach * named]), axis=0, return_inverse=True
    )
    tree = cKDTree(spots)
    near = tree.sparse_distance_matrix(tree, reach, output_type="coo_matrix")
    has_name = (names != "")[np.rint(spots[:, 2] / (2 * reach)).astype(int)]
    near.data = has_name[near.row].astype(float)
    near.eliminate_zeros()
    place = connected_components(near, directed=False)[1][spot.ravel()]
    first = np.unique(place, return_index=True)[1]
    order = np.lexsort((*table.xy[known[first]].T[::-1], named[first]))
    of_row = np.full(len(table.xy), -1)
    of_row[known] = np.argsort(order)[place]
    return Places(table.xy[known[first[order]]], names[named[first[order]]].tolist(), of_row)


def rounds_of(days: np.ndarray, places: np.ndarray) -> dict[str, np.ndarray]:
    """The rows of each, by its first day. Close days are one round, unless they visit the same places."""
    rounds: dict[float, np.ndarray] = {}
    start = -np.inf
    for day in np.unique(days[np.isfinite(days)]):
        rows = np.flatnonzero(days == day)
        if day - start > _ROUND or np.isin(places[rows], places[rounds[start]]).mean() > 0.5:
            start = day
        rounds[start] = np.r_[rounds.get(start, rows[:0]), rows]
    return {date_text(day): rows for day, rows in rounds.items()}


def _day(text: str, day_first: bool) -> int:
    """0 for a text that is no date."""
    short = _YEAR_OR_MONTH.fullmatch(text)
    text = (
        f"{short[1]}-{short[2] or '01'}-01"
        if short
        else re.sub(r"(?<=:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)$", "", text)
    )
    found = parse_date(text, day_first)
    return datetime.fromisoformat(found).toordinal() if found else 0
