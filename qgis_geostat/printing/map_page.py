"""The page of one map. It is turned to fit the ground, and its parts are measured so that none overlap."""

from __future__ import annotations

from functools import partial

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsPrintLayout,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QRectF, QSizeF

from ...core.data.naming import labelled
from ...i18n import tr
from ..display.presenting import about_of
from . import items
from .page import PAPERS, Design, Page
from .sheet import Sheet
from .tables import Grid

#: The width of the side of a landscape page, and the least height of the inset, on A4.
_SIDE, _INSET = 80.0, 42.0
_SIZES = (8.5, 8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0, 4.5)


def add_map_page(
    layout: QgsPrintLayout, design: Design, sheet: Sheet, table: Grid | None, longest_name: str = ""
) -> tuple[Page, list[QgsLayoutItemMap]]:
    """The page, and its main map followed by any inset."""
    short, long = PAPERS[design.paper]
    extent, zoom = sheet.extent, design.zoom
    landscape = extent.width() > 1.15 * extent.height()
    wide, tall = (long, short) if landscape else (short, long)
    # The key goes wherever that leaves the map larger.
    foot = zoom * max(50.0, 4.8 * len(table.rows) if table else 0)
    rooms = (
        (wide - (_SIDE + 32) * zoom, tall - 64 * zoom),
        (wide - 26 * zoom, tall - 67 * zoom - foot),
    )
    beside, beneath = (min(w / extent.width(), h / extent.height()) for w, h in rooms)
    page = Page(layout, design, wide, tall)
    page.add_heading(sheet.label, longest_name)
    page.add_footer(sheet)
    frame, legend = _new_map(layout), QgsLayoutItemLegend(layout)
    page.place(frame, "map", page.free)
    items.fill_map(frame, sheet, sheet.layers)
    entries = legend_entries(sheet, table)
    items.fill_legend(legend, frame, entries)
    arrange = _beside if beside > 1.1 * beneath else partial(_beneath, most=foot + 12 * zoom)
    points, boxes = arrange(page, sheet, legend if entries else None, table)
    if entries:
        page.place(legend, "legend", boxes["legend"])
    if table:
        page.place(table.frame(layout, boxes["areas"].width(), points), "areas", boxes["areas"])
    frames = [frame]
    if sheet.uncertainty is not None:
        frames.append(_add_inset(page, sheet, boxes["inset"], min(points, 7.5 * zoom)))
    _finish_map(page, sheet, frame, bool(longest_name))
    return page, frames


def legend_entries(sheet: Sheet, table: Grid | None) -> list[tuple[object, str]]:
    """A table with colours is the legend of the map itself."""
    own = [] if table and table.colors else [(sheet.layer, sheet.about.unit or tr("Legend"))]
    return [*own, *sheet.overlays]


def _new_map(layout: QgsPrintLayout) -> QgsLayoutItemMap:
    frame = QgsLayoutItemMap(layout)
    frame.setRect(0, 0, 100, 100)  # Resizing a map that has no size or extent yet spoils both.
    frame.setExtent(QgsRectangle(0, 0, 1, 1))
    return frame


def _beside(
    page: Page, sheet: Sheet, legend: QgsLayoutItemLegend | None, table: Grid | None
) -> tuple[float, dict[str, QRectF]]:
    """One under the other at the right; or side by side, where the legend is narrow."""
    free, zoom = page.free, page.zoom
    width, gap = _SIDE * zoom, 4 * zoom
    left, top = free.right() - width, free.top()
    inset = 0 if sheet.uncertainty is None else _INSET * zoom
    for points in (size * zoom for size in _SIZES):
        key = items.size_legend(legend, points) if legend else QSizeF(0, -gap)
        paired = bool(table and legend and not table.colors and key.width() < 0.42 * width)
        shift = key.width() + gap if paired else 0
        tall = table.height(width - shift, points) if table else -gap
        used = max(tall, key.height()) if paired else tall + gap + key.height()
        if used + gap + inset <= free.height() and key.width() <= width:
            break
    boxes = {
        "areas": QRectF(left + shift, top, width - shift, tall),
        "legend": QRectF(
            left, top if paired else top + tall + gap, min(key.width(), width), key.height()
        ),
        "inset": QRectF(left, top + used + gap, width, min(free.height() - used - gap, width)),
    }
    free.setRight(left - 6 * zoom)
    return points, boxes


def _beneath(
    page: Page, sheet: Sheet, legend: QgsLayoutItemLegend | None, table: Grid | None, most: float
) -> tuple[float, dict[str, QRectF]]:
    """In a row at the foot."""
    free, zoom = page.free, page.zoom
    gap, inset = 6 * zoom, 0 if sheet.uncertainty is None else 0.36 * free.width()
    for points in (size * zoom for size in _SIZES):
        key = items.size_legend(legend, points) if legend else QSizeF(-gap, 0)
        wide = min(free.width() - key.width() - inset - 2 * gap, 85 * zoom)
        tall = table.height(wide, points) if table else 0
        if max(tall, key.height()) <= most and wide > 50 * zoom:
            break
    row = page.from_bottom(max(tall, key.height(), 1.15 * _INSET * zoom if inset else 0), 3 * zoom)
    return points, {
        "legend": QRectF(row.left(), row.top(), key.width(), key.height()),
        "areas": QRectF(row.left() + key.width() + gap, row.top(), wide, tall),
        "inset": QRectF(row.right() - inset, row.top(), inset, row.height()),
    }


def _add_inset(page: Page, sheet: Sheet, box: QRectF, points: float) -> QgsLayoutItemMap:
    certain = about_of(sheet.uncertainty).content == "certainty"
    title = (
        tr("Certainty")
        if certain
        else labelled(tr("Likely error"), about_of(sheet.uncertainty).unit)
    )
    height = page.text_height(title, box.width(), points, True)
    page.label(
        "inset title", title, QRectF(box.left(), box.top(), box.width(), height), points, True
    )
    box = box.adjusted(0, height + 0.5, 0, 0)
    inset, legend = _new_map(page.layout), QgsLayoutItemLegend(page.layout)
    page.place(inset, "inset", box)
    items.fill_legend(legend, inset, [(sheet.uncertainty, "")])
    key = items.size_legend(legend, 0.9 * points)
    extent, room = sheet.extent, box.width() - key.width() - 2
    # No larger than its ground needs, so that its legend stays close.
    wide = min(room, max(box.height() * extent.width() / extent.height(), room / 2))
    tall = min(box.height(), max(wide * extent.height() / extent.width(), key.height()))
    page.place(inset, "inset", QRectF(box.left(), box.top(), wide, tall))
    items.fill_map(inset, sheet, [sheet.uncertainty])
    page.place(
        legend,
        "inset legend",
        QRectF(box.left() + wide + 2, box.top(), key.width(), min(key.height(), box.height())),
    )
    return inset


def _finish_map(page: Page, sheet: Sheet, frame: QgsLayoutItemMap, in_atlas: bool) -> None:
    """The scale and the arrow are under the frame, where they can hide nothing."""
    zoom = page.zoom
    strip = page.from_bottom(9 * zoom, 5.5 * zoom)
    box = page.free.adjusted(5 * zoom, 1, -1, 0)
    page.place(frame, "map", box)
    items.fill_map(frame, sheet, sheet.layers)
    items.add_grid(frame, 6.5 * zoom)
    frame.setAtlasDriven(in_atlas)
    bar = QgsLayoutItemScaleBar(page.layout)
    page.layout.addLayoutItem(bar)
    bar.setStyle("Single Box")
    bar.setTextFormat(items.text_format(7 * zoom))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setBoxContentSpace(0.5)
    items.fill_scale_bar(bar, frame, sheet)
    page.place(bar, "scale bar", QRectF(box.left(), strip.top(), 10, 5))
    if sheet.crs.definition:
        place = QRectF(box.right() - 7 * zoom, strip.top(), 7 * zoom, strip.height())
        arrow = page.place(QgsLayoutItemPicture(page.layout), "north arrow", place)
        arrow.setPicturePath(items.NORTH_ARROW)
        arrow.setLinkedMap(frame)
