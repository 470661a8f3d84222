"""From a file's bytes to rows of cells, whatever the table is about."""

from __future__ import annotations

import codecs
import csv
import gzip
import io
import zlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from ..files import read_error
from ..paths import as_path
from ..storage.formats import FORMULA_STARTS
from .numbers import decimal_marks, is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | Path, encoding: str, notes: list[Note]) -> str:
    try:
        data = as_path(path).read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise read_error(path, error) from error
    return _decode(data, encoding, notes).replace("\0", "").rstrip("\x1a")


def split_rows(text: str, separator: str) -> list[list[str]]:
    try:
        return list(reader(text, separator))
    except csv.Error as error:
        raise GeostatError(
            tr("The table is damaged ({cause}). Save it again as CSV.", cause=error)
        ) from error


def _decode(data: bytes, encoding: str, notes: list[Note]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), "")
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise GeostatError(
                tr(
                    "The table cannot be read as {encoding}. State its true encoding, or save it "
                    "as UTF-8.",
                    encoding=encoding,
                )
            ) from error
    text = tr(
        "The table is not UTF-8 and was read as Windows-1252. Numbers are unaffected; if names "
        "look wrong, state the encoding."
    )
    notes.append(Note(text, kind="assumed_encoding"))
    return data.decode("cp1252", errors="replace")


def reader(text: str, separator: str) -> Any:
    lines = io.StringIO(text, newline=None)
    # A generator also lets other threads run, which reading straight from the text would not.
    rows = (line.strip() if separator == " " else line for line in lines)
    return csv.reader(rows, delimiter=separator, skipinitialspace=True)


def cell_text(cell: object) -> str:
    return "" if cell is None else str(cell).strip().strip("\u200b\ufeff")


def is_filled(row: Sequence[Any]) -> bool:
    return any(map(cell_text, row))


def unique_names(header: list[str], notes: list[Note]) -> list[str]:
    """Repeated headers are all numbered, so that asking for the bare name cannot pick one."""
    repeated = [name for name, count in Counter(header).items() if name and count > 1]
    if repeated:
        text = tr("Columns with the same name were numbered: {names}.", names=", ".join(repeated))
        notes.append(warning(text, "repeated_columns"))
    return [f"{name} [{i + 1}]" if name in repeated else name for i, name in enumerate(header)]


def decimal_of(rows: Sequence[Sequence[Any]], comma_locale: bool) -> str:
    """The table's decimal mark, as `to_numbers` takes it."""
    cells = (cell for row in rows[:: 1 + len(rows) // 200] for cell in row)
    marks = decimal_marks(cell for cell in cells if isinstance(cell, str))
    return marks.pop() if len(marks) == 1 else "?" if comma_locale else ""


def as_text(cell: str, starts: tuple[str, ...] = FORMULA_STARTS) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    runs = cell.startswith(starts) and len(cell) > 1 and not is_number(cell)
    return f"'{cell}" if runs else cell


def to_csv(rows: Sequence[Sequence[object]]) -> str:
    """For spreadsheets, in which no label can pass for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return "\ufeff" + text.getvalue()
