"""What a page shows of a result. It comes from the result itself, never from the current settings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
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

from ...core.data.crs import Crs, working_crs
from ...core.data.naming import labelled
from ...core.errors import GeostatError
from ...core.figures.maps import MOST_SAMPLES
from ...core.report.about import About
from ...i18n import tr
from ..bindings.geodesy import QgisGeodesy, from_qgis, to_qgis
from ..display.presenting import BOUNDARY, about_of, is_filled, is_ours, renamed
from ..display.styles import color_by_class, default_raster_style

_MAIN = ("", "prediction", "probability", "realizations", "zones", "OUTPUT")
_UNCERTAINTY = ("error", "certainty")


@dataclass(frozen=True, eq=False)
class Sheet:
    layer: QgsMapLayer
    about: About
    #: That of the page: the layer's own, unless distances in it are not true.
    crs: Crs
    #: Samples, lines and outlines, each with its name in the legend.
    overlays: list[tuple[QgsMapLayer, str]]
    boundary: QgsVectorLayer | None
    uncertainty: QgsRasterLayer | None

    @property
    def label(self) -> str:
        return labelled(self.about.title, self.about.unit)

    @property
    def layers(self) -> list[QgsMapLayer]:
        return [*(layer for layer, _ in self.overlays), self.layer]

    @property
    def styles(self) -> dict[str, str]:
        """Over classes, the samples are drawn in the colours of those. The layer stays as it is."""
        categories: list[Any] = getattr(self.layer.renderer(), "categories", list)()
        breaks = [float(text) for text in self.about.breaks.split()]
        found = {}
        for layer, _ in self.overlays if breaks and len(categories) == len(breaks) + 1 else ():
            if about_of(layer).content == "OUTPUT_SAMPLES":
                copy, style = layer.clone(), QgsMapLayerStyle()
                color_by_class(
                    copy, "value", breaks, [c.symbol().color().name() for c in categories]
                )
                style.readFromLayer(copy)
                found[layer.id()] = style.xmlData()
        return found

    @property
    def extent(self) -> QgsRectangle:
        box, own, context = self.layer.extent(), self.layer.crs(), self.layer.transformContext()
        if self.crs == from_qgis(own):
            return box
        transform = QgsCoordinateTransform(own, to_qgis(self.crs.definition), context)
        return transform.transformBoundingBox(box)


def sheet_of(layer: QgsMapLayer, project: QgsProject) -> Sheet:
    if not isinstance(layer, (QgsRasterLayer, QgsVectorLayer)) or layer.extent().isEmpty():
        raise GeostatError(tr("“{name}” has nothing to draw. Leave it out.", name=layer.name()))
    if project.mapLayer(layer.id()) is None and not is_ours(layer):
        _style_file(layer)
    about = about_of(layer)
    title = about.title or about.field
    if about.content == "error":
        title = tr("{name}: standard error", name=title)
    elif about.content not in _MAIN or not title or renamed(layer):
        title = layer.name().replace(f" ({about.unit})", "")
    box, geodesy = layer.extent(), QgisGeodesy(project.transformContext())
    corners = np.array([(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())])
    crs = working_crs(corners, from_qgis(layer.crs()), geodesy)[0]
    kin = _kin(layer, about, project)
    overlays = [(other, _overlay_name(other)) for other in kin if _is_overlay(other, project)]
    boundaries = (project.mapLayer(other.customProperty(BOUNDARY, "")) for other in (layer, *kin))
    boundary = next((found for found in boundaries if found is not None and found.isValid()), None)
    if boundary is not None and not is_filled(boundary):
        overlays.append((boundary, tr("Boundary")))
    uncertainty = None if about.content in _UNCERTAINTY else _uncertainty(layer, about, kin)
    return Sheet(layer, replace(about, title=title), crs, overlays, boundary, uncertainty)


def _style_file(layer: QgsMapLayer) -> None:
    """Processing opens files without their styles, and the command line writes none."""
    if not layer.loadDefaultStyle()[1] and isinstance(layer, QgsRasterLayer):
        default_raster_style(layer, about_of(layer).content)


def _kin(layer: QgsMapLayer, about: About, project: QgsProject) -> list[QgsMapLayer]:
    """The other results of the same run: those in its group, or else wherever they are."""
    root = project.layerTreeRoot()
    node = root.findLayer(layer)
    for group in (root if node is None else node.parent(), root):
        layers = [n.layer() for n in group.findLayers() if n.layer() not in (None, layer)]
        found = [other for other in layers if about.run and about_of(other).run == about.run]
        if found:
            return found
    return []


def _is_overlay(layer: QgsMapLayer, project: QgsProject) -> bool:
    shown = project.layerTreeRoot().findLayer(layer).itemVisibilityChecked()
    return shown and not is_filled(layer) and layer.featureCount() <= MOST_SAMPLES


def _overlay_name(layer: QgsMapLayer) -> str:
    names = {"OUTPUT_SAMPLES": tr("Samples"), "OUTPUT_LINES": tr("Contour lines")}
    return names.get(about_of(layer).content, layer.name())


def _uncertainty(layer: QgsMapLayer, about: About, kin: list[QgsMapLayer]) -> QgsRasterLayer | None:
    """Among the project's layers, or among the files beside the layer's own."""
    found = next((other for other in kin if about_of(other).content in _UNCERTAINTY), None)
    own = Path(layer.source().partition("|")[0])
    if found is not None or not about.run or layer.providerType() not in ("gdal", "ogr"):
        return found
    for path in sorted([*own.parent.glob("*.tif"), *own.parent.glob("*.tiff")]):
        theirs = about_of(path)
        if theirs.run == about.run and theirs.content in _UNCERTAINTY:
            found = QgsRasterLayer(str(path), tr("{name}: standard error", name=about.title))
            _style_file(found)
            return found
    return None
