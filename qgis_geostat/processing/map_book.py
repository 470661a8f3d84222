"""geostat:mapbook. Layouts belong to the main thread, so it does not run in a task."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from ...core.errors import GeostatError
from ...core.files import staged_files
from ...core.progress import Progress, stage
from ...core.storage.places import Place, require_harmless
from ...i18n import tr
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.recording import recipe_of
from ...toolbox.recipes.writing import require_own, staged_output, write_recipe
from ...toolbox.tool import Inputs
from ...toolbox.tools import map_book as declared
from ..bindings.sources import place_of_layer, reference_of
from ..printing.book import Book, keep_layout, write_book
from ..printing.page import Design
from ..printing.sheet import sheet_of
from .algorithm import Algorithm, as_messages
from .parameters import Parameters, spelt_out


class MapBookAlgorithm(Algorithm):
    def __init__(self) -> None:
        super().__init__(declared.MAP_BOOK)

    def createInstance(self) -> MapBookAlgorithm:
        return MapBookAlgorithm()

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        values = spelt_out(declared.MAP_BOOK, parameters)
        given = Parameters(self, values, context, feedback or QgsProcessingFeedback())
        project = context.project() or QgsProject.instance()
        path = given.read("FileOutput", "OUTPUT")
        with as_messages():
            inputs = given.inputs(declared.MAP_BOOK)
            book = print_book(inputs, project, Place.of(path), given.progress)
        for note in book.notes:
            given.feedback.pushWarning(note)
        if not keep_layout(book):
            given.feedback.pushInfo(
                tr("To edit the pages in QGIS, add the maps to the project and run this again.")
            )
        return {"OUTPUT": path, "PAGE_COUNT": book.page_count}


def print_book(
    inputs: Inputs,
    project: QgsProject,
    place: Place,
    progress: Progress,
    earlier: Recipe | None = None,
) -> Book:
    """To a PDF, with its recipe. `earlier` is the one that it follows, if it follows one."""
    layers = inputs[declared.LAYERS]
    pages = inputs[declared.PAGES]
    if not layers:
        raise GeostatError(tr("Choose one or more maps to print."))
    require_harmless(
        place, [*inputs.sources.all, *filter(None, map(place_of_layer, [*layers, pages]))]
    )
    design = Design(
        paper=inputs[declared.PAPER],
        author=inputs[declared.AUTHOR],
        logo=inputs[declared.LOGO],
        template=inputs[declared.TEMPLATE],
    )
    book = Book(project, [sheet_of(layer, project) for layer in layers], design)
    book.add_summary(inputs[declared.TITLE])
    book.add_maps(stage(progress, 0, 0.3))
    if pages is not None:
        book.add_atlas(pages, inputs[declared.PAGE_NAME])
    for setting, own in (
        (declared.LAYERS, layers),
        (declared.PAGES, [] if pages is None else [pages]),
    ):
        inputs.references[setting.name] = tuple(reference_of(layer).stamped() for layer in own)
    with staged_files() as staging:
        write_book(book, place.path, staging, stage(progress, 0.3, 1))
        outputs = {declared.OUTPUT.name: staged_output(staging, place)}
        if earlier is not None:
            require_own(earlier, outputs, staging)
        write_recipe(recipe_of(declared.MAP_BOOK, inputs), outputs, staging)
    return book
