"""The parameters of one Processing run, and their way to a tool's inputs."""

from __future__ import annotations

import re
import threading
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsRectangle,
    QgsWkbTypes,
)

from ...core.data.crs import Crs
from ...core.errors import Cancelled, GeostatError
from ...toolbox import settings as kinds
from ...toolbox.tool import Inputs, Tool
from ..bindings.compat import plain_value
from ..bindings.geodesy import from_qgis
from ..reading.features import FeatureLayer
from ..reading.host import QgisHost
from ..reading.point_files import PointFile
from ..reading.rasters import open_raster
from ..reading.table_files import is_table_file, open_table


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
        given = {s.name: self._value(s) for s in tool.settings if self.given(s.name)}
        wanted = [output.name for output in tool.destinations if self.given(output.name)]
        return Inputs(tool, given, QgisHost(self.context), wanted)

    def file_of(self, name: str) -> str:
        """The destination if it is a whole file, and not a memory layer or a table in a database."""
        value = self.values.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            if value.useRemapping():
                return ""
            value = value.sink.valueAsString(self.context.expressionContext())[0]
        if not isinstance(value, str) or "|" in value:
            return ""
        return value if Path(value).is_absolute() and Path(value).suffix else ""

    def _value(self, setting: kinds.Setting[Any]) -> Any:
        name = setting.name
        if isinstance(setting, kinds.Features):
            source, value = self.read("Source", name), self.values.get(name)
            placed = source is not None and source.wkbType() != QgsWkbTypes.Type.NoGeometry
            if not placed and not setting.polygons and is_table_file(value):
                geodesy = QgisHost(self.context).geodesy
                return open_table(Path(str(value)), geodesy, lambda _: self.progress(0))
            if source is None:
                raise GeostatError(self.algorithm.invalidSourceError(self.values, name))
            file = PointFile.of(self.read("VectorLayer", name))
            return FeatureLayer(source, file, self.context.expressionContext())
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
            kinds.Fields: "Strings" if hasattr(self.algorithm, "parameterAsStrings") else "Fields",
        }
        return self.read(readers.get(type(setting), "String"), name)

    def _box(self, name: str) -> kinds.Box:
        box, value = self.read("Extent", name), self.values[name]
        # For bare numbers QGIS would assume the project's CRS, which a script does not know of.
        bare = type(value) is QgsRectangle or (
            isinstance(value, str) and re.fullmatch(r"[-+\d.,eE\s]+(\[\s*\])?", value)
        )
        crs = Crs() if bare else from_qgis(self.read("ExtentCrs", name))
        return kinds.Box((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs)
