"""Joining covariate layers to points, and to the fields that measure the same thing."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning
from .surfaces import RasterSurface, Surface


@dataclass(frozen=True, eq=False)
class Joined:
    """The table with a column for each covariate and factor, and the surfaces under those names."""

    table: PointTable
    covariates: tuple[str, ...]
    factors: tuple[str, ...]
    surfaces: tuple[Surface, ...]


def join_surfaces(
    table: PointTable,
    covariates: Sequence[str],
    factors: Sequence[str],
    surfaces: Sequence[Surface],
) -> Joined:
    """A surface stands for the field of its name, or for one whose values it repeats.

    Such a field holds at the samples and the surface elsewhere. Other surfaces are sampled.
    """
    names = {False: list(covariates), True: list(factors)}
    columns, notes, joined = dict(table.columns), list(table.notes), []
    taken = [surface.name for surface in surfaces]
    for surface in surfaces:
        if taken.count(surface.name) > 1:
            raise GeostatError(
                tr("Two covariate layers are named “{name}”. Rename one.", name=surface.name)
            )
        values, wanted = sampled(surface, table.xy), names[surface.categorical]
        fields = [
            name
            for name in wanted
            if table.has(name) and (name == surface.name or name not in taken)
        ]
        twins = [name for name in fields if _agree(table, name, values, surface.categorical)]
        if surface.name in fields and surface.name not in twins:
            text = tr(
                "The field and the layer named “{name}” disagree at the samples. Check their "
                "units, or give only the layer.",
                name=surface.name,
            )
            notes.append(warning(text, "covariate_disagrees"))
        elif twins and surface.name not in fields:
            notes.append(
                Note(
                    tr(
                        "The layer “{layer}” was matched to the field “{name}”.",
                        layer=surface.name,
                        name=twins[0],
                    ),
                    kind="covariate_matched",
                )
            )
            surface = _renamed(surface, twins[0])
            taken.append(twins[0])
        elif surface.name not in fields:
            if surface.name not in wanted and table.has(surface.name):
                surface = _renamed(surface, tr("{name} (layer)", name=surface.name))
            columns[surface.name] = values
            notes += _shore_notes(surface, table)
            if surface.name not in wanted:
                wanted.append(surface.name)
        joined.append(surface)
    return Joined(
        replace(table, columns=columns, notes=tuple(notes)),
        tuple(names[False]),
        tuple(names[True]),
        tuple(joined),
    )


def with_surfaces(
    table: PointTable, surfaces: Sequence[Surface], fields: Collection[str] = ()
) -> PointTable:
    """Other points with the surfaces' values.

    Their own field of a surface's name holds only if it is among `fields`, which the samples have too,
    and the surface does not contradict it.
    """
    columns, notes = dict(table.columns), list(table.notes)
    for surface in surfaces:
        if table.has(surface.name):
            if surface.name in fields and not _contradicts(surface, table):
                continue
            del columns[find_field(surface.name, list(columns))]
            text = tr(
                "The covariate “{name}” was read from its layer, and not from the points' field of "
                "that name.",
                name=surface.name,
            )
            notes.append(Note(text, warning=surface.name in fields, kind="covariate_from_layer"))
        columns[surface.name] = sampled(surface, table.xy)
        notes += _shore_notes(surface, table)
    return replace(table, columns=columns, notes=tuple(notes))


def _contradicts(surface: Surface, table: PointTable) -> bool:
    values = surface.sample(table.xy)
    if (values == "" if surface.categorical else np.isnan(values)).all():
        return False
    try:
        return not _agree(table, surface.name, values, surface.categorical)
    except GeostatError:  # The field holds text.
        return True


def _shore_notes(surface: Surface, table: PointTable) -> list[Note]:
    """Of the points that lie just outside a raster's data, and took its values all the same."""
    if not isinstance(surface, RasterSurface):
        return []
    rows = table.origin.ids_of(np.flatnonzero(surface.on_shore(table.xy)))
    text = tr(
        "Points within half a cell of the data of “{name}”, which took the values of the nearest "
        "cells: {count}.",
        name=surface.name,
        count=len(rows),
    )
    return [Note(text, kind="beside_raster_data", rows=rows)] if rows else []


def sampled(surface: Surface, xy: np.ndarray) -> np.ndarray:
    values = surface.sample(xy)
    if (values == "" if surface.categorical else np.isnan(values)).all():
        raise GeostatError(
            tr(
                "“{name}” and the points do not overlap. Check that each layer has its true CRS.",
                name=surface.name,
            )
        )
    return values


def _agree(table: PointTable, name: str, values: np.ndarray, categorical: bool) -> bool:
    if categorical:
        return bool(np.mean((table.classes(name) == values)[values != ""]) >= 0.8)
    own = table.numbers(name)
    both = np.isfinite(own) & np.isfinite(values)
    return bool(both.any() and np.mean((own - values)[both] ** 2) <= 0.25 * own[both].var())


def _renamed(surface: Any, name: str) -> Surface:
    return replace(surface, name=name)
