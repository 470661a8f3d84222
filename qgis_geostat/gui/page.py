"""What the pages share."""

from __future__ import annotations

from collections.abc import Sequence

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
from .bench import Bench


class Page(QWidget):
    TITLE = ""
    #: Work that is dropped when the user leaves the page.
    OWN_JOBS: tuple[str, ...] = ()

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench

    def refresh(self) -> None:
        """Show the session and whatever results are ready, and ask for those that are not."""
        raise NotImplementedError

    def leave(self) -> None:
        self.bench.abandon(*self.OWN_JOBS)

    def topic(self) -> str:
        """The name of its section of the manual, which is that of its module."""
        return type(self).__module__.rpartition(".")[2]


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


def side_panel(*items: QWidget | QLayout | None) -> QScrollArea:
    """Controls that scroll where a large font leaves them no room."""
    area, content = QScrollArea(), holder(column(*items, None))
    content.layout().setContentsMargins(0, 0, 6, 0)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setFixedWidth(
        max(content.minimumSizeHint().width() + 20, 38 * area.fontMetrics().horizontalAdvance("0"))
    )
    return area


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
