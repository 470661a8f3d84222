"""The last step of a job: its maps on paper, as a layout to edit or as a map book."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QProgressDialog, QSizePolicy

from ...core.errors import Cancelled, GeostatError, Note
from ...core.progress import Progress
from ...core.storage.places import Place
from ...i18n import phrase, tr
from ...toolbox.outputs import REPORT, Destination
from ...toolbox.tool import Inputs
from ...toolbox.tools import map_book as tool
from ...toolbox.tools.export_maps import EXPORT_MAPS, RASTERS
from ...toolbox.tools.export_maps import FOLDER as FILES
from ..display.presenting import about_of
from ..printing.book import keep_layout, warnings_of
from ..printing.exporting import SUFFIXES
from ..printing.kin import Kin
from ..processing.map_book import lay_out, print_book
from ..project.folders import new_folder, resolved
from ..project.session import Section, Setup
from .arranging import column
from .bench import Bench, Offer
from .calls import Call, key_of
from .job import FOLDER, GENERAL, Action, Entry, Input, Panel, Step, View, the_rest
from .reports import open_file
from .widgets import text_label

#: Each job has its own maps to print, and all share the rest.
PRINTED = replace(
    tool.LAYERS, name="PRINTED", help=phrase("Each gets a page, in the colours that it has.")
)
BOOK = Section("mapbook", the_rest(tool.MAP_BOOK.settings, [tool.LAYERS]))
_SHOWN = (tool.ARRANGEMENT, tool.PAPER, tool.AUTHOR, tool.LOGO, tool.SURROUNDINGS)
#: Along the longer side of the preview.
_PIXELS = 1300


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
        phrase("Saves a summary and every page as one PDF, or each page as an SVG or PNG."),
        partial(_save_book, section=section),
    )
    files = Action(
        "hand_over",
        phrase("Export for other software"),
        EXPORT_MAPS.help[0],
        partial(_hand_over, section=section),
    )
    inputs: tuple[Input, ...] = (PRINTED, *(Entry(each, BOOK) for each in _SHOWN))
    more = [Panel("", [Entry(each, BOOK) for each in the_rest(BOOK.settings, _SHOWN)])]
    return Step(
        "print", phrase("Print"), section, inputs, PageView, [files, book, layout], more, [PRINTED]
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
        chosen = _chosen(self.setup)
        design = self.bench.setup(BOOK)
        abouts = [about_of(QgsProject.instance().mapLayer(each)) for each in chosen]
        self.findings = [Note(text, True, kind="of_the_map") for text in warnings_of(abouts)]
        shown = chosen if design[tool.ARRANGEMENT] == "sheet" else chosen[:1]
        key = (*shown, key_of(design.given()), self.bench.revision)
        if key != self._shown:
            self._shown = key
            self._picture = QPixmap()
            try:
                book = lay_out(_inputs(self.bench, shown, {tool.PAGES: ""}), QgsProject.instance())
            except GeostatError as error:
                self.page.setText(str(error))
                return
            image = QgsLayoutExporter(book.layout).renderPageToImage(0, _pixels(book.layout))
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


def _pixels(layout: Any) -> QSize:
    page = layout.pageCollection().page(0).rect().size()
    return page.scaled(_PIXELS, _PIXELS, Qt.AspectRatioMode.KeepAspectRatio).toSize()


def _inputs(bench: Bench, chosen: list[str], changes: Mapping[Any, Any] = {}) -> Inputs:
    if not chosen:
        raise GeostatError(tr("Choose one or more maps to print."))
    settings = {tool.TITLE: QgsProject.instance().title(), **bench.setup(BOOK).given()}
    return Call(tool.MAP_BOOK, {**settings, tool.LAYERS: chosen, **changes}).inputs


def _open_layout(bench: Bench, section: Section) -> None:
    inputs = _inputs(bench, _chosen(bench.setup(section)))
    with _page_by_page(bench) as progress:
        book = lay_out(inputs, QgsProject.instance(), progress)
        keep_layout(book)
        bench.iface.openLayoutDesigner(book.layout)


def _save_book(bench: Bench, section: Section) -> None:
    project = QgsProject.instance()
    inputs = _inputs(bench, _chosen(bench.setup(section)))
    start = resolved(tr("Map book")) if project.homePath() else ""
    kinds = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in SUFFIXES}
    path, kind = QFileDialog.getSaveFileName(
        bench.parent(), tr("Map book…"), start, ";;".join(kinds)
    )
    if not path:
        return
    path = path if path.lower().endswith(SUFFIXES) else path + kinds.get(kind, ".pdf")
    with _page_by_page(bench) as progress:
        book = print_book(inputs, project, Place(Path(path)), progress)
        keep_layout(book)
        text = tr("Saved as “{path}”, and added to the project's layouts.", path=path)
        bench.say(" ".join([text, *book.notes]), bool(book.notes))


def _hand_over(bench: Bench, section: Section) -> None:
    """Classes stand for the map that they were made from."""
    project = QgsProject.instance()
    rasters = []
    for layer in map(project.mapLayer, _chosen(bench.setup(section))):
        kin = (
            e
            for e in Kin(layer, about_of(layer), project).listed
            if about_of(e).content == "prediction"
        )
        raster = layer if layer.providerType() == "gdal" else next(kin, None)
        if raster is None:
            raise GeostatError(
                tr(
                    "“{name}” is no raster. QGIS exports it from its layer's menu.",
                    name=layer.name(),
                )
            )
        rasters.append(raster.id())
    if not rasters:
        raise GeostatError(tr("Choose one or more maps to print."))
    folder = new_folder("export", bench.setup(GENERAL)[FOLDER])
    files: dict[Destination, Path] = {FILES: folder, REPORT: folder / "report.html"}
    call = Call(EXPORT_MAPS, {RASTERS: tuple(dict.fromkeys(rasters))}, files)

    def done(outputs: Any) -> None:
        problems = [note.text for note in outputs.results.notes if note.warning]
        offer = Offer("open_folder", tr("Open the folder"), partial(open_file, str(folder)))
        bench.say(
            " ".join([tr("Saved as “{path}”.", path=folder), *problems[:1]]),
            bool(problems),
            [offer],
        )

    bench.run("hand_over", tr(EXPORT_MAPS.title), lambda: call.run, done)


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
