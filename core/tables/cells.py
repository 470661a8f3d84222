"""From a file's bytes to rows of cells, whatever the table is about."""

from __future__ import annotations

import codecs
import csv
import gzip
import io
import zlib
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..data.numbers import decimal_marks, is_number
from ..errors import GeostatError, Note, warning
from ..files import read_error
from ..paths import as_path
from ..storage.formats import FORMULA_STARTS

Rows = Sequence[Sequence[Any]]
Texts = list[list[str]]
Columns = dict[str, Any]
#: The rows in which a header is looked for.
PROBE = 200
#: A table shrinks to a twentieth at best. Small files may unpack to this many bytes all the same.
_MOST_PACKED = 100
_ALWAYS_UNPACKED = 20_000_000
_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path) -> bytes:
    """Unpacked, if the file is gzipped."""
    try:
        data = as_path(path).read_bytes()
        if not data.startswith(b"\x1f\x8b"):
            return data
        size = len(data)
        most = max(_ALWAYS_UNPACKED, _MOST_PACKED * size)
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            data = b"".join(islice(iter(partial(packed.read, _CHUNK), b""), 1 + most // _CHUNK))
    except (OSError, EOFError, zlib.error) as error:
        raise read_error(path, error) from error
    require_modest(path, size, len(data))
    return data


def require_modest(path: str | Path, packed: int, unpacked: int) -> None:
    """Refuses a small file that would fill the memory."""
    if unpacked > max(_ALWAYS_UNPACKED, _MOST_PACKED * packed):
        raise read_error(path, tr("it unpacks to far more than a table does"))


def read_text(path: str | Path, encoding: str, notes: list[Note]) -> str:
    """In the encoding that is given, or else in that which the bytes show."""
    return _decode(read_bytes(path), encoding, notes).replace("\0", "").rstrip("\x1a")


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


def cell_text(cell: object) -> str:
    return "" if cell is None else str(cell).strip().strip("\u200b\ufeff")


def is_filled(row: Sequence[Any]) -> bool:
    return any(map(cell_text, row))


def padded(row: Sequence[str], width: int) -> list[str]:
    """Cut, or filled out with blanks."""
    return [*row, *[""] * (width - len(row))][:width]


def unique_names(header: list[str], notes: list[Note]) -> list[str]:
    """Repeated headers are all numbered, so that asking for the bare name cannot pick one."""
    repeated = [name for name, count in Counter(header).items() if name and count > 1]
    if repeated:
        text = tr("Columns with the same name were numbered: {names}.", names=", ".join(repeated))
        notes.append(warning(text, "repeated_columns"))
    return [f"{name} [{i + 1}]" if name in repeated else name for i, name in enumerate(header)]


def decimal_of(rows: Rows, comma_locale: bool) -> str:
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
