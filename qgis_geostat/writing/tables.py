"""Vector results as features: plain tables, and input features with columns added."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsPointXY, QgsWkbTypes

from ...core.errors import Note
from ...core.progress import Progress
from ...toolbox.results import Columns, CopiedLayer, NewLayer, free_names
from ..bindings.compat import make_field
from ..bindings.geodesy import to_qgis
from ..reading.features import features

_AFTER_ALL_IDS = np.iinfo(np.int64).max
_SHAPES = {
    "points": QgsWkbTypes.Type.Point,
    "lines": QgsWkbTypes.Type.MultiLineString,
    "polygons": QgsWkbTypes.Type.MultiPolygon,
    "none": QgsWkbTypes.Type.NoGeometry,
}


@dataclass(frozen=True, eq=False)
class Rows:
    """`names` are those that the result's columns got."""

    fields: QgsFields
    kind: Any
    crs: Any
    features: Iterator[QgsFeature]
    names: dict[str, str]
    notes: Sequence[Note]


def rows_of(layer: NewLayer | CopiedLayer, progress: Progress) -> Rows:
    source: Any = getattr(getattr(layer, "source", None), "source", None)
    fields = QgsFields() if source is None else QgsFields(source.fields())
    names, notes = free_names(fields.names(), layer.columns)
    for name, column in layer.columns.items():
        kind = {"f": float, "i": int, "u": int}.get(np.asarray(column).dtype.kind, str)
        fields.append(make_field(names[name], kind))
    if isinstance(layer, CopiedLayer):
        shape = source.wkbType()
        if layer.output.geometry == "points":
            is_points = QgsWkbTypes.geometryType(shape) == QgsWkbTypes.GeometryType.PointGeometry
            shape = QgsWkbTypes.singleType(shape) if is_points else _SHAPES["points"]
        copies = _copies(layer, source, fields, shape != source.wkbType(), progress)
        return Rows(fields, shape, source.sourceCrs(), copies, names, notes)
    crs, made = to_qgis(layer.crs.definition), _new(layer, fields, progress)
    return Rows(fields, _SHAPES[layer.output.geometry], crs, made, names, notes)


def has_key(fields: QgsFields) -> bool:
    """Whether the first is the row number that a GeoPackage shows as a field."""
    return bool(fields[0].name() == "fid" and fields[0].typeName() == "Integer64")


def _new(layer: NewLayer, fields: QgsFields, progress: Progress) -> Iterator[QgsFeature]:
    values = _plain_columns(layer.columns)
    for index, row in enumerate(zip(*values)):
        if not index % 2000:
            progress(index / len(values[0]))
        feature = QgsFeature(fields)
        feature.setAttributes(list(row))
        if layer.shapes is not None:
            feature.setGeometry(_geometry(layer.shapes[index]))
        yield feature


def _geometry(shape: Any) -> QgsGeometry:
    geometry = QgsGeometry()
    if not isinstance(shape, np.ndarray):
        geometry.fromWkb(shape.wkb)
        geometry.convertToMultiType()
    elif np.isfinite(shape).all():
        geometry = QgsGeometry.fromPointXY(QgsPointXY(*shape.tolist()))
    return geometry


def _copies(
    layer: CopiedLayer, source: Any, fields: QgsFields, split: bool, progress: Progress
) -> Iterator[QgsFeature]:
    owners, parts = layer.ids[layer.rows], layer.parts()
    order = np.argsort(owners, kind="stable")
    progress(0)
    added = list(enumerate(_plain_columns(layer.columns, order), len(source.fields())))
    few = np.unique(owners).tolist() if len(owners) < len(layer.ids) / 5 else None
    # A view gives Python's own numbers, without the memory that a list of them takes.
    ids = np.r_[owners[order], _AFTER_ALL_IDS].astype(np.int64).data
    width = len(fields)
    end = 0
    for original in features(source, None, progress, few):
        own = original.id()
        # Features mostly come in the order of their ids.
        start = end if ids[end] == own else bisect_left(ids, own)
        end = start
        while ids[end] == own:
            end += 1
        for index in range(start, end):
            # Extending the feature spares its attributes a slow trip through Python.
            feature = _one_point(original, int(parts[order[index]])) if split else original
            feature.setFields(fields, False)
            feature.resizeAttributes(width)
            for position, column in added:
                feature.setAttribute(position, column[index])
            yield feature


def _is_area(kind: Any) -> bool:
    return bool(QgsWkbTypes.geometryType(kind) == QgsWkbTypes.GeometryType.PolygonGeometry)


def _one_point(whole: QgsFeature, part: int) -> QgsFeature:
    """Of a multipoint or a line; or the centre of a polygon."""
    feature, geometry = QgsFeature(whole), whole.geometry()
    if _is_area(geometry.wkbType()):
        geometry = geometry.centroid()
    feature.setGeometry(
        QgsGeometry() if geometry.isEmpty() else QgsGeometry(geometry.vertexAt(part))
    )
    return feature


def _plain_columns(columns: Columns, rows: np.ndarray | slice = slice(None)) -> list[Sequence[Any]]:
    """Python's own numbers, since the memory provider drops a feature that holds numpy's."""
    return [_with_nulls(np.asarray(column)[rows]) for column in columns.values()]


def _with_nulls(array: np.ndarray) -> Sequence[Any]:
    blanks = np.flatnonzero(array != array).tolist()
    if array.dtype in (np.float64, np.int64) and not blanks:
        return np.ascontiguousarray(array).data
    values = array.tolist()
    for index in blanks:
        values[index] = None
    return values
