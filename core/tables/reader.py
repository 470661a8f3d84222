"""The one reader of tables: text of any usual layout, workbooks and GPX files, as points."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.crs import Geodesy
from ..data.numbers import is_number
from ..data.points import PointTable
from ..errors import GeostatError, Note
from .axes import header_row, no_coordinates
from .cells import Rows, cell_text, decimal_of, read_bytes, read_text
from .coordinates import table_from_columns
from .delimiters import rows_of_text
from .gpx import gpx_rows
from .headerless import numeric_rows, supply_header
from .lab_sheet import results_header
from .layout import columns_of, note_rows_above, rows_of_data
from .places import with_places
from .settings import TableSettings
from .side_by_side import two_tables
from .workbooks import (
    SHEET_SUFFIXES,
    SheetReader,
    choose_layer,
    filled_sheets,
    is_workbook,
    which_layer,
)

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".prn", ".gz", ".xyz")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *SHEET_SUFFIXES, ".gpx")
#: Unasked, a sheet is joined only if it has results for this share of the places.
_MOST_PLACES = 0.5


def read_points(
    path: Path, settings: TableSettings, geodesy: Geodesy, sheets: SheetReader
) -> PointTable:
    """Of a table that has coordinates, or of a workbook in which another sheet has them."""
    notes: list[Note] = []
    if is_workbook(path):
        return _of_workbook(path, settings, geodesy, sheets)
    if path.suffix.lower() == ".gpx":
        settings = replace(settings, x="lon", y="lat", decimal=".")
        return table_from_rows(gpx_rows(read_bytes(path), notes), settings, geodesy, notes)
    by_name = TableSettings() if settings.x.isdecimal() else settings
    text = read_text(path, settings.encoding, notes)
    rows, comma_locale = rows_of_text(text, lambda rows: header_row(rows, by_name), notes)
    is_xyz = ".xyz" in map(str.lower, path.suffixes[-2:])
    return table_from_rows(rows, settings, geodesy, notes, comma_locale, is_xyz)


def read_results(
    path: Path, settings: TableSettings, sheets: SheetReader, notes: list[Note]
) -> tuple[Rows, bool]:
    """The cells of a table that needs no coordinates, and whether decimal commas are likely."""
    if not is_workbook(path):
        return rows_of_text(read_text(path, settings.encoding, notes), results_header, notes)
    book = filled_sheets(path, sheets, settings.sheet)
    unplaced = [
        name
        for name, rows in book.items()
        if header_row(rows, TableSettings()) is None and results_header(rows) is not None
    ]
    wanted = settings.sheet or (unplaced[0] if len(unplaced) == 1 else "")
    return book[choose_layer(path, list(book), wanted)], False


def table_from_rows(
    rows: Rows,
    settings: TableSettings,
    geodesy: Geodesy,
    notes: Sequence[Note] = (),
    comma_locale: bool = False,
    is_xyz: bool = False,
) -> PointTable:
    """Points from the cells of a text file or a spreadsheet."""
    limits.check_points(len(rows))
    notes = list(notes)
    headless = is_xyz and header_row(rows, settings) is None
    if headless:
        rows = numeric_rows(rows, notes)
    supplied = supply_header(rows, settings.x, settings.y, headless)
    if supplied:
        names, x, y, note = supplied
        rows = [names, *rows]
        settings = replace(settings, x=x, y=y)
        notes.append(note)
    start = header_row(rows, settings)
    if start is None:
        raise no_coordinates(rows, settings)
    note_rows_above(rows[:start], notes)
    header = list(map(cell_text, rows[start]))
    limits.check_table(len(rows), len(header), sum(map(len, rows)))
    two = two_tables(rows[start:], settings, notes)
    if two is not None:
        places = table_from_rows(two.places, settings, geodesy, (), comma_locale)
        return with_places(two.results, places, settings.decimal, comma_locale, notes)
    below = rows[start + 1 :]
    body = rows_of_data(below, start + 2, len(header), notes)
    under = list(map(cell_text, below[0]))
    units = {} if any(map(is_number, under)) else dict(zip(header, under))
    settings = replace(settings, decimal=settings.decimal or decimal_of(body, comma_locale))
    columns = columns_of(header, body, notes)
    return table_from_columns(
        columns, settings, geodesy, tuple(notes), units if body[0] is not below[0] else {}
    )


def _of_workbook(
    path: Path, settings: TableSettings, geodesy: Geodesy, sheets: SheetReader
) -> PointTable:
    book = filled_sheets(path, sheets, settings.sheet)
    if settings.sheet or len(book) < 2:
        rows = book[choose_layer(path, list(book), settings.sheet)]
        if header_row(rows, settings) is not None or supply_header(rows, settings.x, settings.y):
            return table_from_rows(rows, settings, geodesy)
        book = filled_sheets(path, sheets)
    placed = [name for name, rows in book.items() if header_row(rows, settings) is not None]
    if len(placed) != 1:
        is_chosen = settings.sheet or len(book) < 2
        raise no_coordinates(rows, settings) if is_chosen else which_layer(path, list(book))
    text = tr("The coordinates are on the sheet “{sheet}”.", sheet=placed[0])
    places = table_from_rows(book[placed[0]], settings, geodesy, [Note(text, kind="sheet_chosen")])

    def joined(name: str) -> PointTable:
        text = tr("The results are on the sheet “{sheet}”.", sheet=name)
        return with_places(
            book[name], places, settings.decimal, False, [Note(text, kind="sheet_chosen")]
        )

    if settings.sheet:
        return joined(settings.sheet)
    options = []
    for name in (name for name in book if name != placed[0]):
        # A sheet of remarks joins to nothing.
        with suppress(GeostatError):
            options.append(joined(name))
    options = [each for each in options if _sites(each) >= _MOST_PLACES * _sites(places)]
    if len(options) > 1:
        raise which_layer(path, list(book))
    return options[0] if options else places


def _sites(table: PointTable) -> int:
    return len(np.unique(table.xy[np.isfinite(table.xy).all(axis=1)], axis=0))
