"""Printing from the Workbench: a layout to edit, a picture of its first page, or a map book."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QImage
from qgis.utils import OverrideCursor

from ...core.errors import GeostatError
from ...i18n import tr
from ..printing.book import Book, export_book, keep_layout
from ..printing.page import Design
from ..printing.sheet import sheet_of
from ..project.folders import resolved
from ..project.session import Session
from .bench import Bench


def chosen_layers(session: Session) -> list[str]:
    """In the order of the layer list."""
    wanted = session.printed or session.latest_maps
    return [i for i in QgsProject.instance().layerTreeRoot().findLayerIds() if i in wanted]


def open_layout(bench: Bench) -> None:
    """A page for each chosen map."""
    with OverrideCursor(Qt.CursorShape.WaitCursor):
        book = _book(bench.session, chosen_layers(bench.session))
        book.add_maps()
        keep_layout(book)
    bench.iface.openLayoutDesigner(book.layout)


def save_book(bench: Bench, path: str) -> None:
    session = bench.session
    with OverrideCursor(Qt.CursorShape.WaitCursor):
        book = _book(session, chosen_layers(session))
        book.add_summary(QgsProject.instance().title())
        book.add_maps()
        polygons = QgsProject.instance().mapLayer(session.pages_layer)
        if polygons is not None:
            book.add_atlas(polygons, session.pages_field)
        export_book(book, Path(path))
        keep_layout(book)
    text = tr("Saved as “{path}”, and added to the project's layouts.", path=path)
    bench.message.emit(" ".join([text, *book.notes]), bool(book.notes))


def first_page(session: Session) -> QImage:
    book = _book(session, chosen_layers(session)[:1])
    book.add_maps()
    return QgsLayoutExporter(book.layout).renderPageToImage(0, QSize(), 110)


def _book(session: Session, identifiers: list[str]) -> Book:
    project = QgsProject.instance()
    if not identifiers:
        raise GeostatError(tr("Choose one or more maps to print."))
    design = Design(
        session.paper, session.author, resolved(session.logo), resolved(session.template)
    )
    return Book(project, [sheet_of(project.mapLayer(i), project) for i in identifiers], design)
