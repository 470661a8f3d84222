"""A tool's declaration, and what its function is given."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable, Generic, Protocol, TypeVar, cast

import numpy as np

from ..core.data.crs import Crs, Geodesy
from ..core.errors import GeostatError, Note, distinct
from ..core.figures.files import FigureFile
from ..core.mapping.render import RasterSink
from ..core.paths import as_path, gdal_name
from ..core.progress import Progress, silent, stage
from ..core.report.document import Report
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..i18n import phrase, tr
from .figures import FIGURE_DPI, FIGURE_GREY, FIGURES, FOR_FIGURES
from .layer import Layer
from .outputs import REPORT, Destination, Output, RasterOutput
from .results import Results
from .settings import Features, File, ModelFile, PolygonLayers, Rasters, Setting

T = TypeVar("T")
#: What the points' Z is called where it takes the place of a field.
HEIGHTS = "z"
GROUPS = {
    "model": phrase("Explore and model"),
    "predict": phrase("Predict"),
    "checks": phrase("Checks and advice"),
    "present": phrase("Classify and print"),
    "farm": phrase("Farm work"),
}


@dataclass(frozen=True, eq=False)
class Tool(Generic[T]):
    """The first setting is the data. `example` is a doctest, with the sample data at hand."""

    id: str
    title: str
    group: str
    help: Sequence[str]
    settings: Sequence[Setting[Any]]
    outputs: Sequence[Output]
    function: Callable[[Inputs], Results[T]]
    example: str = ""
    #: Whether its report has any.
    has_figures: bool = True

    def __post_init__(self) -> None:
        if self.has_figures and REPORT in self.outputs:
            lacking = [each for each in FOR_FIGURES if not self.setting(each.name)]
            object.__setattr__(self, "settings", (*self.settings, *lacking))

    def run(self, inputs: Inputs) -> Results[T]:
        """Its function, with what reading the rasters revealed, and with remedies that it takes."""
        results = self.function(inputs)
        voids = inputs.void_notes
        build = results.report
        built: list[Report] = []

        def report(progress: Progress) -> Report:
            made = cast(Callable[[Progress], Report], build)(progress)
            built[:] = [replace(made, notes=distinct(voids, made.notes)) if voids else made]
            return built[0]

        def figures() -> Iterator[tuple[str, bytes]]:
            kind = inputs.figure_file
            if build and kind:
                drawings = (built[0] if built else report(silent)).drawings
                for number, drawing in enumerate(drawings, 1):
                    yield f"_figure_{number}.{kind.format}", kind.of(drawing)

        notes = [inputs.with_own_remedy(note) for note in distinct(voids, results.notes)]
        return replace(
            results,
            notes=notes,
            report=report if build else None,
            figures=results.figures or figures,
        )

    def setting(self, name: str) -> Setting[Any] | None:
        return next((setting for setting in self.settings if setting.name == name), None)

    def requires(self, setting: Setting[Any]) -> bool:
        """Whatever else is given. The points' heights may take the place of the field."""
        return setting.required and not (setting.name == "FIELD" and self.setting("USE_Z"))

    def usual_outputs(self, given: Collection[str]) -> list[str]:
        """Outside QGIS: those made by default, and those that a given setting asks for."""
        asked = [output.name for output in self.rasters if output.asked_by in given]
        return [out.name for out in self.destinations if out.by_default or out.name in asked]

    @property
    def destinations(self) -> list[Destination]:
        return [output for output in self.outputs if isinstance(output, Destination)]

    @property
    def rasters(self) -> list[RasterOutput]:
        return [output for output in self.outputs if isinstance(output, RasterOutput)]


class Host(Protocol):
    """What QGIS does with its own libraries, and Python with others."""

    geodesy: Geodesy

    def sheets(self, path: Path, only: str) -> Mapping[str, Sequence[Sequence[Any]]]:
        """The cells of a workbook's sheets; or `only` of the one of that name, if it has such."""

    def vector_layer(self, path: Path) -> Layer:
        """A shapefile, which may be zipped."""

    def evaluate(
        self, expression: str, columns: Mapping[str, np.ndarray], progress: Progress
    ) -> np.ndarray:
        """The columns of numbers are offered as fields."""


@dataclass(frozen=True)
class Sources:
    """What a run reads: the files by the names of their settings, and the CRSs of the data."""

    places: Mapping[str, Sequence[Place]]
    crss: frozenset[Crs]

    @property
    def all(self) -> list[Place]:
        return [place for places in self.places.values() for place in places]


class Inputs:
    """The checked settings of one run. Those not given, or that the tool lacks, are at their defaults."""

    def __init__(
        self, tool: Tool[Any], given: Mapping[str, Any], host: Host, wanted: Collection[str] = ()
    ) -> None:
        self.host, self.geodesy, self._wanted = host, host.geodesy, wanted
        self._values = {}
        if given.get("USE_Z") and tool.setting("USE_Z"):
            given = {**given, "FIELD": HEIGHTS}
        for setting in tool.settings:
            value = given.get(setting.name)
            if value is None or (isinstance(value, (str, list, tuple)) and not value):
                if setting.required:
                    raise GeostatError(
                        tr("Give “{name}”: {label}.", name=setting.keyword, label=tr(setting.label))
                    )
                self._values[setting.name] = setting.default
            else:
                self._values[setting.name] = setting.checked(value)
        self._offered = {*self._values, *given}
        self._rasters = [r for s in tool.settings if isinstance(s, Rasters) for r in self[s]]
        layers = [self[s] for s in tool.settings if isinstance(s, Features)]
        layers += [one for s in tool.settings if isinstance(s, PolygonLayers) for one in self[s]]
        #: By setting, with the files as they were when the run began.
        self.references = {s.name: tuple(self._references(s, given)) for s in tool.settings}
        self.sources = Sources(
            {setting.name: self._places(setting) for setting in tool.settings},
            frozenset(
                data.crs for data in (*self._rasters, *layers) if data and data.crs.definition
            ),
        )
        #: Hosts set these when the run starts. Without a sink, rasters stay in memory.
        self.on_progress: Progress = silent
        self.sink: RasterSink | None = None
        #: Refuses the names of files in the tool's folder, if they could not be written.
        self.claim: Callable[[Iterable[str]], None] = lambda _: None

    def __getitem__(self, setting: Setting[T]) -> T:
        return self._values.get(setting.name, setting.default)

    def layer(self, setting: Features) -> Layer:
        """One that is required, and so is there."""
        return self._values[setting.name]

    def changed(self, values: Mapping[Setting[Any], Any]) -> Inputs:
        """A copy for one part of a larger run."""
        other = copy(self)
        other._values = {**self._values, **{setting.name: v for setting, v in values.items()}}
        return other

    def wants(self, output: Output) -> bool:
        return output.name in self._wanted

    def progress(self, start: float, end: float) -> Progress:
        return stage(self.on_progress, start, end)

    @property
    def figure_file(self) -> FigureFile | None:
        """The kind that was asked for, if any."""
        if self[FIGURES] == "none":
            return None
        return FigureFile(self[FIGURES], self[FIGURE_DPI], self[FIGURE_GREY])

    @property
    def void_notes(self) -> list[Note]:
        """Of the rasters' cells that have been read so far."""
        return [note for raster in self._rasters for note in raster.void_notes]

    def with_own_remedy(self, note: Note) -> Note:
        """One that this tool can take, and that leaves out what is left out already."""
        remedy = dict(note.remedy)
        if not {key.upper() for key in remedy} <= self._offered or remedy.get("exclude") == ():
            return replace(note, remedy={})
        if "exclude" in remedy:
            remedy["exclude"] = tuple(
                sorted({*map(int, self._values["EXCLUDE"]), *remedy["exclude"]})
            )
        return replace(note, remedy=remedy)

    def _references(self, setting: Setting[Any], given: Mapping[str, Any]) -> Iterator[Reference]:
        value = self[setting]
        text = given.get(setting.name)
        if isinstance(setting, (Features, PolygonLayers)):
            for layer in filter(None, [value] if isinstance(setting, Features) else value):
                yield replace(layer.reference, name=layer.name).stamped()
        elif isinstance(setting, Rasters):
            for raster in value:
                yield replace(raster.reference, name=raster.name).stamped(tuple(raster.files))
        elif isinstance(setting, (File, ModelFile)) and isinstance(text, str) and text:
            place = Place.of(text)
            if isinstance(setting, File) or os.path.isfile(place.path):
                yield Reference(gdal_name(place.path.name), place).stamped()

    def _places(self, setting: Setting[Any]) -> list[Place]:
        """The files that no output may replace, even where a recipe cannot refer to them."""
        value = self[setting]
        if isinstance(setting, Features):
            return [value.place] if value and value.place else []
        if isinstance(setting, PolygonLayers):
            return [layer.place for layer in value if layer.place]
        if isinstance(setting, Rasters):
            return [Place(as_path(file)) for raster in value for file in raster.files]
        named = (each.place for each in self.references[setting.name] if each.place)
        return [place for place in named if os.path.isfile(place.path)]
