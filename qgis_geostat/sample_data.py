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

_SIMULATED_CRS = "EPSG:32722"
MEUSE_CREDIT = "Rikken and Van Rijn (1993); R package sp, GPL-2.0-or-later"


def meuse_layers() -> tuple[QgsVectorLayer, QgsVectorLayer]:
    """The samples and their boundary."""
    return (
        _layer("meuse.csv", "xField=x&yField=y&crs=EPSG:28992", tr("Meuse samples"), MEUSE_CREDIT),
        _layer("meuse_area.csv", "wktField=WKT&crs=EPSG:28992", tr("Meuse boundary"), MEUSE_CREDIT),
    )


def farm_layers() -> tuple[QgsVectorLayer, QgsVectorLayer, QgsVectorLayer, QgsRasterLayer]:
    """Soil samples, yield log, boundary and elevation."""
    return (
        _simulated("simulated_farm/soil.csv", tr("Simulated soil samples")),
        _simulated("simulated_farm/yield_log.csv", tr("Simulated yield log")),
        _simulated("simulated_farm/boundary.csv", tr("Simulated boundary"), polygons=True),
        _simulated_raster("simulated_farm/elevation.asc", tr("Simulated elevation")),
    )


def season_layers() -> list[QgsMapLayer]:
    """The points that the laboratory's table belongs to, and the yield maps of earlier years."""
    years = sorted((resources.SAMPLE_DATA / "simulated_farm").glob("yield_20*.asc"))
    return [
        _simulated("simulated_farm/sampling_points.csv", tr("Simulated sampling points")),
        *(_simulated_raster(f"simulated_farm/{path.name}", path.stem) for path in years),
    ]


def rain_layers(by_month: bool = False) -> tuple[QgsVectorLayer, QgsRasterLayer]:
    """Gauges and terrain."""
    file = "months" if by_month else "gauges"
    return (
        _simulated(f"simulated_examples/{file}.csv", tr("Simulated rain gauges")),
        _simulated_raster("simulated_examples/terrain.asc", tr("Simulated terrain")),
    )


def well_layer() -> QgsVectorLayer:
    """Benzene by well and date."""
    return _simulated("simulated_examples/wells.csv", tr("Simulated wells"))


def lake_layers() -> tuple[QgsVectorLayer, QgsVectorLayer, QgsVectorLayer]:
    """Soundings, the lake, and the land around it."""
    return (
        _simulated("simulated_examples/soundings.csv", tr("Simulated soundings")),
        _simulated("simulated_examples/lake.csv", tr("Simulated lake"), polygons=True),
        _simulated("simulated_examples/land.csv", tr("Simulated land"), polygons=True),
    )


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


def _simulated(file: str, name: str, polygons: bool = False) -> QgsVectorLayer:
    geometry = "wktField=WKT" if polygons else "xField=x&yField=y"
    return _layer(file, f"{geometry}&crs={_SIMULATED_CRS}", name, tr("Simulated; no real place."))


def _simulated_raster(file: str, name: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(resources.SAMPLE_DATA / file), name)
    layer.setCrs(QgsCoordinateReferenceSystem(_SIMULATED_CRS))
    return layer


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
