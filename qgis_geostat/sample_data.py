"""The sample data as layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QUrl

from .. import resources
from ..i18n import tr
from .display.styles import plain_symbol

_FARM_CRS = "EPSG:32722"
MEUSE_CREDIT = "Rikken and Van Rijn (1993); R package sp, GPL-2.0-or-later"


def meuse_layers() -> tuple[QgsVectorLayer, QgsVectorLayer]:
    """The samples and their boundary."""
    return (
        _layer("meuse.csv", "xField=x&yField=y&crs=EPSG:28992", tr("Meuse samples"), MEUSE_CREDIT),
        _layer("meuse_area.csv", "wktField=WKT&crs=EPSG:28992", tr("Meuse boundary"), MEUSE_CREDIT),
    )


def farm_layers() -> tuple[QgsVectorLayer, QgsVectorLayer, QgsVectorLayer, QgsRasterLayer]:
    """Soil samples, yield log, boundary and elevation."""
    points, credit = f"xField=x&yField=y&crs={_FARM_CRS}", tr("Simulated; no real field.")
    elevation = QgsRasterLayer(
        str(resources.SAMPLE_DATA / "simulated_farm" / "elevation.asc"), tr("Simulated elevation")
    )
    elevation.setCrs(QgsCoordinateReferenceSystem(_FARM_CRS))
    return (
        _layer("simulated_farm/soil.csv", points, tr("Simulated soil samples"), credit),
        _layer("simulated_farm/yield_log.csv", points, tr("Simulated yield log"), credit),
        _layer(
            "simulated_farm/boundary.csv",
            f"wktField=WKT&crs={_FARM_CRS}",
            tr("Simulated boundary"),
            credit,
        ),
        elevation,
    )


def season_layers() -> list[QgsMapLayer]:
    """The points that the laboratory's table belongs to, and the yield maps of earlier years."""
    points, credit = f"xField=x&yField=y&crs={_FARM_CRS}", tr("Simulated; no real field.")
    years = sorted((resources.SAMPLE_DATA / "simulated_farm").glob("yield_20*.asc"))
    rasters = [QgsRasterLayer(str(path), path.stem) for path in years]
    for raster in rasters:
        raster.setCrs(QgsCoordinateReferenceSystem(_FARM_CRS))
    name = tr("Simulated sampling points")
    return [_layer("simulated_farm/sampling_points.csv", points, name, credit), *rasters]


def add_to_project(iface: Any, layers: Sequence[QgsMapLayer]) -> None:
    """At the top of the layer list, and in view."""
    project = QgsProject.instance()
    if not project.mapLayers():
        project.setCrs(layers[0].crs())
    for index, layer in enumerate(layers):
        project.layerTreeRoot().insertLayer(index, project.addMapLayer(layer, False))
    canvas = iface.mapCanvas()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layers[0], layers[0].extent())
    extent.scale(1.1)
    canvas.setExtent(extent)
    canvas.refresh()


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
