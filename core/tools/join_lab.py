"""A laboratory's table, joined to the points that it has no coordinates of."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.points import PointTable, find_field
from ..errors import Note
from ..tables.cells import Rows, cell_text, decimal_of
from ..tables.ids import counted, id_column, id_key, no_match, owners_of, same_ids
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


def join_lab(
    labels: Sequence[str],
    field: str,
    rows: Rows,
    column: str = "",
    comma_locale: bool = False,
    analytes: str = "",
) -> LabJoin:
    """`labels` are the points' ids, from `field`. The table's `column` of ids is found if empty."""
    keys = list(map(id_key, labels))
    repeated = {key for key, count in Counter(keys).items() if key and count > 1}
    if repeated:
        raise same_ids(field, [label for label, key in zip(labels, keys) if key in repeated])
    known = {key: row for row, key in enumerate(keys) if key}
    notes: list[Note] = []
    cells = results_columns(rows, known, notes)
    column = find_field(column, list(cells)) if column else id_column(cells, known, field)
    theirs = list(map(cell_text, cells.pop(column, [])))
    owner, matching = owners_of(theirs, known)
    if not (owner >= 0).any():
        raise no_match(labels, [column, *cells])
    lone_rows = [theirs[row] or "–" for row in np.flatnonzero(owner < 0)]
    used = np.flatnonzero(owner >= 0).tolist()
    # The number of its point stands in for each row's position.
    results = PointTable(
        np.column_stack([owner[used], np.zeros(len(used))]),
        {name: [values[row] for row in used] for name, values in cells.items()},
        decimal=decimal_of(rows, comma_locale),
    )
    results = tidied(results, analytes)
    owner = results.xy[:, 0].astype(int)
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
    source = np.r_[: len(owner), np.full(len(bare), -1)][order]
    typed = {name: results.picked(name, source) for name in results.columns}
    matched = len(keys) - len(bare)
    return LabJoin(points[order], typed, column, matched, lone_points, lone_rows, tuple(notes))
