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
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)

from .book import PART, WRITTEN, Book, Contents
from .items import show_classes
from .sheet import sheet_of


def follow(project: QgsProject, layers: Collection[str]) -> None:
    """In each layout that shows one of the layers with these ids."""
    for layout in project.layoutManager().printLayouts():
        contents = Contents.of(layout)
        shown = [key for key in contents.layers if project.mapLayer(key) is not None]
        if set(shown) & set(layers):
            sheets = [sheet_of(project.mapLayer(key), project) for key in shown]
            _take_over(layout, Book.like(project, sheets, contents).layout)


def _take_over(layout: QgsPrintLayout, fresh: QgsPrintLayout) -> None:
    new = {item.customProperty(PART): item for item in _parts(fresh)}
    for item in _parts(layout):
        other = new.pop(item.customProperty(PART), None)
        if isinstance(item, QgsLayoutItemLabel):
            _label(item, other)
        elif isinstance(item, QgsLayoutItemLegend):
            for node in item.model().rootGroup().findLayers():
                show_classes(item, node)
        elif isinstance(item, QgsLayoutFrame) and isinstance(other, QgsLayoutFrame):
            _table(item, other)
        elif isinstance(item, QgsLayoutItemMap) and isinstance(other, QgsLayoutItemMap):
            item.setLayerStyleOverrides(
                {**item.layerStyleOverrides(), **other.layerStyleOverrides()}
            )
    for key, verdict in new.items():
        if key.endswith("/verdict"):
            _add_to_note(layout, key.removesuffix("verdict") + "note", verdict.text())
    layout.refresh()


def _parts(layout: QgsPrintLayout) -> list[Any]:
    items = (item for item in layout.items() if isinstance(item, QgsLayoutItem))
    return [item for item in items if item.customProperty(PART)]


def _label(label: QgsLayoutItemLabel, other: Any) -> None:
    """Words that the user put before or after ours stay, and so does a text that they rewrote."""
    written = label.customProperty(WRITTEN, "")
    if label.id() in ("title", "author") or written not in label.text():
        return
    if other is None and label.id() != "verdict":
        return
    text = "" if other is None else other.text()
    label.setText(label.text().replace(written, text, 1))
    label.setCustomProperty(WRITTEN, text)
    if label.id() == "verdict":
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
