"""A table of results without coordinates, which the ids of the points give a hold on."""

from __future__ import annotations

from ...i18n import tr
from .. import limits
from ..data.headers import is_id
from ..data.readings import is_reading
from ..errors import GeostatError, Note
from .cells import PROBE, Columns, Rows, Texts, cell_text, is_filled, padded
from .ids import Known, id_key, is_known, listed
from .layout import columns_of, too_many_cells
from .turned import with_samples_in_rows
from .unit_rows import is_row_of_units, with_units

#: Rows with their numbers in the file.
Lines = list[tuple[int, list[str]]]
#: A header has words in this share of the cells that a row of results fills.
_WIDE = 0.6
#: An id without a point has at most this many more parts than those of the points.
_LONGER = 2


def results_header(rows: Rows) -> int | None:
    """The first wide row of words."""
    texts = [list(map(cell_text, row)) for row in rows[:PROBE]]
    widths = [sum(map(bool, row)) for row in texts if any(map(is_reading, row))]
    width = max(widths or [sum(map(bool, row)) for row in texts], default=0)
    words = (sum(bool(cell) and not is_reading(cell) for cell in row) for row in texts)
    return next((index for index, count in enumerate(words) if count > max(1, _WIDE * width)), None)


def results_columns(rows: Rows, known: Known, notes: list[Note]) -> Columns:
    """Named with their units. Samples may stand in columns, and footers are left out."""
    texts = [list(map(cell_text, row)) for row in rows]
    limits.check_table(len(texts), max(map(len, texts), default=0), sum(map(len, texts)))
    turned = with_samples_in_rows(texts, known, notes)
    texts = turned or texts
    start = 0 if turned else _header_above_samples(texts, known)
    if start is None or not any(map(is_filled, texts[start + 1 :])):
        raise GeostatError(
            tr("The table has no header with rows of results under it. Check the file.")
        )
    header = texts[start]
    lines = [(line, row) for line, row in enumerate(texts[start + 1 :], start + 2) if any(row)]
    lines = _without_footers(lines, header, known, notes)
    for line, row in lines:
        if any(row[len(header) :]):
            raise too_many_cells(line)
    body = [padded(row, len(header)) for _, row in lines]
    header = with_units(texts[:start], header, body, known, notes)
    return columns_of(header, [[cell or None for cell in row] for row in body], notes)


def _header_above_samples(texts: Texts, known: Known) -> int | None:
    """A letterhead can be as wide as the table, but a blank row parts the two."""
    start = results_header(texts)
    if start is None:
        return None
    below = range(start + 1, min(len(texts), PROBE))
    first = next((i for i in below if any(is_known(cell, known) for cell in texts[i])), start)
    for blank in (index for index in range(first, start, -1) if not is_filled(texts[index])):
        later = results_header(texts[blank:])
        if (
            later is not None
            and blank + later < first
            and not is_row_of_units(texts[blank + later], known)
        ):
            return blank + later
    # The names may be the lower of two rows, under their units.
    return start + 1 if is_row_of_units(texts[start], known) and start + 1 < first else start


def _without_footers(lines: Lines, header: list[str], known: Known, notes: list[Note]) -> Lines:
    """Rows at the end are footers if what stands in the place of an id has no such look."""
    first = [row for _, row in lines[:PROBE]]
    places = [index for row in first for index, cell in enumerate(row) if is_known(cell, known)]
    if not places:
        return lines
    column = max(sorted(set(places)), key=places.count)
    labels = {0, column, *(index for index, name in enumerate(header) if is_id(name))}
    longest = max(map(len, known))
    numbered = all(any(map(str.isdigit, key)) for key in known)

    def is_sample(row: list[str]) -> bool:
        key = id_key("".join(row[column : column + 1]))
        like_an_id = len(key) <= longest + _LONGER and (any(map(str.isdigit, key)) or not numbered)
        # A blank or a standard has a laboratory's number, as the samples do.
        like_an_id = like_an_id or (column > 0 and bool(key) and row[0].isdigit())
        has_results = any(map(is_reading, row[:column] + row[column + 1 :]))
        matches = any(is_known(cell, known) for index, cell in enumerate(row) if index in labels)
        return matches or (like_an_id and has_results and not any(row[len(header) :]))

    end = len(lines)
    while end > 1 and not is_sample(lines[end - 1][1]):
        end -= 1
    if end < len(lines):
        starts = [next(filter(None, row))[:40] for _, row in lines[end:]]
        text = tr(
            "Rows under the samples were taken for footers, and skipped: {labels}.",
            labels=listed(starts),
        )
        notes.append(Note(text, kind="footers"))
    return lines[:end]
