"""A book as one PDF, or as a file for each page: SVG, PNG, or a PDF that knows its coordinates."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsAbstractLayoutIterator,
    QgsLayoutExporter,
    QgsLayoutObject,
    QgsLayoutRenderContext,
    QgsPrintLayout,
    QgsProperty,
)
from qgis.PyQt.QtCore import QSize

from ...core.errors import Cancelled, GeostatError
from ...core.files import Staging, write_error
from ...core.progress import Progress
from ...i18n import tr
from .book import Book
from .svg_frames import with_maps_clipped

SUFFIXES = (".pdf", ".svg", ".png")
#: Qt cannot hold a picture of more pixels than about this.
_MOST_PIXELS = 400e6
_EXCLUDED = QgsLayoutObject.DataDefinedProperty.ExcludeFromExports
_LOSSLESS = QgsLayoutRenderContext.Flag.FlagLosslessImageRendering


def numbered(path: Path, number: int) -> Path:
    """The file of a page, of which the first has the name that was asked for."""
    return path if number == 1 else path.with_name(f"{path.stem}_{number}{path.suffix}")


def write_book(
    book: Book, path: Path, staging: Staging, dpi: int, progress: Progress
) -> list[Path]:
    """Among these staged files, in the format that the name ends in. Returns their paths."""
    for page in book.layout.pageCollection().pages():
        if page.rect().width() * page.rect().height() * (dpi / 25.4) ** 2 > _MOST_PIXELS:
            raise GeostatError(
                tr("{dpi} dots an inch are too many for this paper. Give fewer.", dpi=dpi)
            )
    progress(0)
    with closing(_each_page(book, progress)) as pages:
        if path.suffix.lower() == ".pdf":
            _write_pdf(_Pages(book, pages), path, staging, dpi)
            return [path]
        write = _write_png if path.suffix.lower() == ".png" else _write_svg
        paths = []
        for number, page in enumerate(pages, 1):
            paths.append(numbered(path, number))
            if not write(book.layout, page, staging.path(paths[-1]), dpi):
                raise write_error(paths[-1], tr("the file is incomplete"))
        return paths


def write_geopdf(book: Book, path: Path, staging: Staging, dpi: int) -> None:
    """Of a book with one page, since QGIS can give coordinates only to the first."""
    settings = _pdf_settings(dpi)
    settings.appendGeoreference = True
    book.layout.setReferenceMap(book.main_map)
    staged = staging.path(path)
    _require_whole(QgsLayoutExporter(book.layout).exportToPdf(str(staged), settings), staged, path)


class _Pages(QgsAbstractLayoutIterator):
    """QGIS asks for one page after another, which lets progress be shown and the work be stopped."""

    def __init__(self, book: Book, pages: Iterator[int]) -> None:
        super().__init__()
        self._book = book
        self._pages = pages
        self.stopped: Cancelled | None = None

    def layout(self) -> QgsPrintLayout:
        return self._book.layout

    def count(self) -> int:
        return self._book.page_count

    def next(self) -> bool:
        try:
            return next(self._pages, None) is not None
        except Cancelled as error:  # It cannot pass through QGIS's own code.
            self.stopped = error
            return False

    def beginRender(self) -> bool:
        return True

    def endRender(self) -> bool:
        return True

    def filePath(self, base: str, extension: str) -> str:
        return base


def _each_page(book: Book, progress: Progress) -> Any:
    """The number of each page to print, while it is the only one that exports."""
    layout = book.layout
    atlas = layout.atlas()
    pages = layout.pageCollection()
    done = 0
    is_atlas = atlas.enabled() and atlas.beginRender()
    try:
        for feature in range(atlas.count() if is_atlas else 1):
            if is_atlas:
                atlas.seekTo(feature)
            for page in [each for each in range(pages.pageCount()) if pages.shouldExportPage(each)]:
                progress(done / book.page_count)
                done += 1
                with _alone(layout, page):
                    yield page
    finally:
        if is_atlas:
            atlas.endRender()


@contextmanager
def _alone(layout: QgsPrintLayout, number: int) -> Iterator[None]:
    others = [page for index, page in enumerate(layout.pageCollection().pages()) if index != number]
    rules = [QgsProperty(page.dataDefinedProperties().property(_EXCLUDED)) for page in others]

    def exclude(page: Any, rule: QgsProperty) -> None:
        page.dataDefinedProperties().setProperty(_EXCLUDED, rule)
        page.refreshDataDefinedProperty(_EXCLUDED)

    for page in others:
        exclude(page, QgsProperty.fromValue(True))
    try:
        yield
    finally:
        for page, rule in zip(others, rules):
            exclude(page, rule)


def _pdf_settings(dpi: int) -> Any:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.flags |= _LOSSLESS  # Qt's default of JPEG would blur the edges of classes.
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText  # So that it can be searched.
    settings.dpi = dpi
    settings.simplifyGeometries = False  # It would snap the outline to whole map units.
    settings.appendGeoreference = False
    settings.exportMetadata = False
    return settings


def _write_pdf(pages: _Pages, path: Path, staging: Staging, dpi: int) -> None:
    staged = staging.path(path)
    outcome = QgsLayoutExporter.exportToPdf(pages, str(staged), _pdf_settings(dpi))[0]
    if pages.stopped is not None:
        raise pages.stopped
    _require_whole(outcome, staged, path)


def _require_whole(outcome: Any, staged: Path, path: Path) -> None:
    is_done = outcome == QgsLayoutExporter.ExportResult.Success and staged.exists()
    if not is_done or b"%%EOF" not in staged.read_bytes()[-16:]:
        raise write_error(path, tr("the file is incomplete"))


def _write_png(layout: QgsPrintLayout, page: int, staged: Path, dpi: int) -> bool:
    context = layout.renderContext()
    flags = context.flags()
    context.setFlag(QgsLayoutRenderContext.Flag.FlagAntialiasing, True)
    image = QgsLayoutExporter(layout).renderPageToImage(page, QSize(), dpi)
    context.setFlags(flags)
    return bool(image.save(str(staged), "PNG"))


def _write_svg(layout: QgsPrintLayout, page: int, staged: Path, dpi: int) -> bool:
    settings = QgsLayoutExporter.SvgExportSettings()
    settings.flags |= _LOSSLESS
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.dpi = dpi
    settings.simplifyGeometries = False
    settings.exportMetadata = False
    settings.exportAsLayers = True
    with tempfile.TemporaryDirectory() as folder:  # QGIS numbers the file itself.
        QgsLayoutExporter(layout).exportToSvg(str(Path(folder) / "page.svg"), settings)
        written = next(Path(folder).glob("*.svg"), None)
        if written is None or b"</svg>" not in written.read_bytes()[-16:]:
            return False
        try:
            staged.write_bytes(with_maps_clipped(written.read_bytes(), layout, page))
        except OSError:
            return False
    return True
