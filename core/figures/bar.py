"""A colour bar without axes of its own, as those take longer to draw than the map beside them.

It needs matplotlib, so it is imported only when a figure is drawn.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.markers import TICKRIGHT
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from .canvas import GREY

#: In points: from the map to the bar, the bar's width, and from there to its labels.
_GAP = 8.0
_WIDTH = 7.0
_TO_LABELS = 6.0
#: Its share of the height that the map may take, and its greatest height in points.
_SHARE = 0.75
_TALLEST = 260.0
_STEPS = 128


class ColorBar(Artist):
    """To the right of `axes`. The labels stand at `places` from 0 to 1 along the `colors`."""

    def __init__(
        self, axes: Any, colors: Any, places: Sequence[float], labels: Sequence[str]
    ) -> None:
        super().__init__()
        self._beside = axes
        self._places = places
        self._box = Bbox.unit()
        self._ramp = BboxImage(self._box, interpolation="nearest", origin="upper")
        self._ramp.set_data(colors(np.linspace(1, 0, _STEPS)[:, None], bytes=True))
        style: dict[str, Any] = {"fontsize": 8, "va": "center", "transform": IdentityTransform()}
        self.labels = [Text(0, 0, label, **style) for label in labels]
        marks: dict[str, Any] = {"marker": TICKRIGHT, "ms": 3, "mew": 0.8, "ls": "", "color": GREY}
        self._ticks = Line2D([], [], transform=IdentityTransform(), **marks)
        for child in self.get_children():
            child.set_figure(axes.figure)
        axes.add_artist(self)
        self.set_clip_on(False)

    def get_children(self) -> list[Any]:
        return [self._ramp, self._ticks, *self.labels]

    def draw(self, renderer: Any) -> None:
        self._move_to(self._beside.bbox.x1)
        for child in self.get_children():
            child.draw(renderer)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        """As beside a map that fills its room, since a layout may yet take away what it leaves."""
        self._move_to(self._room().x1)
        return Bbox.union([self._box, *(text.get_window_extent(renderer) for text in self.labels)])

    def _room(self) -> Bbox:
        axes = self._beside
        return axes.get_position(original=True).transformed(axes.figure.transFigure)

    def _move_to(self, edge: float) -> None:
        room = self._room()
        point = self._beside.figure.dpi / 72
        height = min(_SHARE * room.height, _TALLEST * point)
        bottom = room.y0 + (room.height - height) / 2
        left = edge + _GAP * point
        right = left + _WIDTH * point
        self._box.set_points(np.array([(left, bottom), (right, bottom + height)]))
        levels = bottom + height * np.asarray(self._places)
        self._ticks.set_data(np.full(len(levels), right), levels)
        for text, level in zip(self.labels, levels):
            text.set_position((right + _TO_LABELS * point, level))
