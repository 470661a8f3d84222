"""Bringing a layout's numbers, tables and legends up to date, and leaving the user's edits alone.

The book is built afresh out of sight, and only the contents of its items are taken over.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtXml import QDomDocument

from ..display.presenting import is_private
from .book import PART, WRITTEN, Book, Contents, keep_helpers
from .drawings import TEXT
from .items import show_classes
from .sheet import sheet_of

#: The ids of the pictures that are drawn from a map's values begin so.
_DRAWN = ("colour bar", "inset bar", "histogram")
#: Labels that a fresh page has only if they have something to say.
_OCCASIONAL = ("verdict", "steps")


def follow(project: QgsProject, layers: Collection[str]) -> None:
    """In each layout that shows one of the layers with these ids."""
    for layout in project.layoutManager().printLayouts():
        contents = Contents.of(layout)
        shown = [key for key in contents.layers if project.mapLayer(key) is not None]
        if set(shown) & set(layers):
            maps = map(project.mapLayer, shown)
            sheets = [sheet_of(each, project, contents.with_surroundings) for each in maps]
            fresh = Book.like(project, sheets, contents)
            keep_helpers(fresh)
            _take_over(layout, fresh.layout)


def _take_over(layout: QgsPrintLayout, fresh: QgsPrintLayout) -> None:
    new = {item.customProperty(PART): item for item in _parts(fresh)}
    _redraw(layout, new)
    for item in _parts(layout):
        other = new.pop(item.customProperty(PART), None)
        if isinstance(item, QgsLayoutItemLabel) and TEXT not in item.id():
            _label(item, other)
        elif isinstance(item, QgsLayoutItemLegend):
            for node in item.model().rootGroup().findLayers():
                show_classes(item, node)
        elif isinstance(item, QgsLayoutFrame) and isinstance(other, QgsLayoutFrame):
            _table(item, other)
        elif isinstance(item, QgsLayoutItemMap) and isinstance(other, QgsLayoutItemMap):
            _outline(item, other)
            item.setLayerStyleOverrides(
                {**item.layerStyleOverrides(), **other.layerStyleOverrides()}
            )
    for key, verdict in new.items():
        if key.endswith("/verdict"):
            _add_to_note(layout, key.removesuffix("verdict") + "note", verdict.text())
    layout.refresh()


def _redraw(layout: QgsPrintLayout, new: dict[str, Any]) -> None:
    """Colour bars and histograms, with their labels, wherever the user has put them."""
    parts = _parts(layout)
    for picture in [each for each in parts if isinstance(each, QgsLayoutItemPicture)]:
        key = picture.customProperty(PART)
        if key not in new or not picture.id().startswith(_DRAWN):
            continue
        other = new[key]
        picture.setPicturePath(other.picturePath(), QgsLayoutItemPicture.Format.FormatSVG)
        stretch = picture.rect().width() / other.rect().width()
        taller = picture.rect().height() - other.rect().height()
        for label in [
            each for each in _parts(layout) if each.customProperty(PART).startswith(key + TEXT)
        ]:
            layout.removeLayoutItem(label)
        for label in (each for name, each in new.items() if name.startswith(key + TEXT)):
            offset = label.pos() - other.pos()
            middle = label.rect().width() / 2 if offset.y() > 0 else 0
            x = (offset.x() + middle) * stretch - middle
            y = offset.y() + (taller if offset.y() > 0 else 0)
            _copy_label(label, layout).attemptSetSceneRect(
                label.rect().translated(picture.pos() + QPointF(x, y))
            )


def _copy_label(label: QgsLayoutItemLabel, layout: QgsPrintLayout) -> QgsLayoutItemLabel:
    document = QDomDocument()
    holder = document.createElement("label")
    label.writeXml(holder, document, QgsReadWriteContext())
    copy = QgsLayoutItemLabel(layout)
    copy.readXml(holder.firstChildElement(), document, QgsReadWriteContext())
    layout.addLayoutItem(copy)
    return copy


def _outline(frame: QgsLayoutItemMap, other: QgsLayoutItemMap) -> None:
    """New samples may have moved it, and the old one would cut the map."""

    def is_outline(layer: Any) -> bool:
        return is_private(layer) and layer.providerType() == "virtual"

    new = [each for each in other.layers() if is_outline(each)]
    layers = [each for own in frame.layers() for each in (new if is_outline(own) else [own])]
    if layers != frame.layers():
        frame.setLayers(layers)


def _parts(layout: QgsPrintLayout) -> list[Any]:
    items = (item for item in layout.items() if isinstance(item, QgsLayoutItem))
    return [item for item in items if item.customProperty(PART)]


def _label(label: QgsLayoutItemLabel, other: Any) -> None:
    """Words that the user put before or after ours stay, and so does a text that they rewrote."""
    written = label.customProperty(WRITTEN, "")
    if label.id() in ("title", "author") or written not in label.text():
        return
    if other is None and label.id() not in _OCCASIONAL:
        return
    text = "" if other is None else other.text()
    label.setText(label.text().replace(written, text, 1))
    label.setCustomProperty(WRITTEN, text)
    if label.id() in _OCCASIONAL:
        label.setVisibility(bool(label.text()))


def _add_to_note(layout: QgsPrintLayout, key: str, verdict: str) -> None:
    """A map that has become weak must say so, though its page has no box for that."""
    for note in (item for item in _parts(layout) if item.customProperty(PART) == key):
        written = note.customProperty(WRITTEN, "")
        if written in note.text():
            note.setText(note.text().replace(written, f"{verdict} {written}", 1))
            note.setCustomProperty(WRITTEN, f"{verdict} {written}")


def _table(frame: QgsLayoutFrame, other: QgsLayoutFrame) -> None:
    table, new = frame.multiFrame(), other.multiFrame()
    old = table.tableContents()
    rows = new.tableContents()
    same_shape = list(map(len, old)) == list(map(len, rows))
    for own, theirs in zip(rows, old) if same_shape else ():
        for cell, earlier in zip(own, theirs):
            cell.setTextFormat(earlier.textFormat())
    table.setTableContents(rows)
    if not same_shape:
        table.setRowHeights(new.rowHeights())
        table.setColumnWidths(new.columnWidths())
        frame.attemptResize(QgsLayoutSize(frame.rect().width(), other.rect().height()))
