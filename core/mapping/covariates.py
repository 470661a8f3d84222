"""Joining covariate layers to points, and to the fields that measure the same thing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.points import PointTable
from ..errors import GeostatError, Note, warning
from .surfaces import Surface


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
            notes.append(warning(text))
        elif twins and surface.name not in fields:
            notes.append(
                Note(
                    tr(
                        "The layer “{layer}” was matched to the field “{name}”.",
                        layer=surface.name,
                        name=twins[0],
                    )
                )
            )
            surface = _renamed(surface, twins[0])
            taken.append(twins[0])
        elif surface.name not in fields:
            if surface.name not in wanted and table.has(surface.name):
                surface = _renamed(surface, tr("{name} (layer)", name=surface.name))
            columns[surface.name] = values
            if surface.name not in wanted:
                wanted.append(surface.name)
        joined.append(surface)
    return Joined(
        replace(table, columns=columns, notes=tuple(notes)),
        tuple(names[False]),
        tuple(names[True]),
        tuple(joined),
    )


def with_surfaces(table: PointTable, surfaces: Sequence[Surface]) -> PointTable:
    """Other points with the surfaces' values, where they have no field of that name themselves."""
    added = {
        surface.name: sampled(surface, table.xy)
        for surface in surfaces
        if not table.has(surface.name)
    }
    return replace(table, columns={**table.columns, **added})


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
