"""Reading a field in which some values are below a detection limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import phrase, rough_percent, show, tr
from ..errors import GeostatError, Note, require_between, warning
from .points import Detection, PointTable
from .readings import Readings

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
    table: PointTable, readings: Readings, treatment: str, limit: float | None
) -> PointTable:
    """The table with numbers in that field. `limit` is for the non-detects that state none."""
    require_between("detection_limit", limit, 0, strict=True)
    name = readings.name
    below = readings.below
    if not below.any():
        return replace(table, columns={**table.columns, name: readings.values})
    values = readings.values.copy()
    notes = list(table.notes)
    unstated = below & ~(values > 0)
    if unstated.any():
        values[unstated] = limit or _usual_limit(name, values[below & ~unstated], notes)
    detection = Detection(name, np.where(below, values, np.nan), treatment != "censored")
    values[below] *= _SHARES[treatment]
    text = tr(
        "Non-detects in “{name}”: {count}. How they were used: {treatment}.",
        name=name,
        count=below.sum(),
        treatment=tr(TREATMENTS[treatment]),
    )
    rows = table.ids_where(below)
    notes.append(Note(text, kind="non_detects", rows=rows))
    share = below.sum() / np.isfinite(values).sum()
    if share > _MANY:
        text = tr(
            "{share} of the samples are non-detects. Below the limit the map is a rough guess.",
            share=rough_percent(share),
        )
        notes.append(warning(text, "many_non_detects", rows))
    return replace(
        table, columns={**table.columns, name: values}, notes=tuple(notes), detection=detection
    )


def _usual_limit(name: str, others: np.ndarray, notes: list[Note]) -> float:
    if len(np.unique(others)) != 1:
        raise GeostatError(
            tr(
                "“{name}” holds non-detects without a limit, such as “{example}”. Give the "
                "detection limit, which is on the laboratory's report.",
                name=name,
                example="ND",
            )
        )
    text = tr("Non-detects without a limit got that of the others, {limit}.", limit=show(others[0]))
    notes.append(warning(text, "assumed_detection_limit"))
    return float(others[0])
