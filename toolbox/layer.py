"""What tools need of a vector layer, whichever host read it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from ..core.data.companions import Companions, Layout
from ..core.data.crs import Crs, Geodesy, working_crs
from ..core.data.points import PointTable, find_field
from ..core.data.sites import Origin
from ..core.errors import GeostatError, Note
from ..core.geometry.polygons import Polygons
from ..core.progress import Progress
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..i18n import tr


class Layer(Protocol):
    name: str
    crs: Crs
    #: Where it was read from, if that is a file.
    place: Place | None
    #: What it takes to open it again.
    reference: Reference

    def fields(self) -> list[str]: ...

    def has(self, field: str) -> bool: ...

    def alias(self, field: str) -> str:
        """What readers see in place of the field's name, or nothing."""

    @property
    def layout(self) -> Layout:
        """Of its fields, from their names and their first rows."""

    def points(self, fields: Sequence[str], progress: Progress, areas: bool = False) -> PointTable:
        """A row for each point, so several for a multipoint. The origin has the features' ids.

        With `areas`, a polygon is taken as a point at its centroid, and a line as its vertices.
        """

    def heights(self) -> np.ndarray:
        """The Z of each row of `points`, or NaN."""

    def polygons(self, target: Crs, geodesy: Geodesy, assumed: Crs) -> Polygons:
        """In `target`. Those without a CRS are taken to be in `assumed`."""

    def geometries(self) -> Sequence[bytes | None]:
        """As well-known binary."""

    def column(self, field: str) -> Any:
        """In the order of the polygons, as are the next two."""

    def ids(self) -> np.ndarray: ...

    def evaluate(self, expression: str, more: Mapping[str, np.ndarray]) -> np.ndarray:
        """With `more` fields, which take the place of any of the same name."""


def companions_of(source: Layer, fields: Sequence[str]) -> dict[str, Companions]:
    """For each of these, the other fields that say how to read it."""
    names = source.fields()
    return {field: source.layout.companions(find_field(field, names)) for field in fields}


def with_companions(found: Mapping[str, Companions]) -> list[str]:
    """The names of those fields and their companions."""
    return [name for field, own in found.items() for name in (field, *own.names)]


def planar_polygons(source: Layer, geodesy: Geodesy) -> tuple[Polygons, Crs]:
    """In the layer's own CRS if distances in it are true, and otherwise in a local one."""
    own = source.polygons(source.crs, geodesy, source.crs)
    crs, notes = working_crs(np.reshape(own.union().bounds, (2, 2)), source.crs, geodesy)
    found = own if crs == source.crs else source.polygons(crs, geodesy, source.crs)
    return replace(found, notes=(*found.notes, *(note for note in notes if note.warning))), crs


def ids_of(table: PointTable) -> np.ndarray:
    """Rows without ids count from 1."""
    return np.arange(len(table.xy)) + 1 if table.origin.ids is None else table.origin.ids


def without(table: PointTable, excluded: Collection[float]) -> PointTable:
    """The rows of other features than these."""
    ids = ids_of(table)
    unwanted = np.isin(ids, list(excluded))
    if not unwanted.any():
        return table
    rows = table.origin.ids_of(np.flatnonzero(unwanted))
    note = Note(tr("Left out on request: {count}.", count=len(rows)), kind="excluded", rows=rows)
    return replace(rows_of_table(table, np.flatnonzero(~unwanted)), notes=(*table.notes, note))


def rows_of_table(table: PointTable, rows: np.ndarray) -> PointTable:
    """They keep their ids."""
    index, given = rows.tolist(), table.origin.xy
    return replace(
        table,
        xy=table.xy[rows],
        columns={name: [values[row] for row in index] for name, values in table.columns.items()},
        origin=Origin(ids_of(table)[rows], None if given is None else given[rows]),
    )


def with_heights(table: PointTable, source: Layer, name: str) -> PointTable:
    """With the points' Z as a further column."""
    heights = source.heights()
    if not np.isfinite(heights).any():
        raise GeostatError(
            tr("The points of “{name}” have no heights (Z). Choose a field.", name=source.name)
        )
    note = Note(tr("The values are the points' heights (Z)."), kind="heights")
    return replace(table, columns={**table.columns, name: heights}, notes=(*table.notes, note))


def centroid_note() -> Note:
    return Note(tr("Each polygon was taken as one sample at its centre."), kind="centroids")


def vertex_note() -> Note:
    return Note(tr("Each vertex of the lines was taken as one sample."), kind="line_vertices")


def not_points(name: object) -> GeostatError:
    return GeostatError(tr("“{name}” holds lines or polygons. Give a layer of points.", name=name))
