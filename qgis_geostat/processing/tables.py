"""Vector outputs: plain tables, and input features with columns added."""

from __future__ import annotations

from collections import defaultdict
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
    fields, rows = _extended(QgsFields(), columns), _rows(columns)
    kind = QgsWkbTypes.Type.NoGeometry if shapes is None else QgsWkbTypes.Type.MultiPolygon

    def build() -> Iterator[QgsFeature]:
        for index, row in enumerate(rows):
            if not index % 2000:
                progress(index / len(rows))
            feature = QgsFeature(fields)
            feature.setAttributes(row)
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
    entries = defaultdict(list)
    for index, key in enumerate(ids[rows].tolist()):
        entries[key].append(index)
    values = _rows(columns) or [[]] * len(rows)

    def build() -> Iterator[QgsFeature]:
        few = list(entries) if len(entries) < len(ids) / 5 else None
        for original in features(source, None, progress, few):
            for index in entries.get(original.id(), ()):
                feature, geometry = QgsFeature(fields), original.geometry()
                if split:
                    geometry = (
                        QgsGeometry()
                        if geometry.isEmpty()
                        else QgsGeometry(geometry.vertexAt(int(parts[index])))
                    )
                feature.setGeometry(geometry)
                feature.setAttributes(original.attributes() + values[index])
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


def _rows(columns: Columns) -> list[list[Any]]:
    """Python's own numbers, since the memory provider drops a feature that holds numpy's."""
    lists = [
        [None if v != v else v for v in np.asarray(column).tolist()] for column in columns.values()
    ]
    return [list(row) for row in zip(*lists)]
