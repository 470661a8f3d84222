"""Dates in any usual form, rewritten as year-month-day so that they sort."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta

from ...i18n import tr
from ..data.headers import is_date, words
from ..data.months import BEGINNINGS
from ..data.numbers import is_missing
from ..data.points import PointTable
from ..errors import Note, warning

_PART = r"(\d{1,4}|[^\W\d_]{3,10})"
_BETWEEN = r"(?: de |\.?,? |[-/.])"
_DATE = re.compile(
    rf"{_PART}{_BETWEEN}{_PART}{_BETWEEN}(\d{{1,4}})"
    r"(?:[ T](\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?([ap]m)?)?",
    re.IGNORECASE,
)
#: Spreadsheets count days from here. Those from 1927 to 2091 have five digits in this range.
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (10_000, 70_000)
#: A year of two digits is in the last century from this one on, as in POSIX.
_LAST_CENTURY = 69


def with_dates_read(table: PointTable) -> PointTable:
    """With the columns that are called dates as ISO text, where every cell has one meaning."""
    columns = dict(table.columns)
    notes = list(table.notes)
    for name in filter(is_date, table.columns):
        cells = table.classes(name).tolist()
        texts = [text for text in dict.fromkeys(cells) if not is_missing(text)]
        # In English, “data” is more likely a column of numbers.
        if (
            not texts
            or re.match(r"\d{4}-\d\d-\d\d", texts[0])
            or (words(name) == "data" and _serial(texts[0]))
        ):
            continue
        day_first, month_first = (_all_parsed(texts, order) for order in (True, False))
        if day_first and month_first and day_first != month_first:
            text = tr(
                "In “{name}”, a date such as {example} may have the day or the month first, so the "
                "dates were left as they are, and may not sort. Write them as year-month-day.",
                name=name,
                example=next(text for text in texts if day_first[text] != month_first[text]),
            )
            notes.append(warning(text, "ambiguous_dates"))
        elif day_first or month_first:
            read = day_first or month_first
            columns[name] = [read.get(cell) for cell in cells]
            text = tr(
                "“{name}” was read as dates, so that {example} is {date}.",
                name=name,
                example=texts[0],
                date=read[texts[0]],
            )
            notes.append(Note(text, kind="dates"))
    return replace(table, columns=columns, notes=tuple(notes))


def parse_date(text: str, day_first: bool) -> str | None:
    """As ISO text, with any time of day; or None. `day_first` settles 01/02/2024."""
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    found = _DATE.fullmatch(text)
    if found is None:
        return _serial(text)
    first, second, last, hour, minute, seconds, fraction, half = found.groups()
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, last
    elif not first.isdecimal() or (second.isdecimal() and not day_first):
        month, day, year = first, second, last
    else:
        day, month, year = first, second, last
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= _LAST_CENTURY else 2000
        when = date(century + int(year), _month(month), int(day))
        hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
        moment = datetime(
            when.year, when.month, when.day, hours, int(minute or 0), int(seconds or 0)
        )
    except ValueError:
        return None
    return _iso(moment + timedelta(seconds=float(fraction or 0))) if len(year) in (2, 4) else None


def _all_parsed(texts: Iterable[str], day_first: bool) -> dict[str, str]:
    """Empty unless all of them are dates."""
    parsed = {}
    for text in texts:
        when = parse_date(text, day_first)
        if when is None:
            return {}
        parsed[text] = when
    return parsed


def _month(text: str) -> int:
    named = (number for number, names in enumerate(BEGINNINGS, 1) if re.match(names, text.lower()))
    return int(text) if text.isdecimal() else next(named, 0)


def _serial(text: str) -> str | None:
    days = float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) else 0
    if not _SPREADSHEET_DAYS[0] <= days <= _SPREADSHEET_DAYS[1]:
        return None
    return _iso(_SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86_400, 2)))


def _iso(moment: datetime) -> str:
    text = moment.isoformat(timespec="milliseconds")
    return text.removesuffix(".000").removesuffix("T00:00:00")
