"""One page of a layout: its heading, its footer, and placing items on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import QRectF, Qt

from ...core.data.crs_words import crs_in_words
from ...i18n import today, tr
from .items import FAINT, INK, fill_logo, line_height, literal, set_font, text_width, wrapped
from .sheet import Sheet

#: Short and long sides, in millimetres.
PAPERS = {
    "a4": (210.0, 297.0),
    "a3": (297.0, 420.0),
    "letter": (215.9, 279.4),
    "a5": (148.0, 210.0),
    "a2": (420.0, 594.0),
    "a1": (594.0, 841.0),
    "a0": (841.0, 1189.0),
    "tabloid": (279.4, 431.8),
}
#: Text and margins grow with the paper, though less than the map. Below A4 they shrink with it.
_GROWTH = 0.65
#: Lines of small text. The footer is always this tall, so that no warning moves the map.
_FOOTER = 4
_FOOTER_SIZES = (7.5, 7.0, 6.5, 6.0, 5.5, 5.0, 4.5)


@dataclass(frozen=True)
class Design:
    """`logo` and `template` are paths. An empty `author` is the project's."""

    paper: str = "a4"
    author: str = ""
    logo: str = ""
    template: str = ""
    #: The width and the height in millimetres, in place of the paper's.
    size: tuple[float, ...] = ()

    @property
    def turns(self) -> list[tuple[float, float]]:
        """The widths and heights that a page may have, upright first."""
        if self.size:
            return [(self.size[0], self.size[1])]
        short, long = PAPERS[self.paper]
        return [(short, long), (long, short)]

    @property
    def zoom(self) -> float:
        """Of text and margins, beside those on A4."""
        short, long = sorted(self.turns[0])
        ratio = min(short / 210, long / 279)
        return float(round(ratio**_GROWTH if ratio > 1 else ratio, 2))


def note_of(sheet: Sheet) -> str:
    """How the map was made, from what, and in which coordinates."""
    source = tr("Data: {name}.", name=sheet.about.source) if sheet.about.source else ""
    place = f"{crs_in_words(sheet.page_crs)}."
    return " ".join(filter(None, [sheet.about.note, source, place]))


def author_of(design: Design, project: QgsProject) -> str:
    """QGIS makes the account's name the author of a new project, and that is not for print."""
    own = project.metadata().author()
    is_login = own.casefold() == QgsApplication.userLoginName().casefold()
    return design.author or ("" if is_login else str(own))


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
        self.author = author_of(design, layout.project())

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

    def add_footer(self, note: str, verdict: str) -> None:
        """The `verdict` is what a reader must know of a weak map."""
        box = self.from_bottom(_FOOTER * line_height(_FOOTER_SIZES[0] * self.zoom) + 1.2, 2)
        width = box.width()
        for points in (size * self.zoom for size in _FOOTER_SIZES):
            first = self.text_height(verdict, width, points, True) if verdict else 0
            second = self.text_height(note, width, points)
            if first + second <= box.height():
                break
        self.label(
            "note",
            note,
            box.adjusted(0, max(box.height() - second, first), 0, 0),
            points,
            color=FAINT,
        )
        if verdict:
            top = max(box.bottom() - second - first, box.top())
            self.label("verdict", verdict, QRectF(box.left(), top, width, first), points, True)
