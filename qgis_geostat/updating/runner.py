"""Running a recipe again in QGIS. It is made on the main thread, and may then work in a task."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

from ...core.errors import GeostatError, Note, warning
from ...core.files import read_error, unzipped
from ...core.progress import Progress, silent
from ...core.storage.references import Reference
from ...core.tables.settings import TableSettings
from ...i18n import tr
from ...toolbox import settings as kinds
from ...toolbox.outputs import RASTERS
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.recording import refound
from ...toolbox.recipes.replay import Ready, inputs_of, tool_of
from ...toolbox.settings import Setting
from ...toolbox.tool import Host
from ...toolbox.tools.map_book import MAP_BOOK
from ..bindings.geodesy import to_qgis
from ..bindings.sources import open_layer, source_of
from ..display.loaded_files import LoadedFiles
from ..display.loading import load_beside
from ..processing.map_book import print_book
from ..processing.outputs import Outputs
from ..processing.parameters import Parameters
from ..reading.features import FeatureLayer
from ..reading.host import QgisHost
from ..reading.rasters import open_raster, with_variable
from ..reading.snapshots import frozen_layer
from ..reading.table_files import is_table_file, open_table, placed_by_columns
from .main_thread import MainThread

#: The groups of QGIS's functions that only calculate.
_HARMLESS = {"Math", "Conditionals", "Conversions", "String"}
_HARMLESS_NAMES = {"$area", "$id"}


class QgisRunner:
    """A `Runner`. Layers of the project that show a result go on to show the new one."""

    def __init__(self, context: QgsProcessingContext) -> None:
        self._project = context.project() or QgsProject.instance()
        self._transforms = context.transformContext()
        self.host: Host = QgisHost(context)
        self._loaded = LoadedFiles(context)
        self._main = MainThread()
        #: The layers that the present run reads, which must outlive it.
        self._opened: list[QgsMapLayer] = []

    def open(self, reference: Reference, setting: Setting[Any]) -> Any:
        # PyQt hears only on the main thread that the last run's layers are gone. If it hears too
        # late, it takes a new object at the same address for one of them.
        self._main.call(lambda: None, silent)
        if isinstance(setting, kinds.ProjectLayers):
            return self._shown_layer(reference)
        if isinstance(setting, kinds.Rasters):
            return replace(open_raster(self._raster(reference)), reference=reference)
        layer = self._features(reference, getattr(setting, "polygons", True))
        layer.name = reference.name
        layer.reference = reference
        return layer

    def doubts(self, recipe: Recipe) -> list[str]:
        known = {function.name(): function for function in QgsExpression.Functions()}
        names: set[str] = set()
        for name, value in recipe.settings.items():
            if name == "EXPRESSION":
                names.update(QgsExpression(str(value)).referencedFunctions())
        harmless = {name for name in names & set(known) if _HARMLESS & set(known[name].groups())}
        return sorted(f"{name}()" for name in names - harmless - _HARMLESS_NAMES)

    def run(self, recipe: Recipe, progress: Progress, ready: Ready | None = None) -> list[Note]:
        tool = ready.giving(tool_of(recipe)) if ready else tool_of(recipe)
        notes = self._unsaved_edits(recipe)
        try:
            if tool is MAP_BOOK:
                return self._main.call(partial(self._print, recipe), progress)
            inputs = ready.inputs if ready else inputs_of(recipe, self, notes)
            outputs = Outputs(tool, self._parameters(recipe), self._loaded, recipe)
            outputs.run(inputs, progress)
            self._main.call(partial(self._finish, outputs, recipe), progress)
        finally:
            self._opened.clear()
        return [*notes, *outputs.results.notes, *outputs.notes]

    def _parameters(self, recipe: Recipe) -> Parameters:
        needed = (out.name for out in tool_of(recipe).destinations if not out.optional)
        paths = dict.fromkeys(needed, QgsProcessing.TEMPORARY_OUTPUT)
        paths.update({name: each.place.uri for name, each in recipe.outputs.items()})
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(
            f"geostat:{recipe.tool}"
        )
        context = QgsProcessingContext()
        context.setTransformContext(self._transforms)
        return Parameters(algorithm, paths, context, QgsProcessingFeedback(False))

    def _finish(self, outputs: Outputs[Any], earlier: Recipe) -> None:
        """A series that is in the project gains its new members there."""
        outputs.finish()
        members = [outputs.layers[path] for path in outputs.values.get(RASTERS.name) or ()]
        had = {stamp.path for each in earlier.outputs.values() for stamp in each.stamps}
        shown = [layer for each in members for layer in self._loaded.layers(each.place)]
        for member in members if shown else ():
            if member.place.path not in had:
                load_beside(shown[-1].id(), outputs.members[member.path])

    def _print(self, recipe: Recipe) -> list[Note]:
        inputs = inputs_of(recipe, self, [])
        book = print_book(inputs, self._project, recipe.main, silent, recipe)
        return [warning(text, "pages_left_out") for text in (*book.warnings, *book.notes)]

    def _unsaved_edits(self, recipe: Recipe) -> list[Note]:
        places = filter(None, (each.place for each in recipe.references()))
        layers = [layer for place in places for layer in self._loaded.layers(place)]
        text = tr(
            "These have edits that are not saved, and so were not used: {names}.",
            names=", ".join(layer.name() for layer in layers if _is_modified(layer)),
        )
        return [warning(text, "unsaved_edits")] if any(map(_is_modified, layers)) else []

    def _shown_layer(self, reference: Reference) -> QgsMapLayer:
        """The project's own, with its style, if it has one of that file."""
        loaded = self._loaded.layers(reference.place) if reference.place else []
        if loaded:
            return min(loaded, key=lambda layer: layer.name() != reference.name)
        is_raster = reference.options.get("provider") == "gdal"
        return self._raster(reference) if is_raster else self._vector(reference)

    def _raster(self, reference: Reference) -> QgsRasterLayer:
        provider, source = source_of(reference)
        layer = with_variable(source) if reference.place else source
        if isinstance(layer, str):
            layer = open_layer(QgsRasterLayer, source, reference.name, provider or "gdal")
        self._as_it_was(layer, reference)
        ranges = [QgsRasterRange(low, high) for low, high in reference.no_data]
        layer.dataProvider().setUserNoDataValue(1, ranges)
        return layer

    def _vector(self, reference: Reference) -> QgsVectorLayer:
        provider, source = source_of(reference)
        if reference.place is not None and reference.place.path.suffix.lower() == ".zip":
            source = unzipped(reference.place.path)
        layer = open_layer(QgsVectorLayer, source, reference.name, provider or "ogr")
        self._as_it_was(layer, reference)
        wanted = reference.options.get("filter", "")
        if wanted != layer.subsetString() and not layer.setSubsetString(wanted):
            raise read_error(reference.label, tr("its filter no longer applies"))
        for name, alias in reference.aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        return layer

    def _as_it_was(self, layer: QgsMapLayer, reference: Reference) -> None:
        if not layer.isValid():
            raise read_error(reference.label, tr("QGIS cannot open it"))
        options = reference.options
        crs = options.get("crs", "" if layer.crs().isValid() else options.get("assumed_crs", ""))
        if crs:
            layer.setCrs(to_qgis(crs))
        layer.setName(reference.name)
        self._opened.append(layer)

    def _features(self, reference: Reference, polygons: bool) -> FeatureLayer:
        place = reference.place
        settings = TableSettings.among(reference.options)
        geodesy = self.host.geodesy
        is_table = place is not None and is_table_file(place.uri) and place.path.suffix != ".zip"
        if place and is_table and not polygons and "provider" not in reference.options:
            return open_table(place, settings, geodesy, silent)
        layer = self._vector(reference)
        if not (layer.isSpatial() or polygons):
            return placed_by_columns(frozen_layer(layer), settings, geodesy, silent)
        if not reference.selection:
            return frozen_layer(layer)
        ids = refound(frozen_layer(layer), reference.selection)
        if len(ids) < len(reference.selection):
            raise GeostatError(
                tr(
                    "Some of the features that were selected in “{name}” have moved or gone. Select "
                    "them anew, and run the tool again.",
                    name=reference.name,
                )
            )
        layer.selectByIds(ids)
        return frozen_layer(layer, True)


def _is_modified(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isModified()
