"""The depths, dates or fields that split a table into surveys."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from .months import month_in
from .points import PointTable

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_DEPTH = re.compile(
    rf"(\d+(?:[.,]\d+)?)(?:\s*(?:[-–]|to|a)\s*(\d+(?:[.,]\d+)?))?\s*({'|'.join(_METRES)})?"
)
_SLASHED = re.compile(r"(?:(\d\d?)[-/.])?(\d\d?)[-/.](\d{4}|(?<=[/.])\d\d)")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def groups_of(table: PointTable, field: str) -> dict[str, np.ndarray]:
    """The rows of each group, sorted as people would: “5-10” before “10-20”. Blanks are left out."""
    labels, member = np.unique(table.classes(field), return_inverse=True)
    rows = {
        re.sub(r"[T ]00:00(:00(\.0+)?)?Z?$", "", str(label)): np.flatnonzero(member == index)
        for index, label in enumerate(labels)
        if label
    }
    return {label: rows[label] for label in in_order(list(rows))}


def in_order(labels: Sequence[str]) -> list[str]:
    """Dates by their time, depths from the top, and anything else by its numbers and words."""
    for keys_of in (_named_months, _numbered_dates, _depths, _parts_of_years):
        keys = keys_of(labels)
        if keys is not None:
            return [label for _, label in sorted(zip(keys, labels))]
    return sorted(labels, key=_natural)


def _named_months(labels: Sequence[str]) -> list[tuple[float, ...]] | None:
    """Such as “abril”, “Apr-24” and “3 de abril de 2024”."""
    keys = []
    for label in labels:
        numbers = [float(text) for text in re.findall(r"\d+", label)]
        if not month_in(label):
            return None
        # Of “Apr-24” and “3 Apr 24” the last number is the year, but of “3 Apr” it is the day.
        has_year = len(numbers) > 1 or not label[0].isdigit()
        years = [each for each in numbers if each > 31] or (numbers[-1:] if has_year else [])
        keys.append((*years[:1], month_in(label), *numbers))
    return keys


def _numbered_dates(labels: Sequence[str]) -> list[tuple[float, ...]] | None:
    """Such as 03/2024 and 25/03/2024. The day comes first, unless one of them cannot have it so."""
    found = [_SLASHED.fullmatch(label) for label in labels]
    dates = [tuple(float(part or 1) for part in each.groups()) for each in found if each]
    is_short = any(each and not each[1] and len(each[3]) == 2 for each in found)
    if len(dates) < len(labels) or is_short:
        return None
    if any(second > 12 for _, second, _ in dates):
        return [(year, first, second) for first, second, year in dates]
    return [(year, second, first) for first, second, year in dates]


def _depths(labels: Sequence[str]) -> list[tuple[float, ...]] | None:
    """Such as “0,2 a 0,4 m” and “50 cm”."""
    found = [_DEPTH.fullmatch(label.strip().lower()) for label in labels]
    keys = [
        tuple(
            float(end.replace(",", ".")) * _METRES.get(each[3], 1.0)
            for end in each.groups()[:2]
            if end
        )
        for each in found
        if each
    ]
    has_units = {bool(each[3]) for each in found if each}
    return keys if len(keys) == len(labels) and len(has_units) == 1 else None


def _parts_of_years(labels: Sequence[str]) -> list[tuple[float, ...]] | None:
    """Such as “Q3 2023” and “1º trimestre de 2024”."""
    years = [_YEAR.findall(label) for label in labels]
    words = {re.sub(r"\d+", "", label) for label in labels}
    if any(len(each) != 1 for each in years) or len(words) > 1:
        return None
    numbers = (re.findall(r"\d+", label) for label in labels)
    return [(float(year[0]), *map(float, own)) for year, own in zip(years, numbers)]


def periods(labels: Sequence[str]) -> dict[str, str]:
    """Where all are years or ISO dates: “start/end” of each, which lasts until the next."""
    years = all(re.fullmatch(r"(19|20)\d\d", label) for label in labels)
    try:
        texts = [f"{label}-01-01" if years else label.removesuffix("Z") for label in labels]
        starts = [datetime.fromisoformat(text) for text in texts]
        order = sorted(starts)
    except (ValueError, TypeError):
        return {}
    if not order:
        return {}
    last = order[-1] - order[-2] if order[1:] else timedelta(365 if years else 1)
    ends = dict(zip(order, [*order[1:], order[-1] + last]))
    return {
        label: f"{start.isoformat()}/{ends[start].isoformat()}"
        for label, start in zip(labels, starts)
    }


def _natural(label: str) -> list[tuple[float, str]]:
    parts = re.findall(r"(^-?\d+(?:\.\d+)?|\d+(?:\.\d+)?)|(\D+)", label)
    return [(float(number) if number else np.inf, text.casefold()) for number, text in parts]
