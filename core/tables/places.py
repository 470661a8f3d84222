"""Giving the rows of a table of results the places of their wells or points."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.headers import is_coordinate
from ..data.points import PointTable
from ..errors import Note
from .cells import Columns, Rows, cell_text, decimal_of
from .ids import Key, counted, id_column, id_key, likely_ids, no_match, owners_of, same_ids
from .lab_sheet import results_columns


def with_places(
    rows: Rows, places: PointTable, decimal: str, comma_locale: bool, notes: list[Note]
) -> PointTable:
    """A point for each row of results. One whose id has no place is kept, without a position."""
    field, columns, column = _match(rows, places, notes)
    labels = places.classes(field).tolist()
    owner, matching = owners_of(columns[column], _known(places, field, strict=True))
    text = tr(
        "Each result got the place whose “{field}” matches its “{column}”.",
        column=column,
        field=field,
    )
    notes += [*places.notes, Note(text, kind="places_joined"), *matching]
    lone = [cell_text(cell) or "–" for cell, row in zip(columns[column], owner.tolist()) if row < 0]
    notes += counted(
        tr("Results without a point"), "results_without_point", list(dict.fromkeys(lone))
    )
    used = {id_key(labels[row]) for row in np.unique(owner[owner >= 0]).tolist()}
    bare = [label for label in dict.fromkeys(labels) if label and id_key(label) not in used]
    notes += counted(tr("Points without results"), "points_without_results", bare)
    decimal = decimal or decimal_of(rows, comma_locale)
    taken = {name.casefold() for name in columns}
    for name in places.columns:
        if name.casefold() not in taken and name != field:
            columns[name] = places.picked(name, owner)
    xy = np.vstack([places.xy, [np.nan, np.nan]])[owner]
    return PointTable(xy, columns, places.crs, tuple(notes), decimal)


def id_fields(places: PointTable) -> list[str]:
    """Those that may name the places: by their headers, or else the first that is no coordinate."""
    names = [name for name in places.columns if not is_coordinate(name)]
    return likely_ids(names) or names[:1]


def _known(places: PointTable, field: str, strict: bool = False) -> dict[Key, int]:
    """A place may be listed twice, but not at two positions."""
    known: dict[Key, int] = {}
    clashes = []
    placed = np.isfinite(places.xy).all(axis=1).tolist()
    for row, label in enumerate(places.classes(field).tolist()):
        if id_key(label) and placed[row]:
            first = known.setdefault(id_key(label), row)
            if first != row and (places.xy[first] != places.xy[row]).any():
                clashes.append(label)
    if clashes and strict:
        raise same_ids(field, clashes)
    return known


def _match(rows: Rows, places: PointTable, notes: list[Note]) -> tuple[str, Columns, str]:
    """The field of the places, the results, and their column, that match best."""
    fields = id_fields(places)
    options = []
    columns: Columns = {}
    for field in fields:
        found: list[Note] = []
        known = _known(places, field)
        columns = results_columns(rows, known, found) if known else {}
        column = id_column(columns, known, field) if known else ""
        if column:
            matched = len(set(owners_of(columns[column], known)[0].tolist()) - {-1})
            options.append(
                ((id_key(column) == id_key(field), matched), field, columns, column, found)
            )
    if not options:
        raise no_match(places.classes(fields[0]).tolist() if fields else ["–"], list(columns))
    _, field, columns, column, found = max(options, key=lambda option: option[0])
    notes += found
    return field, columns, column
