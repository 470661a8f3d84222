"""Vector outputs: plain tables, and input features with columns added."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsPointXY, QgsWkbTypes

from ...core.progress import Progress, silent
from ...i18n import tr
from ..compat import make_field
from ..features import features
from ..geodesy import to_qgis
from .inputs import Inputs
from .outputs import Outputs

Columns = Mapping[str, Any]


def write_table(
    outputs: Outputs,
    name: str,
    columns: Columns,
    shapes: Sequence[Any] | np.ndarray | None = None,
    crs: str = "",
    progress: Progress = silent,
) -> None:
    """A row for each entry. `shapes` are shapely polygons, or an array of positions."""
    fields, values = _extended(QgsFields(), columns), _plain_columns(columns)
    kind = QgsWkbTypes.Type.NoGeometry if shapes is None else QgsWkbTypes.Type.MultiPolygon

    def build() -> Iterator[QgsFeature]:
        for index, row in enumerate(zip(*values)):
            if not index % 2000:
                progress(index / len(values[0]))
            feature = QgsFeature(fields)
            feature.setAttributes(list(row))
            if shapes is not None:
                feature.setGeometry(_geometry(shapes[index]))
            yield feature

    outputs.features(
        name,
        fields,
        QgsWkbTypes.Type.Point if isinstance(shapes, np.ndarray) else kind,
        to_qgis(crs),
        build(),
    )


def _geometry(shape: Any) -> QgsGeometry:
    geometry = QgsGeometry()
    if not isinstance(shape, np.ndarray):
        geometry.fromWkb(shape.wkb)
        geometry.convertToMultiType()
    elif np.isfinite(shape).all():
        geometry = QgsGeometry.fromPointXY(QgsPointXY(*shape.tolist()))
    return geometry


def write_features(
    inputs: Inputs,
    outputs: Outputs,
    name: str,
    source: Any,
    columns: Columns,
    ids: np.ndarray,
    rows: np.ndarray | None = None,
    progress: Progress = silent,
) -> dict[str, str]:
    """Copy the features behind `rows` of what was read, adding `columns`; return their final names.

    `ids` are the features of all rows read. Each point of a multipoint becomes a feature.
    """
    fields = _extended(source.fields(), columns)
    names = dict(zip(columns, fields.names()[len(source.fields()) :]))
    for wanted, final in names.items():
        if wanted != final:
            inputs.feedback.pushWarning(
                tr(
                    "The input has a field “{name}”, so the new one is “{new}”.",
                    name=wanted,
                    new=final,
                )
            )
    points = QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry
    split = points and QgsWkbTypes.isMultiType(source.wkbType())
    rows = np.arange(len(ids)) if rows is None else rows
    starts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]])
    parts = rows - starts[np.searchsorted(starts, rows, side="right") - 1]
    order = np.argsort(ids[rows], kind="stable")
    keys, firsts = np.unique(ids[rows][order], return_index=True)
    progress(0)
    spans = dict(zip(keys.tolist(), map(range, firsts.tolist(), [*firsts[1:].tolist(), len(rows)])))
    progress(0)
    added = list(enumerate(_plain_columns(columns, order), len(source.fields())))

    def build() -> Iterator[QgsFeature]:
        few = list(spans) if len(spans) < len(ids) / 5 else None
        for original in features(source, None, progress, few):
            for index in spans.get(original.id(), ()):
                # Extending the feature spares its attributes a slow trip through Python.
                feature = _one_point(original, int(parts[order[index]])) if split else original
                feature.setFields(fields, False)
                feature.resizeAttributes(len(fields))
                for position, column in added:
                    feature.setAttribute(position, column[index])
                yield feature

    kind = QgsWkbTypes.singleType(source.wkbType()) if split else source.wkbType()
    outputs.features(name, fields, kind, source.sourceCrs(), build())
    return names


def _extended(fields: QgsFields, columns: Columns) -> QgsFields:
    fields = QgsFields(fields)
    for name, column in columns.items():
        taken = {existing.lower() for existing in fields.names()}
        options = (name, *(f"{name[:7]}_{i}" for i in range(2, len(taken) + 3)))
        kind = {"f": float, "i": int, "u": int}.get(np.asarray(column).dtype.kind, str)
        fields.append(make_field(next(o for o in options if o.lower() not in taken), kind))
    return fields


def _one_point(multipoint: QgsFeature, part: int) -> QgsFeature:
    feature, geometry = QgsFeature(multipoint), multipoint.geometry()
    feature.setGeometry(
        QgsGeometry() if geometry.isEmpty() else QgsGeometry(geometry.vertexAt(part))
    )
    return feature


def _plain_columns(columns: Columns, rows: np.ndarray | slice = slice(None)) -> list[list[Any]]:
    """Python's own numbers, since the memory provider drops a feature that holds numpy's."""
    return [_with_nulls(np.asarray(column)[rows]) for column in columns.values()]


def _with_nulls(array: np.ndarray) -> list[Any]:
    values = array.tolist()
    for index in np.flatnonzero(array != array).tolist():
        values[index] = None
    return values
