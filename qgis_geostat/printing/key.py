"""The parts of a page's key. Each knows its height before it is placed, so that none overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from qgis.core import QgsLayoutItemLegend, QgsLayoutItemMap, QgsMapLayer, QgsRectangle
from qgis.PyQt.QtCore import QRectF

from ...core.data.naming import labelled
from ...core.mapping.scale import has_even_steps
from ...core.report.about import numbers_in
from ...i18n import tr
from ..display.presenting import about_of, is_filled
from . import items
from .areas import blend_of
from .drawings import ColorBar, Histogram
from .page import Page
from .sheet import Sheet
from .tables import Grid

#: A layer of the surroundings with more kinds of symbol than this would crowd the legend out.
_FEW_SYMBOLS = 3


class Part(Protocol):
    def height(self, width: float, points: float) -> float: ...

    def place(self, page: Page, box: QRectF, points: float) -> None: ...


def color_bar(layer: QgsMapLayer, heading: str = "", name: str = "colour bar") -> ColorBar | None:
    """Of a raster whose colours blend."""
    blend = blend_of(layer)
    if blend is None:
        return None
    caption = "" if has_even_steps(blend.values) else uneven()
    return ColorBar(blend.colors, blend.labels, heading, caption, name=name)


def uneven() -> str:
    """What a legend says when equal steps of colour are not equal steps of value."""
    return tr("The steps are uneven.")


def histogram(sheet: Sheet, table: Grid | None) -> Histogram | None:
    """For classes by percentiles."""
    values = numbers_in(sheet.about.values)
    breaks = numbers_in(sheet.about.breaks).tolist()
    colors = [each.name() for each in table.colors] if table else []
    is_whole = sheet.about.percentiles and len(set(values)) > 1 and len(colors) == len(breaks) + 1
    return Histogram(values, breaks, colors) if is_whole else None


def legend_entries(sheet: Sheet, has_own: bool) -> list[tuple[QgsMapLayer, str]]:
    """Unless the map `has_own` bar or table of colours, its layer is among them."""
    own = [] if has_own else [(sheet.layer, sheet.about.unit or tr("Legend"))]
    outline = [] if sheet.outline is None else [(sheet.outline, sheet.outline.name())]
    marks = (each for each in sheet.surroundings if not is_filled(each))
    others = [(e, e.name()) for e in marks if len(e.renderer().legendSymbolItems()) <= _FEW_SYMBOLS]
    return [*own, *sheet.overlays, *outline, *others]


@dataclass(frozen=True)
class Table:
    """The area of each class, under which it says whether their steps are uneven."""

    grid: Grid
    caption: str = ""

    def height(self, width: float, points: float) -> float:
        return self.grid.height(width, points) + bool(self.caption) * (
            items.line_height(points) + 0.6
        )

    def place(self, page: Page, box: QRectF, points: float) -> None:
        tall = self.grid.height(box.width(), points)
        page.place(self.grid.frame(page.layout, box.width(), points), "areas", _top(box, tall))
        if self.caption:
            page.label(
                "steps", self.caption, box.adjusted(0, tall, 0, 0), 0.9 * points, color=items.FAINT
            )


class Legend:
    """QGIS's own, of the samples, the lines and the outline."""

    def __init__(self, frame: QgsLayoutItemMap, entries: Sequence[tuple[Any, str]]) -> None:
        self._item = QgsLayoutItemLegend(frame.layout())
        items.fill_legend(self._item, frame, entries)

    def height(self, width: float, points: float) -> float:
        size = items.size_legend(self._item, points)
        # One that is too wide counts as too tall, so that its text shrinks.
        return float(size.height() * (1 if size.width() <= width else 3))

    def place(self, page: Page, box: QRectF, points: float) -> None:
        size = items.size_legend(self._item, points)
        page.place(self._item, "legend", _top(box, min(size.height(), box.height())))


class Inset:
    """The likely error. It takes whatever room is left."""

    #: Its least height, for each point of the text's size.
    _TALL = 4.6

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.frame: QgsLayoutItemMap | None = None

    def height(self, width: float, points: float) -> float:
        return self._TALL * points

    def place(self, page: Page, box: QRectF, points: float) -> None:
        sheet = self._sheet
        about = about_of(sheet.uncertainty)
        title = (
            tr("Certainty")
            if about.content == "certainty"
            else labelled(tr("Likely error"), about.unit)
        )
        tall = page.text_height(title, box.width(), points, True)
        page.label("inset title", title, _top(box, tall), points, True)
        bar = color_bar(sheet.uncertainty, name="inset bar")
        size = 0.85 * points
        under = bar.height(box.width(), size) if bar else 0
        extent = sheet.extent
        room = min(box.height() - tall - under - 1, box.width() * extent.height() / extent.width())
        self.frame = new_map(page)
        page.place(self.frame, "inset", QRectF(box.left(), box.top() + tall, box.width(), room))
        items.fill_map(self.frame, sheet, [*sheet.clipped[:-1], sheet.uncertainty])
        if bar:
            bar.place(
                page, QRectF(box.left(), box.top() + tall + room + 1, box.width(), under), size
            )


def new_map(page: Page) -> QgsLayoutItemMap:
    """Resizing a map that has no size or extent yet spoils both."""
    frame = QgsLayoutItemMap(page.layout)
    frame.setRect(0, 0, 100, 100)
    frame.setExtent(QgsRectangle(0, 0, 1, 1))
    return frame


def _top(box: QRectF, height: float) -> QRectF:
    return QRectF(box.left(), box.top(), box.width(), height)
