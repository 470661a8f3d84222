"""A laboratory's sheet with a column for each sample, and a row for each analyte."""

from __future__ import annotations

import re

from ...i18n import tr
from ..data.headers import is_id, names_analytes
from ..data.numbers import is_number
from ..errors import Note
from .cells import PROBE, Texts, padded
from .ids import Known, is_known
from .layout import note_rows_above

#: The ids fill at least this share of their row.
_FILLED = 1 / 3


def with_samples_in_rows(texts: Texts, known: Known, notes: list[Note]) -> Texts | None:
    """The table turned, with its header first; or None if the ids do not run along a row."""
    counts = [_ids_in(row, known, index) for index, row in enumerate(texts[:PROBE])]
    if max(counts, default=0) < 2:
        return None
    start = counts.index(max(counts))
    ids = texts[start]
    columns = zip(*(padded(row, len(ids)) for row in texts[:PROBE]))
    down = ({c for c in cells if is_known(c, known) and not is_number(c)} for cells in columns)
    if max(map(len, down)) > counts[start]:
        return None
    note_rows_above(texts[:start], notes)
    notes.append(Note(tr("The samples stand in columns, so the table was turned."), kind="turned"))
    first = next(index for index, cell in enumerate(ids) if is_known(cell, known))
    # A row with a label alone is a heading or a footer.
    kept = [row for row in texts[start:] if any(row[first:])]
    width = max(map(len, kept))
    turned = [list(cells) for cells in zip(*(padded(row, width) for row in kept)) if any(cells)]
    if not is_id(turned[0][0]):
        turned[0][0] = "sample"
    return turned


def _ids_in(row: list[str], known: Known, index: int) -> int:
    cells = [cell for cell in row if cell]
    found = {cell for cell in cells if is_known(cell, known)}
    if not found or len(found) < _FILLED * len(cells) or row[0] in found:
        return 0
    if not all(map(is_number, found)):
        return len(found)
    # Results that are whole numbers match such ids by chance, so the row's label must tell.
    label = cells[0]
    is_corner = not index and not row[0] and found == set(cells)
    tells = (is_id(label) or names_analytes(label)) and not re.search(r"\d", label)
    return len(found) if tells or is_corner else 0
