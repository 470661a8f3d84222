"""Rows, columns, scrolling panels and tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLayout,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...i18n import show

#: The width of a side panel, in digits of the font.
_PANEL_DIGITS = 42


def _filled(
    layout: QBoxLayout, items: Sequence[QWidget | QLayout | None], grow: Sequence[int]
) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    for index, item in enumerate(items):
        weight = grow[index] if index < len(grow) else 0
        if item is None:
            layout.addStretch(1)
        else:
            (layout.addLayout if isinstance(item, QLayout) else layout.addWidget)(item, weight)
    return layout


def row(*items: QWidget | QLayout | None, grow: Sequence[int] = ()) -> QBoxLayout:
    """None is empty space."""
    return _filled(QHBoxLayout(), items, grow)


def column(*items: QWidget | QLayout | None, grow: Sequence[int] = ()) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, grow)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    """It scrolls where a small screen or a large font leaves it no room."""
    area = QScrollArea()
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def side_panel(*items: QWidget | QLayout | None) -> QScrollArea:
    """A column of controls beside a preview."""
    content = holder(column(*items, None))
    content.layout().setContentsMargins(0, 0, 6, 0)
    area = scrolling(content)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFixedWidth(_PANEL_DIGITS * area.fontMetrics().horizontalAdvance("0"))
    return area


def focusable(part: QWidget | QLayout) -> Iterator[QWidget]:
    """The widgets in it that the Tab key stops at, in the order in which they stand."""
    if isinstance(part, QScrollArea):
        yield from focusable(part.widget())
    elif isinstance(part, QLayout):
        for item in map(part.itemAt, range(part.count())):
            inner = item.layout() if item.widget() is None else item.widget()
            yield from () if inner is None else focusable(inner)
    elif part.focusPolicy() != Qt.FocusPolicy.NoFocus:
        yield part
    elif part.layout() is not None:
        yield from focusable(part.layout())


class Grid(QTableWidget):
    """A read-only table."""

    def __init__(self, description: str) -> None:
        super().__init__()
        self.setAccessibleName(description)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._shown: list[list[str]] = []

    def fill(
        self, header: Sequence[str], rows: Sequence[Sequence[object]], marked: Sequence[int] = ()
    ) -> None:
        texts = [[show(cell) for cell in cells] for cells in rows]
        if self._shown == [list(header), list(map(str, marked)), *texts]:
            return
        self._shown = [list(header), list(map(str, marked)), *texts]
        self.clear()
        self.setColumnCount(len(header) or 2)
        self.setRowCount(len(texts))
        self.setHorizontalHeaderLabels(list(header))
        self.horizontalHeader().setVisible(bool(header))
        for line, cells in enumerate(texts):
            for place, text in enumerate(cells):
                item, font = QTableWidgetItem(text), self.font()
                font.setBold(line in marked)
                item.setFont(font)
                self.setItem(line, place, item)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        if marked:
            self.scrollToItem(self.item(marked[0], 0))

    def chosen(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())
