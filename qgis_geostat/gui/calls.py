"""Runs of tools, frozen so that they can go on whatever happens to the project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from ...core.errors import GeostatError
from ...core.progress import Progress, silent
from ...core.storage.places import Place
from ...core.tables.settings import TableSettings
from ...i18n import tr
from ...toolbox.outputs import Destination
from ...toolbox.results import Results
from ...toolbox.settings import (
    Features,
    File,
    ModelFile,
    PolygonLayers,
    ProjectLayers,
    Rasters,
    Setting,
)
from ...toolbox.tool import Inputs, Tool
from ..bindings.geodesy import QgisGeodesy
from ..processing.outputs import Outputs
from ..processing.parameters import Parameters
from ..project.folders import resolved
from ..reading.host import QgisHost
from ..reading.rasters import open_raster
from ..reading.snapshots import frozen_layer
from ..reading.table_files import open_table

T = TypeVar("T")
#: Each value has its setting's type, but layers are named by their ids.
Settings = dict[Setting[Any], object]


@dataclass(frozen=True)
class Selection:
    """The selected features of the layer with this id."""

    layer: str


@dataclass(frozen=True)
class Glimpse:
    """At most `count` features from all through a layer, given by its id, or through a `Selection`."""

    whole: object
    count: int


@dataclass(frozen=True)
class TableFile:
    """A file of points that is not in the project. Bare coordinates are in this CRS."""

    path: str
    crs: str


class Call(Generic[T]):
    """Made on the main thread, where it takes all that it needs from the project."""

    def __init__(
        self, tool: Tool[T], settings: Settings, files: Mapping[Destination, Path] | None = None
    ) -> None:
        context = QgsProcessingContext()
        context.setTransformContext(QgsProject.instance().transformContext())
        paths = {output.name: str(path) for output, path in (files or {}).items()}
        given = {s: value for s, value in settings.items() if value not in (None, "", (), [])}
        frozen = {setting.name: _frozen(setting, value) for setting, value in given.items()}
        self.tool = tool
        self.inputs = Inputs(tool, frozen, QgisHost(context), paths)
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"geostat:{tool.id}")
        feedback = QgsProcessingFeedback(False)
        self._parameters = Parameters(algorithm, paths, context, feedback)

    def compute(self, progress: Progress) -> Results[T]:
        """With nothing written."""
        self.inputs.on_progress = progress
        return self.tool.run(self.inputs)

    def run(self, progress: Progress, ready: Results[T] | None = None) -> Outputs[T]:
        """Results that are `ready` are only written."""
        tool = self.tool if ready is None else replace(self.tool, function=lambda _: ready)
        outputs = Outputs(tool, self._parameters)
        outputs.run(self.inputs, progress)
        return outputs


def key_of(settings: Settings) -> str:
    """The same for the same settings."""
    return repr(sorted((setting.name, repr(value)) for setting, value in settings.items()))


def _frozen(setting: Setting[Any], value: Any) -> object:
    if isinstance(value, TableFile):
        geodesy = QgisGeodesy(QgsProject.instance().transformContext())
        return open_table(
            Place.of(value.path), TableSettings(assumed_crs=value.crs), geodesy, silent
        )
    if isinstance(setting, Features):
        most = value.count if isinstance(value, Glimpse) else 0
        value = value.whole if most else value
        selected = isinstance(value, Selection)
        return frozen_layer(_layer(value.layer if selected else value), selected, most)
    if isinstance(setting, PolygonLayers):
        return [frozen_layer(_layer(identifier)) for identifier in value]
    if isinstance(setting, ProjectLayers):
        return _layer(value) if setting.polygons else [_layer(each) for each in value]
    if isinstance(setting, (File, ModelFile)) and not str(value).startswith("{"):
        return resolved(value)
    if isinstance(setting, Rasters):
        return [open_raster(_layer(identifier)) for identifier in value]
    return value


def _layer(identifier: str) -> Any:
    layer = QgsProject.instance().mapLayer(identifier)
    if layer is None or not layer.isValid():
        raise GeostatError(tr("A chosen layer is no longer available. Choose another."))
    return layer
