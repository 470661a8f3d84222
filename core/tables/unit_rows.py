"""The row of units under or above a laboratory's header, whose cells may be merged."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...i18n import tr
from ..data.headers import is_date, is_id, says
from ..data.numbers import is_missing
from ..data.readings import is_reading
from ..data.units import parse_unit
from ..errors import Note
from .cells import PROBE, Texts, padded
from .ids import Known, is_known, listed
from .layout import note_rows_above

#: Units are merged across columns if at most this share of the columns of results have their own.
_MERGED = 2 / 3
#: Methods and limits may stand between the header and its units.
_ROWS_BELOW = 5
_has_no_unit = says(r"ph|ratio|relac\w+|index|indice|smp|lab\w*|no|nr|num\w*|depth|prof\w*|year")
_is_units = says(r"units?|unidade?s?|uom")


def with_units(
    above: Texts, header: list[str], body: Texts, known: Known, notes: list[Note]
) -> list[str]:
    """Names such as “Zn (mg/kg)”. A row of units is taken out of the `body`."""
    units = [""] * len(header)
    top = padded(above[-1] if above else [], len(header))
    first = enumerate(body[: min(_ROWS_BELOW, len(body) - 1)])
    below = next((index for index, row in first if is_row_of_units(row, known, not index)), None)
    if below is not None:
        units = body.pop(below)
    elif any(map(_is_unit, top)):
        units = [cell if _is_unit(cell) else "" for cell in top]
        # The name of the ids may span both rows.
        header = [name or ("" if unit else over) for name, over, unit in zip(header, top, units)]
        above = above[:-1]
    note_rows_above(above, notes)
    units = ["" if _is_units(unit) or is_missing(unit) else unit.strip("()[]") for unit in units]
    units = _unmerged(units, header, body, notes)
    return [f"{name} ({unit})" if name and unit else name for name, unit in zip(header, units)]


def is_row_of_units(row: Sequence[str], known: Known, is_first: bool = False) -> bool:
    """Right under the header, any words will do, as long as some cell is blank."""
    cells = [cell for cell in row if cell]
    if not cells or any(is_reading(cell) or is_known(cell, known) for cell in cells):
        return False
    if _is_units(cells[0]) or sum(map(_is_unit, cells)) >= len(cells) / 2:
        return True
    return is_first and not all(row) and not re.search(r"\d", row[0])


def _is_unit(cell: str) -> bool:
    """“S” and “Mg” are more likely elements."""
    unit = cell.strip("()[]")
    return (len(unit) > 2 or unit == "%") and parse_unit(unit) is not None


def _unmerged(units: list[str], header: list[str], body: Texts, notes: list[Note]) -> list[str]:
    """A merged cell has its text in its first column alone."""
    measured = [
        index
        for index, name in enumerate(header)
        if not (is_id(name) or is_date(name) or _has_no_unit(name))
        and any(is_reading(row[index]) for row in body[:PROBE])
    ]
    own = [units[index] for index in measured]
    repeated = any(unit and unit == following for unit, following in zip(own, own[1:]))
    if repeated or sum(map(bool, own)) > _MERGED * len(own):
        return units
    blank = [index for index in measured if index and not units[index]]
    for index in blank:
        units[index] = units[index - 1] if _is_unit(units[index - 1]) else ""
    filled = [f"{header[index]} ({units[index]})" for index in blank if units[index]]
    if filled:
        text = tr(
            "A unit was taken to span the columns after it, as a merged cell does: {names}.",
            names=listed(filled),
        )
        notes.append(Note(text, kind="merged_units"))
    return units
