"""A layer held in memory, whether it came from a file, a data frame or arrays."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely import wkb

from ..core.data.crs import Crs, Geodesy
from ..core.data.points import PointTable, find_field
from ..core.data.samples import Origin
from ..core.errors import Note
from ..core.mapping.polygons import Polygons, read_polygons
from ..core.progress import Progress
from ..toolbox.layer import ids_of, not_points
from ..toolbox.results import CopiedLayer, NewLayer, free_names
from .expressions import evaluate

_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])


@dataclass(frozen=True, eq=False)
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
        return replace(self, columns={**self.columns, name: values})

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

    def column(self, field: str) -> Any:
        values = self.columns[find_field(field, list(self.columns))]
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            return np.where(np.isnat(values), "", np.datetime_as_string(values, "ms")).tolist()
        return values

    def ids(self) -> np.ndarray:
        return self.row_ids

    def evaluate(self, expression: str) -> np.ndarray:
        return evaluate(expression, self.columns, len(self.row_ids))

    def geometries(self) -> list[bytes | None]:
        return [] if self.geometry is None or self.geometry.ndim == 2 else list(self.geometry)

    def polygons(self, target: Crs, geodesy: Geodesy, assumed: Crs) -> Polygons:
        found = read_polygons(self.geometries(), self.crs, target, geodesy, self.name, assumed)
        return replace(found, notes=self.notes + found.notes)

    def points(self, fields: Sequence[str], progress: Progress) -> PointTable:
        columns = {find_field(name, list(self.columns)): self.column(name) for name in fields}
        xy, rows = self.positions()
        if len(rows) > len(self.row_ids):
            columns = {name: [values[row] for row in rows] for name, values in columns.items()}
        origin = Origin(self.row_ids[rows])
        return PointTable(xy, columns, self.crs, self.notes, self.decimal or "", origin)

    def positions(self) -> tuple[np.ndarray, np.ndarray]:
        """Of every point, and the row of each."""
        if self.geometry is None:
            raise not_points(self.name)
        if self.geometry.ndim == 2:
            return self.geometry, np.arange(len(self.geometry))
        if all(g and len(g) == _POINT.itemsize and g[:2] == b"\1\1" for g in self.geometry):
            xy = np.frombuffer(b"".join(self.geometry), _POINT)["xy"].copy()
            return xy, np.arange(len(xy))
        found: list[tuple[float, float, int]] = []
        for row, geometry in enumerate(self.geometry):
            shape = wkb.loads(geometry) if geometry else None
            if shape is not None and shape.geom_type not in ("Point", "MultiPoint"):
                raise not_points(self.name)
            parts = [part for part in getattr(shape, "geoms", [shape]) if part]
            found += [(part.x, part.y, row) for part in parts] or [(np.nan, np.nan, row)]
        return np.array(found)[:, :2], np.array(found)[:, 2].astype(np.intp)

    def well_known_binary(self) -> np.ndarray | None:
        if self.geometry is None or self.geometry.ndim == 1:
            return self.geometry
        points = np.ones(len(self.geometry), _POINT)
        points["xy"] = self.geometry
        known = np.isfinite(self.geometry).all(axis=1)
        return np.array([p.tobytes() if k else None for p, k in zip(points, known)], object)
