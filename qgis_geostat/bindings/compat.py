"""Where QGIS 3.22 and QGIS 4 differ."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField, QgsMapLayer
from qgis.PyQt import QtCore

_TYPES = {float: ("Double", "Double"), int: ("LongLong", "LongLong"), str: ("QString", "String")}


def make_field(name: str, kind: type, length: int = 0, precision: int = 0) -> QgsField:
    new, old = _TYPES[kind]
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, new), len=length, prec=precision)
    return QgsField(name, getattr(QtCore.QVariant, old), len=length, prec=precision)


def plain_value(value: Any) -> Any:
    """An attribute with NULL as None, which on Qt 5 is a QVariant."""
    if isinstance(value, QtCore.QVariant):
        return None if value.isNull() else value.value()
    return value


#: Vector and raster, which QGIS 3.30 moved.
LAYER_TYPES = (
    (Qgis.LayerType.Vector, Qgis.LayerType.Raster)
    if hasattr(Qgis, "LayerType")
    else (QgsMapLayer.LayerType.VectorLayer, QgsMapLayer.LayerType.RasterLayer)
)
