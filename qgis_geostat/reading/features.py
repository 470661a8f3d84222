"""Reading feature sources into arrays. A source may be used in a worker; a layer may not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core import limits
from ...core.data.companions import FIRST_ROWS, Layout
from ...core.data.crs import Crs, Geodesy
from ...core.data.naming import likely_field
from ...core.data.points import PointTable, find_field
from ...core.data.sites import Origin
from ...core.errors import Note
from ...core.geometry.polygons import Polygons, read_polygons
from ...core.progress import Progress, silent
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...toolbox.layer import centroid_note, not_points, vertex_note
from ...toolbox.tool import HEIGHTS
from ..bindings.compat import plain_value
from ..bindings.geodesy import from_qgis
from .expressions import evaluate_with
from .point_files import PointFile, Rows

#: From this many features on, a source's `file` is worth reading directly.
MANY = 5000
_POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry
_LINES = QgsWkbTypes.GeometryType.LineGeometry


class FeatureLayer:
    """A source as tools read it. `file` offers a short cut to its points."""

    def __init__(
        self,
        source: Any,
        file: PointFile | None,
        scope: QgsExpressionContext | None = None,
        notes: tuple[Note, ...] = (),
        place: Place | None = None,
        reference: Reference = Reference(),
    ) -> None:
        self.source, self._file, self._scope = source, file, scope
        self._notes = notes
        self.place = place
        self.reference = reference
        self.name, self.crs = source.sourceName(), from_qgis(source.sourceCrs())

    def fields(self) -> list[str]:
        return list(self.source.fields().names())

    def has(self, field: str) -> bool:
        return bool(self.source.fields().lookupField(field) >= 0)

    def alias(self, field: str) -> str:
        fields = self.source.fields()
        return str(fields.field(find_field(field, fields.names())).alias())

    @cached_property
    def layout(self) -> Layout:
        names = [field.name() for field in self.source.fields() if not field.isNumeric()]
        first = list(islice(features(self.source, names), FIRST_ROWS)) if names else []
        return Layout(self.fields(), {name: _plain([row[name] for row in first]) for name in names})

    def points(
        self, fields: Sequence[str], progress: Progress = silent, areas: bool = False
    ) -> PointTable:
        source = self.source
        kind = QgsWkbTypes.geometryType(source.wkbType())
        shapes = {_POLYGONS: (centroid_note(),), _LINES: (vertex_note(),)}.get(kind, ())
        if shapes and not areas:
            raise not_points(self.name)
        limits.check_points(source.featureCount())
        names = list(dict.fromkeys(find_field(name, source.fields().names()) for name in fields))
        rows = self._file_rows(names, progress) or _feature_rows(source, names, progress)
        notes = self._notes + shapes
        return PointTable(rows.xy, rows.columns, self.crs, notes, origin=Origin(rows.ids))

    def heights(self) -> np.ndarray:
        found: list[float] = []
        for feature in features(self.source, []):
            geometry = feature.geometry()
            vertices = () if geometry.type() == _POLYGONS else geometry.vertices()
            found += [vertex.z() for vertex in vertices] or [np.nan]
        return np.array(found)

    def polygons(self, target: Crs, geodesy: Geodesy, assumed: Crs) -> Polygons:
        return read_polygons(self.geometries(), self.crs, target, geodesy, self.name, assumed)

    def geometries(self) -> list[bytes]:
        geometries = []
        for feature in features(self.source, []):
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            if not geometry.isNull():
                geometry.get().dropZValue()
                geometry.get().dropMValue()
            geometries.append(bytes(geometry.asWkb()))
        return geometries

    def column(self, field: str) -> list[Any]:
        name = find_field(field, self.source.fields().names())
        return _plain([feature[name] for feature in features(self.source, [name])])

    def ids(self) -> np.ndarray:
        return np.array([feature.id() for feature in features(self.source, [])])

    def evaluate(self, expression: str, more: Mapping[str, np.ndarray]) -> np.ndarray:
        scope = self._scope or QgsExpressionContext()
        return evaluate_with(
            expression, self.source.fields(), features(self.source, None), more, scope
        )

    def _file_rows(self, names: Sequence[str], progress: Progress) -> Rows | None:
        """The rows of the file, if a spread of them are just what QGIS reads."""
        count = self.source.featureCount()
        rows = self._file.read(names, count, progress) if self._file and count >= MANY else None
        if rows is None:
            return None
        offered = rows.take(np.linspace(0, count - 1, 50).astype(np.intp))
        seen = _feature_rows(self.source, names, silent, offered.ids.tolist())
        offered, seen = (part.take(np.argsort(part.ids)) for part in (offered, seen))
        placed = np.array_equal(offered.xy, seen.xy, equal_nan=True)
        return rows if placed and offered.columns == seen.columns else None


def likely_field_of(layer: Any) -> str:
    return likely_field([field.name() for field in layer.fields() if field.isNumeric()])


def offers_heights(layer: Any) -> bool:
    """Its points have a Z, and no field goes by that name."""
    return (
        layer is not None
        and layer.geometryType() != _POLYGONS
        and QgsWkbTypes.hasZ(layer.wkbType())
        and HEIGHTS not in layer.fields().names()
    )


def features(
    source: Any,
    fields: Sequence[str] | None,
    progress: Progress = silent,
    ids: list[int] | None = None,
) -> Iterator[QgsFeature]:
    """With only these fields, or all. Invalid geometries are let through: core repairs them."""
    # A source that is itself a selection replaces the filter, so callers may get more than `ids`.
    request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(ids)
    if fields is not None:
        request.setSubsetOfAttributes(list(fields), source.fields())
    if isinstance(source, QgsProcessingFeatureSource):
        found = source.getFeatures(
            request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        )
    else:
        found = source.getFeatures(request)
    total = max(source.featureCount(), 1)
    for index, feature in enumerate(found):
        if not index % 2000:
            progress(min(index / total, 1.0))
        yield feature


def _feature_rows(
    source: Any, names: Sequence[str], progress: Progress, only: list[int] | None = None
) -> Rows:
    known = source.fields().names()
    columns: dict[int, list[Any]] = {known.index(name): [] for name in names}
    xy: list[float] = []
    ids = []
    for feature in features(source, names, progress, only):
        for position in _positions(feature.geometry()):
            xy += position
            ids.append(feature.id())
            for index, column in columns.items():
                column.append(feature[index])
    values = {known[index]: _plain(column) for index, column in columns.items()}
    return Rows(np.array(ids, np.int64), np.reshape(xy, (-1, 2)), values)


def _positions(geometry: QgsGeometry) -> Sequence[tuple[float, float]]:
    try:
        point = geometry.asPoint()
    except (TypeError, ValueError):
        if geometry.type() == _POLYGONS:
            geometry = geometry.centroid()
        is_known = geometry.type() in (QgsWkbTypes.GeometryType.PointGeometry, _LINES)
        points = geometry.vertices() if is_known and not geometry.isEmpty() else []
        return [(vertex.x(), vertex.y()) for vertex in points] or [(np.nan, np.nan)]
    return ((point.x(), point.y()),)


def _plain(column: list[Any]) -> list[Any]:
    if set(map(type, column)) <= {int, float, str}:
        return column
    values = map(plain_value, column)
    return [
        v.toString(Qt.DateFormat.ISODateWithMs) if isinstance(v, (QDate, QTime, QDateTime)) else v
        for v in values
    ]
