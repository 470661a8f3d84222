"""matplotlib's widget. Only this module of the Workbench needs matplotlib."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.text import Text
from qgis.PyQt.QtCore import Qt

from ...core.figures.canvas import DRAWING, Panel
from ...core.figures.layout import arrange

try:
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
except ImportError:
    from matplotlib.backends.backend_qt5agg import FigureCanvasQTAgg


class FigureCanvas(FigureCanvasQTAgg):
    def __init__(self) -> None:
        super().__init__(Figure(figsize=(4, 3)))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # At some widths the picture is a pixel too narrow, and the last column would be noise.
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent, False)

    def fill(self, panels: tuple[Panel, ...], back: str, front: str) -> None:
        """With the panels side by side, in these colours."""
        figure = self.figure
        figure.clear()
        figure.set_facecolor(back)
        for index, panel in enumerate(panels):
            panel(figure.add_subplot(1, len(panels), index + 1, facecolor=back))
        for axes in figure.axes:
            axes.tick_params(colors=front)
            for spine in axes.spines.values():
                spine.set_color(front)
        for text in figure.findobj(Text):
            text.set_color(front)
        self.draw_idle()

    def draw(self) -> None:
        # Laying out a figure that has no room yet only gives warnings.
        if self.width() > 120 and self.height() > 100:
            with DRAWING:
                if self.figure.axes:
                    arrange(self.figure, len(self.figure.axes))
                super().draw()
