"""Keeping what was chosen for one farm field from following the user to the next."""

from __future__ import annotations

from collections.abc import Mapping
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
from ...toolbox.settings import Features, Rasters, Setting
from ...toolbox.shared.predictor import BOUNDARY
from ..project.session import Section
from .bench import Bench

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


def choose_data(
    bench: Bench, section: Section, layer: Any, others: Mapping[Setting[Any], Any] = {}
) -> None:
    """Makes it the section's data. Layers of other ground are no longer chosen, and the user is told."""
    setup = bench.setup(section)
    changes = {section.settings[0]: "" if layer is None else layer.id(), **others}
    project = QgsProject.instance()
    names = []

    def is_kept(setting: Setting[Any], identifier: str) -> bool:
        other = project.mapLayer(identifier)
        # Barriers lie beside the samples, and not under them.
        near = (
            lies_under
            if setting.name == BOUNDARY.name or isinstance(setting, Rasters)
            else _overlaps
        )
        if other is None or layer is None or other is layer or near(other, layer):
            return True
        names.append(other.name())
        return False

    settled = {"LATEST", "PRINTED", *(each.name for each in changes)}
    for setting, value in setup.given().items():
        if setting.name in settled:
            continue
        if isinstance(setting, Features) and not is_kept(setting, value):
            changes[setting] = setting.default
        elif isinstance(setting, Rasters):
            changes[setting] = tuple(each for each in value if is_kept(setting, each))
        elif isinstance(value, dict):
            changes[setting] = {key: own for key, own in value.items() if is_kept(setting, key)}
    bench.change(section, changes)
    if names:
        listed = ", ".join(dict.fromkeys(names))
        bench.say(tr("These are of other ground, and are no longer chosen: {names}.", names=listed))


def _overlaps(layer: QgsMapLayer, points: QgsVectorLayer) -> bool:
    transform = QgsCoordinateTransform(points.crs(), layer.crs(), QgsProject.instance())
    try:
        return bool(transform.transformBoundingBox(points.extent()).intersects(layer.extent()))
    except QgsCsException:
        return False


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
