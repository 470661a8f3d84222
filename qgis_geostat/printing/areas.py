"""The classes that a layer is drawn in, and the hectares of each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    QgsColorRampShader,
    QgsExpressionContextUtils,
    QgsRasterLayer,
    QgsRenderContext,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor
from shapely.ops import unary_union

from ...core.farm.stack import hectares, stack_rasters
from ...core.geometry.mask import Mask
from ...core.geometry.polygons import Shape
from ...core.mapping.scale import exact
from ...core.mapping.stored_outline import own_outline
from ...core.progress import silent
from ...i18n import show
from ..bindings.geodesy import QgisGeodesy
from ..reading.features import FeatureLayer
from ..reading.rasters import open_raster
from .sheet import Sheet

#: A ramp with more stops than this is labelled at only a few.
_MOST_STOPS = 16
_LABELLED_STOPS = 7


@dataclass(frozen=True)
class Blend:
    """The colours of a smooth map, and the evenly placed values that its legend names."""

    colors: list[str]
    values: list[float]
    labels: list[str]


def blend_of(layer: Any) -> Blend | None:
    """None unless it is a raster whose colours blend."""
    shader = getattr(layer.renderer(), "shader", lambda: None)()
    ramp = shader.rasterShaderFunction() if shader else None
    if not ramp or ramp.colorRampType() != QgsColorRampShader.Type.Interpolated:
        return None
    stops = ramp.colorRampItemList()
    colors = [each.color.name() for each in stops]
    values = [each.value for each in stops]
    if len(stops) < 2 or not np.isfinite(values).all():
        return None
    if len(stops) <= _MOST_STOPS:
        return Blend(colors, values, [each.label or show(each.value) for each in stops])
    places = np.linspace(0, len(stops) - 1, _LABELLED_STOPS)
    named = np.interp(places, np.arange(len(stops)), values).tolist()
    return Blend(colors, named, [show(each, 3) for each in named])


@dataclass(frozen=True)
class AreaUnit:
    symbol: str
    in_a_hectare: float

    @classmethod
    def for_book(cls, hectares: Sequence[float]) -> AreaUnit:
        """One for all its maps, which suits the largest."""
        largest = max(hectares, default=1.0)
        if largest < 1:
            return cls("m²", 1e4)
        return cls("km²", 0.01) if largest >= 10_000 else cls("ha", 1.0)


class Classes:
    """There are none for points and lines. `colors` is empty where the map blends them."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._geodesy = sheet, QgisGeodesy(sheet.layer.transformContext())
        self.labels: list[str] = []
        self.colors: list[QColor] = []
        #: Of a raster's cells: the lowest, the mean and the highest.
        self.statistics: tuple[float, ...] = ()
        self.values = np.empty(0)
        self._shapes: list[Shape] = []
        #: That of `shapes_of` and `areas`.
        self.crs = sheet.crs
        self._field: Shape | None = None
        if isinstance(sheet.layer, QgsRasterLayer):
            if sheet.layer.providerType() == "gdal":
                self._read_raster(sheet.layer)
        elif sheet.layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            self._read_polygons(sheet.layer)

    @cached_property
    def whole(self) -> np.ndarray:
        """The hectares of each class."""
        return self.areas() if self.labels else np.empty(0)

    def shapes_of(self, layer: Any) -> list[Shape]:
        """A layer's polygons, in the CRS in which areas are measured."""
        crs = self.crs
        return list(FeatureLayer(layer, None).polygons(crs, self._geodesy, crs).shapes)

    def areas(self, within: Shape | None = None) -> np.ndarray:
        crs = self.crs
        if self._shapes:
            parts = (
                self._shapes if within is None else [s.intersection(within) for s in self._shapes]
            )
            return np.array([hectares(part.area, crs) for part in parts])
        stack, shape = self._stack, self._stack.field
        for limit in (self._field, within):
            shape = shape if limit is None else shape.intersection(limit).buffer(0)
        if not shape.area:
            return np.zeros(len(self.labels))
        # The cells give the shares, and the outline the total.
        cells = Mask(shape, stack.grid, to_edge=False).window(stack.grid.whole) & stack.known
        if not cells.any():
            cells = Mask(shape, stack.grid).window(stack.grid.whole) & stack.known
        counts = np.bincount(self._index[cells], minlength=len(self.labels) + 1)
        return counts[: len(self.labels)] / max(counts.sum(), 1) * hectares(shape.area, crs)

    def _read_raster(self, layer: QgsRasterLayer) -> None:
        renderer = layer.renderer()
        raster = open_raster(layer)
        self._stack = stack_rasters([raster], self._geodesy, None, None, silent, False)
        self.crs = self._stack.grid.crs
        outline = own_outline(raster, self.crs, self._geodesy)
        if outline is not None:
            self._field = outline.union()
        elif self._sheet.boundary is not None:
            self._field = unary_union(self.shapes_of(self._sheet.boundary))
        values = self._stack.values[0]
        self.values = values[np.isfinite(values)]
        self.statistics = (
            float(np.nanmin(values)),
            float(np.nanmean(values)),
            float(np.nanmax(values)),
        )
        shader = getattr(renderer, "shader", lambda: None)()
        ramp = shader.rasterShaderFunction() if shader else None
        items = ramp.colorRampItemList() if ramp else getattr(renderer, "classes", list)()
        limits = np.array([item.value for item in items])
        if ramp and ramp.colorRampType() == QgsColorRampShader.Type.Interpolated:
            self._blended(values, limits)
            return
        self.labels, self.colors = (
            [_plain(i.label) for i in items],
            [QColor(i.color) for i in items],
        )
        if ramp and ramp.colorRampType() == QgsColorRampShader.Type.Discrete:
            self._index = np.searchsorted(limits, np.nan_to_num(values))
        else:
            self._index = np.full(values.shape, len(items))
            for index, value in enumerate(limits):
                self._index[values == value] = index

    def _blended(self, values: np.ndarray, stops: np.ndarray) -> None:
        """A class between each two of the legend's labels, and one past each end that is cut."""
        if len(stops) > _MOST_STOPS:
            stops = stops[np.linspace(0, len(stops) - 1, _LABELLED_STOPS).astype(int)]
        low, _, high = self.statistics
        texts = [exact(float(f"{stop:.6g}")) for stop in stops]
        labels = [f"< {texts[0]}", *map(" – ".join, zip(texts, texts[1:])), f"> {texts[-1]}"]
        index = np.searchsorted(stops, np.nan_to_num(values), "right") - (values == stops[-1])
        first = int(low >= stops[0])
        self.labels = labels[first : len(labels) - (high <= stops[-1])]
        self._index = np.maximum(index - first, 0)

    def _read_polygons(self, layer: Any) -> None:
        renderer, context = layer.renderer().clone(), QgsRenderContext()
        scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
        context.expressionContext().appendScopes(scopes)
        items = [item for item in renderer.legendSymbolItems() if item.symbol() is not None]
        if not 1 < len(items) <= 30 and renderer.type() != "categorizedSymbol":
            return
        members: dict[str, list[Shape]] = {item.ruleKey(): [] for item in items}
        renderer.startRender(context, layer.fields())
        for feature, shape in zip(layer.getFeatures(), self.shapes_of(layer)):
            context.expressionContext().setFeature(feature)
            for key in set(renderer.legendKeysForFeature(feature, context)) & set(members):
                members[key].append(shape)
        renderer.stopRender(context)
        self.labels = [_plain(item.label()) for item in items]
        self.colors = [QColor(item.symbol().color()) for item in items]
        self._shapes = [unary_union(shapes) for shapes in members.values()]


def _plain(label: str) -> str:
    """A zone's label holds its area, for which the table has a column."""
    return re.sub(r"\s+\([\d.,]+ ha\)$", "", label)
