"""One sheet of small maps, with one legend where they show one quantity."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace

from qgis.core import QgsLayoutItemMap, QgsPrintLayout
from qgis.PyQt.QtCore import QRectF, Qt

from ...core.data.crs_words import crs_in_words
from ...core.data.months import are_months
from ...core.data.naming import labelled
from ...core.mapping.scale import exact, has_even_steps, shared_scale
from ...core.report.about import numbers_in
from ...i18n import show, tr
from ...toolbox.looks import Stretched, stored_look
from ..display.styles import style_of
from . import frames, items, key
from .areas import Classes
from .drawings import ColorBar
from .page import Design, Page
from .sheet import Sheet, style_text

#: More would be too small to read on A4.
ON_A_SHEET = 24
#: On A4: what the heading, the legend, the footer and the margins take of the width and the height.
_AROUND = (20.0, 78.0)
_GAP = 3.0
_POINTS = 8.5


class Overview:
    """`title` is what the maps' own have in common."""

    def __init__(self, sheets: Sequence[Sheet], classes: Sequence[Classes]) -> None:
        self._sheets = sheets
        self.title, self._names = common_and_own([each.about.title for each in sheets])
        units = {each.about.unit for each in sheets}
        self._unit = units.pop() if len(units) == 1 else ""
        if not self._unit:
            self._names = [labelled(n, each.about.unit) for n, each in zip(self._names, sheets)]
        self._sources = ", ".join(dict.fromkeys(filter(None, (e.about.source for e in sheets))))
        fields = list(dict.fromkeys(each.about.field for each in sheets))
        self._is_one_quantity = fields != [""] and (len(fields) == 1 or are_months(fields))
        #: By the ids of the layers, styles that they have on this sheet alone.
        self._styles: dict[str, str] = {}
        self._bars = [_bar_of(each, own) for each, own in zip(sheets, classes)]
        self._legend = self._common_legend(classes)

    def add_page(self, layout: QgsPrintLayout, design: Design, start: int, title: str) -> Page:
        """Of the maps from that one on."""
        shown = range(start, min(start + ON_A_SHEET, len(self._sheets)))
        zoom = design.zoom
        points = _POINTS * zoom
        first = self._sheets[start]
        head = items.line_height(points) + 0.8
        under = max((bar.height(0, 0.75 * points) for bar in self._bars if bar), default=0)
        size, columns = _arrangement(design, first, len(shown), head + under + _GAP * zoom)
        page = Page(layout, design, *size)
        page.add_heading(labelled(title or self.title or self._sources or tr("Maps"), self._unit))
        page.add_footer(self._note(), self._verdict(shown))
        strip = page.from_bottom(17 * zoom, 2 * zoom)
        free = page.free
        rows = math.ceil(len(shown) / columns)
        width = (free.width() + _GAP * zoom) / columns - _GAP * zoom
        extent = first.extent
        tall = min(
            free.height() / rows - head - under - _GAP * zoom,
            width * extent.height() / extent.width(),
        )
        pitch = head + tall + under + _GAP * zoom
        maps = []
        for place, index in enumerate(shown):
            row, column = divmod(place, columns)
            box = QRectF(
                free.left() + column * (width + _GAP * zoom), free.top() + row * pitch, width, head
            )
            maps.append(self._add_map(page, index, box, tall, points))
        strip.moveTop(min(strip.top(), free.top() + rows * pitch + 2 * zoom))
        if self._legend is not None:
            self._legend.place(page, strip.adjusted(0, 0, -0.38 * strip.width(), 0), points)
        if len({round(each.extent().width() / maps[0].extent().width(), 2) for each in maps}) == 1:
            corner = QRectF(strip.left() + 0.7 * strip.width(), strip.top() + 3 * zoom, 10, 5)
            frames.add_scale_bar(page, maps[0], first, corner, segments=1)
        return page

    def _add_map(
        self, page: Page, index: int, head: QRectF, tall: float, points: float
    ) -> QgsLayoutItemMap:
        sheet = self._sheets[index]
        name = self._names[index]
        size = min(
            points, 0.94 * points * head.width() / max(items.text_width(name, points, True), 1)
        )
        page.label(f"name {index}", name, head, size, True).setHAlign(Qt.AlignmentFlag.AlignHCenter)
        frame = key.new_map(page)
        page.place(frame, f"map {index}", QRectF(head.left(), head.bottom(), head.width(), tall))
        items.fill_map(frame, sheet, sheet.clipped)
        frame.setLayerStyleOverrides(self._styles)
        bar = self._bars[index]
        if bar is not None:
            box = QRectF(
                head.left(), head.bottom() + tall + 0.3, head.width(), bar.height(0, 0.75 * points)
            )
            replace(bar, name=f"colour bar {index}").place(page, box, 0.75 * points)
        return frame

    def _common_legend(self, classes: Sequence[Classes]) -> ColorBar | None:
        """The maps then need no bars of their own, unless those give the values of percentiles."""
        sheets = self._sheets
        first = self._bars[0]
        heading = self._unit or tr("Legend")
        if first is None or any(
            each is None or each.has_boxes != first.has_boxes for each in self._bars
        ):
            return None
        if len({each.about.unit for each in sheets}) == 1 and all(
            each == first for each in self._bars
        ):
            self._bars = [None] * len(sheets)
            return replace(first, heading=heading)
        percentiles = {each.about.percentiles for each in sheets}
        if len(percentiles) == 1 and "" not in percentiles:
            self._bars = [each and replace(each, caption="") for each in self._bars]
            ranks = list(map(exact, numbers_in(percentiles.pop()).tolist()))
            return replace(first, labels=ranks, heading=tr("Percentiles of the samples"))
        if (
            first.has_boxes
            or not self._is_one_quantity
            or len({each.about.unit for each in sheets}) > 1
        ):
            return None
        return self._restyled(classes, heading)

    def _restyled(self, classes: Sequence[Classes], heading: str) -> ColorBar | None:
        """On one scale for them all."""
        stored = stored_look(self._sheets[0].about.look)
        ramp = stored.ramp if isinstance(stored, Stretched) else "viridis"
        is_of_ratios = any(each.about.steps == "log" for each in self._sheets)
        look = Stretched(shared_scale((each.values for each in classes), is_of_ratios, ramp), ramp)
        for sheet in self._sheets:
            copy = sheet.layer.clone()
            style_of(look)(copy)
            self._styles[sheet.layer.id()] = style_text(copy)
        self._bars = [None] * len(self._sheets)
        return key.color_bar(copy, heading)

    def _note(self) -> str:
        errors = [float(e) for each in self._sheets for e in numbers_in(each.about.error)]
        parts = [tr("Data: {name}.", name=self._sources) if self._sources else ""]
        is_of_ratios = any(each.about.steps for each in self._sheets)
        if self._is_one_quantity and len(errors) == len(self._sheets) and not is_of_ratios:
            span = f"{show(min(errors), 2)} – {show(max(errors), 2)} {self._unit}".strip()
            parts.insert(0, tr("Typical error of a prediction: {error}.", error=span))
        return " ".join(filter(None, [*parts, f"{crs_in_words(self._sheets[0].page_crs)}."]))

    def _verdict(self, shown: range) -> str:
        weak = [self._names[index] for index in shown if self._sheets[index].about.verdict]
        if len(weak) == len(shown):
            return tr(
                "These maps show only the broad pattern. Their own pages say how far to trust them."
            )
        text = tr("These maps show only the broad pattern: {names}.", names=", ".join(weak))
        return text if weak else ""


def _bar_of(sheet: Sheet, classes: Classes) -> ColorBar | None:
    """Classes are boxes between their breaks; those without any, such as zones, have no bar."""
    breaks = numbers_in(sheet.about.breaks).tolist()
    if not breaks or len(classes.colors) != len(breaks) + 1:
        return key.color_bar(sheet.layer)
    caption = "" if has_even_steps(breaks) else key.uneven()
    colors = [each.name() for each in classes.colors]
    labels = [show(each, 3) if sheet.about.percentiles else exact(each) for each in breaks]
    return ColorBar(colors, labels, caption=caption, has_boxes=True)


def common_and_own(titles: list[str]) -> tuple[str, list[str]]:
    """The words that they all begin with, and the rest of each."""
    words = [title.split() for title in titles]
    count = min(len(os.path.commonprefix(words)), min(map(len, words)) - 1)
    if count < 1:
        return "", titles
    return " ".join(words[0][:count]).rstrip(",:;–"), [" ".join(each[count:]) for each in words]


def _arrangement(
    design: Design, sheet: Sheet, count: int, extra: float
) -> tuple[tuple[float, float], int]:
    """The paper's width and height, and the number of columns, that make the maps largest."""
    extent = sheet.extent
    zoom = design.zoom
    options = []
    for wide, tall in design.turns:
        for columns in range(1, count + 1):
            across = (wide - _AROUND[0] * zoom) / columns - _GAP * zoom
            down = (tall - _AROUND[1] * zoom) / math.ceil(count / columns) - extra
            options.append(
                (min(across / extent.width(), down / extent.height()), (wide, tall), columns)
            )
    return max(options, key=lambda option: option[0])[1:]
