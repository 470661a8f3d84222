"""Tables as people save them: any usual encoding, separator, title rows and coordinate headers."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...i18n import tr
from .. import limits
from ..errors import GeostatError, Note
from .cells import cell_text, decimal_of, is_filled, read_text, reader, split_rows, unique_names
from .crs import WGS84, Crs, Geodesy
from .headerless import supply_header
from .numbers import is_number, to_numbers
from .points import PointTable, find_field
from .summary_rows import without_summaries

_LONGITUDE = {"lon", "long", "lng", "longitude", "longitud"}
_LATITUDE = {"lat", "latitude", "latitud"}
# Pairs of header spellings, in order of preference.
_AXES = (
    ({"x"}, {"y"}),
    (_LONGITUDE, _LATITUDE),
    ({"east", "easting", "leste", "este"}, {"north", "northing", "norte"}),
    ({"e"}, {"n"}),
)
_FILLER = {
    "coord",
    "coords",
    "coordinate",
    "coordenada",
    "utm",
    "point",
    "pos",
    "gps",
    "m",
    "deg",
    "dd",
}
_PROBE = 200
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".prn", ".gz")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class TableSettings:
    """What the reader would otherwise work out. Empty means detect."""

    x: str = ""
    y: str = ""
    crs: str = ""
    encoding: str = ""
    decimal: str = ""


def choose_layer(path: Path, layers: Sequence[str], wanted: str | None) -> str:
    if wanted in layers or (not wanted and len(layers) == 1):
        return wanted or layers[0]
    raise GeostatError(
        tr(
            "Say which layer or sheet of “{path}” to use: {layers}.",
            path=path,
            layers=", ".join(layers) or "–",
        )
    )


def read_text_table(path: str | Path, settings: TableSettings, geodesy: Geodesy) -> PointTable:
    notes: list[Note] = []
    text = read_text(path, settings.encoding, notes)
    separator = _separator(text, settings)
    return table_from_rows(split_rows(text, separator), settings, geodesy, notes, separator == ";")


def table_from_rows(
    rows: Sequence[Sequence[Any]],
    settings: TableSettings,
    geodesy: Geodesy,
    notes: Sequence[Note] = (),
    comma_locale: bool = False,
) -> PointTable:
    """Points from the cells of a text file or a spreadsheet."""
    limits.check_points(len(rows))
    notes = list(notes)
    supplied = supply_header(rows, settings.x, settings.y)
    if supplied:
        names, x, y, note = supplied
        rows, settings = [names, *rows], replace(settings, x=x, y=y)
        notes.append(note)
    start = _header_row(rows[:_PROBE], settings)
    if start is None:
        raise _no_coordinates(rows[:_PROBE], settings)
    if any(map(is_filled, rows[:start])):
        notes.append(
            Note(
                tr("Rows above the header were skipped: {count}.", count=start),
                kind="rows_above_header",
            )
        )
    header = [cell_text(cell) for cell in rows[start]]
    body = _body(rows, start, header, notes)
    names = unique_names(header, notes)
    columns = {name: [row[i] for row in body] for i, name in enumerate(names) if name}
    decimal = settings.decimal or decimal_of(body, comma_locale)
    return table_from_columns(columns, replace(settings, decimal=decimal), geodesy, notes)


def table_from_columns(
    columns: Mapping[str, Any],
    settings: TableSettings,
    geodesy: Geodesy,
    notes: Sequence[Note] = (),
) -> PointTable:
    """Points from named columns, two of which are their coordinates."""
    axes, decimal, notes = coordinate_fields(list(columns), settings), settings.decimal, list(notes)
    if axes is None:
        raise _no_coordinates([list(columns)], settings)
    x, y = axes
    xy = np.column_stack([to_numbers(columns[name], name, decimal) for name in (x, y)])
    notes.append(
        Note(tr("Coordinates were read from “{x}” and “{y}”.", x=x, y=y), kind="coordinate_columns")
    )
    crs = geodesy.describe(settings.crs) if settings.crs else Crs()
    if not settings.crs and _key(x) in _LONGITUDE:
        crs = geodesy.describe(WGS84)
        notes.append(
            Note(tr("Longitude and latitude were assumed to be WGS 84."), kind="assumed_wgs84")
        )
    return PointTable(xy, columns, crs, tuple(notes), decimal)


def _separator(text: str, settings: TableSettings) -> str:
    """The one under which a header appears; failing that, the one that splits most."""
    widths = {}
    by_name = TableSettings() if settings.x.isdecimal() else settings
    for separator in "\t;,| ":
        try:
            rows = list(islice(reader(text[:500_000], separator), _PROBE))
        except csv.Error:
            continue
        if _header_row(rows, by_name) is not None:
            return separator
        widths[separator] = np.median([len(row) for row in rows] or [0])
    return max(widths, key=widths.__getitem__, default=",")


def _key(header: str) -> str:
    """A header without case, units and filler: “Coord_X (m)” gives “x”."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", header).casefold())
    key = "".join(word for word in words if word not in _FILLER)
    return re.sub(r"^coord|coord$", "", key)


def is_coordinate(header: str) -> bool:
    """“n” is not taken for one, since it is more often nitrogen."""
    return any(_key(header) in spellings for axes in _AXES[:3] for spellings in axes)


def coordinate_fields(names: Sequence[str], settings: TableSettings) -> tuple[str, str] | None:
    if settings.x or settings.y:
        try:
            return find_field(settings.x, names), find_field(settings.y, names)
        except GeostatError:
            return _by_number(names, settings)
    for axes in _AXES:
        x, y = ([name for name in names if _key(name) in spellings] for spellings in axes)
        if len(x) == len(y) == 1:
            return x[0], y[0]
    return None


def _by_number(names: Sequence[str], settings: TableSettings) -> tuple[str, str] | None:
    numbered = dict(zip(map(str, range(1, len(names) + 1)), names))
    x, y = numbered.get(settings.x), numbered.get(settings.y)
    return (x, y) if x and y and not is_number(x) and not is_number(y) else None


def _header_row(rows: Sequence[Sequence[Any]], settings: TableSettings) -> int | None:
    for index, row in enumerate(rows):
        if coordinate_fields([name for name in map(cell_text, row) if name], settings):
            return index
    return None


def _no_coordinates(rows: Sequence[Sequence[Any]], settings: TableSettings) -> GeostatError:
    widest = max(rows, key=lambda row: sum(bool(cell_text(cell)) for cell in row), default=[])
    return GeostatError(
        tr(
            "The table has no header with exactly one pair of coordinate columns ({wanted}). Its "
            "columns seem to be: {found}. Rename the two, or state their names or numbers.",
            wanted=f"{settings.x}/{settings.y}"
            if settings.x or settings.y
            else "x/y, lon/lat, east/north",
            found=", ".join(cell_text(cell)[:30] for cell in widest[:40]) or "–",
        )
    )


def _body(
    rows: Sequence[Sequence[Any]], start: int, header: list[str], notes: list[Note]
) -> list[Sequence[Any]]:
    width, body, remarks = len(header), [], 0
    for line, row in enumerate(rows[start + 1 :], start + 2):
        if len(row) > width and is_filled(row[width:]):
            raise GeostatError(
                tr(
                    "Row {line} has more cells than the header, so its values cannot be placed. "
                    "Look for decimal commas or unquoted separators in it.",
                    line=line,
                )
            )
        if any(
            isinstance(cell, str) and "\n" in cell and _looks_like_rows(cell, width) for cell in row
        ):
            raise GeostatError(
                tr(
                    "A quotation mark in row {line} is not closed, and swallows the rows after "
                    "it. Remove it.",
                    line=line,
                )
            )
        if any(not isinstance(c, (str, type(None))) or (c and is_number(c)) for c in row):
            body.append(row if len(row) >= width else [*row, *[None] * (width - len(row))])
        elif is_filled(row):
            remarks += 1
    if remarks:
        text = tr("Rows without any number were skipped: {count}.", count=remarks)
        notes.append(Note(text, kind="rows_without_numbers"))
    if not body:
        raise GeostatError(tr("The table has a header but no rows of numbers. Check the file."))
    return without_summaries(body, notes)


def _looks_like_rows(cell: str, width: int) -> bool:
    """As against a remark of several lines."""
    line = cell.split("\n")[1]
    return any(
        len(parts) >= width and sum(map(is_number, parts)) >= 2
        for parts in map(line.split, "\t;,|")
    )
