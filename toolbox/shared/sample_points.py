"""The samples of a map as a layer: in its colours, and at a small site with their names and results."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.data.censored import stated_limit
from ...core.data.samples import GIVEN_EDGE, Samples
from ...core.progress import silent
from ...core.tables.ids import likely_ids
from ...i18n import show, tr
from ..layer import Layer, ids_of
from ..looks import Stretched
from ..outputs import LayerOutput
from ..results import NewLayer

#: Labels for more samples than this would hide the map. With a limit, each result matters more.
_LABELLED = 40
_LABELLED_WITH_A_LIMIT = 150
#: Enough for what a laboratory reports, and too few for the noise of a conversion.
_DIGITS = 6


def sample_points(
    source: Layer,
    samples: Samples,
    output: LayerOutput,
    name: str,
    look: Stretched,
    limit: float | None,
) -> NewLayer:
    """`look` is that of their map. Points that only stand for an edge are not among them."""
    own = np.ones(len(samples), bool) if samples.edge is None else samples.edge != GIVEN_EDGE
    columns: dict[str, Any] = {"value": samples.values}
    look = replace(look, field="value")
    if own.sum() <= (_LABELLED if limit is None else _LABELLED_WITH_A_LIMIT):
        names, cells = _cells(source, samples)
        columns["name"] = np.array(names, object)
        columns["result"] = np.array(_as_reported(samples, cells), object)
        look = replace(look, is_labelled=True)
    if limit is not None:
        # A non-detect whose own limit is higher is not known to exceed.
        is_hidden = np.zeros(len(samples), bool)
        if "result" in columns:
            is_hidden = np.array([text.startswith("<") for text in columns["result"]])
        elif samples.non_detects is not None:
            is_hidden = samples.non_detects.share == 1
        columns["exceeds"] = ((samples.values > limit) & ~is_hidden).astype(int)
        look = replace(look, limit=samples.amount(limit, _DIGITS))
    kept = {key: values[own] for key, values in columns.items()}
    return NewLayer(
        output, tr("{name}: samples", name=name), kept, samples.xy[own], samples.crs, look
    )


def naming_fields(source: Layer) -> list[str]:
    """The one that most likely names the samples, if there is one. A running number comes last."""
    found = likely_ids(source.fields())
    return sorted(found, key=lambda name: name.casefold() in ("id", "fid", "objectid"))[:1]


def _cells(source: Layer, samples: Samples) -> tuple[list[str], list[Any]]:
    """For each sample, its name, and its cell if it has but one row."""
    names = [""] * len(samples)
    cells: list[list[Any]] = [[] for _ in names]
    naming = naming_fields(source)
    field = [samples.name] if samples.name in source.fields() else []
    if samples.origin.ids is None or not (naming or field):
        return names, [None] * len(samples)
    table = source.points([*naming, *field], silent, areas=True)
    row_of = {identifier: row for row, identifier in enumerate(ids_of(table).tolist())}
    labels = table.classes(naming[0]) if naming else None
    for identifier, sample in zip(samples.origin.ids.tolist(), samples.sample_of_row.tolist()):
        if sample >= 0 and identifier in row_of:
            row = row_of[identifier]
            names[sample] = names[sample] or ("" if labels is None else str(labels[row]))
            cells[sample] += [table.columns[name][row] for name in field]
    return names, [own[0] if len(own) == 1 else None for own in cells]


def _as_reported(samples: Samples, cells: list[Any]) -> list[str]:
    """A non-detect shows its limit, and never the number that stood in for it."""
    below = samples.non_detects
    texts = []
    for index, (value, cell) in enumerate(zip(samples.values.tolist(), cells)):
        stated = stated_limit(cell)
        if below is not None and below.share[index] == 1:
            texts.append("<" + show(float(below.limit[index]), _DIGITS))
        elif stated is not None:
            texts.append("<" + stated if stated else str(cell))
        else:
            texts.append(show(value, _DIGITS))
    return texts
