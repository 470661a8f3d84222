"""Tables in a layout, whose size is known before they are placed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItemManualTable,
    QgsProperty,
    QgsTableCell,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...i18n import fixed, tr
from .areas import AreaUnit, Classes
from .items import line_height, text_format, text_width, wrapped

_MARGIN = 0.6


@dataclass(frozen=True)
class Grid:
    """The first row is the header. Column `flexible` is text that wraps; `numeric` ones align right.

    A cell is a text; or in an atlas, a text for each feature's id.
    """

    rows: Sequence[Sequence[str | Mapping[int, str]]]
    flexible: int
    numeric: Sequence[int]
    #: For the first cell of each row but the header.
    colors: Sequence[QColor] = ()

    def widths(self, width: float, points: float) -> list[float]:
        """Inside the margins. The flexible column takes what is left."""
        widths = [
            max(
                text_width(text, points, not row)
                for row, cell in enumerate(cells)
                for text in _texts(cell)
            )
            + 1.2
            for cells in zip(*self.rows)
        ]
        if self.colors:
            widths[0] = 0.6 * points
        taken = sum(widths) - widths[self.flexible] + len(widths) * (2 * _MARGIN + 0.1) + 0.5
        widths[self.flexible] = max(width - taken, 2 * points)
        return widths

    def lines(self, width: float, points: float) -> list[list[str]]:
        room = self.widths(width, points)[self.flexible] - 0.2 * points
        return [
            wrapped(str(row[self.flexible]), room, points, not i) for i, row in enumerate(self.rows)
        ]

    def heights(self, width: float, points: float) -> list[float]:
        return [len(lines) * line_height(points) for lines in self.lines(width, points)]

    def height(self, width: float, points: float) -> float:
        return sum(self.heights(width, points)) + (2 * _MARGIN + 0.1) * len(self.rows) + 1

    def frame(self, layout: QgsLayout, width: float, points: float) -> QgsLayoutFrame:
        """For the caller to place."""
        table = QgsLayoutItemManualTable.create(layout)
        layout.addMultiFrame(table)
        lines = self.lines(width, points)
        table.setTableContents(
            [
                [self._cell(row, column, lines[row], points) for column in range(len(cells))]
                for row, cells in enumerate(self.rows)
            ]
        )
        table.setIncludeTableHeader(False)
        table.setContentTextFormat(text_format(points))
        table.setColumnWidths(self.widths(width, points))
        table.setRowHeights(self.heights(width, points))
        table.setCellMargin(_MARGIN)
        table.setVerticalGrid(False)
        table.setGridStrokeWidth(0.1)
        table.setGridColor(QColor("#c5ccd3"))
        frame = QgsLayoutFrame(layout, table)
        table.addFrame(frame)
        return frame

    def _cell(self, row: int, column: int, lines: list[str], points: float) -> QgsTableCell:
        content = self.rows[row][column]
        if column == self.flexible:  # The space keeps it clear of a colour beside it.
            content = "\n".join(" " + line for line in lines)
        cell = QgsTableCell(content if isinstance(content, str) else _by_feature(content))
        cell.setTextFormat(text_format(points, bold=not row))
        if column in self.numeric:
            cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight)
        if self.colors and not column and 0 < row <= len(self.colors):
            cell.setBackgroundColor(self.colors[row - 1])
        return cell


def area_grid(
    classes: Classes, label: str, unit: AreaUnit, areas: np.ndarray | Mapping[int, np.ndarray]
) -> Grid:
    """With the colours of the classes where they have any, so that it is their legend too."""
    by_id = areas if isinstance(areas, Mapping) else {0: areas}
    texts = {key: area_texts(values * unit.in_a_hectare) for key, values in by_id.items()}
    rows: list[list[str | Mapping[int, str]]] = [[label, unit.symbol, "%"]]
    for index, name in enumerate([*classes.labels, tr("Total")]):
        cells = [{key: found[part][index] for key, found in texts.items()} for part in (0, 1)]
        rows.append([name, *(cell if by_id is areas else cell[0] for cell in cells)])
    if not classes.colors:
        return Grid(rows, 0, (1, 2))
    return Grid([["", *row] for row in rows], 1, (2, 3), classes.colors)


def area_texts(areas: np.ndarray) -> tuple[list[str], list[str]]:
    """With one number of decimals, so that the columns line up."""
    total = float(areas.sum())
    decimals = int(np.clip(2 - np.floor(np.log10(total or 1)), 1 if total < 1e3 else 0, 6))
    values = [*areas.tolist(), total]
    return [fixed(v, decimals) for v in values], [fixed(100 * v / (total or 1), 1) for v in values]


def _texts(cell: str | Mapping[int, str]) -> list[str]:
    return [cell] if isinstance(cell, str) else list(cell.values())


def _by_feature(texts: Mapping[int, str]) -> QgsProperty:
    """The texts are numbers of our own, and so need no quoting."""
    cases = " ".join(f"WHEN @atlas_featureid = {key} THEN '{text}'" for key, text in texts.items())
    return QgsProperty.fromExpression(f"CASE {cases} ELSE '' END")
