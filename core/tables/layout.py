"""From rows of cells to named columns: the rows above the header, and those that hold no data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ...i18n import tr
from .. import limits
from ..data.numbers import is_number
from ..data.readings import is_reading
from ..errors import GeostatError, Note
from .angles import parse_angle
from .cells import Columns, Rows, cell_text, is_filled, unique_names
from .summary_rows import without_summaries

_FLAG = re.compile(r"[<>=≤≥]=?|UJ?|J[+-]?|B|ND|")


def note_rows_above(rows: Rows, notes: list[Note]) -> None:
    """Counts the rows that stand above a header."""
    if any(map(is_filled, rows)):
        text = tr("Rows above the header were skipped: {count}.", count=len(rows))
        notes.append(Note(text, kind="rows_above_header"))


def columns_of(header: Sequence[str], body: Rows, notes: list[Note]) -> Columns:
    """Of rows that are at least as long as the header. Other columns without a name than
    those of qualifiers are left out.
    """
    names = unique_names(_with_flags_named(header, body), notes)
    unnamed = [
        str(i + 1)
        for i, name in enumerate(names)
        if not name and is_filled([row[i] for row in body])
    ]
    if unnamed:
        text = tr(
            "Columns without a header were left out: {numbers}.", numbers=", ".join(unnamed[:20])
        )
        notes.append(Note(text, kind="unnamed_columns"))
    return {name: [row[i] for row in body] for i, name in enumerate(names) if name}


def _with_flags_named(header: Sequence[str], body: Rows) -> list[str]:
    """One name often spans a column of numbers and that of their “<” or “U”."""
    names = list(header)

    def holds_flags(index: int) -> bool:
        texts = (cell_text(row[index]) for row in body)
        first = next(filter(None, texts), "")
        return bool(first) and all(_FLAG.fullmatch(text) for text in chain([first], texts))

    for index, name in enumerate(header):
        if name:
            continue
        if holds_flags(index):
            names[index] = f"flag [{index + 1}]"
        elif (
            index
            and header[index - 1]
            and holds_flags(index - 1)
            and any(row[index] for row in body)
        ):
            names[index - 1 : index + 1] = f"{header[index - 1]} flag", header[index - 1]
    return names


def rows_of_data(rows: Rows, first_line: int, width: int, notes: list[Note]) -> Rows:
    """Those under a header, padded to its width. `first_line` is the number of the first."""
    limits.check_table(len(rows), width, sum(map(len, rows)))
    body = []
    remarks = 0
    for line, row in enumerate(rows, first_line):
        is_data = _is_data(row)
        if is_data and len(row) > width and is_filled(row[width:]):
            raise too_many_cells(line)
        for cell in row:
            if isinstance(cell, str) and "\n" in cell and _looks_like_rows(cell, width):
                raise _open_quote(line)
        if is_data:
            body.append(row if len(row) >= width else [*row, *[None] * (width - len(row))])
        elif is_filled(row):
            remarks += 1
    if remarks:
        text = tr("Rows without any number were skipped: {count}.", count=remarks)
        notes.append(Note(text, kind="rows_without_numbers"))
    if not body:
        raise GeostatError(tr("The table has a header but no rows of numbers. Check the file."))
    return without_summaries(body, notes)


def too_many_cells(line: int) -> GeostatError:
    """The error for a row that is longer than its header."""
    return GeostatError(
        tr(
            "Row {line} has more cells than the header, so its values cannot be placed. "
            "Look for decimal commas or unquoted separators in it.",
            line=line,
        )
    )


def _open_quote(line: int) -> GeostatError:
    return GeostatError(
        tr(
            "A quotation mark in row {line} is not closed, and swallows the rows after "
            "it. Remove it.",
            line=line,
        )
    )


def _is_data(row: Sequence[Any]) -> bool:
    for cell in row:
        if cell is not None and (not isinstance(cell, str) or (cell and is_number(cell))):
            return True
    filled = [cell for cell in row if cell]
    return len(filled) > 1 and any(is_reading(cell) or parse_angle(cell) for cell in filled)


def _looks_like_rows(cell: str, width: int) -> bool:
    """As against a remark of several lines."""
    line = cell.split("\n")[1]
    return any(
        len(parts) >= width and sum(map(is_number, parts)) >= 2
        for parts in map(line.split, "\t;,|")
    )
