"""Filling the items of a layout. Lengths are in millimetres, and text sizes in points."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage

from ...core.errors import GeostatError
from ...core.files import read_error
from ...core.geometry.grid import round_down
from ...i18n import tr
from ..bindings.geodesy import to_qgis
from .sheet import Sheet

POINT = 25.4 / 72
INK, FAINT = "#1d2730", "#55626d"
NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def literal(text: str) -> str:
    """Layouts evaluate whatever stands in [% %]."""
    return text.replace("[%", "[\u2060%")


def _font(bold: bool = False) -> QFont:
    font = QFont(QFont().family())
    font.setBold(bold)
    return font


def text_format(points: float, bold: bool = False, color: str = INK) -> QgsTextFormat:
    style = QgsTextFormat()
    style.setFont(_font(bold))
    style.setSize(points)
    style.setColor(QColor(color))
    return style


def _metrics(bold: bool) -> QFontMetricsF:
    font = _font(bold)
    font.setPixelSize(200)
    return QFontMetricsF(font)


def text_width(text: str, points: float, bold: bool = False) -> float:
    return float(_metrics(bold).horizontalAdvance(text)) / 200 * points * POINT


def line_height(points: float) -> float:
    return float(_metrics(False).lineSpacing()) / 200 * points * POINT


def wrapped(text: str, width: float, points: float, bold: bool = False) -> list[str]:
    """Its lines. A word that is too long for one is broken."""
    lines = [""]
    for word in text.split():
        joined = f"{lines[-1]} {word}".lstrip()
        if text_width(joined, points, bold) <= width:
            lines[-1] = joined
            continue
        lines += [""] if lines[-1] else []
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, points, bold) > width:
                lines.append("")
            lines[-1] += letter
    return lines


def set_font(item: Any, points: float, bold: bool = False, color: str = INK) -> None:
    """Of a label or a legend's style. Text formats replaced their fonts after QGIS 3.22."""
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(text_format(points, bold, color))
        return
    font = _font(bold)
    font.setPointSizeF(points)
    item.setFont(font)
    if isinstance(item, QgsLayoutItemLabel):
        item.setFontColor(QColor(color))


def fill_map(frame: QgsLayoutItemMap, sheet: Sheet, layers: list[QgsMapLayer]) -> None:
    """The frame must have its size already."""
    crs, extent = sheet.crs.definition, sheet.extent
    frame.setCrs(to_qgis(crs) if crs else QgsCoordinateReferenceSystem())
    frame.setFollowVisibilityPreset(False)
    frame.setKeepLayerStyles(True)
    frame.setLayerStyleOverrides(sheet.styles)
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    extent.scale(1.07)
    frame.zoomToExtent(extent)


def add_grid(frame: QgsLayoutItemMap, points: float) -> None:
    """Its spacing follows the scale, so that it suits every page of an atlas."""
    grid = QgsLayoutItemMapGrid(tr("Coordinates"), frame)
    grid.setUnits(QgsLayoutItemMapGrid.GridUnit.DynamicPageSizeBased)
    grid.setMinimumIntervalWidth(4 * points)
    grid.setMaximumIntervalWidth(10 * points)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.Cross)
    grid.setCrossLength(1.2)
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "60,60,60,150", "width": "0.12"}))
    grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1)
    grid.setFramePenSize(0.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0 if frame.extent().width() > 20 else 2)
    grid.setAnnotationFrameDistance(0.5)
    grid.setAnnotationTextFormat(text_format(points, color=FAINT))
    for side in (QgsLayoutItemMapGrid.BorderSide.Top, QgsLayoutItemMapGrid.BorderSide.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
    grid.setAnnotationDirection(
        QgsLayoutItemMapGrid.AnnotationDirection.Vertical, QgsLayoutItemMapGrid.BorderSide.Left
    )
    frame.grids().addGrid(grid)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    frame.updateBoundingRect()


def fill_legend(
    legend: QgsLayoutItemLegend, frame: QgsLayoutItemMap, entries: Sequence[tuple[QgsMapLayer, str]]
) -> None:
    """Each layer under the name given here; without one, only its classes are shown."""
    legend.setLinkedMap(frame)
    if hasattr(legend, "setSyncMode"):
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer, name in entries:
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", literal(name))
        if not name:
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        show_classes(legend, node)


def show_classes(legend: QgsLayoutItemLegend, node: Any) -> None:
    """All that the layer of that node has now."""
    count = len(legend.model().layerOriginalLegendNodes(node))
    if isinstance(node.layer(), QgsRasterLayer) and count > 1:  # The first names the band.
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, count)))
        if count == 2:  # A colour ramp, which would be as small as a symbol.
            QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(6, 30))
    legend.model().refreshLayerLegend(node)


def size_legend(legend: QgsLayoutItemLegend, points: float) -> QSizeF:
    """Set its text size, and return the room that it then needs."""
    for part, bold, above in (
        (QgsLegendStyle.Style.Subgroup, True, 0.1 * points),
        (QgsLegendStyle.Style.SymbolLabel, False, 0.0),
        (QgsLegendStyle.Style.Symbol, False, 0.09 * points),
    ):
        style = legend.style(part)
        set_font(style, points, bold)
        style.setMargin(QgsLegendStyle.Side.Top, above)
        style.setMargin(QgsLegendStyle.Side.Bottom, 0.6 if bold else 0.0)
        legend.setStyle(part, style)
    legend.setSymbolWidth(0.75 * points)
    legend.setSymbolHeight(0.44 * points)
    legend.setBoxSpace(0)
    legend.setDrawRasterStroke(False)
    legend.setBackgroundEnabled(False)
    legend.setResizeToContents(False)
    needed = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return QSizeF(needed.width() + 1.5, needed.height() + 1)


def fill_scale_bar(bar: QgsLayoutItemScaleBar, frame: QgsLayoutItemMap, sheet: Sheet) -> None:
    """In the plane's own units. Coordinates without a CRS are taken as metres."""
    unit = sheet.crs.unit if sheet.crs.unit_metres else "m"
    long = unit == "m" and frame.extent().width() > 12_000 and not frame.atlasDriven()
    bar.setLinkedMap(frame)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setMapUnitsPerScaleBarUnit(1000 if long else 1)
    bar.setUnitLabel("km" if long else unit)
    numbers = QgsBasicNumericFormat()
    numbers.setShowThousandsSeparator(False)  # QGIS's own may be the language's decimal mark.
    bar.setNumericFormat(numbers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(round_down(frame.extent().width() / (6000 if long else 6)))
    modes = (
        QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFixed,
        QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth,
    )
    bar.setSegmentSizeMode(modes[frame.atlasDriven()])
    bar.setMinimumBarWidth(frame.rect().width() / 8)
    bar.setMaximumBarWidth(frame.rect().width() / 3)
    bar.update()


def fill_logo(picture: QgsLayoutItemPicture, path: str) -> None:
    """Embedded, so that the layout travels with the project."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise read_error(path, error) from error
    kind = QgsLayoutItemPicture.Format.FormatSVG
    if not path.lower().endswith(".svg"):
        kind = QgsLayoutItemPicture.Format.FormatRaster
        if QImage.fromData(content).isNull():
            raise GeostatError(tr("“{path}” is not a picture. Give a PNG, JPEG or SVG.", path=path))
    picture.setPicturePath("base64:" + b64encode(content).decode(), kind)
