"""How results look in the project."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Callable

import numpy as np
from qgis.core import (
    QgsBasicNumericFormat,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..core.figures.colors import ramp_colors
from ..core.files import staged_files
from ..i18n import show

Style = Callable[[QgsMapLayer], None]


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


def quantile_edges(values: np.ndarray, classes: int = 5) -> list[float]:
    known = values[np.isfinite(values)]
    edges = (
        np.unique(np.quantile(known, np.linspace(0, 1, classes + 1))).tolist()
        if len(known)
        else [0.0]
    )
    return edges * 2 if len(edges) == 1 else edges


def residual_edges(residuals: np.ndarray) -> list[float]:
    """Five classes, even about zero."""
    edges = np.quantile(np.abs(residuals), [0.4, 0.85, 1]).tolist()
    return [-edge for edge in reversed(edges)] + edges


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
