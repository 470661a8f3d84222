"""Vector layers as they are at one moment, whatever happens to the project afterwards."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from ...core.data.samples import pick_rows
from ...core.errors import GeostatError
from ...i18n import tr
from ..bindings.sources import place_of_layer, reference_of
from .features import FeatureLayer
from .point_files import PointFile

#: The ids that are looked up to see whether a layer has its features in a row.
_PROBES = 10


class Snapshot:
    """A layer's features and edits at one moment, or those with some `ids`; safe to read in a task."""

    def __init__(self, layer: QgsVectorLayer, ids: list[int] | None) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._ids = ids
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


def frozen_layer(layer: Any, selected_only: bool = False, most: int = 0) -> FeatureLayer:
    """As tools read it. With `most`, only about that many features from all through the layer."""
    if not isinstance(layer, QgsVectorLayer):
        raise GeostatError(tr("“{name}” is not a vector layer. Choose another.", name=layer.name()))
    ids = layer.selectedFeatureIds() if selected_only else None
    if most and ids is not None:
        ids = [ids[row] for row in pick_rows(len(ids), most)]
    elif most and layer.featureCount() > most:
        ids = _some_ids(layer, most)
    file = PointFile.of(layer) if ids is None else None
    reference = reference_of(layer, selected_only)
    return FeatureLayer(
        Snapshot(layer, ids), file, place=place_of_layer(layer), reference=reference
    )


def _some_ids(layer: QgsVectorLayer, count: int) -> list[int]:
    """Listing them all takes long. Most layers number their features in a row, so that is tried first."""
    bare = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setNoAttributes()
    if not layer.subsetString():
        first = next(iter(layer.getFeatures(QgsFeatureRequest(bare).setLimit(1)))).id()
        guessed = (first + pick_rows(layer.featureCount(), count)).tolist()
        probes = guessed[:: 1 + count // _PROBES]
        if len(list(layer.getFeatures(bare.setFilterFids(probes)))) > len(probes) / 2:
            return guessed
    ids = layer.allFeatureIds()
    return [ids[row] for row in pick_rows(len(ids), count)]
