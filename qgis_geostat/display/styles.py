"""How results look in the project."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Callable

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLabeling,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsPropertyCollection,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRenderContext,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...core.colors import ramp_colors
from ...core.mapping.scale import CHANCES, round_scale
from ...core.report.about import About
from ...i18n import show, tr
from ...toolbox.looks import (
    Contours,
    Graduated,
    Labelled,
    Look,
    Outline,
    Stretched,
    WhitePoints,
    stored_look,
)
from ..reading.rasters import open_raster

Style = Callable[[QgsMapLayer], None]
#: Of whatever is above a limit.
_ALARM = "#d7001f"


def style_of(look: Look | None) -> Style:
    if isinstance(look, Stretched):
        return partial(_colored_points if look.field else _blended_raster, look)
    if isinstance(look, Graduated):
        return partial(_graduated, look)
    if isinstance(look, Labelled):
        return partial(_categories if look.field else _paletted_raster, look)
    if isinstance(look, Outline):
        return hollow
    if isinstance(look, Contours):
        return partial(_contours, look)
    return partial(_white_points, look) if isinstance(look, WhitePoints) else lambda _: None


def default_raster_style(layer: QgsRasterLayer, about: About) -> None:
    """For a map that has no style file. Pictures and paletted rasters keep their own colours."""
    if layer.providerType() != "gdal" or layer.renderer().type() != "singlebandgray":
        return
    look = stored_look(about.look)
    if look is not None:
        style_of(look)(layer)
        return
    content = about.content
    raster = open_raster(layer)
    steps = (np.linspace(0.5, size - 0.5, min(size, 500)) for size in (raster.columns, raster.rows))
    cells = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
    scale = CHANCES if content == "probability" else round_scale(raster.at(cells, nearest=True))
    _blended_raster(Stretched(scale, content), layer)


def _blended_raster(look: Stretched, layer: QgsRasterLayer) -> None:
    stops, last = look.scale.stops, len(look.scale.stops) - 1
    colors = [QColor(color) for color in ramp_colors(look.ramp, len(stops))]
    inner = [QgsGradientStop(i / last, color) for i, color in enumerate(colors)][1:-1]
    gradient = QgsGradientColorRamp(colors[0], colors[-1], False, inner)
    ramp = QgsColorRampShader(stops[0], stops[-1], gradient)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(*item) for item in zip(stops, colors, look.scale.labels)]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)  # That one is labelled only at its ends.
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader(stops[0], stops[-1])
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(stops[0])
    renderer.setClassificationMax(stops[-1])
    layer.setRenderer(renderer)


def _colored_points(look: Stretched, layer: QgsVectorLayer) -> None:
    """Blended between the same stops as the raster, so a sample that agrees with it melts in."""
    stops, colors = look.scale.stops, ramp_colors(look.ramp, len(look.scale.stops))
    low, high = stops[0], stops[-1]
    pairs = ", ".join(f"'{(s - low) / (high - low):.9f}', '{c}'" for s, c in zip(stops, colors))
    place = f"scale_linear({QgsExpression.quotedColumnRef(look.field)}, {low!r}, {high!r}, 0, 1)"
    # One symbol for all, so that the legend does not repeat the map's.
    plain = plain_symbol(layer, colors[len(colors) // 2])
    if look.is_labelled:  # A well must be found on any colour.
        plain.setSize(2.6)
        plain.symbolLayer(0).setStrokeColor(QColor("#ffffff"))
        plain.symbolLayer(0).setStrokeWidth(0.35)
        ring = {
            "color": "0,0,0,0",
            "size": "3.1",
            "outline_color": "#222222",
            "outline_width": "0.2",
        }
        plain.appendSymbolLayer(QgsMarkerSymbol.createSimple(ring).takeSymbolLayer(0))
    layer.setRenderer(QgsSingleSymbolRenderer(plain))
    if look.limit:
        marked = {"name": "square", "size": "3.2", "outline_color": _ALARM, "outline_width": "0.7"}
        above = QgsMarkerSymbol.createSimple({"color": colors[-1], **marked})
        label = tr("Above the limit of {limit}", limit=look.limit)
        _two_kinds(layer, '"exceeds" = 1', (above, label), tr("Samples"))
    _fill_by(layer, f"ramp_color(create_ramp(map({pairs})), {place})")
    if look.is_labelled:
        _label_results(layer, bool(look.limit))


def color_by_class(
    layer: QgsVectorLayer, field: str, breaks: Sequence[float], colors: Sequence[str]
) -> None:
    """Its symbols stay, in the colours of those classes."""
    name = QgsExpression.quotedColumnRef(field)
    cases = " ".join(f"WHEN {name} < {limit!r} THEN '{c}'" for limit, c in zip(breaks, colors))
    _fill_by(layer, f"CASE {cases} ELSE '{colors[-1]}' END")


def mark_anomalies(layer: QgsVectorLayer, field: str, least: float, label: str) -> None:
    """Samples from that value up get a cross, and the others shrink to dots."""
    dot = QgsMarkerSymbol.createSimple({"color": "#222222", "size": "0.5", "outline_style": "no"})
    marked = {
        "name": "cross_fill",
        "size": "2.6",
        "outline_color": "#000000",
        "outline_width": "0.2",
    }
    cross = QgsMarkerSymbol.createSimple({"color": "#ffffff", **marked})
    layer.setRenderer(QgsSingleSymbolRenderer(dot))
    _two_kinds(
        layer, f"{QgsExpression.quotedColumnRef(field)} >= {least!r}", (cross, label), tr("Samples")
    )


def _two_kinds(
    layer: QgsVectorLayer, test: str, special: tuple[QgsSymbol, str], others: str
) -> None:
    """Features that pass the test get the `special` symbol and label, and are drawn over the rest."""
    symbol, label = special
    symbol.symbolLayer(0).setRenderingPass(1)
    root = QgsRuleBasedRenderer.Rule(None)
    plain = layer.renderer().symbol().clone()
    root.appendChild(QgsRuleBasedRenderer.Rule(plain, 0, 0, f"NOT ({test})", others))
    root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, test, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _fill_by(layer: QgsVectorLayer, expression: str) -> None:
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyFillColor, QgsProperty.fromExpression(expression)
        )


def _label_results(layer: QgsVectorLayer, has_limit: bool) -> None:
    """Each goes where it covers no other, and none is left out."""
    labels = QgsPalLayerSettings()
    labels.isExpression = True
    labels.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    labels.dist = 2.0
    labels.priority = 10
    labels.displayAll = True
    if has_limit:
        _stress(labels, '"exceeds" = 1')
    _label(layer, labels, "concat(nullif(\"name\", '') || '\\n', \"result\")", 7.5)


def _stress(labels: QgsPalLayerSettings, test: str) -> None:
    stressed = QgsPropertyCollection()
    stressed.setProperty(QgsPalLayerSettings.Property.Bold, QgsProperty.fromExpression(test))
    stressed.setProperty(
        QgsPalLayerSettings.Property.Color,
        QgsProperty.fromExpression(f"if({test}, '{_ALARM}', '#000000')"),
    )
    labels.setDataDefinedProperties(stressed)


def _graduated(look: Graduated, layer: QgsVectorLayer) -> None:
    edges, ranges = look.edges, []
    for low, high, color in zip(edges, edges[1:], ramp_colors(look.ramp, len(edges) - 1)):
        # A margin keeps the extremes in their classes when a format rounds them.
        margin = 1e-6 * (edges[-1] - edges[0])
        span = low - margin * (low == edges[0]), high + margin * (high == edges[-1])
        ranges.append(
            QgsRendererRange(
                *span, plain_symbol(layer, color, look.outlined), _range_label(edges, low, high)
            )
        )
    layer.setRenderer(QgsGraduatedSymbolRenderer(QgsExpression.quotedColumnRef(look.field), ranges))


def _range_label(edges: Sequence[float], low: float, high: float) -> str:
    if len(edges) > 2 and low == edges[0]:
        return f"≤ {show(high)}"
    return (
        f"> {show(low)}" if len(edges) > 2 and high == edges[-1] else f"{show(low)} – {show(high)}"
    )


def _categories(look: Labelled, layer: QgsVectorLayer) -> None:
    def symbol(value: object, color: str) -> QgsSymbol:
        if value not in look.arrows:
            return plain_symbol(layer, color, look.outlined)
        arrow = {"name": "equilateral_triangle", "size": "5", "angle": str(look.arrows[value])}
        return QgsMarkerSymbol.createSimple({"color": color, "outline_color": "#ffffff", **arrow})

    categories = [
        QgsRendererCategory(value, symbol(value, color), label)
        for (value, label), color in zip(look.labels.items(), look.palette)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(look.field, categories))
    if look.label:
        labels = QgsPalLayerSettings()
        labels.dist = 2.0
        _label(layer, labels, look.label, 8)


def _paletted_raster(look: Labelled, layer: QgsRasterLayer) -> None:
    classes = [
        QgsPalettedRasterRenderer.Class(value, QColor(color), label)
        for (value, label), color in zip(look.labels.items(), look.palette)
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))


def hollow(layer: QgsVectorLayer) -> None:
    symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": "#333333"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _white_points(look: WhitePoints, layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(plain_symbol(layer, "#ffffff")))
    if look.label:
        _label(layer, QgsPalLayerSettings(), look.label, 8)


def _contours(look: Contours, layer: QgsVectorLayer) -> None:
    line = QgsLineSymbol.createSimple({"color": "#222222", "width": "0.18"})
    layer.setRenderer(QgsSingleSymbolRenderer(line))
    labels = QgsPalLayerSettings()
    if look.limit:
        limit = QgsLineSymbol.createSimple({"color": _ALARM, "width": "0.6"})
        label = tr("The limit of {limit}", limit=look.limit)
        _two_kinds(layer, '"is_limit" = 1', (limit, label), tr("Contour lines"))
        _stress(labels, '"is_limit" = 1')
    labels.priority = 2
    labels.placement = QgsPalLayerSettings.Placement.Line
    labels.labelPerPart = True
    labels.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    labels.thinningSettings().setMinimumFeatureSize(35)
    _label(layer, labels, look.field, 6.5)


def _label(layer: QgsVectorLayer, labels: QgsPalLayerSettings, field: str, size: float) -> None:
    text = QgsTextFormat()
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.1 * size)
    text.setBuffer(halo)
    text.setSize(size)
    labels.fieldName = field
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def plain_symbol(layer: QgsVectorLayer, color: str, outlined: bool = True) -> QgsSymbol:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        # An edge in the fill's own colour closes the hairlines that smoothing leaves on screen.
        edge = {"outline_color": "#333333" if outlined else color, "outline_width": "0.15"}
        return QgsFillSymbol.createSimple({"color": color, **edge})
    crowded = layer.featureCount() > 2000
    outline = (
        {"outline_style": "no"}
        if crowded
        else {"outline_color": "#333333", "outline_width": "0.15"}
    )
    return QgsMarkerSymbol.createSimple(
        {"color": color, "size": "1" if crowded else "2.2", **outline}
    )
