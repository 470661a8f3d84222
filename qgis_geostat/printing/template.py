"""The page of one map, on the user's own QGIS template."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayout,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsPathResolver,
    QgsPrintLayout,
    QgsReadWriteContext,
)
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import GeostatError
from ...core.files import read_error
from ...i18n import today, tr
from . import items
from .frames import fill_scale_bar
from .key import legend_entries
from .page import Design, Page, note_of
from .sheet import Sheet
from .tables import Grid


def add_template_page(
    layout: QgsPrintLayout, design: Design, sheet: Sheet, table: Grid | None, longest_name: str = ""
) -> tuple[Page, list[QgsLayoutItemMap]]:
    """Items are filled by their ids. Without the id “map”, the largest map is the main one."""
    page, added = _load(layout, design)
    named = {item.id().strip().lower(): item for item in added}
    maps = [
        item
        for item in added
        if isinstance(item, QgsLayoutItemMap) and item is not named.get("inset")
    ]
    if not maps:
        raise GeostatError(
            tr("The template “{path}” has no map. Add one to it.", path=design.template)
        )
    frame = max(maps, key=lambda m: (m is named.get("map"), m.rect().width() * m.rect().height()))
    items.fill_map(frame, sheet, sheet.layers)
    frame.setAtlasDriven(bool(longest_name))
    frames, inset = [frame], named.get("inset")
    if isinstance(inset, QgsLayoutItemMap):
        inset.setVisibility(sheet.uncertainty is not None)
        items.fill_map(inset, sheet, [sheet.uncertainty or sheet.layer])
        frames.append(inset)
    _fill_texts(page, sheet, named, bool(longest_name))
    if isinstance(named.get("logo"), QgsLayoutItemPicture) and design.logo:
        items.fill_logo(named["logo"], design.logo)
    table = table if "areas" in named else None
    for item in added:
        if (
            isinstance(item, QgsLayoutItemLegend)
            and inset is not None
            and item.linkedMap() is inset
        ):
            items.fill_legend(item, inset, [(sheet.uncertainty, "")] if sheet.uncertainty else [])
        elif isinstance(item, QgsLayoutItemLegend):
            items.fill_legend(item, frame, legend_entries(sheet, bool(table and table.colors)))
        elif isinstance(item, QgsLayoutItemScaleBar) and item.linkedMap() in (None, frame):
            fill_scale_bar(item, frame, sheet)
    if "areas" in named:
        _replace_with(page, named["areas"], table)
    return page, frames


def _load(layout: QgsPrintLayout, design: Design) -> tuple[Page, list[Any]]:
    document, context = QDomDocument(), QgsReadWriteContext()
    context.setPathResolver(QgsPathResolver(design.template))
    try:
        document.setContent(Path(design.template).read_bytes())
    except OSError as error:
        raise read_error(design.template, error) from error
    trial = QgsLayout(layout.project())
    if not trial.loadFromTemplate(document, context)[1] or trial.pageCollection().pageCount() != 1:
        raise GeostatError(
            tr(
                "“{path}” is not a QGIS template of one page. Save one with Layout ▸ Save as "
                "Template.",
                path=design.template,
            )
        )
    paper = trial.pageCollection().page(0).rect()
    page = Page(layout, design, paper.width(), paper.height())
    before = set(layout.items())
    layout.loadFromTemplate(document, context, False)
    added = [
        item
        for item in layout.items()
        if item not in before
        and isinstance(item, QgsLayoutItem)
        and not isinstance(item, QgsLayoutItemPage)
    ]
    for item in added:
        if not item.isGroupMember():
            item.attemptMoveBy(0, page.item.pos().y())
    return page, added


def _fill_texts(page: Page, sheet: Sheet, named: dict[str, Any], in_atlas: bool) -> None:
    texts = {
        "title": sheet.label,
        "unit": sheet.about.unit,
        "date": today(),
        "author": page.author,
        "verdict": sheet.about.verdict,
        "note": note_of(sheet),
    }
    if "verdict" not in named:  # A weak map must say so somewhere.
        texts["note"] = f"{sheet.about.verdict} {texts['note']}".strip()
    for name, text in texts.items():
        if isinstance(named.get(name), QgsLayoutItemLabel):
            lead = "[% @atlas_pagename %]: " if name == "title" and in_atlas else ""
            named[name].setText(lead + items.literal(text))
            named[name].setVisibility(bool(text))


def _replace_with(page: Page, holder: QgsLayoutItem, table: Grid | None) -> None:
    """Any item can mark the table's place."""
    box = QRectF(holder.pos() - QPointF(0, page.item.pos().y()), holder.rect().size())
    page.layout.removeLayoutItem(holder)
    if table:
        points = next(
            (p for p in (9, 8, 7, 6, 5) if table.height(box.width(), p) <= box.height()), 4
        )
        page.place(table.frame(page.layout, box.width(), points), "areas", box)
