"""Two tables on one sheet, whose rows have nothing to do with each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...i18n import tr
from ..data.headers import is_id
from ..errors import GeostatError, Note, warning
from .axes import coordinate_fields
from .cells import Rows, cell_text, is_filled
from .ids import Key, id_key
from .settings import TableSettings

#: A column names the places of another table if this share of its different cells do.
_MATCHING = 0.5


@dataclass(frozen=True, eq=False)
class TwoTables:
    """Each starts with its header."""

    places: Rows
    results: Rows


def two_tables(rows: Rows, settings: TableSettings, notes: list[Note]) -> TwoTables | None:
    """`rows` start with the header. None if they are one table, perhaps with a gap in it."""
    header = list(map(cell_text, rows[0]))
    blocks = [block for block in _blocks(header, rows) if block.stop - block.start > 1]
    if len(blocks) < 2 or settings.x.isdecimal():
        return None
    placed = [block for block in blocks if coordinate_fields(header[block], settings)]
    if len(placed) > 1:
        raise GeostatError(
            tr(
                "The sheet holds two tables side by side, each with coordinates. Put each on a "
                "sheet of its own."
            )
        )
    if not placed:
        return None
    own = placed[0]
    others = [block for block in blocks if block != own]
    names = [index for index in range(own.start, own.stop) if is_id(header[index])] or [own.start]
    for block in others:
        pairs = [
            (a, b)
            for a in names
            for b in range(block.start, block.stop)
            if _name_the_same(rows, a, b)
        ]
        if pairs and not any(_keys(rows, a) == _keys(rows, b) for a, b in pairs):
            text = tr("The sheet holds two tables side by side, which were joined by their ids.")
            notes.append(Note(text, kind="side_by_side"))
            notes += [_left_out(header[other]) for other in others if other != block]
            return TwoTables([row[own] for row in rows], [row[block] for row in rows])
        if not pairs and _filled_rows(rows, block) != _filled_rows(rows, own):
            text = tr(
                "The columns from “{name}” on stand apart and end on another row. They were read as "
                "part of the table; if they are a table of their own, move them.",
                name=header[block.start],
            )
            notes.append(warning(text, "maybe_two_tables"))
    return None


def _blocks(header: Sequence[str], rows: Rows) -> list[slice]:
    """Parted by an empty column, or by a second column of ids under the same name."""
    blocks = []
    start = 0
    for index, name in enumerate(header):
        if not name and not any(cell_text(row[index]) for row in rows if index < len(row)):
            blocks.append(slice(start, index))
            start = index + 1
        elif is_id(name) and name in header[start:index]:
            blocks.append(slice(start, index))
            start = index
    return [*blocks, slice(start, len(header))]


def _keys(rows: Rows, column: int) -> list[Key]:
    return [id_key(cell_text(row[column])) if column < len(row) else () for row in rows[1:]]


def _name_the_same(rows: Rows, first: int, second: int) -> bool:
    ours, theirs = (set(_keys(rows, column)) - {()} for column in (first, second))
    shared = ours & theirs
    # Results that are whole numbers match such ids by chance.
    telling = is_id(cell_text(rows[0][second])) or not all(key[0].isdigit() for key in shared)
    return telling and len(shared) > _MATCHING * min(len(ours), len(theirs))


def _filled_rows(rows: Rows, block: slice) -> int:
    return max(index for index, row in enumerate(rows) if is_filled(row[block]))


def _left_out(header: Sequence[str]) -> Note:
    text = tr("A further table beside them was left out: {names}.", names=", ".join(header))
    return warning(text, "table_left_out")
