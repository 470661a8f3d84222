"""One page of a layout: its heading, its footer, and placing items on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...i18n import today, tr
from .items import FAINT, INK, fill_logo, line_height, literal, set_font, text_width, wrapped
from .sheet import Sheet

#: Short and long sides, in millimetres.
PAPERS = {"a4": (210.0, 297.0), "a3": (297.0, 420.0), "letter": (215.9, 279.4)}


@dataclass(frozen=True)
class Design:
    """`logo` and `template` are paths. An empty `author` is the project's."""

    paper: str = "a4"
    author: str = ""
    logo: str = ""
    template: str = ""

    @property
    def zoom(self) -> float:
        """Text and margins grow on A3, though less than the map."""
        return 1.25 if self.paper == "a3" else 1.0


def note_of(sheet: Sheet) -> str:
    place = (
        tr("Coordinates: {crs}.", crs=sheet.crs.name)
        if sheet.crs.definition
        else tr("Local coordinates, taken as metres.")
    )
    return f"{sheet.about.note} {place}".strip()


class Page:
    """`free` is the part that has not been used yet."""

    def __init__(self, layout: QgsPrintLayout, design: Design, width: float, height: float) -> None:
        self.layout, self.design, self.zoom = layout, design, design.zoom
        self.item = QgsLayoutItemPage(layout)
        self.item.setPageSize(QgsLayoutSize(width, height))
        layout.pageCollection().addPage(self.item)
        self.number = layout.pageCollection().pageCount() - 1
        margin = 10 * self.zoom
        self.free = QRectF(margin, margin, width - 2 * margin, height - 2 * margin)
        self.author = design.author or layout.project().metadata().author()

    def place(self, item: Any, name: str, box: QRectF) -> Any:
        item.setId(name)
        if item.scene() is None:
            self.layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(box.width(), box.height()))
        item.attemptMove(QgsLayoutPoint(box.left(), box.top()), page=self.number)
        return item

    def label(
        self, name: str, text: str, box: QRectF, points: float, bold: bool = False, color: str = INK
    ) -> QgsLayoutItemLabel:
        label = self.place(QgsLayoutItemLabel(self.layout), name, box)
        label.setText(literal(text))
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        set_font(label, points, bold, color)
        return label

    def text_height(self, text: str, width: float, points: float, bold: bool = False) -> float:
        # QGIS wraps it again, a little differently.
        return len(wrapped(text, 0.96 * width, points, bold)) * line_height(points) + 0.6

    def from_top(self, height: float, gap: float = 0.0) -> QRectF:
        box = QRectF(self.free.left(), self.free.top(), self.free.width(), height)
        self.free.setTop(box.bottom() + gap)
        return box

    def from_bottom(self, height: float, gap: float = 0.0) -> QRectF:
        box = QRectF(self.free.left(), self.free.bottom() - height, self.free.width(), height)
        self.free.setBottom(box.top() - gap)
        return box

    def add_heading(self, title: str, longest_name: str = "") -> None:
        """In an atlas the title follows each polygon's name, for the longest of which it has room."""
        zoom, top, right = self.zoom, self.free.top(), self.free.right()
        if self.design.logo:
            box = QRectF(right - 38 * zoom, top, 38 * zoom, 14 * zoom)
            logo = self.place(QgsLayoutItemPicture(self.layout), "logo", box)
            logo.setPictureAnchor(QgsLayoutItem.ReferencePoint.UpperRight)
            fill_logo(logo, self.design.logo)
            self.free.setRight(box.left() - 4)
        whole, width = f"{longest_name}: {title}" if longest_name else title, self.free.width()
        points = zoom * next(
            (p for p in (19, 16) if text_width(whole, p * zoom, True) < 0.95 * width), 13
        )
        label = self.label(
            "title",
            title,
            self.from_top(self.text_height(whole, width, points, True), 0.5),
            points,
            True,
        )
        if longest_name:
            label.setText("[% @atlas_pagename %]: " + literal(title))
        line = self.from_top(self.text_height(self.author, width - 24 * zoom, 9 * zoom))
        self.label(
            "date", today(), line.adjusted(0, 0, 23 * zoom - width, 0), 9 * zoom, color=FAINT
        )
        self.label("author", self.author, line.adjusted(24 * zoom, 0, 0, 0), 9 * zoom, color=FAINT)
        self.free.setRight(right)
        self.free.setTop(max(self.free.top(), top + 14 * zoom) + 3 * zoom)

    def add_footer(self, sheet: Sheet) -> None:
        width, note, verdict = self.free.width(), note_of(sheet), sheet.about.verdict
        box = self.from_bottom(self.text_height(note, width, 7.5 * self.zoom), 2)
        self.label("note", note, box, 7.5 * self.zoom, color=FAINT)
        if verdict:
            box = self.from_bottom(self.text_height(verdict, width - 3, 9 * self.zoom) + 2.4, 2)
            label = self.label("verdict", verdict, box, 9 * self.zoom)
            label.setMargin(1.4)
            label.setBackgroundEnabled(True)
            label.setBackgroundColor(QColor("#fff3d6"))
