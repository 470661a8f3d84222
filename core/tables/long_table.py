"""A row for each place, date and analyte, turned into a field for each analyte."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.companions import Companions, Layout
from ..data.headers import is_depth, is_id, is_occasion, says
from ..data.points import PointTable, find_field
from ..data.qualifiers import commonest, qualified_readings
from ..data.units import factor_between
from ..errors import GeostatError, Note, warning
from .ids import listed

#: In place of a column's name, for rows that are to stay as they are.
NO_ANALYTES = "-"
#: Such as total and dissolved, which are different things to map.
_is_fraction = says(r"fraction|fracao|fraccion|filtered")
#: What tells replicates apart must leave at least this many results to a sample, on average.
_RESULTS_A_SAMPLE = 1.5


def with_a_field_for_each_analyte(table: PointTable, column: str = "") -> PointTable:
    """A table of any other shape stays as it is. `column` names the analytes, and is found if empty."""
    if column == NO_ANALYTES:
        return table
    layout = Layout.of(table.columns)
    analyte = find_field(column, list(table.columns)) if column else layout.analyte
    result = layout.result or _only_varying(table, layout, analyte)
    if column and not result:
        raise GeostatError(tr("It is not clear which column holds the results. Name it “Result”."))
    if not (analyte and result):
        return table
    found = layout.companions(result)
    fraction = next((name for name in table.columns if _is_fraction(name) and name != analyte), "")
    fields = dict(_fields(table, analyte, fraction, found.unit))
    field_of = np.zeros(len(table.xy), np.intp)
    for number, rows in enumerate(fields.values()):
        field_of[rows] = number
    place = _numbered(*np.nan_to_num(table.xy).T)
    if not column and (len(fields) < 2 or _count(_numbered(place, field_of)) == _count(place)):
        return table
    others = [
        name for name in table.columns if name not in (analyte, result, fraction, *found.names)
    ]
    sample = _samples(table, others, place, field_of)
    return _spread(table, result, replace(found, analyte=analyte), fields, others, sample)


def _only_varying(table: PointTable, layout: Layout, analyte: str) -> str:
    """The one column of measurements that is not constant at each place."""
    if not analyte:
        return ""
    place = _numbered(*np.nan_to_num(table.xy).T)
    names = [name for name in layout.measured if name != analyte and not is_depth(name)]
    varying = [
        name for name in names if _count(_numbered(place, table.classes(name))) > _count(place)
    ]
    return varying[0] if len(varying) == 1 else ""


def _numbered(*columns: np.ndarray) -> np.ndarray:
    """A number for each row, shared by those that agree in all these, in order of appearance."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        levels, member = np.unique(column, return_inverse=True)
        _, first, numbers = np.unique(
            numbers * len(levels) + member, return_index=True, return_inverse=True
        )
    return np.argsort(np.argsort(first))[numbers]


def _count(numbers: np.ndarray) -> int:
    return int(numbers.max()) + 1


def _groups(numbers: np.ndarray) -> list[np.ndarray]:
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])


def _plain(labels: np.ndarray) -> np.ndarray:
    """Without the case, the spacing and the final stop in which one name may differ."""
    levels, member = np.unique(labels, return_inverse=True)
    texts = (unicodedata.normalize("NFKC", level).casefold() for level in levels.tolist())
    return np.array([" ".join(text.split()).rstrip(".") for text in texts])[member]


def _fields(
    table: PointTable, analyte: str, fraction: str, unit: str
) -> Iterator[tuple[str, np.ndarray]]:
    """The name and the rows of each. Units that do not convert get fields of their own."""
    blank = np.full(len(table.xy), "")
    analytes = table.classes(analyte)
    fractions = table.classes(fraction) if fraction else blank
    units = table.classes(unit) if unit else blank
    groups = _groups(_numbered(_plain(analytes)))
    limits.check_analytes(len(groups))
    for own in groups:
        parts = _groups(_numbered(_plain(fractions[own])))
        for rows in (own[part] for part in parts):
            title = commonest(analytes[rows]) or "–"
            title = f"{title} {commonest(fractions[rows])}".strip() if len(parts) > 1 else title
            while len(rows):
                target = commonest(units[rows])
                levels = np.unique(units[rows]).tolist()
                fits = np.isin(
                    units[rows], [u for u in levels if not u or factor_between(u, target)]
                )
                yield f"{title} ({target})" if re.search(r"[\w%‰]", target) else title, rows[fits]
                rows = rows[~fits]


def _samples(
    table: PointTable, others: list[str], place: np.ndarray, field_of: np.ndarray
) -> np.ndarray:
    """The row of the new table that each result goes to. No two of one field share one."""
    keys = [name for name in others if is_occasion(name) or is_depth(name)]
    # Nested wells share a position. An id that each result has to itself is the laboratory's.
    keys += [
        name for name in others if is_id(name) and len(set(table.classes(name))) <= len(place) / 2
    ]
    sample = _numbered(place, *map(table.classes, keys))
    cells = _count(_numbered(sample, field_of))
    options = (
        {name: table.classes(name) for name in others if name not in keys}
        if cells < len(place)
        else {}
    )
    while cells < len(place):
        finer = [_numbered(sample, labels) for labels in options.values()]
        finer = [each for each in finer if _count(each) <= len(place) / _RESULTS_A_SAMPLE]
        best = max(
            finer,
            key=lambda each: (_count(_numbered(each, field_of)), -_count(each)),
            default=sample,
        )
        if _count(_numbered(best, field_of)) == cells:
            break
        sample = best
        cells = _count(_numbered(sample, field_of))
    cell = _numbered(sample, field_of)
    order = np.argsort(cell, kind="stable")
    replicate = np.empty(len(cell), np.intp)
    replicate[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    return _numbered(sample, replicate)


def _spread(
    table: PointTable,
    result: str,
    found: Companions,
    fields: dict[str, np.ndarray],
    others: list[str],
    sample: np.ndarray,
) -> PointTable:
    count = _count(sample)
    limits.check_table(count, len(fields), len(sample) * len(table.columns))
    columns: dict[str, Any] = {}
    for name in others:
        labels = table.classes(name)
        filled = np.flatnonzero(labels != "")
        source = np.unique(sample, return_index=True)[1]
        source[sample[filled]] = filled
        if (labels[filled] == labels[source][sample[filled]]).all():
            columns[name] = [table.columns[name][row] for row in source.tolist()]
    dropped = [name for name in others if name not in columns]
    notes: list[Note] = []
    for name, rows in fields.items():
        name = name if name not in columns else f"{name} [{result}]"
        cells = _results(table, result, name, found, rows, notes)
        columns[name] = np.full(count, None if cells.dtype == object else np.nan, cells.dtype)
        columns[name][sample[rows]] = cells
    text = tr(
        "The table has a row for each result. By “{column}”, its {rows} rows became {count} "
        "samples with these fields: {names}.",
        column=found.analyte,
        rows=len(sample),
        count=count,
        names=listed(list(fields)),
    )
    notes.insert(0, Note(text, kind="long_table"))
    if dropped:
        text = tr(
            "Columns that differ between the results of one sample were left out: {names}.",
            names=listed(dropped),
        )
        notes.append(Note(text, kind="columns_left_out"))
    first = np.unique(sample, return_index=True)[1]
    return replace(table, xy=table.xy[first], columns=columns, notes=(*table.notes, *notes))


def _results(
    table: PointTable,
    result: str,
    name: str,
    found: Companions,
    rows: np.ndarray,
    notes: list[Note],
) -> np.ndarray:
    """With their qualifiers, and in one unit. Results in words stay as they are."""
    own = {
        column: [table.columns[column][row] for row in rows.tolist()]
        for column in (result, *found.names)
    }
    own[name] = own.pop(result)
    part = PointTable(table.xy[rows], own, decimal=table.decimal)
    try:
        readings = qualified_readings(part, name, replace(found, may_apply=False))
    except GeostatError as error:
        notes.append(warning(tr("A field was kept as text. {cause}", cause=error), "kept_as_text"))
        return np.array(own[name], object)
    # Their rows would be those of this analyte alone.
    notes += [replace(note, rows=()) for note in readings.notes]
    return readings.cells()
