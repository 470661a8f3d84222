"""The results of one run. Files appear together when it succeeds, and not at all otherwise."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable, ClassVar

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
)

from ...core.errors import GeostatError, Note
from ...core.files import staged_files, write_error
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
from .recipe import recipe

_READABLE = (".gpkg", ".shp", ".geojson", ".csv", ".fgb", ".sqlite")


@dataclass(frozen=True)
class Presented:
    """An output layer as it should appear in a project."""

    path: str
    title: str
    style: Style | None = None
    visible: bool = True


class Outputs:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.results: dict[str, Any] = {}
        #: For the Workbench, which loads layers itself and goes on from core's result and report.
        self.layers: dict[str, Presented] = {}
        self.outcome: Any = None
        self.document: Report | None = None
        self._stack = ExitStack()
        self._raster_styles: dict[str, Style] = {}

    def __enter__(self) -> Outputs:
        self.staging = self._stack.enter_context(staged_files())
        return self

    def __exit__(self, *failure: Any) -> None:
        self._stack.__exit__(*failure)
        if failure[0] is None:
            for path, style in self._raster_styles.items():
                try_styling(partial(save_raster_style, path, style), self._inputs.feedback)
            self._inputs.feedback.setProgress(100)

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

        Processing stacks layers in no useful order, so those that would cover the main result are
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
        if style is not None:
            details.setPostProcessor(_Styler(style, visible))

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
        parameters, path = inputs.parameters, self._file_of(name)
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

    def _file_of(self, name: str) -> str:
        """The destination if it is a whole file, and not a memory layer or a table in a database."""
        value = self._inputs.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            if value.useRemapping():
                return ""
            value = value.sink.valueAsString(self._inputs.context.expressionContext())[0]
        is_file = (
            isinstance(value, str)
            and Path(value).is_absolute()
            and Path(value).suffix
            and "|" not in value
        )
        return str(value) if is_file else ""


def _features_in(path: Path) -> int:
    with suppress(GeostatError), checked(str(path)):
        file = ogr.Open(str(path))
        return (
            file.GetLayer(0).GetFeatureCount() if file is not None and file.GetLayerCount() else 0
        )
    return 0


class _Styler(QgsProcessingLayerPostProcessorInterface):
    #: QGIS silently skips a post-processor that Python no longer refers to.
    waiting: ClassVar[deque[_Styler]] = deque(maxlen=1000)

    def __init__(self, style: Style, visible: bool) -> None:
        super().__init__()
        self._style, self._visible = style, visible
        self.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        try_styling(lambda: self._style(layer), feedback)
        layer.triggerRepaint()
        node = context.project() and context.project().layerTreeRoot().findLayer(layer)
        if node is not None and not self._visible:
            node.setItemVisibilityChecked(False)


def try_styling(styling: Callable[[], None], feedback: QgsProcessingFeedback | None) -> None:
    try:
        styling()
    except Exception as error:  # No failure of a style may cost the user the results.
        if feedback is not None:
            feedback.pushWarning(
                tr("The results are saved, but could not be styled: {cause}", cause=error)
            )
