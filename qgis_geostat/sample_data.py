"""The sample data as layers."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QUrl

from .. import resources
from ..i18n import tr
from .styles import plain_symbol

MEUSE_CREDIT = "Rikken and Van Rijn (1993); R package sp, GPL-2.0-or-later"


def meuse_layers() -> tuple[QgsVectorLayer, QgsVectorLayer]:
    """The samples and their boundary."""
    return (
        _layer("meuse.csv", "xField=x&yField=y&crs=EPSG:28992", tr("Meuse samples"), MEUSE_CREDIT),
        _layer("meuse_area.csv", "wktField=WKT&crs=EPSG:28992", tr("Meuse boundary"), MEUSE_CREDIT),
    )


def _layer(file: str, options: str, name: str, credit: str) -> QgsVectorLayer:
    address = QUrl.fromLocalFile(str(resources.SAMPLE_DATA / file)).toEncoded().data().decode()
    layer = QgsVectorLayer(f"{address}?type=csv&{options}", name, "delimitedtext")
    metadata = layer.metadata()
    metadata.setRights([credit])
    layer.setMetadata(metadata)
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": "#333333"})
    else:
        symbol = plain_symbol(layer, "#ffffff")
    layer.renderer().setSymbol(symbol)
    return layer
