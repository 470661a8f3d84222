"""A short cut for large layers of points: whole columns from GDAL, not one feature at a time.

It only offers rows. `FeatureLayer` checks them against QGIS's own, or does without.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ...core.progress import Progress
from ...core.threads import two_at_once
from ..bindings.gdal_options import gdal_options

_DRIVERS = ["GPKG", "ESRI Shapefile"]
#: The GeoPackage driver's own stream uses threads, and has crashed in GDAL up to 3.11.
_PLAIN_STREAM = {"OGR_GPKG_STREAM_BASE_IMPL": "YES"}
_NUMBERS = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)
#: The start of a point in well-known binary.
_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
_NOWHERE = np.array([(1, ogr.wkbPoint, (np.nan, np.nan))], _POINT).tobytes()
#: From this many rows on, two threads read half each.
HALVED_FROM = 100_000
_BATCH = 16_384


class _Batch(NamedTuple):
    ids: np.ndarray
    shapes: bytes
    columns: dict[str, np.ndarray]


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
                dataset = self._open()
                layer = dataset.GetLayer(self.layer)
                if layer.GetFeatureCount() != count or not _keep_fields(layer, names):
                    return None
                if count >= HALVED_FROM and _is_in_order_of_ids(dataset, layer):
                    key = layer.GetFIDColumn().replace('"', '""')
                    halves = [f'"{key}" {sign} {count // 2}' for sign in ("<=", ">")]
                    parts = list(two_at_once(partial(self._part, names, count), halves, progress))
                else:
                    parts = [_batches(layer, names, count, progress)]
                rows = _rows([batch for part in parts for batch in part], names)
        except (AttributeError, ImportError, KeyError, RuntimeError, TypeError, ValueError):
            # Another format, a GDAL before 3.6, or one that was built without numpy.
            return None
        return rows if rows is not None and len(rows.ids) == count else None

    def _open(self) -> gdal.Dataset:
        return gdal.OpenEx(self.path, gdal.OF_VECTOR, allowed_drivers=_DRIVERS)

    def _part(
        self, names: Sequence[str], count: int, where: str, progress: Progress
    ) -> list[_Batch]:
        """A dataset serves one thread only, so each opens its own."""
        with gdal_options(_PLAIN_STREAM):
            dataset = self._open()
            layer = dataset.GetLayer(self.layer)
            _keep_fields(layer, names)
            layer.SetAttributeFilter(where)
            return _batches(layer, names, count, progress)


def _is_in_order_of_ids(dataset: gdal.Dataset, layer: ogr.Layer) -> bool:
    """A GeoPackage's table is, and a view need not be."""
    if not layer.GetFIDColumn():
        return False
    tables = dataset.ExecuteSQL("SELECT name FROM sqlite_master WHERE type = 'table'")
    try:
        return layer.GetName() in [table.GetField(0) for table in tables]
    finally:
        dataset.ReleaseResultSet(tables)


def _keep_fields(layer: ogr.Layer, names: Sequence[str]) -> bool:
    fields = {field.GetName(): field for field in layer.schema}
    layer.SetIgnoredFields([name for name in fields if name not in names])
    return all(
        fields[name].GetType() in _NUMBERS and fields[name].GetSubType() == ogr.OFSTNone
        for name in names
    )


def _batches(
    layer: ogr.Layer, names: Sequence[str], count: int, progress: Progress
) -> list[_Batch]:
    batches: list[_Batch] = []
    for batch in layer.GetArrowStreamAsNumPy([f"MAX_FEATURES_IN_BATCH={_BATCH}"]):
        ids = np.array(batch[layer.GetFIDColumn() or "OGC_FID"], np.int64)
        found = batch[layer.GetGeometryColumn() or "wkb_geometry"].tolist()
        shapes = b"".join([(shape or _NOWHERE)[: _POINT.itemsize] for shape in found])
        batches.append(_Batch(ids, shapes, {name: batch[name].copy() for name in names}))
        progress(min(_BATCH * len(batches) / count, 1.0))
    return batches


def _rows(batches: list[_Batch], names: Sequence[str]) -> Rows | None:
    ids = np.concatenate([batch.ids for batch in batches])
    points = np.frombuffer(b"".join(batch.shapes for batch in batches), _POINT)
    single = (points["order"] == 1) & (points["kind"] % 1000 == ogr.wkbPoint)
    if len(points) != len(ids) or not single.all():
        return None
    columns = {name: _joined([batch.columns[name] for batch in batches]) for name in names}
    return Rows(ids, points["xy"].copy(), columns)


def _joined(parts: list[np.ndarray]) -> Any:
    """A list, where there are NULLs to be told from NaN."""
    if any(map(np.ma.isMaskedArray, parts)):
        return [value for part in parts for value in part.tolist()]
    return np.concatenate(parts)
