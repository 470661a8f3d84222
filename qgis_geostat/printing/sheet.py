"""What a page shows of a result. It comes from the result itself, never from the current settings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.data.crs import WGS84, Crs, Geodesy, reproject, working_crs
from ...core.data.naming import labelled
from ...core.errors import GeostatError
from ...core.figures.maps import MOST_SAMPLES
from ...core.mapping.scale import exact
from ...core.report.about import About, numbers_in
from ...i18n import tr
from ...toolbox.shared.maps import SAMPLES
from ..bindings.geodesy import QgisGeodesy, from_qgis, to_qgis
from ..display.presenting import BOUNDARY, about_of, is_filled, is_ours, renamed
from ..display.styles import color_by_class, mark_anomalies
from .kin import UNCERTAINTY, Kin, style_file

_MAIN = ("", "prediction", "probability", "realizations", "zones", "OUTPUT")
#: Degrees. A CRS still serves a little beyond the area that it was made for.
_LEEWAY = 3.0


@dataclass(frozen=True, eq=False)
class Sheet:
    layer: QgsMapLayer
    about: About
    #: That in which it is measured: the layer's own, unless distances in it are not true.
    crs: Crs
    #: That in which it is drawn.
    page_crs: Crs
    #: Samples and lines, each with its name in the legend.
    overlays: list[tuple[QgsMapLayer, str]]
    boundary: QgsVectorLayer | None
    outline: QgsVectorLayer | None
    uncertainty: QgsRasterLayer | None
    #: The project's other layers that are wanted on the page, uppermost first.
    surroundings: list[QgsMapLayer]

    @property
    def label(self) -> str:
        return labelled(self.about.title, self.about.unit)

    @property
    def clipped(self) -> list[QgsMapLayer]:
        """The map within its outline."""
        return [self.layer] if self.outline is None else [self.outline, self.layer]

    @property
    def layers(self) -> list[QgsMapLayer]:
        """Uppermost first. Towns and roads lie over the map, and imagery under it."""
        over = [each for each in self.surroundings if not is_filled(each)]
        under = [each for each in self.surroundings if is_filled(each)]
        return [*(layer for layer, _ in self.overlays), *over, *self.clipped, *under]

    @property
    def helpers(self) -> list[QgsMapLayer]:
        """All that a layout of it needs to find in the project."""
        return [each for each in (*self.layers, self.uncertainty) if each is not None]

    @cached_property
    def styles(self) -> dict[str, str]:
        """Over classes, the samples are drawn to suit those. Their layer stays as it is."""
        categories: list[Any] = getattr(self.layer.renderer(), "categories", list)()
        breaks = numbers_in(self.about.breaks).tolist()
        percentiles = numbers_in(self.about.percentiles).tolist()
        found = {}
        for layer, _ in self.overlays if breaks and len(categories) == len(breaks) + 1 else ():
            if about_of(layer).content != SAMPLES.name:
                continue
            copy = layer.clone()
            if percentiles and not self.about.limit:
                label = tr("Anomalies: samples from P{rank} up", rank=exact(percentiles[-1]))
                mark_anomalies(copy, "value", breaks[-1], label)
            else:
                colors = [each.symbol().color().name() for each in categories]
                color_by_class(copy, "value", breaks, colors)
            found[layer.id()] = style_text(copy)
        return found

    @property
    def extent(self) -> QgsRectangle:
        """In the CRS of the page."""
        layer = self.layer if self.outline is None else self.outline
        if self.page_crs == from_qgis(self.layer.crs()):
            return QgsRectangle(self.layer.extent())
        page = to_qgis(self.page_crs.definition)
        transform = QgsCoordinateTransform(layer.crs(), page, layer.transformContext())
        if self.outline is None:
            return transform.transformBoundingBox(layer.extent())
        shape = next(layer.getFeatures()).geometry()
        shape.transform(transform)
        return shape.boundingBox()

    @cached_property
    def metres(self) -> float:
        """On the ground, for one unit of the page's CRS in the middle of the map."""
        if self.page_crs.true_distances and self.page_crs == self.crs:
            return self.crs.unit_metres or 1.0
        box = self.extent
        step = box.width() / 100
        ends = np.array([(box.center().x() + way * step, box.center().y()) for way in (-1, 1)])
        west, east = reproject(
            ends, self.page_crs, self.crs, QgisGeodesy(self.layer.transformContext())
        )
        return float(np.hypot(*(east - west))) * (self.crs.unit_metres or 1.0) / (2 * step)


def style_text(layer: QgsMapLayer) -> str:
    """As a layout's map keeps it."""
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    return str(style.xmlData())


def sheet_of(layer: QgsMapLayer, project: QgsProject, with_surroundings: bool = False) -> Sheet:
    """The surroundings are the project's visible layers that are no results."""
    if not isinstance(layer, (QgsRasterLayer, QgsVectorLayer)) or layer.extent().isEmpty():
        raise GeostatError(tr("“{name}” has nothing to draw. Leave it out.", name=layer.name()))
    if project.mapLayer(layer.id()) is None and not is_ours(layer):
        style_file(layer)
    about = about_of(layer)
    box = layer.extent()
    geodesy = QgisGeodesy(project.transformContext())
    corners = np.array([(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())])
    own = from_qgis(layer.crs())
    crs = working_crs(corners, own, geodesy)[0]
    page_crs = from_qgis(project.crs())
    if not (own.definition and _serves(page_crs, corners, own, geodesy)):
        page_crs = crs
    kin = Kin(layer, about, project)
    shown = [each for each in kin.listed if _is_overlay(each, project)]
    samples = None if about.content in UNCERTAINTY else kin.samples()
    shown += [] if samples is None else [samples]
    shown.sort(key=lambda each: about_of(each).content != SAMPLES.name)
    overlays = [(each, _overlay_name(each)) for each in shown]
    named = (project.mapLayer(each.customProperty(BOUNDARY, "")) for each in (layer, *kin.listed))
    boundary = next((found for found in named if found is not None and found.isValid()), None)
    if boundary is not None and not is_filled(boundary) and boundary.featureCount() > 1:
        overlays.append((boundary, tr("Boundary")))
    others = _surroundings(project, [layer, boundary], about) if with_surroundings else []
    outline = kin.outline(hides_the_rest=not any(map(is_filled, others)))
    if outline is None and boundary is not None and not is_filled(boundary):
        overlays = list(dict.fromkeys([*overlays, (boundary, tr("Boundary"))]))
    uncertainty = None if about.content in UNCERTAINTY else kin.uncertainty()
    about = replace(about, title=_title(layer, about))
    return Sheet(layer, about, crs, page_crs, overlays, boundary, outline, uncertainty, others)


def _title(layer: QgsMapLayer, about: About) -> str:
    title = about.title or about.field
    if about.content == "error":
        return tr("{name}: standard error", name=title)
    if about.content not in _MAIN or not title or renamed(layer):
        return str(layer.name().replace(f" ({about.unit})", ""))
    return title


def _serves(crs: Crs, corners: np.ndarray, own: Crs, geodesy: Geodesy) -> bool:
    """Degrees would stretch the page, and a project's CRS may be left from other ground."""
    if not crs.definition or crs.geographic:
        return False
    middle = corners.mean(axis=0)[None]
    ((longitude, latitude),) = reproject(middle, own, geodesy.describe(WGS84), geodesy)
    west, south, east, north = geodesy.area_of_use(crs) or (-180, -90, 180, 90)
    span = (east - west if west < east else east - west + 360) + 2 * _LEEWAY
    is_within = (
        longitude - west + _LEEWAY
    ) % 360 <= span and south - _LEEWAY <= latitude <= north + _LEEWAY
    return bool(is_within and np.isfinite(reproject(corners, own, crs, geodesy)).all())


def _surroundings(project: QgsProject, used: list[Any], about: About) -> list[QgsMapLayer]:
    """Without the plain samples, which the map has in its own colours."""
    root = project.layerTreeRoot()
    visible = (each for each in root.layerOrder() if root.findLayer(each).isVisible())
    others = (each for each in visible if each not in used and each.name() != about.source)
    # A table that was imported here is no map, and has no run.
    return [
        each
        for each in others
        if each.isValid() and not (about_of(each).run or about_of(each).note)
    ]


def _is_overlay(layer: QgsMapLayer, project: QgsProject) -> bool:
    shown = project.layerTreeRoot().findLayer(layer).itemVisibilityChecked()
    return shown and not is_filled(layer) and layer.featureCount() <= MOST_SAMPLES


def _overlay_name(layer: QgsMapLayer) -> str:
    names = {SAMPLES.name: tr("Samples"), "OUTPUT_LINES": tr("Contour lines")}
    return names.get(about_of(layer).content, layer.name())
