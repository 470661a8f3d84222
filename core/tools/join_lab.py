"""A laboratory's table, joined to the points that it has no coordinates of."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.headers import is_zone
from ..data.points import PointTable, find_field
from ..errors import Note
from ..tables.cells import Columns, Rows, cell_text, decimal_of
from ..tables.ids import (
    counted,
    for_zones,
    id_column,
    id_key,
    likely_ids,
    no_match,
    owners_of,
    same_ids,
)
from ..tables.lab_sheet import results_columns
from ..tables.tidying import tidied


@dataclass(frozen=True, eq=False)
class LabJoin:
    """`rows` are the points, each as often as it has results and at least once."""

    rows: np.ndarray
    columns: dict[str, np.ndarray]
    column: str
    matched: int
    lone_points: list[str]
    lone_rows: list[str]
    notes: tuple[Note, ...]
    #: Whether the table says that its rows are zones.
    names_zones: bool = False


def join_lab(
    labels: Sequence[str],
    field: str,
    rows: Rows,
    column: str = "",
    comma_locale: bool = False,
    analytes: str = "",
    by_zone: bool = False,
) -> LabJoin:
    """`labels` are the points' ids, from `field`. The table's `column` of ids is found if empty.

    With `by_zone` they are their zones, and each point gets the results of its own.
    """
    keys = list(map(id_key, labels))
    repeated = {key for key, count in Counter(keys).items() if key and count > 1}
    if repeated and not by_zone:
        raise same_ids(field, [label for label, key in zip(labels, keys) if key in repeated])
    known = {key: row for row, key in enumerate(keys) if key}
    notes: list[Note] = []
    cells = results_columns(rows, known, notes)
    zoned = _columns_of_zones(cells)
    if column:
        column = find_field(column, list(cells))
    elif by_zone:
        column = zoned[0] if zoned else id_column(cells, known, field)
    else:
        # “Zone 2” is not point 2, unless the points are named so.
        numbered = all(key[0].isdigit() for key in known)
        for name in zoned:
            is_theirs = not numbered and any(id_key(cell_text(c)) in known for c in cells[name])
            if not is_theirs and not set(likely_ids(list(cells))) - set(zoned):
                raise for_zones(name, field)
        column = id_column(cells, known, field)
    names = list(cells)
    theirs = list(map(cell_text, cells.pop(column, [])))
    if by_zone:
        text = tr(
            "The table has results for zones, and each went to all the points of its zone in “{name}”.",
            name=field,
        )
        notes += [Note(text, kind="joined_by_zone")] if repeated else []
    owner, matching = owners_of(theirs, known)
    if not (owner >= 0).any():
        raise no_match(labels, names)
    lone_rows = [theirs[row] or "–" for row in np.flatnonzero(owner < 0)]
    used = np.flatnonzero(owner >= 0).tolist()
    # The number of its point stands in for each row's position.
    results = PointTable(
        np.column_stack([owner[used], np.zeros(len(used))]),
        {name: [values[row] for row in used] for name, values in cells.items()},
        decimal=decimal_of(rows, comma_locale),
    )
    results = tidied(results, analytes)
    first = results.xy[:, 0].astype(int)
    sharing = defaultdict(list)
    for row, key in enumerate(keys):
        sharing[key].append(row)
    members = [sharing[keys[row]] for row in first.tolist()]
    owner = np.concatenate(members)
    own = np.repeat(np.arange(len(first)), list(map(len, members)))
    counts = np.bincount(owner, minlength=len(keys))
    bare = np.flatnonzero(counts == 0)
    lone_points = [labels[row] or "–" for row in bare.tolist()]
    several = [labels[row] for row in np.flatnonzero(counts > 1).tolist()]
    notes += [
        *matching,
        *results.notes,
        *counted(tr("Points without results"), "points_without_results", lone_points),
        *counted(tr("Results without a point"), "results_without_point", lone_rows),
        *counted(
            tr("Ids with several rows of results, which each got a point"),
            "several_results",
            several,
        ),
    ]
    points = np.r_[owner, bare]
    order = np.argsort(points, kind="stable")
    source = np.r_[own, np.full(len(bare), -1)][order]
    typed = {name: results.picked(name, source) for name in results.columns}
    matched = len(keys) - len(bare)
    lone = lone_points, lone_rows
    return LabJoin(points[order], typed, column, matched, *lone, tuple(notes), column in zoned)


def _columns_of_zones(cells: Columns) -> list[str]:
    """Those whose header or cells name zones, unless the table has several samples in a zone."""
    texts = {name: set(map(cell_text, column)) - {""} for name, column in cells.items()}
    samples = max((len(texts[name]) for name in likely_ids(list(cells))), default=0)

    def names_zones(name: str) -> bool:
        keys = [id_key(text) for text in texts[name]]
        in_cells = sum(len(key) == 2 and is_zone(key[0]) for key in keys) > len(keys) / 2
        return in_cells or (is_zone(name) and len(name) > 1)

    return [name for name in cells if len(texts[name]) >= samples and names_zones(name)]
