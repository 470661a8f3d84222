"""What all figures share."""

from __future__ import annotations

import io
import threading
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

from ...i18n import show, tr
from .layout import arrange

Axes = Any
#: Draws one panel.
Panel = Callable[[Axes], object]
BLUE, ORANGE, GREEN, GREY = "#2b6ca3", "#d55e00", "#009e73", "#87929b"
#: Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f", "#8c564b")
#: matplotlib's font cache is not safe to share between two tasks.
DRAWING = threading.RLock()


def no_figures() -> str:
    return tr(
        "There are no figures, as this installation lacks the Python package matplotlib. Maps and "
        "numbers are not affected."
    )


def plain(text: str) -> str:
    """Users' text, kept from being read as a formula or crowding out the plot."""
    return (text if len(text) <= 60 else text[:59] + "…").replace("$", r"\$")


def label(axes: Axes, x: str = "", y: str = "", title: str = "") -> None:
    axes.set_xlabel(plain(x), fontsize=9)
    axes.set_ylabel(plain(y), fontsize=9)
    axes.set_title(plain(title), fontsize=10, y=1.0)
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=6)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(tick_text)


def tick_text(value: float, position: object = None) -> str:
    return show(float(f"{value:.10g}"), 8)


def legend(axes: Axes, columns: int = 8) -> None:
    """Above the plot, where it cannot be taken for data; any title moves up to make room."""
    rows = -(-len(axes.get_legend_handles_labels()[0]) // columns)
    axes.legend(
        fontsize=8, frameon=False, ncol=columns, loc="lower center", bbox_to_anchor=(0.5, 1),
        borderaxespad=0, columnspacing=1, handletextpad=0.3,
    )  # fmt: skip
    axes.set_title(axes.get_title(), fontsize=10, y=1.0, pad=6 + 13 * rows)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Panels in rows of `columns`. The `height` of a row and the whole `width` are in inches."""

    panels: Sequence[Panel]
    columns: int
    height: float
    width: float

    def figure(self, dpi: float) -> Any:
        """matplotlib's, laid out. The caller holds `DRAWING`."""
        # Imported late: it is slow, and runs without a report do not need it.
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        rows = -(-len(self.panels) // self.columns)
        figure = Figure(figsize=(self.width, self.height * rows), dpi=dpi, facecolor="white")
        FigureCanvasAgg(figure)
        for index, panel in enumerate(self.panels):
            panel(figure.add_subplot(rows, self.columns, index + 1))
        arrange(figure, self.columns)
        return figure


class Png(bytes):
    """A picture that can be drawn again in another format."""

    drawing: Drawing


def draw(
    *panels: Panel,
    columns: int = 0,
    height: float = 3.3,
    width: float = 8.0,
    dpi: int = 125,
) -> bytes:
    """The panels side by side, or in rows of `columns`, as a PNG. `height` is that of a row."""
    return as_png(Drawing(panels, min(columns or len(panels), len(panels)), height, width), dpi)


def as_png(drawing: Drawing, dpi: int = 125) -> bytes:
    """It is empty where matplotlib is missing, as on some macOS builds of QGIS."""
    with DRAWING:
        try:
            from matplotlib.image import imsave

            canvas = drawing.figure(dpi).canvas
        except ImportError:
            return b""
        canvas.draw()  # `savefig` would draw it twice.
    data = io.BytesIO()
    packing = {"compress_level": 1, "compress_type": zlib.Z_RLE}
    imsave(data, canvas.buffer_rgba(), format="png", dpi=dpi, pil_kwargs=packing)
    png = Png(data.getvalue())
    png.drawing = drawing
    return png
