"""The parameters of one Processing run, and their way to a tool's inputs."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRectangle,
    QgsWkbTypes,
)

from ...core.data.crs import Crs
from ...core.errors import Cancelled, GeostatError
from ...core.paths import as_path
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...core.tables.settings import TableSettings
from ...toolbox import settings as kinds
from ...toolbox.outputs import Destination, LayerOutput, RasterOutput
from ...toolbox.tool import Inputs, Tool
from ..bindings.compat import plain_value
from ..bindings.geodesy import from_qgis
from ..bindings.sources import place_of_layer, reference_of
from ..reading.features import FeatureLayer
from ..reading.host import QgisHost
from ..reading.point_files import PointFile
from ..reading.rasters import open_raster, with_variable
from ..reading.snapshots import frozen_layer
from ..reading.table_files import is_table_file, open_table, placed_by_columns

#: Such as “memory:” or “postgres:”, but not a drive.
_PROVIDER = re.compile(r"\w{2,}:")


def spelt_out(tool: Tool[Any], values: dict[str, Any]) -> dict[str, Any]:
    """With the paths as QGIS knows them: without “~”, and with a raster's variable chosen."""

    def spell(value: Any, is_raster: bool) -> Any:
        if isinstance(value, list):
            return [spell(item, is_raster) for item in value]
        if not isinstance(value, str):
            return value
        value = os.path.expanduser(value)
        return with_variable(value) if is_raster else value

    layers = (kinds.Features, kinds.PolygonLayers, kinds.Rasters, kinds.ProjectLayers)
    files = (*layers, kinds.File, kinds.ModelFile)
    named = [*(s for s in tool.settings if isinstance(s, files)), *tool.destinations]
    given = (each for each in named if each.name in values)
    return {
        **values,
        **{s.name: spell(values[s.name], isinstance(s, kinds.Rasters)) for s in given},
    }


class Parameters:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.values = algorithm, values
        self.context, self.feedback = context, feedback
        self._shown = self._reached = -1
        self._thread = threading.get_ident()

    def progress(self, done: float) -> None:
        self._reached = max(self._reached, int(100 * done))
        # A signal from a helper thread would wait for an event loop, which scripts lack.
        if self._reached > self._shown and threading.get_ident() == self._thread:
            self._shown = self._reached
            self.feedback.setProgress(self._shown)
        if self.feedback.isCanceled():
            raise Cancelled

    def given(self, name: str) -> bool:
        value = plain_value(self.values.get(name))
        if value is None:
            value = plain_value(self.algorithm.parameterDefinition(name).defaultValue())
        return value is not None and not (isinstance(value, (str, list)) and not value)

    def read(self, kind: str, name: str) -> Any:
        """QGIS's own `parameterAs<kind>`."""
        return getattr(self.algorithm, "parameterAs" + kind)(self.values, name, self.context)

    def inputs(self, tool: Tool[Any]) -> Inputs:
        given: dict[str, Any] = {}
        for setting in (setting for setting in tool.settings if self.given(setting.name)):
            given[setting.name] = self._value(setting, given)
        wanted = [output.name for output in tool.destinations if self.given(output.name)]
        return Inputs(tool, given, QgisHost(self.context), wanted)

    def place_of(self, output: Destination) -> Place | None:
        """None for a layer in memory or in a database, or for one that is appended to."""
        name = output.name
        value = self.values.get(output.name)
        if not isinstance(output, LayerOutput):
            kind = "OutputLayer" if isinstance(output, RasterOutput) else "FileOutput"
            return Place(as_path(self.read(kind, name)))
        layer = ""
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            if value.useRemapping():
                return None
            layer = value.createOptions.get("layerName", "")
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self.context.expressionContext())[0]
        if not isinstance(value, str) or value in ("", QgsProcessing.TEMPORARY_OUTPUT):
            return None
        if value.startswith("ogr:"):  # As “Save to GeoPackage…” gives it.
            uri = QgsDataSourceUri(value.removeprefix("ogr:"))
            value = uri.database() or value.removeprefix("ogr:")
            layer = uri.table()
            if not value.lower().endswith(".gpkg") and layer:
                return None
        elif _PROVIDER.match(value):
            return None
        place = Place.of(value)
        if not place.path.suffix:
            ending = self.algorithm.parameterDefinition(name).defaultFileExtension()
            place = Place(place.path.with_suffix(f".{ending}"))
        return Place(place.path, place.layer or layer)

    def load_later(self, output: LayerOutput, uri: str) -> None:
        """Have Processing load a layer's file afterwards, if that was asked for."""
        value = self.values.get(output.name)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            label = self.algorithm.parameterDefinition(output.name).description()
            details = QgsProcessingContext.LayerDetails(
                value.destinationName or label,
                value.destinationProject,
                output.name,
                QgsProcessingUtils.LayerHint.Vector,
            )
            self.context.addLayerToLoadOnCompletion(uri, details)

    def load_none_of(self, outputs: Collection[str]) -> None:
        """A form would take it for a failure that an output which did not apply is not there."""
        listed = self.context.layersToLoadOnCompletion()
        for path in [path for path in listed if listed[path].outputName in outputs]:
            del listed[path]
        self.context.setLayersToLoadOnCompletion(listed)

    def _value(self, setting: kinds.Setting[Any], before: dict[str, Any]) -> Any:
        name = setting.name
        if isinstance(setting, kinds.Features):
            return self._features(setting, before)
        if isinstance(setting, kinds.PolygonLayers):
            return [frozen_layer(layer) for layer in self.read("LayerList", name)]
        if isinstance(setting, kinds.Rasters):
            layers = self.read("LayerList" if setting.several else "RasterLayer", name)
            return list(map(open_raster, layers if setting.several else [layers]))
        if isinstance(setting, kinds.ProjectLayers):
            return self.read("VectorLayer" if setting.polygons else "LayerList", name)
        if isinstance(setting, kinds.Extent):
            return self._box(name)
        if isinstance(setting, kinds.CrsCode):
            return from_qgis(self.read("Crs", name)).definition
        readers: dict[type, str] = {
            kinds.Number: "Double",
            kinds.OptionalNumber: "Double",
            kinds.Integer: "Int",
            kinds.Flag: "Boolean",
            kinds.Choice: "Enum",
            kinds.Choices: "Enums",
            kinds.Paths: "FileList",
            kinds.Fields: "Strings" if hasattr(self.algorithm, "parameterAsStrings") else "Fields",
        }
        return self.read(readers.get(type(setting), "String"), name)

    def _features(self, setting: kinds.Features, before: dict[str, Any]) -> FeatureLayer:
        """A table's bare coordinates are in the CRS of the data, which stands `before` it."""
        name = setting.name
        value = self.values.get(name)
        source = self.read("Source", name)
        placed = source is not None and source.wkbType() != QgsWkbTypes.Type.NoGeometry
        crs = getattr(before.get("INPUT"), "crs", Crs()).definition or before.get("CRS", "")
        settings = TableSettings(assumed_crs=crs)
        geodesy = QgisHost(self.context).geodesy

        def waiting(_: float) -> None:
            self.progress(0)

        # Of a GPX file, QGIS opens the waypoints alone.
        if (
            not setting.polygons
            and is_table_file(value)
            and (not placed or str(value).lower().endswith(".gpx"))
        ):
            return open_table(Place.of(str(value)), settings, geodesy, waiting)
        if source is None:
            raise GeostatError(self.algorithm.invalidSourceError(self.values, name))
        file = PointFile.of(self.read("VectorLayer", name))
        whole = self._whole_layer(name)
        reference = reference_of(whole, getattr(value, "selectedFeaturesOnly", False))
        if getattr(value, "featureLimit", -1) >= 0 or getattr(value, "filterExpression", ""):
            reference = Reference()
        scope = self.context.expressionContext()
        layer = FeatureLayer(source, file, scope, place=place_of_layer(whole), reference=reference)
        return (
            layer
            if placed or setting.polygons
            else placed_by_columns(layer, settings, geodesy, waiting)
        )

    def _whole_layer(self, name: str) -> Any:
        """Also where only its selection is used."""
        value = self.values.get(name)
        values = {
            name: value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        }
        return self.algorithm.parameterAsVectorLayer(values, name, self.context)

    def _box(self, name: str) -> kinds.Box:
        box, value = self.read("Extent", name), self.values[name]
        # For bare numbers QGIS would assume the project's CRS, which a script does not know of.
        bare = type(value) is QgsRectangle or (
            isinstance(value, str) and re.fullmatch(r"[-+\d.,eE\s]+(\[\s*\])?", value)
        )
        crs = Crs() if bare else from_qgis(self.read("ExtentCrs", name))
        return kinds.Box((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs)
