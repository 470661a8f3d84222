"""Names for the columns of a table that has no header."""

from __future__ import annotations

from collections.abc import Sequence

from ...i18n import tr
from ..data.numbers import is_number
from ..errors import Note, loss
from .cells import Rows

#: Ag Leader's “advanced” text export, which other monitors' software writes too.
AG_LEADER = (
    "longitude", "latitude", "flow", "time", "interval", "distance", "swath", "moisture", "header",
    "pass", "serial", "field", "load", "crop",
)  # fmt: skip
#: What its first ten columns can hold.
_SPANS = (
    (-180, 180), (-90, 90), (0, 1e3), (0, 1e11), (0.05, 30), (0, 5e3), (0, 2e3), (0, 100), (0, 255),
    (0, 1e6),
)  # fmt: skip


def supply_header(
    rows: Rows, x: str, y: str, is_xyz: bool = False
) -> tuple[list[str], str, str, Note] | None:
    """A header, the names of x and y in it, and what was assumed; None if the table has its own.

    Columns are named by their numbers where `x` and `y` are numbers. An XYZ file starts with
    x, y and z.
    """
    filled = [[str(cell or "").strip() for cell in row] for row in rows[:200] if any(row)]
    if not filled:
        return None
    numbers = [str(number) for number in range(1, max(map(len, rows)) + 1)]
    numbered = x in numbers and y in numbers
    if (
        (not x or (x, y) == ("1", "2"))
        and sum(map(_is_ag_leader, filled)) > 0.9 * len(filled)
        and _is_ag_leader(filled[0])
    ):
        text = tr(
            "This was recognised as Ag Leader's text export: flow in lb/s, distance and swath in "
            "inches."
        )
        return (
            [*AG_LEADER, *numbers[len(AG_LEADER) :]][: len(numbers)],
            *AG_LEADER[:2],
            Note(text, kind="ag_leader_log"),
        )
    if is_xyz and not x and len(numbers) > 2 and all(map(is_number, filled[0][:2])):
        text = tr("The table has no header, so its first columns were taken as x, y and z.")
        return ["x", "y", "z", *numbers[3:]], "x", "y", Note(text, kind="no_header")
    first = dict(zip(numbers, filled[0]))
    if not numbered or not all(is_number(first.get(n, "")) for n in (x, y)):
        return None
    if (first[x], first[y]) == (x, y):
        return None
    return (
        numbers,
        x,
        y,
        Note(tr("The table has no header, so its columns are named 1, 2, 3…"), kind="no_header"),
    )


def numeric_rows(rows: Rows, notes: list[Note]) -> Rows:
    """Of an XYZ file, without its remarks and the names of its lines. If none is such, all stay."""
    kept = [row for row in rows if len(row) > 2 and is_number(row[0]) and is_number(row[1])]
    others = sum(map(bool, rows)) - len(kept)
    if kept and others:
        text = tr("Lines that do not start with three numbers were skipped: {count}.", count=others)
        notes.append(loss(text, "lines_without_numbers", others / len(rows)))
    return kept or rows


def _is_ag_leader(cells: Sequence[str]) -> bool:
    try:
        within = all(low <= float(c) <= high for c, (low, high) in zip(cells, _SPANS))
    except ValueError:
        return False
    # The names of the field and the load follow, as F1: and L1: or as other text.
    return within and len(cells) >= 13 and not all(map(is_number, cells[11:14]))
