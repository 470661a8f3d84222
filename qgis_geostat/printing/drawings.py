"""The colour bar and the histogram of a page."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from qgis.core import QgsLayoutItemPicture
from qgis.PyQt.QtCore import QRectF

from ...core.mapping.scale import exact, log_scale, round_scale
from ...i18n import tr
from .items import FAINT, INK, line_height, text_width
from .page import Page

#: Between the id of a picture and the number of each of its labels.
TEXT = ", text "
#: Pixels of a picture in a millimetre, of which Qt makes its proportions.
_FINE = 20
_LINE = 0.12
#: QGIS measures a text a little differently, and would wrap one that has no room to spare.
_SLACK = 1.06
#: A blended bar is drawn in this many strips, since PDF viewers differ on gradients.
_STRIPS = 96
_BINS = 24
#: Samples whose highest is this many times their median are counted on a logarithmic axis.
_SKEWED = 5


class _Drawing:
    """In millimetres from the top left corner of its box. Its shapes become one picture."""

    def __init__(self, page: Page, name: str, box: QRectF) -> None:
        self._page = page
        self._name = name
        self._corner = box.topLeft()
        self._shapes: list[tuple[QRectF, str]] = []
        self._texts = 0

    def rectangle(self, left: float, top: float, width: float, height: float, fill: str) -> None:
        self._shapes.append((QRectF(left, top, width, height), fill))

    def frame(self, left: float, top: float, width: float, height: float) -> None:
        for y in (top, top + height - _LINE):
            self.rectangle(left, y, width, _LINE, FAINT)
        for x in (left, left + width - _LINE):
            self.rectangle(x, top, _LINE, height, FAINT)

    def text(
        self,
        left: float,
        top: float,
        text: str,
        points: float,
        bold: bool = False,
        color: str = INK,
    ) -> None:
        """As a label of the layout, since the text of a picture would print as shapes."""
        self._texts += 1
        width = _SLACK * text_width(text, points, bold) + 0.3
        box = QRectF(left, top, width, line_height(points) + 0.2).translated(self._corner)
        self._page.label(f"{self._name}{TEXT}{self._texts}", text, box, points, bold, color)

    def tick(self, x: float, top: float, text: str, points: float) -> None:
        self.rectangle(x - _LINE / 2, top, _LINE, 0.8, FAINT)
        self.text(x - text_width(text, points) / 2, top + 0.9, text, points)

    def finish(self) -> None:
        whole = reduce(QRectF.united, (box for box, _ in self._shapes))
        shapes = "".join(f'<rect {_placed(box)} fill="{fill}"/>' for box, fill in self._shapes)
        view = " ".join(f"{each:.3f}" for each in whole.getRect())
        size = f'width="{_FINE * whole.width():.0f}" height="{_FINE * whole.height():.0f}"'
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="{view}">{shapes}</svg>'
        picture = QgsLayoutItemPicture(self._page.layout)
        picture.setResizeMode(QgsLayoutItemPicture.ResizeMode.Stretch)
        self._page.place(picture, self._name, whole.translated(self._corner))
        source = "base64:" + b64encode(svg.encode()).decode()
        picture.setPicturePath(source, QgsLayoutItemPicture.Format.FormatSVG)


def _placed(box: QRectF) -> str:
    return 'x="{:.3f}" y="{:.3f}" width="{:.3f}" height="{:.3f}"'.format(*box.getRect())


@dataclass(frozen=True)
class ColorBar:
    """Its `labels` are evenly spaced: from end to end, or if it `has_boxes`, between those."""

    colors: Sequence[str]
    labels: Sequence[str]
    heading: str = ""
    caption: str = ""
    has_boxes: bool = False
    name: str = "colour bar"

    def height(self, width: float, points: float) -> float:
        lines = 1 + bool(self.heading) + bool(self.caption)
        return lines * line_height(points) + 0.5 * points + 2

    def place(self, page: Page, box: QRectF, points: float) -> None:
        drawing = _Drawing(page, self.name, box)
        top = 0.0
        if self.heading:
            drawing.text(0, 0, self.heading, points, True)
            top = line_height(points) + 0.6
        steps = len(self.labels) + (1 if self.has_boxes else -1)
        widest = max((text_width(each, 1) for each in self.labels), default=1)
        size = min(points, box.width() / (steps + (not self.has_boxes)) / (1.25 * widest))
        left, right = (0.0, 0.0)
        if not self.has_boxes:
            left, right = (0.6 * text_width(self.labels[end], size) + 0.3 for end in (0, -1))
        length = box.width() - left - right
        thickness = 0.5 * points
        strips = self.colors if self.has_boxes else _blended(self.colors)
        for index, color in enumerate(strips):
            start = length * index / len(strips)
            # Each runs under the next, so that no seam shows.
            drawing.rectangle(
                left + start, top, min(2 * length / len(strips), length - start), thickness, color
            )
        drawing.frame(left, top, length, thickness)
        for index, label in enumerate(self.labels, int(self.has_boxes)):
            drawing.tick(left + length * index / steps, top + thickness, label, size)
        if self.caption:
            drawing.text(
                0,
                top + thickness + 1.1 + line_height(points),
                self.caption,
                0.9 * points,
                color=FAINT,
            )
        drawing.finish()


@dataclass(frozen=True)
class Histogram:
    """Of the samples, with each bar in the colour of its class."""

    values: np.ndarray
    breaks: Sequence[float]
    colors: Sequence[str]

    def height(self, width: float, points: float) -> float:
        return 2 * line_height(points) + 1.9 * points + 2

    def place(self, page: Page, box: QRectF, points: float) -> None:
        values = self.values
        is_log = values.min() > 0 and values.max() > _SKEWED * np.median(values)
        even = np.linspace(values.min(), values.max())
        stops = (log_scale(values) if is_log else round_scale(even)).stops
        forward = np.log10 if is_log else np.asarray
        low, high = forward([min(stops[0], values.min()), max(stops[-1], values.max())])
        counts, edges = np.histogram(forward(values), _BINS, (low, high))
        middles = (edges[1:] + edges[:-1]) / 2
        classes = np.searchsorted(self.breaks, 10**middles if is_log else middles, "right")
        drawing = _Drawing(page, "histogram", box)
        heading = tr("The samples, on a logarithmic axis") if is_log else tr("The samples")
        drawing.text(
            0, 0, heading, min(points, box.width() / (1.1 * text_width(heading, 1, True))), True
        )
        margin = 0.55 * points
        length = box.width() - 2 * margin
        tall = 1.9 * points
        base = line_height(points) + 0.6 + tall
        for index, (count, own) in enumerate(zip(counts.tolist(), classes.tolist())):
            height = max(tall * count / counts.max(), 0.4) if count else 0
            place = margin + length * index / _BINS, base - height, length / _BINS, height
            if count:
                drawing.rectangle(*place, self.colors[own])
                drawing.frame(*place)
        drawing.rectangle(margin, base, length, 0.12, FAINT)
        widest = max(text_width(exact(stop), 1) for stop in stops)
        places = [length * float(forward(stop) - low) / (high - low) for stop in stops]
        size = min(0.85 * points, min(np.diff(places)) / (1.25 * widest), 1.8 * margin / widest)
        for stop, x in zip(stops, places):
            drawing.tick(margin + x, base, exact(stop), size)
        drawing.finish()


def _blended(colors: Sequence[str]) -> list[str]:
    channels = np.array([list(bytes.fromhex(color[1:])) for color in colors])
    places = (np.arange(_STRIPS) + 0.5) / _STRIPS * (len(colors) - 1)
    mixed = [np.interp(places, np.arange(len(colors)), channel) for channel in channels.T]
    return ["#" + bytes(each).hex() for each in np.round(mixed).astype(np.uint8).T.tolist()]
