"""From a text to rows of cells: by a separator, by spaces, or by columns of fixed width."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Callable

from ...i18n import tr
from ..data.numbers import is_number
from ..errors import GeostatError, Note
from .cells import PROBE, Rows
from .fixed_width import fixed_width_rows

#: In order of preference, as a comma may be a decimal mark. A space stands for any run of blanks.
_SEPARATORS = "\t;|, "
#: A separator will do if it splits this share as many lines alike as the best one.
_EVEN_ENOUGH = 0.8
_PROBED_TEXT = 500_000
_COMMENT_MARKS = ("#", "%", "/", "//", "!")
HeaderFinder = Callable[[Rows], "int | None"]


def rows_of_text(text: str, find_header: HeaderFinder, notes: list[Note]) -> tuple[Rows, bool]:
    """The rows, and whether semicolons divide them, which hints at decimal commas."""
    separator = _separator(text[:_PROBED_TEXT], find_header)
    try:
        rows = list(_reader(text, separator))
    except csv.Error as error:
        raise GeostatError(
            tr("The table is damaged ({cause}). Save it again as CSV.", cause=error)
        ) from error
    start = find_header(rows) if separator == " " else None
    if start is None or set(map(len, rows[start:])) <= {0, len(rows[start])}:
        return rows, separator == ";"
    aligned = fixed_width_rows(text, start)
    if aligned is None or find_header(aligned) != start:
        return rows, False
    notes.append(Note(tr("The table was read as columns of fixed width."), kind="fixed_width"))
    return aligned, False


def _separator(text: str, find_header: HeaderFinder) -> str:
    """One under which a header appears; and of several such, one that splits most lines alike."""
    split = {}
    for separator in _SEPARATORS:
        try:
            split[separator] = list(islice(_reader(text, separator), PROBE))
        except csv.Error:
            continue
    headed = [mark for mark, rows in split.items() if find_header(rows) is not None]
    marks = [mark for mark in headed or split if mark != " "]
    if not marks or (not headed and _splits_more(split)):
        return " "
    evenness = {mark: _evenness(split[mark]) for mark in marks}
    best = max(evenness.values())
    return next(mark for mark in marks if evenness[mark] >= _EVEN_ENOUGH * best) if best else " "


def _evenness(rows: Rows) -> int:
    widths = Counter(map(len, rows))
    return max((count for width, count in widths.items() if width > 1), default=0)


def _splits_more(split: dict[str, list[list[str]]]) -> bool:
    """Whether blanks part more numbers than any other separator does."""
    numbers = {
        mark: sum(is_number(cell) for row in rows for cell in row) for mark, rows in split.items()
    }
    return numbers.pop(" ", 0) > max(numbers.values())


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    # A generator also lets other threads run, which reading straight from the text would not.
    lines = (
        _unmarked(line) if separator == " " else line for line in io.StringIO(text, newline=None)
    )
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _unmarked(line: str) -> str:
    """The “#” before a header is not the name of a column."""
    line = line.replace("\t", " ").strip()
    mark, _, rest = line.partition(" ")
    return rest.lstrip() if mark in _COMMENT_MARKS else line
