"""geostat:mapbook. Layouts belong to the main thread, so it does not run in a task."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from ...core.errors import GeostatError
from ...core.files import Staging, staged_files
from ...core.progress import Progress, silent, stage
from ...core.storage.places import Place, require_harmless
from ...i18n import tr
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.recording import recipe_of
from ...toolbox.recipes.writing import require_own, staged_output, write_recipe
from ...toolbox.tool import Inputs
from ...toolbox.tools import map_book as declared
from ..bindings.geodesy import from_qgis
from ..bindings.sources import place_of_layer, reference_of
from ..printing.book import Book, keep_layout
from ..printing.exporting import SUFFIXES, numbered, write_book, write_geopdf
from ..printing.page import Design
from ..printing.sheet import sheet_of
from .algorithm import Algorithm, as_messages
from .parameters import Parameters, spelt_out

#: Millimetres.
_SIDES = (80, 2000)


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
            book = print_book(
                inputs, project, Place.of(path), given.progress, warn=given.feedback.pushWarning
            )
        for note in book.notes:
            given.feedback.pushWarning(note)
        if not keep_layout(book):
            given.feedback.pushInfo(
                tr("To edit the pages in QGIS, add the maps to the project and run this again.")
            )
        return {"OUTPUT": path, "PAGE_COUNT": book.page_count}


def lay_out(
    inputs: Inputs, project: QgsProject, progress: Progress = silent, has_summary: bool = False
) -> Book:
    """Its pages, which have yet to be exported."""
    layers = inputs[declared.LAYERS]
    pages = inputs[declared.PAGES]
    if not layers:
        raise GeostatError(tr("Choose one or more maps to print."))
    sheets = [sheet_of(layer, project, inputs[declared.SURROUNDINGS]) for layer in layers]
    book = Book(project, sheets, _design(inputs))
    if inputs[declared.ARRANGEMENT] == "sheet":
        if pages is not None or inputs[declared.TEMPLATE]:
            raise GeostatError(
                tr("A sheet of small maps takes no polygons and no template. Leave those out.")
            )
        book.add_overview(inputs[declared.TITLE])
        return book
    if has_summary:
        book.add_summary(inputs[declared.TITLE])
    book.add_maps(progress)
    if pages is not None:
        book.add_atlas(pages, inputs[declared.PAGE_NAME])
    return book


def print_book(
    inputs: Inputs,
    project: QgsProject,
    place: Place,
    progress: Progress,
    earlier: Recipe | None = None,
    warn: Callable[[str], object] = lambda _: None,
) -> Book:
    """To its files, with its recipe. `earlier` is the one that it follows, if it follows one.

    `warn` is told of its maps' warnings before anything is written.
    """
    layers = inputs[declared.LAYERS] or []
    pages = inputs[declared.PAGES]
    suffix = place.path.suffix.lower()
    if suffix not in SUFFIXES:
        raise GeostatError(tr("End the name “{path}” in .pdf, .svg or .png.", path=place.uri))
    if inputs[declared.GEOPDF]:
        _require_placeable(inputs, suffix)
    read = [*inputs.sources.all, *filter(None, map(place_of_layer, [*layers, pages]))]
    require_harmless(place, read)
    is_one_file = suffix == ".pdf" and not inputs[declared.GEOPDF]
    book = lay_out(inputs, project, stage(progress, 0, 0.3), has_summary=is_one_file)
    for text in book.warnings:
        warn(text)
    for setting, own in (
        (declared.LAYERS, layers),
        (declared.PAGES, [] if pages is None else [pages]),
    ):
        inputs.references[setting.name] = tuple(reference_of(layer).stamped() for layer in own)
    with staged_files() as staging:
        staging.protect(read)
        writing = stage(progress, 0.3, 1)
        if inputs[declared.GEOPDF]:
            paths = _write_geopdfs(inputs, book, place.path, staging, writing)
        else:
            paths = write_book(book, place.path, staging, inputs[declared.DPI], writing)
        files = [staged_output(staging, Place(path)) for path in paths]
        stamps = tuple(stamp for each in files for stamp in each.stamps)
        outputs = {declared.OUTPUT.name: replace(files[0], stamps=stamps)}
        if earlier is not None:
            require_own(earlier, outputs, staging)
        write_recipe(recipe_of(declared.MAP_BOOK, inputs), outputs, staging)
    return book


def _design(inputs: Inputs) -> Design:
    size = inputs[declared.SIZE]
    if size and (len(size) != 2 or min(size) < _SIDES[0] or max(size) > _SIDES[1]):
        raise GeostatError(
            tr(
                "Give the page's width and height, each from {low} to {high} mm.",
                low=_SIDES[0],
                high=_SIDES[1],
            )
        )
    return Design(
        paper=inputs[declared.PAPER],
        author=inputs[declared.AUTHOR],
        logo=inputs[declared.LOGO],
        template=inputs[declared.TEMPLATE],
        size=size,
    )


def _require_placeable(inputs: Inputs, suffix: str) -> None:
    is_plain = inputs[declared.PAGES] is None and inputs[declared.ARRANGEMENT] == "book"
    has_crs = all(from_qgis(layer.crs()).definition for layer in inputs[declared.LAYERS] or ())
    if suffix != ".pdf" or not (is_plain and has_crs):
        raise GeostatError(
            tr(
                "A GeoPDF is one page of one map that has a CRS. End its name in .pdf, and ask for "
                "no polygons and no sheet of small maps."
            )
        )


def _write_geopdfs(
    inputs: Inputs, book: Book, path: Path, staging: Staging, progress: Progress
) -> list[Path]:
    paths = []
    for number, sheet in enumerate(book.sheets, 1):
        progress((number - 1) / len(book.sheets))
        single = Book(book.project, [sheet], _design(inputs))
        single.add_maps()
        paths.append(numbered(path, number))
        write_geopdf(single, paths[-1], staging, inputs[declared.DPI])
    return paths
