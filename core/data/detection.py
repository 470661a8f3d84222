"""Reading a field in which some values are below a detection limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import percent, phrase, show, tr
from ..errors import GeostatError, Note, require_between, warning
from .censored import stated_limit
from .numbers import to_numbers
from .points import Detection, PointTable, find_field

TREATMENTS = {
    "censored": phrase("estimate them below their limit"),
    "half": phrase("half the limit"),
    "root": phrase("the limit ÷ √2"),
    "limit": phrase("the limit"),
    "zero": phrase("zero"),
}
#: Of the limit. Those that are to be estimated count as half until they have been.
_SHARES = {"censored": 0.5, "half": 0.5, "root": 0.5**0.5, "limit": 1.0, "zero": 0.0}
#: With more non-detects than this share, little is known of the low ground.
_MANY = 0.5


def with_non_detects(
    table: PointTable,
    field: str,
    treatment: str = "censored",
    limit: float | None = None,
) -> PointTable:
    """The table with numbers in that field. `limit` is for the non-detects that state none."""
    require_between("detection_limit", limit, 0, strict=True)
    name = find_field(field, list(table.columns))
    cells = table.columns[name]
    if getattr(cells, "dtype", np.dtype(object)).kind in "biuf":
        return table
    stated = {cell: stated_limit(cell) for cell in {c for c in cells if isinstance(c, str)}}
    stated = {cell: text for cell, text in stated.items() if text is not None}
    if not stated:
        return table
    values = to_numbers([stated.get(cell, cell) for cell in cells], name, table.decimal)
    below = np.array([cell in stated for cell in cells])
    notes = list(table.notes)
    unstated = below & ~(values > 0)
    if unstated.any():
        values[unstated] = limit or _usual_limit(name, values[below & ~unstated], stated, notes)
    detection = Detection(name, np.where(below, values, np.nan), treatment != "censored")
    values[below] *= _SHARES[treatment]
    text = tr(
        "Non-detects in “{name}”: {count}. How they were used: {treatment}.",
        name=name,
        count=below.sum(),
        treatment=tr(TREATMENTS[treatment]),
    )
    rows = table.origin.ids_of(np.flatnonzero(below))
    notes.append(Note(text, kind="non_detects", rows=rows))
    share = below.sum() / np.isfinite(values).sum()
    if share > _MANY:
        text = tr(
            "{share} of the samples are non-detects. Below the limit the map is a rough guess.",
            share=percent(round(share, 2)),
        )
        notes.append(warning(text, "many_non_detects", rows))
    return replace(
        table, columns={**table.columns, name: values}, notes=tuple(notes), detection=detection
    )


def _usual_limit(
    name: str, others: np.ndarray, stated: dict[str, str | None], notes: list[Note]
) -> float:
    if len(np.unique(others)) != 1:
        raise GeostatError(
            tr(
                "“{name}” holds non-detects without a limit, such as “{example}”. Give the "
                "detection limit, which is on the laboratory's report.",
                name=name,
                example=min(stated, key=lambda cell: (bool(stated[cell]), cell)),
            )
        )
    text = tr("Non-detects without a limit got that of the others, {limit}.", limit=show(others[0]))
    notes.append(warning(text, "assumed_detection_limit"))
    return float(others[0])
