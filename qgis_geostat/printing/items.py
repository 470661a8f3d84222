"""Filling the items of a layout. Lengths are in millimetres, and text sizes in points."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage

from ...core.errors import GeostatError
from ...core.files import read_error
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
    crs = sheet.page_crs.definition
    extent = sheet.extent
    frame.setCrs(to_qgis(crs) if crs else QgsCoordinateReferenceSystem())
    frame.setFollowVisibilityPreset(False)
    frame.setKeepLayerStyles(True)
    frame.setLayerStyleOverrides(sheet.styles)
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    extent.scale(1.07)
    frame.zoomToExtent(extent)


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
    legend.model().setLayerStyleOverrides(frame.layerStyleOverrides())
    for layer, name in entries:
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", literal(name))
        # The symbols of a layer with rules, such as samples above a limit, have their own names.
        if not name or _has_rules(layer, frame):
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        show_classes(legend, node)


def _has_rules(layer: QgsMapLayer, frame: QgsLayoutItemMap) -> bool:
    own = frame.layerStyleOverrides().get(layer.id())
    if own is not None:
        return 'type="RuleRenderer"' in own
    return bool(layer.renderer() and layer.renderer().type() == "RuleRenderer")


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
