"""One run in QGIS. Its files appear together when it succeeds, and not at all otherwise."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable, Generic, TypeVar

import numpy as np
from qgis.core import (
    QgsFeatureSink,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from ...core.data.crs import require_format_for
from ...core.errors import Note
from ...core.files import Staging, write_error
from ...core.models.file import model_to_json
from ...core.progress import Progress, stage
from ...core.report.document import Recipe, Report, to_html
from ...core.threads import interruptible
from ...core.tools.export_folder import place_export
from ...toolbox.looks import Outline, WhitePoints
from ...toolbox.outputs import OUTPUT_MODEL, RASTERS, REPORT, Destination, FolderOutput
from ...toolbox.results import CopiedLayer, NewLayer, Results, free_names, own_text
from ...toolbox.tool import Inputs, Tool
from ..bindings.geodesy import from_qgis
from ..display.loaded_files import LoadedFiles
from ..display.presenting import Presented, dress, on_loading, refresh, save_style, try_styling
from ..display.styles import style_of
from ..writing.rasters import GeoTiffs
from ..writing.shapefile import write_prescription
from ..writing.tables import Rows, has_key, require_complete, rows_of
from .parameters import Parameters
from .recipe import recipe

T = TypeVar("T")


class Outputs(Generic[T]):
    results: Results[T]

    def __init__(
        self, tool: Tool[T], parameters: Parameters, loaded: LoadedFiles | None = None
    ) -> None:
        self._tool, self._parameters, self._loaded = tool, parameters, loaded
        self._staging = Staging(loaded.holds) if loaded else Staging()
        # Also when QGIS drops a run that was cancelled just before `finish`.
        self._discard = weakref.finalize(self, self._staging.discard)
        self._styled: list[Presented] = []
        #: What Processing returns.
        self.values: dict[str, Any] = {}
        #: For the Workbench, which loads layers itself and goes on from the report.
        self.layers: dict[str, Presented] = {}
        self.document: Report | None = None
        #: Of the writing itself.
        self.notes: list[Note] = []

    def run(self, inputs: Inputs, progress: Progress, steps: Recipe | None = None) -> None:
        """Results that replace loaded files wait for `finish`, on the thread that owns the layers."""
        reached = 0.0

        def tracked(done: float) -> None:
            nonlocal reached
            reached = max(reached, done)
            progress(done)

        try:
            self._require_writable()
            paths = {out.key: self._path(out, "OutputLayer") for out in self._tool.rasters}
            with closing(GeoTiffs(paths, self._staging)) as sink:
                inputs.on_progress, inputs.sink = tracked, sink
                self.results = self._tool.function(inputs)
                share = reached + 0.8 * (1 - reached) if self.results.layers else reached
                self._write_layers(stage(progress, reached, share))
                self._write_maps(sink)
            self._write_files(stage(progress, share, 0.99), steps)
        except BaseException:
            self._discard()
            raise
        loaded = self._loaded
        if (
            not loaded
            or loaded.on_own_thread()
            or not any(map(loaded.holds, self._staging.targets))
        ):
            self.finish()

    def finish(self) -> None:
        """Move the files into place, unless that has been done."""
        if not self._discard.alive:
            return
        feedback, loaded = self._parameters.feedback, self._loaded
        try:
            with loaded.released(self._staging.targets) if loaded else nullcontext():
                self._staging.commit()
        finally:
            self._discard()
        for output in self._styled:
            try_styling(partial(save_style, output), feedback)
        for output in self.layers.values():
            for layer in loaded.layers(output.path) if loaded else ():
                refresh(layer, output, feedback)
        feedback.setProgress(100)

    def _require_writable(self) -> None:
        """Fail before the work, not after it."""
        for output in self._tool.destinations:
            path = self._parameters.file_of(output.name)
            if path and not isinstance(output, FolderOutput):
                if self._loaded:
                    self._loaded.require_free(path)
                self._staging.require_writable(Path(path))

    def _wanted(self, output: Destination) -> bool:
        declared = next((out for out in self._tool.destinations if out.name == output.name), None)
        return declared is not None and (
            not declared.optional or self._parameters.given(output.name)
        )

    def _path(self, output: Destination, kind: str = "FileOutput") -> str:
        """Where an output goes, or nothing if it is not wanted."""
        if self._wanted(output):
            self.values[output.name] = self._parameters.read(kind, output.name)
        return self.values.get(output.name, "")

    def _write_maps(self, sink: GeoTiffs) -> None:
        """Older QGIS stacks layers in no useful order, so all but the main one load switched off."""
        for layer in self.results.maps:
            output, grid = layer.output, layer.grid
            if layer.values is not None:
                sink.write(output.key, grid, grid.whole, layer.values)
            if output.name in self.values:
                about = replace(self.results.about, content=output.key)
                path, main = self.values[output.name], output.name == "OUTPUT"
                self._styled.append(Presented(path, layer.title, style_of(layer.look), main, about))
                self._present(output, self._styled[-1])
        sink.finish(self.results.about)

    def _write_layers(self, progress: Progress) -> None:
        layers = [layer for layer in self.results.layers if self._wanted(layer.output)]
        total, done = sum(map(_size, layers)) or 1, 0
        for layer in layers:
            start, done = done, done + _size(layer)
            text = own_text(layer, self._parameters.file_of(layer.output.name))
            if text is not None:
                self._staging.write_text(self._path(layer.output, "OutputLayer"), text)
                continue
            rows = rows_of(layer, stage(progress, start / total, done / total))
            self._log(rows.notes)
            name, look = layer.output.name, layer.look
            self._write_features(name, rows, isinstance(layer, CopiedLayer))
            if look is not None and not isinstance(look, (WhitePoints, Outline)):
                look = replace(look, field=rows.names[look.field])
            aliases = layer.aliases if isinstance(layer, CopiedLayer) else {}
            shown = Presented(
                self.values[name],
                layer.title,
                style_of(look),
                layer.visible,
                about=replace(self.results.about, content=name),
                aliases={rows.names[column]: alias for column, alias in aliases.items()},
            )
            self._present(layer.output, shown)
            held = self._parameters.context.temporaryLayerStore().mapLayer(shown.path)
            if held is not None and held.providerType() == "memory":
                held.setCrs(rows.crs)  # Older QGIS puts one that has none in degrees.
                try_styling(partial(dress, held, shown), self._parameters.feedback)
            elif self._parameters.file_of(name) and look is not None:
                self._styled.append(shown)

    def _write_features(self, name: str, rows: Rows, copied: bool) -> None:
        parameters, algorithm = self._parameters, self._parameters.algorithm
        values, path = parameters.values, parameters.file_of(name)
        if path and rows.kind != QgsWkbTypes.Type.NoGeometry:
            require_format_for(from_qgis(rows.crs), path)
        if path:
            self.values[name] = parameters.read("OutputLayer", name)
            staged = self._staging.path(self.values[name])
            target = QgsProcessingOutputLayerDefinition(str(staged))
            target.createOptions = getattr(values[name], "createOptions", {})
            values = {name: target}
        keys: dict[str, Any] = {"sinkFlags": QgsFeatureSink.SinkFlag.RegeneratePrimaryKey}
        own_fid = rows.fields.lookupField("fid") >= 0 and not (copied and has_key(rows.fields))
        if own_fid and path.lower().endswith(".gpkg"):
            # GeoPackage would take the user's column for its key, and renumber or refuse it.
            key = free_names(rows.fields.names(), {"fid": None})[0]["fid"]
            keys = {"layerOptions": [f"FID={key}"]}
        sink, identifier = algorithm.parameterAsSink(
            values, name, parameters.context, rows.fields, rows.kind, rows.crs, **keys
        )
        if sink is None:
            raise write_error(path or name, algorithm.invalidSinkError(values, name))
        self.values.setdefault(name, identifier)
        count, fast = 0, QgsFeatureSink.Flag.FastInsert
        try:
            for feature in rows.features:
                if not sink.addFeature(feature, fast):
                    raise write_error(path or name, sink.lastError())
                count += 1
            if not sink.flushBuffer():
                raise write_error(path or name, sink.lastError())
        finally:
            del sink  # Closes the file, even while a traceback holds this frame.
        if path:
            require_complete(staged, count, path)

    def _write_files(self, progress: Progress, steps: Recipe | None) -> None:
        results = self.results
        for output in self._tool.outputs:
            if not isinstance(output, Destination):
                self.values[output.name] = results.numbers.get(output.name)
            elif isinstance(output, FolderOutput) and results.prescription:
                placed = place_export(results.prescription, Path(self._path(output)))
                placed.write(self._staging, write_prescription)
                self.values[output.name], self.notes = str(placed.folder), placed.notes
                self._log(placed.notes)
            elif output.name in results.texts and self._wanted(output):
                self._staging.write_text(self._path(output), results.texts[output.name])
        if results.folder_maps:
            self._write_folder(stage(progress, 0, 0))
        if results.model and self._wanted(OUTPUT_MODEL):
            self._staging.write_text(self._path(OUTPUT_MODEL), model_to_json(results.model))
        self._log(results.notes)
        if results.report and self._wanted(REPORT):
            build: Callable[[], Report] = partial(results.report, progress)
            self.document = interruptible(build, stage(progress, 0, 0))
            self._log(map(Note, self.document.findings))
            page = to_html(self.document, steps or recipe(self._parameters))
            self._staging.write_text(self._path(REPORT), page)
        progress(1.0)

    def _write_folder(self, progress: Progress) -> None:
        """Of the predictions that are loaded, the first is switched on; or all, if they are dated."""
        output = next(out for out in self._tool.outputs if isinstance(out, FolderOutput))
        folder, context, paths = Path(self._path(output)), self._parameters.context, list[str]()
        for name, text in self.results.folder_texts.items():
            self._staging.write_text(folder / name, text)
        for each in self.results.folder_maps:
            progress(0)
            layer, about, path = each.layer, each.about, str(each.path(folder))
            with closing(GeoTiffs({about.content: path}, self._staging)) as sink:
                sink.write(about.content, layer.grid, layer.grid.whole, np.asarray(layer.values))
                sink.finish(about)
            visible = not paths or bool(about.period)
            self._styled.append(Presented(path, layer.title, style_of(layer.look), visible, about))
            if about.content == "prediction":
                paths.append(path)
                self.layers[path] = self._styled[-1]
                if context.project() is not None:
                    details = QgsProcessingContext.LayerDetails("", context.project(), RASTERS.name)
                    context.addLayerToLoadOnCompletion(path, details)
                    on_loading(context, self._styled[-1], "", visible)
        self.values[RASTERS.name] = paths

    def _present(self, output: Destination, layer: Presented) -> None:
        self.layers[output.name] = layer
        label = self._parameters.algorithm.parameterDefinition(output.name).description()
        on_loading(self._parameters.context, layer, label, output.name == "OUTPUT")

    def _log(self, notes: Iterable[Note]) -> None:
        feedback = self._parameters.feedback
        for note in notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(note.text)


def _size(layer: NewLayer | CopiedLayer) -> int:
    return len(next(iter(layer.columns.values()), ()))
