"""geostat:mapbook. Layouts belong to the main thread, so it does not run in a task."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from ...core.errors import GeostatError
from ...core.progress import stage
from ...core.storage.places import Place, require_harmless
from ...i18n import tr
from ...toolbox.tools import map_book as declared
from ..bindings.sources import place_of_layer
from ..printing.book import Book, export_book, keep_layout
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
        project, path = (
            context.project() or QgsProject.instance(),
            given.read("FileOutput", "OUTPUT"),
        )
        with as_messages():
            inputs = given.inputs(declared.MAP_BOOK)
            design = Design(
                paper=inputs[declared.PAPER],
                author=inputs[declared.AUTHOR],
                logo=inputs[declared.LOGO],
                template=inputs[declared.TEMPLATE],
            )
            if not inputs[declared.LAYERS]:
                raise GeostatError(tr("Choose one or more maps to print."))
            read = filter(
                None, map(place_of_layer, [*inputs[declared.LAYERS], inputs[declared.PAGES]])
            )
            require_harmless(Place.of(path), [*inputs.sources.all, *read])
            book = Book(
                project, [sheet_of(layer, project) for layer in inputs[declared.LAYERS]], design
            )
            book.add_summary(inputs[declared.TITLE])
            book.add_maps(stage(given.progress, 0, 0.3))
            if inputs[declared.PAGES] is not None:
                book.add_atlas(inputs[declared.PAGES], inputs[declared.PAGE_NAME])
            export_book(book, Path(path), stage(given.progress, 0.3, 1))
        for note in book.notes:
            given.feedback.pushWarning(note)
        if not keep_layout(book):
            given.feedback.pushInfo(
                tr("To edit the pages in QGIS, add the maps to the project and run this again.")
            )
        return {"OUTPUT": path, "PAGE_COUNT": book.page_count}
