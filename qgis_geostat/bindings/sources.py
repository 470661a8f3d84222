"""The file behind a layer."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProviderRegistry
from qgis.PyQt.QtCore import QUrl

from ...core.paths import as_path
from ...core.storage.places import Place


def place_of_layer(layer: QgsMapLayer | None) -> Place | None:
    """None for one in memory, in a database or on the web."""
    provider = "" if layer is None else layer.providerType()
    if layer is None or provider not in ("delimitedtext", "gdal", "ogr"):
        return None
    if provider == "delimitedtext":
        return Place(as_path(QUrl.fromEncoded(layer.source().encode()).toLocalFile()))
    parts = QgsProviderRegistry.instance().decodeUri(provider, layer.source())
    if not parts.get("path"):
        return None
    return Place(as_path(parts["path"]), str(parts.get("layerName") or ""))
