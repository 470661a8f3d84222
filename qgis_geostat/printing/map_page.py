"""The page of one map. It is turned to fit the ground, and its key goes where that leaves the map larger."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsLayoutItemMap, QgsLayoutItemPicture, QgsPrintLayout
from qgis.PyQt.QtCore import QRectF

from ...core.mapping.scale import has_even_steps
from ...core.report.about import numbers_in
from ...i18n import tr
from . import frames, items, key
from .key import Part
from .page import Design, Page, note_of
from .sheet import Sheet
from .tables import Grid

#: On A4: the width of a key at the side, and the least height of one at the foot.
_SIDE = 70.0
_FOOT = 52.0
#: What the heading, the footer, the scale and the margins take of the width and the height.
_AROUND = (27.0, 68.0)
_GAP = 5.0
_SIZES = (8.5, 8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0, 4.5, 4.0)
#: A page is turned only if that makes its map larger by this factor.
_WORTH_TURNING = 1.05


def add_map_page(
    layout: QgsPrintLayout, design: Design, sheet: Sheet, table: Grid | None, longest_name: str = ""
) -> tuple[Page, list[QgsLayoutItemMap]]:
    """The page, and its main map followed by any inset."""
    foot = design.zoom * max(_FOOT, 4.6 * len(table.rows) if table else 0)
    size, is_beside = _arrangement(design, sheet, foot)
    page = Page(layout, design, *size)
    page.add_heading(sheet.label, longest_name)
    page.add_footer(note_of(sheet), sheet.about.verdict)
    frame = key.new_map(page)
    page.place(frame, "map", page.free)
    items.fill_map(frame, sheet, sheet.layers)
    inset = None if sheet.uncertainty is None else key.Inset(sheet)
    columns: list[list[Part]] = [*_columns(sheet, frame, table), [inset] if inset else []]
    if is_beside:
        _beside(page, [part for column in columns for part in column])
    else:
        _beneath(page, columns, foot)
    _finish_map(page, sheet, frame, bool(longest_name))
    return page, [frame, *([inset.frame] if inset else [])]


def _arrangement(design: Design, sheet: Sheet, foot: float) -> tuple[tuple[float, float], bool]:
    """The paper's width and height, and whether the key is at the side."""
    extent = sheet.extent
    zoom = design.zoom
    options = []
    for turned, (wide, tall) in enumerate(design.turns):
        width = wide - _AROUND[0] * zoom
        height = tall - _AROUND[1] * zoom
        rooms = {True: (width - (_SIDE + _GAP) * zoom, height), False: (width, height - foot)}
        for is_beside, (across, down) in rooms.items():
            scale = min(across / extent.width(), down / extent.height()) / _WORTH_TURNING**turned
            options.append((scale, (wide, tall), is_beside))
    return max(options)[1:]


def _columns(sheet: Sheet, frame: QgsLayoutItemMap, table: Grid | None) -> list[list[Part]]:
    """What explains the map's colours comes first."""
    bar = key.color_bar(sheet.layer, sheet.about.unit or tr("Legend"))
    has_boxes = bool(table and table.colors)
    entries = key.legend_entries(sheet, bool(bar) or has_boxes)
    legend = key.Legend(frame, entries) if entries else None
    is_even = bar or has_even_steps(numbers_in(sheet.about.breaks).tolist())
    areas = key.Table(table, "" if is_even else key.uneven()) if table else None
    columns: list[list[Part | None]] = [[bar, legend], [areas]]
    if has_boxes:
        columns = [[areas], [legend, key.histogram(sheet, table)]]
    return [[part for part in column if part] for column in columns]


def _beside(page: Page, parts: Sequence[Part]) -> None:
    """One under the other at the right."""
    free = page.free
    box = QRectF(free.right() - _SIDE * page.zoom, free.top(), _SIDE * page.zoom, free.height())
    _stack(page, parts, box, _fitting(page, [(parts, box)]))
    free.setRight(box.left() - _GAP * page.zoom)


def _beneath(page: Page, columns: Sequence[Sequence[Part]], foot: float) -> None:
    """In a row at the foot. The table's column is the widest."""
    row = page.from_bottom(foot, 3 * page.zoom)
    gap = _GAP * page.zoom
    is_table = [any(isinstance(part, key.Table) for part in column) for column in columns]
    shares = [1.25 if wide else 1.0 for wide in is_table]
    unit = (row.width() - gap * (len(columns) - 1)) / sum(shares)
    placed = []
    left = row.left()
    for column, share in zip(columns, shares):
        placed.append((column, QRectF(left, row.top(), share * unit, foot)))
        left += share * unit + gap
    points = _fitting(page, placed)
    for column, box in placed:
        _stack(page, column, box, points)


def _fitting(page: Page, columns: Sequence[tuple[Sequence[Part], QRectF]]) -> float:
    """The largest size of text at which each column fits its box."""

    def fits(parts: Sequence[Part], box: QRectF, points: float) -> bool:
        heights = [part.height(box.width(), points) for part in parts]
        return bool(sum(heights) + _gap(points) * (len(parts) - 1) <= box.height())

    sizes = [page.zoom * size for size in _SIZES]
    return next(
        (each for each in sizes if all(fits(*column, each) for column in columns)), sizes[-1]
    )


def _stack(page: Page, parts: Sequence[Part], box: QRectF, points: float) -> None:
    top = box.top()
    for part in parts:
        left = box.bottom() - top
        height = (
            left if isinstance(part, key.Inset) else min(part.height(box.width(), points), left)
        )
        part.place(page, QRectF(box.left(), top, box.width(), height), points)
        top += height + _gap(points)


def _gap(points: float) -> float:
    return 0.4 * points


def _finish_map(page: Page, sheet: Sheet, frame: QgsLayoutItemMap, in_atlas: bool) -> None:
    """The scale and the arrow are under the frame, where they can hide nothing."""
    zoom = page.zoom
    strip = page.from_bottom(9 * zoom, 5 * zoom)
    box = page.free.adjusted(5 * zoom, 1, -1, 0)
    page.place(frame, "map", box)
    items.fill_map(frame, sheet, sheet.layers)
    frame.setAtlasDriven(in_atlas)
    is_regional = frames.is_regional(sheet) and not in_atlas
    (frames.add_graticule if is_regional else frames.add_grid)(frame, 6.5 * zoom)
    frames.add_scale_bar(page, frame, sheet, QRectF(box.left(), strip.top(), 10, 5))
    if sheet.crs.definition and not is_regional:
        place = QRectF(box.right() - 7 * zoom, strip.top(), 7 * zoom, strip.height())
        arrow = page.place(QgsLayoutItemPicture(page.layout), "north arrow", place)
        arrow.setPicturePath(items.NORTH_ARROW)
        arrow.setLinkedMap(frame)
