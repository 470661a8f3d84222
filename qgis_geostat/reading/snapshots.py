"""Vector layers as they are at one moment, whatever happens to the project afterwards."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from ...core.errors import GeostatError
from ...i18n import tr
from ..bindings.sources import place_of_layer
from .features import FeatureLayer
from .point_files import PointFile


class Snapshot:
    """A layer's features, edits and selection at one moment, safe to read in a task."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._ids = layer.selectedFeatureIds() if selected_only else None
        fields = layer.fields()
        crs = layer.crs()
        kind = layer.wkbType()
        name = layer.name()
        count = layer.featureCount() if self._ids is None else len(self._ids)
        self.fields, self.sourceCrs, self.wkbType = (lambda: fields), (lambda: crs), (lambda: kind)
        self.sourceName, self.featureCount = (lambda: name), (lambda: count)

    def getFeatures(self, request: QgsFeatureRequest) -> Any:
        return self._source.getFeatures(
            request if self._ids is None else request.setFilterFids(self._ids)
        )


def frozen_layer(layer: Any, selected_only: bool = False) -> FeatureLayer:
    """As tools read it."""
    if not isinstance(layer, QgsVectorLayer):
        raise GeostatError(tr("“{name}” is not a vector layer. Choose another.", name=layer.name()))
    file = None if selected_only else PointFile.of(layer)
    return FeatureLayer(Snapshot(layer, selected_only), file, place=place_of_layer(layer))
