"""Keeping what was chosen for one farm field from following the user to the next."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...i18n import tr
from ..project.session import Session

_PROBES = 200
#: A neighbour's layer holds fewer of the points than this share of what its size would.
_SHARED = 0.2


def lies_under(layer: QgsMapLayer, points: QgsVectorLayer) -> bool:
    """Whether a raster or a layer of outlines is of the ground that these points are on."""
    transform = QgsCoordinateTransform(points.crs(), layer.crs(), QgsProject.instance())
    try:
        places = [transform.transform(place) for place in _probes(points)]
        around = transform.transformBoundingBox(points.extent())
    except QgsCsException:
        return False
    if not places or not around.area():
        return True
    frame = layer.extent()
    held = sum(_holds(layer, place) for place in places if frame.contains(place))
    expected = len(places) * min(1.0, frame.area() / around.area())
    return bool(held > _SHARED * expected)


def left_behind(session: Session) -> tuple[dict[str, Any], list[str]]:
    """The changes that drop the farm's choices for other ground than the samples', and a message."""
    project = QgsProject.instance()
    points = project.mapLayer(session.layer)
    names = []

    def is_elsewhere(identifier: str) -> bool:
        layer = project.mapLayer(identifier)
        if layer is None or points is None or lies_under(layer, points):
            return False
        names.append(layer.name())
        return True

    changes: dict[str, Any] = {
        name: tuple(each for each in getattr(session, name) if not is_elsewhere(each))
        for name in ("zone_rasters", "rate_rasters", "year_rasters")
    }
    if any(map(is_elsewhere, session.latest_maps)):
        changes.update(last_maps=(), last_map={})
    if is_elsewhere(session.zone_layer):
        changes.update(zone_layer="", rates={})
    if is_elsewhere(session.rate_layer):
        changes.update(rate_layer="")
    text = tr(
        "These are of other ground, and are no longer chosen for zones and rates: {names}.",
        names=", ".join(dict.fromkeys(names)),
    )
    return changes, [text] if names else []


def _probes(points: QgsVectorLayer) -> list[QgsPointXY]:
    """Spread through the layer, since a log's first records all lie along the field's edge."""
    request = QgsFeatureRequest().setNoAttributes()
    count = points.featureCount()
    found = []
    if count > _PROBES:
        spread = np.linspace(1, count - 1, _PROBES).astype(int).tolist()
        found = list(points.getFeatures(QgsFeatureRequest(request).setFilterFids(spread)))
    if len(found) < _PROBES / 4:
        found = list(points.getFeatures(request.setLimit(_PROBES)))
    return [each.geometry().boundingBox().center() for each in found if each.hasGeometry()]


def _holds(layer: Any, place: QgsPointXY) -> bool:
    if isinstance(layer, QgsRasterLayer):
        value, found = layer.dataProvider().sample(place, 1)
        return bool(found and np.isfinite(value))
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return True
    request = QgsFeatureRequest().setNoAttributes().setFilterRect(QgsRectangle(place, place))
    return any(each.geometry().contains(place) for each in layer.getFeatures(request))
