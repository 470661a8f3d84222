"""A print layout of the latest map, ready to edit and export."""

from __future__ import annotations

from base64 import b64encode
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsBasicNumericFormat,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QFont

from ...core.errors import GeostatError
from ...core.mapping.grid import round_down
from ...i18n import tr
from ..display.presenting import is_filled
from .session import Session

_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_layout(session: Session) -> QgsPrintLayout:
    """On A4 landscape; all places are in millimetres."""
    project, made = QgsProject.instance(), session.last_map
    raster = project.mapLayer(made.get("layer", ""))
    if raster is None:
        raise GeostatError(tr("The latest map is not in the project. Make the map again."))
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    names = (made["title"] + (f" ({n})" if n > 1 else "") for n in count(1))
    layout.setName(
        next(name for name in names if project.layoutManager().layoutByName(name) is None)
    )

    def add(item: Any, name: str, x: float, y: float, width: float, height: float) -> Any:
        item.setId(name)
        layout.addLayoutItem(item)
        item.attemptMove(QgsLayoutPoint(x, y))
        item.attemptResize(QgsLayoutSize(width, height))
        return item

    layers = _layers(session, raster)
    frame = QgsLayoutItemMap(layout)
    frame.setRect(0, 0, 185, 176)  # Resizing a map that has no size yet spoils its extent.
    frame.setExtent(raster.extent())
    add(frame, "map", 10, 24, 185, 176)
    frame.setCrs(raster.crs())
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    frame.setFrameEnabled(True)
    extent = raster.extent()
    extent.scale(1.2)
    frame.zoomToExtent(extent)
    _write(add(QgsLayoutItemLabel(layout), "title", 10, 9, 277, 13), made["title"], 20)
    _write(add(QgsLayoutItemLabel(layout), "note", 200, 176, 87, 24), made["note"], 8)
    _fill_legend(add(QgsLayoutItemLegend(layout), "legend", 200, 24, 87, 88), frame, layers)
    arrow = add(QgsLayoutItemPicture(layout), "north arrow", 14, 28, 10, 14)
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(frame)
    _set_scale(add(QgsLayoutItemScaleBar(layout), "scale bar", 13, 188, 60, 10), frame)
    if Path(made["picture"]).exists():
        # Embedded, so that the layout travels with the project.
        picture = "base64:" + b64encode(Path(made["picture"]).read_bytes()).decode()
        add(QgsLayoutItemPicture(layout), "variogram", 200, 114, 87, 60).setPicturePath(
            picture, QgsLayoutItemPicture.Format.FormatRaster
        )
    project.layoutManager().addLayout(layout)
    return layout


def _layers(session: Session, raster: QgsMapLayer) -> list[QgsMapLayer]:
    """The samples and boundary, over what is switched on in the map's group."""
    project = QgsProject.instance()
    node = project.layerTreeRoot().findLayer(raster)
    group = (
        []
        if node is None or node.parent() is project.layerTreeRoot()
        else node.parent().findLayers()
    )
    results = [n.layer() for n in group if n.itemVisibilityChecked() and n.layer() is not raster]
    inputs = [
        layer
        for layer in map(project.mapLayer, (session.layer, session.boundary))
        if layer and not is_filled(layer) and layer.featureCount() <= 2000
    ]
    return [*inputs, *results, *([] if any(map(is_filled, results)) else [raster])]


def _literal(text: str) -> str:
    """Layouts evaluate whatever stands in [% %]."""
    return text.replace("[%", "[\u2060%")


def _write(label: QgsLayoutItemLabel, text: str, points: int) -> None:
    label.setText(_literal(text))
    _set_size(label, points)


def _set_size(item: Any, points: int) -> None:
    """Of a label or a legend's style. Text formats replaced their fonts after QGIS 3.22."""
    if hasattr(item, "setTextFormat"):
        style = QgsTextFormat()
        style.setSize(points)
        item.setTextFormat(style)
    else:
        item.setFont(QFont(QFont().family(), points))


def _fill_legend(
    legend: QgsLayoutItemLegend, frame: QgsLayoutItemMap, layers: list[QgsMapLayer]
) -> None:
    legend.setLinkedMap(frame)
    if hasattr(legend, "setSyncMode"):
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", _literal(layer.name()))
        entries = len(legend.model().layerOriginalLegendNodes(node))
        if isinstance(layer, QgsRasterLayer) and entries > 1:  # The first names the band.
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entries)))
            if entries == 2:  # A colour ramp, which would be as small as a symbol.
                QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(7, 45))
            legend.model().refreshLayerLegend(node)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        style = legend.style(part)
        _set_size(style, 9)
        legend.setStyle(part, style)


def _set_scale(bar: QgsLayoutItemScaleBar, frame: QgsLayoutItemMap) -> None:
    bar.setStyle("Single Box")
    bar.setLinkedMap(frame)
    bar.setUnits(frame.crs().mapUnits())
    bar.setUnitLabel(
        QgsUnitTypes.toAbbreviatedString(frame.crs().mapUnits()) if frame.crs().isValid() else ""
    )
    numbers = QgsBasicNumericFormat()
    numbers.setShowThousandsSeparator(False)  # QGIS's own may be the language's decimal mark.
    bar.setNumericFormat(numbers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(round_down(frame.extent().width() / 7))
    style = bar.textFormat()
    style.setSize(8)
    bar.setTextFormat(style)
    bar.setHeight(2)
    bar.update()
