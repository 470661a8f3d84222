"""Making room for what stands around each panel. matplotlib's own layouts take several times as long."""

from __future__ import annotations

from typing import Any

import numpy as np

#: In points: the space around each panel, and what the end labels of an axis may stick out.
_PAD = 4.0
_OVER_THE_TOP = 4.0
_OVER_THE_RIGHT = 12.0
#: Labels never take more than this share of a panel's width or height.
_MOST = 0.65


def arrange(figure: Any, columns: int) -> None:
    """Its panels in rows of `columns`. Those of a column or a row keep in line."""
    panels = figure.axes
    rows = -(-len(panels) // columns)
    whole = np.array([figure.bbox.width, figure.bbox.height])
    cell = whole / (columns, rows)
    places = [divmod(index, columns) for index in range(len(panels))]
    corners = [cell * (column, rows - 1 - row) for row, column in places]
    margins = np.zeros((rows, columns, 4))
    for axes, place, corner in zip(panels, places, corners):
        axes.set_position([*corner / whole, *cell / whole])
        margins[place] = _margins(axes, figure.canvas.get_renderer())
    across, down = margins.max(axis=0), margins.max(axis=1)
    for axes, (row, column), corner in zip(panels, places, corners):
        before = np.array([across[column, 0], down[row, 1]])
        taken = before + np.array([across[column, 2], down[row, 3]])
        shrink = np.minimum(1, _MOST * cell / taken)
        axes.set_position([*(corner + shrink * before) / whole, *(cell - shrink * taken) / whole])


def _margins(axes: Any, renderer: Any) -> np.ndarray:
    """How far its labels reach to the left, below, to the right and above, in pixels."""
    point = axes.figure.dpi / 72
    own = axes.bbox.extents

    def beyond(box: Any) -> np.ndarray:
        return np.zeros(4) if box is None else (box.extents - own) * (-1, -1, 1, 1)

    extras = [*axes.artists, *filter(None, [axes.get_legend()])]
    found = [np.zeros(4), *(beyond(extra.get_window_extent(renderer)) for extra in extras)]
    if axes.get_title():
        found.append(beyond(axes.title.get_window_extent(renderer)) * (0, 0, 0, 1))
    if axes.axison:
        found.append(beyond(axes.xaxis.get_tightbbox(renderer)) * (0, 1, 0, 0))
        found.append(beyond(axes.yaxis.get_tightbbox(renderer)) * (1, 0, 0, 0))
        found.append(point * np.array([0, 0, _OVER_THE_RIGHT, _OVER_THE_TOP]))
    return np.max(found, axis=0) + _PAD * point
