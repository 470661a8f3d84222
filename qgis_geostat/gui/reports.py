"""Opening reports, and exporting them as PDF."""

from __future__ import annotations

import re
from base64 import b64decode
from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QMarginsF, QSizeF, QUrl
from qgis.PyQt.QtGui import (
    QDesktopServices,
    QFont,
    QPageLayout,
    QPageSize,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ...core.errors import GeostatError
from ...core.files import read_error, staged_files, write_error
from ...core.progress import Progress, silent
from ...core.report.document import Report, png_size, to_html
from ...i18n import tr
from .bench import Bench, Offer

#: The width at which the page shows a full figure.
_PAGE_PIXELS = 900
#: A heading needs this many pixels of its page below it.
_UNDER_A_HEADING = 130
_ROWS_KEPT_WHOLE = 12
#: An image tag up to the end of the PNG's header, which holds its size.
_PICTURE = re.compile(r'<img width="(\d+)"([^>]*?src="data:image/png;base64,)(.{32})')
#: The call that repeats the run, with its local paths.
_RECIPE = re.compile(r"<details>.*?</details>", re.S)
_STYLE = """<style>
body { color: #1d2730; } h2 { color: #24506e; margin-top: 16px; } th { background-color: #eef2f5; }
table { margin-bottom: 8px; }
td, th { font-size: 8pt; } pre { white-space: pre-wrap; font-size: 7pt; } a { color: #1d2730; }
.caption, .footer { color: #55626d; font-size: 8pt; } .warning { background-color: #fff3d6; }
.marked { background-color: #dfe9f3; font-weight: 600; }
</style>"""


def open_file(path: str) -> None:
    if not Path(path).exists():
        raise GeostatError(
            tr("“{path}” no longer exists. Update the result, or make it again.", path=path)
        )
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
        raise GeostatError(
            tr("No program could open “{path}”. Open it from your file manager.", path=path)
        )


def report_offer(path: str) -> Offer:
    """The button that opens it."""
    return Offer("open_report", tr("Report"), partial(open_file, path))


def show_report(bench: Bench, build: Callable[[], Report]) -> None:
    path = QgsProcessingUtils.generateTempFilename("report.html")

    def work(progress: Progress) -> str:
        with staged_files() as staging:
            staging.write_text(path, to_html(build()))
        return path

    bench.run("report", tr("Writing the report"), lambda: work, open_file)


def export_pdf(report: str, target: str, progress: Progress = silent) -> None:
    """Through Qt's own text engine, as QGIS does not ship a browser everywhere."""
    try:
        page = Path(report).read_text(encoding="utf-8")
    except OSError as error:
        raise read_error(report, error) from error
    with staged_files() as staging:
        staged = staging.path(target)
        writer = QPdfWriter(str(staged))
        writer.setResolution(96)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(16, 16, 16, 16), QPageLayout.Unit.Millimeter)
        document, scale = QTextDocument(), (writer.width() - 12) / _PAGE_PIXELS
        page = re.sub(r"<style>.*?</style>", _STYLE, page, count=1, flags=re.S)
        page = _RECIPE.sub("", page)
        page = _PICTURE.sub(partial(_sized, scale), page)
        document.documentLayout().setPaintDevice(writer)
        document.setDefaultFont(QFont(QFont().family(), 9))
        document.setHtml(page.replace("<table>", '<table cellspacing="0" cellpadding="3">'))
        document.setPageSize(QSizeF(writer.width(), writer.height()))
        _keep_with_next(document)
        document.print(writer)
        del document, writer
        progress(1.0)
        if not staged.exists() or b"%%EOF" not in staged.read_bytes()[-16:]:
            raise write_error(target, tr("the file is incomplete"))


def _sized(scale: float, tag: re.Match[str]) -> str:
    """Outside the main thread, Qt does not work out a picture's height from its width."""
    width, height = png_size(b64decode(tag[3]))
    shown = int(tag[1]) * scale
    return f'<img width="{int(shown)}" height="{int(shown * height / width)}"{tag[2]}{tag[3]}'


def _keep_with_next(document: QTextDocument) -> None:
    """Qt would leave a heading at the foot of a page, and break a short table across two."""
    layout = document.documentLayout()
    document.pageCount()  # Qt lays out lazily, and would never finish after a change half way.
    height = document.pageSize().height()
    on_new_page = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    block = document.begin()
    while block.isValid():
        table = QTextCursor(block).currentTable()
        if block.blockFormat().headingLevel() and block.next().isValid():
            top = layout.blockBoundingRect(block).top()
            is_low = top % height + _UNDER_A_HEADING > height
            if is_low or _end_of_whole(document, block.next()) // height > top // height:
                form = block.blockFormat()
                form.setPageBreakPolicy(on_new_page)
                QTextCursor(block).setBlockFormat(form)
        elif table is not None:
            first = table.firstCursorPosition().block()
            top = layout.blockBoundingRect(first).top()
            if top // height < _end_of_whole(document, first) // height:
                form = table.format()
                form.setPageBreakPolicy(on_new_page)
                table.setFormat(form)
            block = table.lastCursorPosition().block()
        block = block.next()


def _end_of_whole(document: QTextDocument, block: QTextBlock) -> float:
    """How far down the block reaches, or the short table that it starts."""
    table = QTextCursor(block).currentTable()
    if table is not None and table.rows() < _ROWS_KEPT_WHOLE:
        block = table.lastCursorPosition().block()
    return float(document.documentLayout().blockBoundingRect(block).bottom())
