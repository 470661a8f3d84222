"""A short cut for large layers of points: whole columns from GDAL, not one feature at a time.

It only offers rows. `FeatureLayer` checks them against QGIS's own, or does without.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ...core.progress import Progress
from ..bindings.gdal_options import gdal_options

_DRIVERS = ["GPKG", "ESRI Shapefile"]
#: The GeoPackage driver's own stream uses threads, and has crashed in GDAL up to 3.11.
_PLAIN_STREAM = {"OGR_GPKG_STREAM_BASE_IMPL": "YES"}
_NUMBERS = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)
#: The start of a point in well-known binary.
_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
_NOWHERE = np.array([(1, ogr.wkbPoint, (np.nan, np.nan))], _POINT).tobytes()


@dataclass(frozen=True, eq=False)
class Rows:
    ids: np.ndarray
    xy: np.ndarray
    columns: dict[str, Any]

    def take(self, rows: np.ndarray) -> Rows:
        index = rows.tolist()
        columns = {name: [values[i] for i in index] for name, values in self.columns.items()}
        return Rows(self.ids[rows], self.xy[rows], columns)


@dataclass(frozen=True)
class PointFile:
    path: str
    layer: str | int

    @classmethod
    def of(cls, layer: QgsVectorLayer | None) -> PointFile | None:
        """The file of a layer that has no edits, filter or options of its own."""
        if layer is None or layer.providerType() != "ogr":
            return None
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        given = {key for key, value in parts.items() if value}
        if layer.isEditable() or layer.subsetString() or given - {"path", "layerName", "layerId"}:
            return None
        return cls(parts["path"], parts.get("layerName") or parts.get("layerId") or 0)

    def read(self, names: Sequence[str], count: int, progress: Progress) -> Rows | None:
        """None unless the file holds `count` single points, and these fields as numbers."""
        try:
            with gdal_options(_PLAIN_STREAM):
                dataset = gdal.OpenEx(self.path, gdal.OF_VECTOR, allowed_drivers=_DRIVERS)
                layer = dataset.GetLayer(self.layer)
                usable = layer.GetFeatureCount() == count and _keep_fields(layer, names)
                rows = _read(layer, names, count, progress) if usable else None
        except (AttributeError, ImportError, KeyError, RuntimeError, TypeError, ValueError):
            # Another format, a GDAL before 3.6, or one that was built without numpy.
            return None
        return rows if rows is not None and len(rows.ids) == count else None


def _keep_fields(layer: ogr.Layer, names: Sequence[str]) -> bool:
    fields = {field.GetName(): field for field in layer.schema}
    layer.SetIgnoredFields([name for name in fields if name not in names])
    return all(
        fields[name].GetType() in _NUMBERS and fields[name].GetSubType() == ogr.OFSTNone
        for name in names
    )


def _read(layer: ogr.Layer, names: Sequence[str], count: int, progress: Progress) -> Rows | None:
    ids: list[np.ndarray] = []
    shapes: list[bytes] = []
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for batch in layer.GetArrowStreamAsNumPy(["MAX_FEATURES_IN_BATCH=16384"]):
        ids.append(np.array(batch[layer.GetFIDColumn() or "OGC_FID"], np.int64))
        found = batch[layer.GetGeometryColumn() or "wkb_geometry"].tolist()
        shapes.append(b"".join([(shape or _NOWHERE)[: _POINT.itemsize] for shape in found]))
        for name, column in columns.items():
            column.append(batch[name].copy())
        progress(min(sum(map(len, ids)) / count, 1.0))
    points = np.frombuffer(b"".join(shapes), _POINT)
    single = (points["order"] == 1) & (points["kind"] % 1000 == ogr.wkbPoint)
    if len(points) != sum(map(len, ids)) or not single.all():
        return None
    joined = {name: _joined(parts) for name, parts in columns.items()}
    return Rows(np.concatenate(ids), points["xy"].copy(), joined)


def _joined(parts: list[np.ndarray]) -> Any:
    """A list, where there are NULLs to be told from NaN."""
    if any(map(np.ma.isMaskedArray, parts)):
        return [value for part in parts for value in part.tolist()]
    return np.concatenate(parts)
