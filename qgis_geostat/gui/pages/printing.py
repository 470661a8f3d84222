"""Any results on paper."""

from __future__ import annotations

from collections.abc import Hashable

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QFileDialog, QSizePolicy

from ....core.errors import GeostatError
from ....i18n import phrase, tr
from ....toolbox.tools import map_book
from ...display.presenting import about_of, is_filled, is_ours
from ...project.folders import resolved
from ..bench import Bench
from ..page import Page, row, side_panel
from ..print_run import chosen_layers, first_page, open_layout, save_book
from ..widgets import POLYGON_LAYERS, Form, button, text_label


class PrintPage(Page):
    TITLE = phrase("Print")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._forms = form, book = Form(bench), Form(bench)
        form.several(
            "printed", tr("Maps"), tr("Each gets a page, in the colours that it has."), _results
        )
        form.choice(
            "paper", tr("Paper"), tr("Each page is turned to fit its map."), map_book.PAPERS
        )
        self._author = form.text("author", tr("Author"), tr(map_book.AUTHOR.help))
        form.file("logo", tr("Logo"), tr(map_book.LOGO.help), "*.png *.jpg *.jpeg *.svg")
        form.file("template", tr("Template"), tr(map_book.TEMPLATE.help), "*.qpt")
        book.addRow(text_label(tr("Optional: pages for each polygon in the book")))
        book.layer("pages_layer", tr("Polygons"), tr(map_book.PAGES.help), POLYGON_LAYERS)
        book.field("pages_field", tr("Name field"), tr(map_book.PAGE_NAME.label), "pages_layer")
        layout = button(
            bench,
            tr("Print layout"),
            tr("Opens a page for each map, ready to edit and export."),
            lambda: open_layout(bench),
        )
        layout.setObjectName("open_layout")
        save = button(
            bench, tr("Map book…"), tr("Saves a summary and every page as one PDF."), self._save
        )
        save.setObjectName("map_book")
        self.preview = text_label()
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.preview.setAccessibleName(tr("Preview"))
        self._shown: Hashable = None
        self._picture = QPixmap()
        self.setLayout(row(side_panel(form, layout, book, save), self.preview, grow=(0, 1)))

    def refresh(self) -> None:
        session = self.bench.session
        for form in self._forms:
            form.show_session()
        self._author.setPlaceholderText(QgsProject.instance().metadata().author())
        key = (
            *chosen_layers(session)[:1],
            session.paper,
            session.author,
            session.logo,
            session.template,
        )
        if key != self._shown:
            self._shown, self._picture = key, QPixmap()
            try:
                self._picture = QPixmap.fromImage(first_page(session))
            except GeostatError as error:
                self.preview.setText(str(error))
        self._fit()

    def leave(self) -> None:
        self._shown = None  # The layers may be restyled meanwhile.

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def _fit(self) -> None:
        if not self._picture.isNull():
            ratio = self.devicePixelRatioF()
            scaled = self._picture.scaled(
                self.preview.size() * ratio,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            scaled.setDevicePixelRatio(ratio)
            self.preview.setPixmap(scaled)

    def _save(self) -> None:
        start = resolved(tr("Map book") + ".pdf") if QgsProject.instance().homePath() else ""
        path = QFileDialog.getSaveFileName(self, tr("Map book…"), start, "PDF (*.pdf)")[0]
        if path:
            save_book(self.bench, path if path.lower().endswith(".pdf") else path + ".pdf")


def _results() -> dict[str, str]:
    layers = QgsProject.instance().layerTreeRoot().layerOrder()
    return {layer.id(): layer.name() for layer in layers if _printable(layer)}


def _printable(layer: QgsMapLayer) -> bool:
    if layer.providerType() == "gdal":
        return True
    return is_ours(layer) and (is_filled(layer) or about_of(layer).content == "OUTPUT")
