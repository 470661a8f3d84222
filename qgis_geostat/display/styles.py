"""How results look in the project."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsExpression,
    QgsFeature,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...core.figures.colors import ramp_colors
from ...core.files import staged_files
from ...i18n import show
from ...toolbox.looks import Graduated, Labelled, Look, Stretched, WhitePoints

Style = Callable[[QgsMapLayer], None]


def style_of(look: Look | None) -> Style:
    if isinstance(look, Stretched):
        return raster_style(look.ramp, look.low, look.high)
    if isinstance(look, Graduated):
        return graduated_style(look.field, look.edges, look.ramp)
    if isinstance(look, Labelled) and look.field:
        return labelled_style(look.field, look.labels, look.ramp)
    if isinstance(look, Labelled):
        return zone_raster_style(look.labels)
    return white_points if isinstance(look, WhitePoints) else lambda _: None


def raster_style(kind: str, low: float, high: float) -> Style:
    def apply(layer: QgsRasterLayer) -> None:
        colors = [QColor(color) for color in ramp_colors(kind)]
        last = len(colors) - 1
        stops = [QgsGradientStop(i / last, color) for i, color in enumerate(colors)]
        ramp = QgsColorRampShader(
            low, high, QgsGradientColorRamp(colors[0], colors[-1], False, stops[1:-1])
        )
        values = [low + (high - low) * i / last for i in range(len(colors))]
        ramp.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(v, c, show(v)) for v, c in zip(values, colors)]
        )
        digits = QgsBasicNumericFormat()
        digits.setNumberDecimalPlaces(max(0, 2 - math.floor(math.log10(high - low))))
        digits.setShowThousandsSeparator(False)
        legend = QgsColorRampLegendNodeSettings()
        legend.setNumericFormat(digits)
        ramp.setLegendSettings(legend)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return apply


def graduated_style(field: str, edges: list[float], kind: str = "prediction") -> Style:
    """Points or polygons in classes between `edges`."""

    def apply(layer: QgsVectorLayer) -> None:
        ranges = []
        for low, high, color in zip(edges, edges[1:], ramp_colors(kind, len(edges) - 1)):
            # A margin keeps the extremes in their classes when a format rounds them.
            margin = 1e-6 * (edges[-1] - edges[0])
            span = low - margin * (low == edges[0]), high + margin * (high == edges[-1])
            ranges.append(
                QgsRendererRange(
                    *span, plain_symbol(layer, color), f"{show(low, 3)} – {show(high, 3)}"
                )
            )
        layer.setRenderer(QgsGraduatedSymbolRenderer(QgsExpression.quotedColumnRef(field), ranges))

    return apply


def labelled_style(field: str, labels: Mapping[Any, str], kind: str = "prediction") -> Style:
    def apply(layer: QgsVectorLayer) -> None:
        colors = ramp_colors(kind, len(labels))
        categories = [
            QgsRendererCategory(value, plain_symbol(layer, color), label)
            for (value, label), color in zip(labels.items(), colors)
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))

    return apply


def zone_raster_style(labels: Mapping[int, str]) -> Style:
    def apply(layer: QgsRasterLayer) -> None:
        colors = map(QColor, ramp_colors("prediction", len(labels)))
        classes = [
            QgsPalettedRasterRenderer.Class(value, color, label)
            for (value, label), color in zip(labels.items(), colors)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))

    return apply


def category_style(field: str, describe: Callable[[QgsFeature], str]) -> Style:
    """A colour for each value of a field, in rising order, labelled from a feature that has it."""

    def apply(layer: QgsVectorLayer) -> None:
        labels = dict(
            sorted({feature[field]: describe(feature) for feature in layer.getFeatures()}.items())
        )
        labelled_style(field, labels)(layer)

    return apply


def area_text(feature: QgsFeature) -> str:
    return (
        f"{show(feature['area_ha'], 3)} ha"
        if feature.fields().lookupField("area_ha") >= 0
        else show(feature["area"], 3)
    )


class_style = category_style(
    "low", lambda f: f"{show(f['low'], 3)} – {show(f['high'], 3)}  ({area_text(f)})"
)


def white_points(layer: QgsVectorLayer) -> None:
    layer.renderer().setSymbol(plain_symbol(layer, "#ffffff"))


def contour_style(layer: QgsVectorLayer) -> None:
    layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#222222", "width": "0.2"}))
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    text.setSize(7)
    labels.fieldName, labels.placement = "value", QgsPalLayerSettings.Placement.Line
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def plain_symbol(layer: QgsVectorLayer, color: str) -> QgsSymbol:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return QgsFillSymbol.createSimple(
            {"color": color, "outline_color": "#333333", "outline_width": "0.2"}
        )
    crowded = layer.featureCount() > 2000
    outline = (
        {"outline_style": "no"}
        if crowded
        else {"outline_color": "#333333", "outline_width": "0.15"}
    )
    return QgsMarkerSymbol.createSimple(
        {"color": color, "size": "1" if crowded else "2.2", **outline}
    )


def save_raster_style(path: str, style: Style) -> None:
    """As a .qml beside the raster, which QGIS applies whenever the file is opened."""
    options = QgsRasterLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsRasterLayer(path, "", "gdal", options)
    style(layer)
    with staged_files() as staging:
        message, saved = layer.saveNamedStyle(str(staging.path(Path(path).with_suffix(".qml"))))
        if not saved:
            raise OSError(message)
