"""A layer held in memory, whether it came from a file, a data frame or arrays."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from shapely import wkb

from ..core.data.companions import Layout
from ..core.data.crs import Crs, Geodesy
from ..core.data.points import PointTable, find_field
from ..core.data.sites import Origin
from ..core.errors import Note
from ..core.geometry.polygons import Polygons, read_polygons
from ..core.progress import Progress
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..toolbox.layer import centroid_note, ids_of, not_points, vertex_note
from ..toolbox.results import CopiedLayer, NewLayer, free_names
from .expressions import evaluate

_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
_POINT_Z = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 3)])
#: With how their well-known binary starts.
_PLAIN_POINTS = ((_POINT, b"\1\1\0\0\0"), (_POINT_Z, b"\1\1\0\0\x80"))


@dataclass(eq=False)
class Table:
    """`geometry` holds rows of x and y, or well-known binary, or is None."""

    name: str
    columns: Mapping[str, Any]
    geometry: np.ndarray | None
    crs: Crs
    row_ids: np.ndarray
    notes: tuple[Note, ...] = ()
    #: See `to_numbers`. It is None unless the columns are the text of a file.
    decimal: str | None = None
    #: That of the data frame that the rows came from.
    index: Any = None
    aliases: Mapping[str, str] = dataclasses.field(default_factory=dict)
    place: Place | None = None
    reference: Reference = Reference()

    @classmethod
    def of_text(cls, name: str, table: PointTable) -> Table:
        ids = ids_of(table)
        return cls(name, table.columns, table.xy, table.crs, ids, table.notes, table.decimal)

    @classmethod
    def of_result(cls, layer: NewLayer | CopiedLayer) -> Table:
        """Copied rows keep the order that they had."""
        if isinstance(layer, NewLayer):
            shapes, columns = layer.shapes, {k: np.asarray(v) for k, v in layer.columns.items()}
            if shapes is not None and not isinstance(shapes, np.ndarray):
                shapes = np.array([shape.wkb for shape in shapes], object)
            count = len(next(iter(columns.values())))
            return cls(layer.title, columns, shapes, layer.crs, np.arange(count) + 1)
        source: Any = layer.source
        order, by_id = np.argsort(layer.rows), np.argsort(source.row_ids)
        rows = by_id[np.searchsorted(source.row_ids, layer.ids[layer.rows[order]], sorter=by_id)]
        names, notes = free_names(list(source.columns), layer.columns)
        columns = {name: source.typed(name)[rows] for name in source.columns}
        columns.update({names[k]: np.asarray(v)[order] for k, v in layer.columns.items()})
        geometry = source.geometry[rows]
        if layer.output.geometry == "points":
            xy, owners = source.positions()
            geometry = xy[np.searchsorted(owners, rows) + layer.parts()[order]]
        index = None if source.index is None else source.index[rows]
        ids = np.arange(len(rows)) + 1
        aliases = {names[name]: alias for name, alias in layer.aliases.items()}
        return cls(
            layer.title,
            columns,
            geometry,
            source.crs,
            ids,
            tuple(notes),
            index=index,
            aliases=aliases,
        )

    def with_column(self, name: str, values: np.ndarray) -> Table:
        return replace(self, columns={**self.columns, name: values}, reference=Reference())

    def moved(self, geometry: np.ndarray, crs: Crs) -> Table:
        return replace(self, geometry=geometry, crs=crs)

    def typed(self, field: str) -> np.ndarray:
        if self.decimal is None:
            return self.columns[field]
        return PointTable(np.empty((0, 2)), self.columns, decimal=self.decimal).typed(field)

    def fields(self) -> list[str]:
        return list(self.columns)

    def has(self, field: str) -> bool:
        return PointTable(np.empty((0, 2)), self.columns).has(field)

    def alias(self, field: str) -> str:
        return self.aliases.get(field, "")

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.columns)

    def column(self, field: str) -> Any:
        values = self.columns[find_field(field, list(self.columns))]
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            return np.where(np.isnat(values), "", np.datetime_as_string(values, "ms")).tolist()
        return values

    def ids(self) -> np.ndarray:
        return self.row_ids

    def evaluate(self, expression: str, more: Mapping[str, np.ndarray]) -> np.ndarray:
        hidden = {name.casefold() for name in more}
        own = {name: each for name, each in self.columns.items() if name.casefold() not in hidden}
        return evaluate(expression, {**own, **more}, len(self.row_ids))

    def geometries(self) -> list[bytes | None]:
        return [] if self.geometry is None or self.geometry.ndim == 2 else list(self.geometry)

    def polygons(self, target: Crs, geodesy: Geodesy, assumed: Crs) -> Polygons:
        found = read_polygons(self.geometries(), self.crs, target, geodesy, self.name, assumed)
        return replace(found, notes=self.notes + found.notes)

    def points(self, fields: Sequence[str], progress: Progress, areas: bool = False) -> PointTable:
        columns = {find_field(name, list(self.columns)): self.column(name) for name in fields}
        _, rows, shapes = self._vertices
        if shapes and not areas:
            raise not_points(self.name)
        if len(rows) > len(self.row_ids):
            columns = {name: [values[row] for row in rows] for name, values in columns.items()}
        notes = self.notes + shapes
        origin = Origin(self.row_ids[rows])
        return PointTable(self.positions()[0], columns, self.crs, notes, self.decimal or "", origin)

    def positions(self) -> tuple[np.ndarray, np.ndarray]:
        """Of every point, and the row of each."""
        xyz, rows, _ = self._vertices
        return np.ascontiguousarray(xyz[:, :2]), rows

    def heights(self) -> np.ndarray:
        xyz = self._vertices[0]
        return xyz[:, 2] if xyz.shape[1] > 2 else np.full(len(xyz), np.nan)

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray, tuple[Note, ...]]:
        """Coordinates, the row of each, and what was done with any polygons and lines."""
        if self.geometry is None:
            raise not_points(self.name)
        if self.geometry.ndim == 2:
            return self.geometry, np.arange(len(self.geometry)), ()
        for layout, start in _PLAIN_POINTS:
            if all(g and len(g) == layout.itemsize and g[:5] == start for g in self.geometry):
                xyz = np.frombuffer(b"".join(self.geometry), layout)["xy"].copy()
                return xyz, np.arange(len(xyz)), ()
        found: list[tuple[float, ...]] = []
        kinds = set()
        for row, geometry in enumerate(self.geometry):
            shape = wkb.loads(geometry) if geometry else None
            kind = "Point" if shape is None else shape.geom_type.removeprefix("Multi")
            if kind not in ("Point", "LineString", "Polygon"):
                raise not_points(self.name)
            kinds.add(kind)
            shape = shape.centroid if shape is not None and kind == "Polygon" else shape
            parts = [part for part in getattr(shape, "geoms", [shape]) if part]
            points = [(*(*xyz, np.nan)[:3], row) for part in parts for xyz in part.coords]
            found += points or [(np.nan, np.nan, np.nan, row)]
        said = {"Polygon": centroid_note(), "LineString": vertex_note()}
        notes = tuple(note for kind, note in said.items() if kind in kinds)
        return np.array(found)[:, :3], np.array(found)[:, 3].astype(np.intp), notes

    def well_known_binary(self) -> np.ndarray | None:
        if self.geometry is None or self.geometry.ndim == 1:
            return self.geometry
        points = np.ones(len(self.geometry), _POINT)
        points["xy"] = self.geometry
        known = np.isfinite(self.geometry).all(axis=1)
        return np.array([p.tobytes() if k else None for p, k in zip(points, known)], object)
