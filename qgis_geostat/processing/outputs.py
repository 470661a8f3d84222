"""One run in QGIS. Its files appear together when it succeeds, and not at all otherwise."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from qgis.core import QgsFeatureSink, QgsProcessingContext

from ...core.errors import Note
from ...core.files import Staging, tidied_on_termination, write_error
from ...core.paths import gdal_name, same_file
from ...core.progress import Progress, stage
from ...core.report.document import Repetition, Report, to_html
from ...core.storage.places import Place
from ...core.threads import interruptible
from ...i18n import tr
from ...toolbox.looks import Outline, WhitePoints
from ...toolbox.outputs import RASTERS, Destination, FolderOutput
from ...toolbox.recipes.recipe import Made, Recipe
from ...toolbox.recipes.recording import listed_settings, recipe_of
from ...toolbox.results import CopiedLayer, FolderMap, NewLayer, Results
from ...toolbox.saving.files import Files
from ...toolbox.shared.maps import SAMPLES
from ...toolbox.tool import Inputs, Tool
from ..bindings.geodesy import to_qgis
from ..display.loaded_files import LoadedFiles
from ..display.presenting import (
    Presented,
    dress,
    on_loading,
    refresh,
    renew,
    save_style,
    try_styling,
)
from ..display.styles import style_of
from ..printing.following import follow
from ..project.held_recipes import hold_recipe
from ..writing.writer import QgisWriter, fill
from .parameters import Parameters
from .scripted import processing_call

T = TypeVar("T")


class Outputs(Generic[T]):
    results: Results[T]
    recipe: Recipe

    def __init__(
        self,
        tool: Tool[T],
        parameters: Parameters,
        loaded: LoadedFiles | None = None,
        earlier: Recipe | None = None,
    ) -> None:
        """`earlier` is the recipe that the run follows, if it follows one."""
        self._earlier = earlier
        self._tool, self._parameters, self._loaded = tool, parameters, loaded
        self._staging = Staging(loaded.holds) if loaded else Staging()
        self._writer = QgisWriter(parameters.context.transformContext())
        # Also when QGIS drops a run that was cancelled just before `finish`.
        self._discard = weakref.finalize(self, self._staging.discard)
        self._styled: list[Presented] = []
        self._sources: list[Place] = []
        #: What Processing returns.
        self.values: dict[str, Any] = {}
        #: For the Workbench, which loads layers itself and goes on from the report.
        self.layers: dict[str, Presented] = {}
        #: The layers of each map of a series, uppermost first, by the path of its raster.
        self.members: dict[str, list[Presented]] = {}
        self.document: Report | None = None
        #: Of the writing itself.
        self.notes: list[Note] = []

    def run(self, inputs: Inputs, progress: Progress) -> None:
        """Results that replace loaded files wait for `finish`, on the thread that owns the layers."""
        with tidied_on_termination():
            try:
                self._run(inputs, progress)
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
            with loaded.released(self._staging.places) if loaded else nullcontext():
                self._staging.commit()
        finally:
            self._discard()
        for output in filter(self._owns_its_style, self._styled):
            try_styling(partial(save_style, output), feedback)
        renewed = []
        for output in self.layers.values():
            for layer in loaded.layers(output.place) if loaded else ():
                (refresh if self._earlier is None else renew)(layer, output, feedback)
                renewed.append(layer.id())
        if loaded and renewed:
            try_styling(partial(follow, loaded.project, renewed), feedback)
        feedback.setProgress(100)

    def _run(self, inputs: Inputs, progress: Progress) -> None:
        reached = 0.0

        def tracked(done: float) -> None:
            nonlocal reached
            reached = max(reached, done)
            progress(done)

        wanted = [output for output in self._tool.destinations if self._wanted(output)]
        found = {output.name: self._parameters.place_of(output) for output in wanted}
        places = {name: place for name, place in found.items() if place is not None}
        for place in places.values():
            if self._loaded:
                self._loaded.require_free(place.path)
        self._sources = inputs.sources.all
        files = Files(
            self._tool, places, inputs.sources, self._writer, self._staging, self._earlier
        )
        with closing(files):
            inputs.on_progress = tracked
            files.serve(inputs)
            self.results = self._tool.run(inputs)
            self._log(self.results.notes)
            share = reached + 0.2 * (1 - reached) if self.results.layers else 0.99
            recipe = recipe_of(self._tool, inputs)
            planned = replace(recipe, outputs={out.name: Made(Place(Path())) for out in wanted})
            page = partial(self._page, stage(progress, reached, share), planned)
            self.recipe = files.write(self.results, recipe, page, stage(progress, share, 0.99))
        self.values = {name: place.uri for name, place in files.places.items()}
        for layer in self.results.layers:
            if layer.output.name in found.keys() - places.keys():
                self._fill_sink(layer, stage(progress, share, 0.99))
        self.notes = [*self._writer.notes, *files.notes]
        self._log(self.notes)
        self._present(files)
        unwritten = [name for name in places if name not in self.values]
        self._parameters.load_none_of(unwritten)
        progress(0.99)

    def _wanted(self, output: Destination) -> bool:
        return not output.optional or self._parameters.given(output.name)

    def _page(self, progress: Progress, recipe: Recipe) -> str:
        report = self.results.report
        if report is None:
            return to_html(Report(tr(self._tool.title), (), (), self.results.notes))
        self.document = interruptible(lambda: report(progress), stage(progress, 0, 0))
        for finding in self.document.findings:
            self._parameters.feedback.pushInfo(finding)
        settings = listed_settings(self._tool, recipe)
        return to_html(self.document, Repetition(settings, processing_call(self._tool, recipe)))

    def _fill_sink(self, layer: NewLayer | CopiedLayer, progress: Progress) -> None:
        """Of a layer in memory, or a table in a database."""
        parameters = self._parameters
        name = layer.output.name
        algorithm = parameters.algorithm
        rows = self._writer.rows(layer, progress)
        sink, self.values[name] = algorithm.parameterAsSink(
            parameters.values,
            name,
            parameters.context,
            rows.fields,
            rows.kind,
            rows.crs,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        if sink is None:
            raise write_error(name, algorithm.invalidSinkError(parameters.values, name))
        try:
            fill(sink, rows.features)
        except OSError as error:
            raise write_error(name, error) from error
        finally:
            del sink  # Closes it, even while a traceback holds this frame.

    def _present(self, files: Files) -> None:
        """Older QGIS stacks layers in no useful order, so all but the main map load switched off."""
        results = self.results
        for layer in (layer for layer in results.layers if layer.output.name in self.values):
            self._present_layer(layer, layer.output.name in files.places)
        for raster in (raster for raster in results.maps if raster.output.name in self.values):
            output = raster.output
            about = replace(results.about, content="").of_raster(output.key)
            path = self.values[output.name]
            main = output.name == "OUTPUT"
            self._styled.append(Presented(path, raster.title, style_of(raster.look), main, about))
            self._on_loading(output, self._styled[-1])
        for number in (out for out in self._tool.outputs if not isinstance(out, Destination)):
            self.values[number.name] = results.numbers.get(number.name)
        if results.folder_maps:
            self._present_folder(files)

    def _present_layer(self, layer: NewLayer | CopiedLayer, in_file: bool) -> None:
        output = layer.output
        look = layer.look
        names = self._writer.names.get(output.name)
        if in_file:
            self._parameters.load_later(output, self.values[output.name])
        if names is None:  # The tool wrote the file's text itself.
            return
        if look is not None and not isinstance(look, (WhitePoints, Outline)):
            look = replace(look, field=names[look.field])
        aliases = layer.aliases if isinstance(layer, CopiedLayer) else {}
        shown = Presented(
            self.values[output.name],
            layer.title,
            style_of(look),
            layer.visible,
            about=replace(self.results.about, content=output.name),
            aliases={names[column]: alias for column, alias in aliases.items()},
        )
        self._on_loading(output, shown)
        held = self._parameters.context.temporaryLayerStore().mapLayer(shown.path)
        if held is not None and held.providerType() == "memory":
            if not layer.crs.definition:  # Older QGIS puts one that has none in degrees.
                held.setCrs(to_qgis(""))
            try_styling(partial(dress, held, shown), self._parameters.feedback)
            hold_recipe(held, self.recipe, output.name)
        elif in_file and look is not None:
            self._styled.append(shown)

    def _present_folder(self, files: Files) -> None:
        """Of the predictions that are loaded, the first is switched on; or all, if they are dated."""
        output = next(out for out in self._tool.outputs if isinstance(out, FolderOutput))
        context = self._parameters.context
        paths = list[str]()
        for each in self.results.folder_maps:
            layer = each.layer
            about = each.about
            path = gdal_name(each.path(files.places[output.name].path))
            visible = not paths or bool(about.period)
            self._styled.append(Presented(path, layer.title, style_of(layer.look), visible, about))
            if about.content == "prediction":
                paths.append(path)
                self.layers[path] = shown = self._styled[-1]
                self.members[path] = [*self._present_points(each, files), shown]
                if context.project() is not None:
                    details = QgsProcessingContext.LayerDetails("", context.project(), RASTERS.name)
                    context.addLayerToLoadOnCompletion(path, details)
                    on_loading(context, shown, "", visible)
        self.values[RASTERS.name] = paths

    def _present_points(self, member: FolderMap, files: Files) -> list[Presented]:
        points = member.points
        if points is None:
            return []
        path = files.beside[points.output.name].uri
        about = replace(member.about, content=SAMPLES.name)
        self.layers[path] = Presented(path, points.title, style_of(points.look), about=about)
        self._styled.append(self.layers[path])
        return [self.layers[path]]

    def _on_loading(self, output: Destination, layer: Presented) -> None:
        self.layers[output.name] = layer
        label = self._parameters.algorithm.parameterDefinition(output.name).description()
        on_loading(self._parameters.context, layer, label, output.name == "OUTPUT")

    def _owns_its_style(self, output: Presented) -> bool:
        """A style file serves all the layers of a file, and all the files of one stem."""
        place = output.place
        style = place.path.with_suffix(".qml")
        theirs = (source.path.with_suffix(".qml") for source in self._sources)
        return not place.layer and not any(same_file(style, other) for other in theirs)

    def _log(self, notes: Iterable[Note]) -> None:
        feedback = self._parameters.feedback
        for note in notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(note.text)
