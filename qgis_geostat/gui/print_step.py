"""The last step of a job: its maps on paper, as a layout to edit or as a map book."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QProgressDialog, QSizePolicy

from ...core.errors import Cancelled, GeostatError
from ...core.progress import Progress
from ...core.storage.places import Place
from ...i18n import phrase, tr
from ...toolbox.tools import map_book as tool
from ..printing.book import Book, keep_layout
from ..printing.page import Design
from ..printing.sheet import sheet_of
from ..processing.map_book import print_book
from ..project.folders import resolved
from ..project.session import Section, Setup
from .arranging import column
from .bench import Bench
from .calls import Call, key_of
from .job import Action, Entry, Input, Panel, Step, View, the_rest
from .widgets import text_label

#: Each job has its own maps to print, and all share the rest.
PRINTED = replace(
    tool.LAYERS, name="PRINTED", help=phrase("Each gets a page, in the colours that it has.")
)
BOOK = Section("mapbook", the_rest(tool.MAP_BOOK.settings, [tool.LAYERS]))
_SHOWN = (tool.PAPER, tool.AUTHOR, tool.LOGO)
_PREVIEW_DPI = 110


def print_step(section: Section) -> Step:
    """The section must have `PRINTED` among its settings."""
    layout = Action(
        "open_layout",
        phrase("Print layout"),
        phrase("Opens a page for each map, ready to edit and export."),
        partial(_open_layout, section=section),
    )
    book = Action(
        "map_book",
        phrase("Map book…"),
        phrase("Saves a summary and every page as one PDF."),
        partial(_save_book, section=section),
    )
    inputs: tuple[Input, ...] = (PRINTED, *(Entry(each, BOOK) for each in _SHOWN))
    more = [Panel("", [Entry(each, BOOK) for each in the_rest(BOOK.settings, _SHOWN)])]
    return Step(
        "print", phrase("Print"), section, inputs, PageView, [book, layout], more, [PRINTED]
    )


class PageView(View):
    """The first page."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self.page = text_label()
        self.page.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.page.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.page.setAccessibleName(tr("Preview"))
        self._shown: Hashable = None
        self._picture = QPixmap()
        self.setLayout(column(self.page))

    def refresh(self) -> None:
        first = _chosen(self.setup)[:1]
        design = self.bench.setup(BOOK)
        key = (*first, key_of(design.given()), self.bench.revision)
        if key != self._shown:
            self._shown = key
            self._picture = QPixmap()
            try:
                book = _book(design, first)
                book.add_maps()
            except GeostatError as error:
                self.page.setText(str(error))
                return
            image = QgsLayoutExporter(book.layout).renderPageToImage(0, QSize(), _PREVIEW_DPI)
            self._picture = QPixmap.fromImage(image)
        self._fit()

    def leave(self) -> None:
        self._shown = None  # The layers may be restyled meanwhile.

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def _fit(self) -> None:
        if not self._picture.isNull():
            ratio = self.devicePixelRatioF()
            scaled = self._picture.scaled(
                self.size() * ratio,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            scaled.setDevicePixelRatio(ratio)
            self.page.setPixmap(scaled)


def _chosen(setup: Setup) -> list[str]:
    """In the order of the layer list."""
    wanted = setup[PRINTED] or ()
    return [i for i in QgsProject.instance().layerTreeRoot().findLayerIds() if i in wanted]


def _book(design: Setup, identifiers: list[str]) -> Book:
    project = QgsProject.instance()
    if not identifiers:
        raise GeostatError(tr("Choose one or more maps to print."))
    files = (resolved(design[each]) for each in (tool.LOGO, tool.TEMPLATE))
    page = Design(design[tool.PAPER], design[tool.AUTHOR], *files)
    return Book(project, [sheet_of(project.mapLayer(i), project) for i in identifiers], page)


def _open_layout(bench: Bench, section: Section) -> None:
    book = _book(bench.setup(BOOK), _chosen(bench.setup(section)))
    with _page_by_page(bench) as progress:
        book.add_maps(progress)
        keep_layout(book)
        bench.iface.openLayoutDesigner(book.layout)


def _save_book(bench: Bench, section: Section) -> None:
    project = QgsProject.instance()
    chosen = _chosen(bench.setup(section))
    if not chosen:
        raise GeostatError(tr("Choose one or more maps to print."))
    start = resolved(tr("Map book") + ".pdf") if project.homePath() else ""
    path = QFileDialog.getSaveFileName(bench.parent(), tr("Map book…"), start, "PDF (*.pdf)")[0]
    if not path:
        return
    path = path if path.lower().endswith(".pdf") else path + ".pdf"
    settings = {tool.TITLE: project.title(), **bench.setup(BOOK).given(), tool.LAYERS: chosen}
    with _page_by_page(bench) as progress:
        book = print_book(
            Call(tool.MAP_BOOK, settings).inputs, project, Place(Path(path)), progress
        )
        keep_layout(book)
        text = tr("Saved as “{path}”, and added to the project's layouts.", path=path)
        bench.say(" ".join([text, *book.notes]), bool(book.notes))


@contextmanager
def _page_by_page(bench: Bench) -> Iterator[Progress]:
    """Layouts belong to the main thread. QGIS answers between the pages, but its layers must stay."""
    dialog = QProgressDialog(tr("Drawing the pages"), tr("Cancel"), 0, 100, bench.parent())
    dialog.setObjectName("printing")
    dialog.setWindowTitle(tr("Print"))
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.show()

    def progress(done: float) -> None:
        dialog.setValue(int(100 * done))
        QApplication.processEvents()
        if dialog.wasCanceled():
            raise Cancelled

    try:
        yield progress
    except Cancelled:
        bench.say(tr("Cancelled. Earlier files are unchanged."))
    finally:
        dialog.close()
        dialog.deleteLater()
