"""Reading feature sources into arrays. A source may be used in a worker; a layer may not."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..core import limits
from ..core.data.crs import Crs, Geodesy
from ..core.data.points import PointTable, find_field
from ..core.data.samples import Origin
from ..core.errors import GeostatError, Note
from ..core.mapping.polygons import Polygons, read_polygons
from ..core.progress import Progress, silent
from ..i18n import tr
from .compat import plain_value
from .geodesy import from_qgis
from .point_files import Rows

#: From this many features on, a source's `file` is worth reading directly.
MANY = 5000


@dataclass(frozen=True, eq=False)
class SourcePoints:
    """A row for each point, so several for a multipoint, with the id of its feature."""

    table: PointTable
    ids: np.ndarray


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


def read_points(
    source: Any, fields: Sequence[str], progress: Progress = silent, excluded: Collection[int] = ()
) -> SourcePoints:
    if QgsWkbTypes.geometryType(source.wkbType()) in (
        QgsWkbTypes.GeometryType.LineGeometry,
        QgsWkbTypes.GeometryType.PolygonGeometry,
    ):
        raise GeostatError(
            tr(
                "“{name}” holds lines or polygons. Give a layer of points.",
                name=source.sourceName(),
            )
        )
    limits.check_points(source.featureCount())
    known = source.fields().names()
    names = list(dict.fromkeys(find_field(name, known) for name in fields))
    rows = _file_rows(source, names, progress) or _feature_rows(source, names, progress)
    unwanted, notes = np.isin(rows.ids, list(excluded)), []
    if unwanted.any():
        count = len(np.unique(rows.ids[unwanted]))
        notes.append(Note(tr("Left out on request: {count}.", count=count)))
        rows = rows.take(np.flatnonzero(~unwanted))
    table = PointTable(
        rows.xy, rows.columns, from_qgis(source.sourceCrs()), tuple(notes), origin=Origin(rows.ids)
    )
    return SourcePoints(table, rows.ids)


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


def _file_rows(source: Any, names: Sequence[str], progress: Progress) -> Rows | None:
    """The rows of the source's file, if it has one and a spread of them are just what QGIS reads."""
    file, count = getattr(source, "file", None), source.featureCount()
    rows = file.read(names, count, progress) if file and count >= MANY else None
    if rows is None:
        return None
    offered = rows.take(np.linspace(0, count - 1, 50).astype(np.intp))
    seen = _feature_rows(source, names, silent, offered.ids.tolist())
    offered, seen = (part.take(np.argsort(part.ids)) for part in (offered, seen))
    same = np.array_equal(offered.xy, seen.xy, equal_nan=True) and offered.columns == seen.columns
    return rows if same else None


def read_shapes(source: Any, target: Crs, geodesy: Geodesy, assumed: Crs) -> Polygons:
    """Polygons in `target`. Those without a CRS are taken to be in `assumed`."""
    geometries = []
    for feature in features(source, []):
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        if not geometry.isNull():
            geometry.get().dropZValue()
            geometry.get().dropMValue()
        geometries.append(bytes(geometry.asWkb()))
    return read_polygons(
        geometries, from_qgis(source.sourceCrs()), target, geodesy, source.sourceName(), assumed
    )


def read_column(source: Any, field: str | None) -> list[Any]:
    """A field's values, or the ids without one, in the order in which `read_shapes` gives shapes."""
    if field is None:
        return [feature.id() for feature in features(source, [])]
    name = find_field(field, source.fields().names())
    return _plain([feature[name] for feature in features(source, [name])])


def present_fields(source: Any, names: Sequence[str]) -> list[str]:
    return [name for name in names if source.fields().lookupField(name) >= 0]


def _positions(geometry: QgsGeometry) -> Sequence[tuple[float, float]]:
    try:
        point = geometry.asPoint()
    except (TypeError, ValueError):
        points = (
            []
            if geometry.isEmpty() or geometry.type() != QgsWkbTypes.GeometryType.PointGeometry
            else geometry.vertices()
        )
        return [(vertex.x(), vertex.y()) for vertex in points] or [(np.nan, np.nan)]
    return ((point.x(), point.y()),)


def _plain(column: list[Any]) -> list[Any]:
    if set(map(type, column)) <= {int, float, str}:
        return column
    values = map(plain_value, column)
    return [
        v.toString(Qt.DateFormat.ISODate) if isinstance(v, (QDate, QTime, QDateTime)) else v
        for v in values
    ]
