"""The results of one run. Files appear together when it succeeds, and not at all otherwise."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
)

from ...core.errors import GeostatError, Note
from ...core.files import Staging, write_error
from ...core.mapping.render import Summary
from ...core.models.file import model_to_json
from ...core.models.model import Model
from ...core.report.document import Report, to_html
from ...core.threads import interruptible
from ...core.tools.analysis import Analysis
from ...i18n import tr
from ..raster_writer import GeoTiffs, checked
from ..styles import Style, raster_style, save_raster_style
from .inputs import Inputs
from .loaded_files import LoadedFiles
from .presenting import Presented, Presenter, refresh, try_styling
from .recipe import recipe

_READABLE = (".gpkg", ".shp", ".geojson", ".csv", ".fgb", ".sqlite")


class Outputs:
    def __init__(self, inputs: Inputs, loaded: LoadedFiles | None = None) -> None:
        self._inputs, self._loaded = inputs, loaded
        self.staging = Staging(loaded.holds) if loaded else Staging()
        # Also when QGIS drops a run that was cancelled just before `finish`.
        self._discard = weakref.finalize(self, self.staging.discard)
        self.results: dict[str, Any] = {}
        #: For the Workbench, which loads layers itself and goes on from core's result and report.
        self.layers: dict[str, Presented] = {}
        self.outcome: Any = None
        self.document: Report | None = None
        self._stack = ExitStack()
        self._raster_styles: dict[str, Style] = {}

    def __enter__(self) -> Outputs:
        return self

    def __exit__(self, *failure: Any) -> None:
        """Results that replace loaded files wait for `finish`, on the thread that owns the layers."""
        try:
            self._stack.__exit__(*failure)
        except BaseException:
            self._discard()
            raise
        if failure[0] is not None:
            self._discard()
        elif not any(map(self._holds, self.staging.targets)) or self._on_own_thread():
            self.finish()

    def require_writable(self) -> None:
        """Fail before the work, not after it."""
        for definition in self._inputs.algorithm.destinationParameterDefinitions():
            path = self._inputs.file_of(definition.name())
            if path and definition.type() != "folderDestination":
                if self._loaded:
                    self._loaded.require_free(path)
                self.staging.require_writable(Path(path))

    def finish(self) -> None:
        """Move the files into place, unless that has been done."""
        if not self._discard.alive:
            return
        feedback, loaded = self._inputs.feedback, self._loaded
        held = list(filter(self._holds, self.staging.targets))
        try:
            with loaded.released(held) if loaded else nullcontext():
                self.staging.commit()
        finally:
            self._discard()
        for path, style in self._raster_styles.items():
            try_styling(partial(save_raster_style, path, style), feedback)
        for output in self.layers.values():
            for layer in loaded.layers(output.path) if loaded else ():
                refresh(layer, output, feedback)
        feedback.setProgress(100)

    def _holds(self, path: Path) -> bool:
        return self._loaded is not None and self._loaded.holds(path)

    def _on_own_thread(self) -> bool:
        return self._loaded is not None and self._loaded.on_own_thread()

    def wanted(self, name: str) -> bool:
        return self._inputs.given(name)

    def rasters(self, parameters: Mapping[str, str]) -> GeoTiffs:
        """A sink for core's rasters, from their names there to those of the parameters."""
        for name in parameters.values():
            if self.wanted(name) or self._required(name):
                self.results[name] = self._inputs.read("OutputLayer", name)
        paths = {key: self.results.get(name, "") for key, name in parameters.items()}
        return self._stack.enter_context(closing(GeoTiffs(paths, self.staging)))

    def present_raster(self, name: str, title: str, kind: str, summary: Summary) -> None:
        self.present_styled_raster(
            name,
            title,
            raster_style(kind, *((0.0, 1.0) if kind == "probability" else summary.stretch)),
        )

    def present_styled_raster(self, name: str, title: str, style: Style) -> None:
        if name in self.results:
            self._raster_styles[self.results[name]] = style
            self.present(name, title, style, visible=name == "OUTPUT")

    def present(
        self, name: str, title: str, style: Style | None = None, visible: bool = True
    ) -> None:
        """Name and style an output, if Processing is going to load it.

        Older QGIS stacks layers in no useful order, so those that would cover the main result are
        loaded switched off.
        """
        context, destination = self._inputs.context, self.results.get(name)
        if destination:
            self.layers[name] = Presented(destination, title, style, visible)
        if not destination or not context.willLoadLayerOnCompletion(destination):
            return
        details = context.layerToLoadOnCompletionDetails(destination)
        # A name given in a model is the user's own.
        if details.name in ("", self._inputs.algorithm.parameterDefinition(name).description()):
            details.name, details.forceName = title, True
        if hasattr(details, "layerSortKey"):
            details.layerSortKey = int(name == "OUTPUT")
        details.setPostProcessor(Presenter(self.layers[name]))

    def features(
        self,
        name: str,
        fields: QgsFields,
        kind: Any,
        crs: QgsCoordinateReferenceSystem,
        features: Iterable[QgsFeature],
    ) -> None:
        inputs = self._inputs
        if not self.wanted(name) and not self._required(name):
            return
        parameters, path = inputs.parameters, inputs.file_of(name)
        if path:
            self.results[name] = inputs.read("OutputLayer", name)
            staged_path = self.staging.path(self.results[name])
            staged = QgsProcessingOutputLayerDefinition(str(staged_path))
            staged.createOptions = getattr(parameters[name], "createOptions", {})
            parameters = {name: staged}
        sink, identifier = inputs.algorithm.parameterAsSink(
            parameters,
            name,
            inputs.context,
            fields,
            kind,
            crs,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        if sink is None:
            raise write_error(path or name, inputs.algorithm.invalidSinkError(parameters, name))
        self.results.setdefault(name, identifier)
        count = 0
        try:
            for feature in features:
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    raise write_error(path or name, sink.lastError())
                count += 1
            if not sink.flushBuffer():
                raise write_error(path or name, sink.lastError())
        finally:
            del sink  # Closes the file, even while a traceback holds this frame.
        # QGIS does not report a failure on closing, such as a full disk, so the file is read back.
        if (
            path
            and count
            and staged_path.suffix.lower() in _READABLE
            and _features_in(staged_path) != count
        ):
            raise write_error(path, tr("the file is incomplete"))

    def analysis(self, analysis: Analysis) -> None:
        """Its model, and the typical error of its predictions."""
        self.model(analysis.model)
        self.results["RMSE"] = analysis.verdict.rmse

    def model(self, model: Model) -> None:
        self._text("OUTPUT_MODEL", lambda: model_to_json(model))

    def log(self, notes: Sequence[Note]) -> None:
        feedback = self._inputs.feedback
        for note in notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(note.text)

    def report(self, notes: Sequence[Note], build: Callable[[], Report]) -> None:
        """Log the notes, and build the report only if it is wanted."""
        self.log(notes)

        def page() -> str:
            report = self.document = interruptible(build, self._inputs.progress(0, 0))
            for finding in report.findings:
                self._inputs.feedback.pushInfo(finding)
            return to_html(report, self._inputs.recipe or recipe(self._inputs))

        self._text("REPORT", page)
        self._inputs.progress(0.99, 1)(0)

    def _text(self, name: str, content: Callable[[], str]) -> None:
        if self.wanted(name):
            self.results[name] = self._inputs.read("FileOutput", name)
            self.staging.write_text(self.results[name], content())

    def _required(self, name: str) -> bool:
        definition = self._inputs.algorithm.parameterDefinition(name)
        return (
            definition is not None
            and not definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        )


def _features_in(path: Path) -> int:
    with suppress(GeostatError), checked(str(path)):
        file = ogr.Open(str(path))
        return (
            file.GetLayer(0).GetFeatureCount() if file is not None and file.GetLayerCount() else 0
        )
    return 0
