"""A matplotlib figure in the window's own colours."""

from __future__ import annotations

from typing import Any, Callable

from matplotlib.figure import Figure
from matplotlib.text import Text
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QSizePolicy, QStackedWidget

from ...core.figures.canvas import DRAWING, Panel
from .widgets import text_label

try:
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
except ImportError:
    from matplotlib.backends.backend_qt5agg import FigureCanvasQTAgg


Handler = Callable[[Any], None]


class _Canvas(FigureCanvasQTAgg):
    def draw(self) -> None:
        # Laying out a figure that has no room yet only gives warnings.
        if self.width() > 120 and self.height() > 100:
            with DRAWING:
                super().draw()


class Plot(QStackedWidget):
    """Shows panels, or a sentence in their place."""

    def __init__(self, description: str) -> None:
        super().__init__()
        self.canvas = _Canvas(Figure(figsize=(4, 3), constrained_layout=True))
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.label = text_label()
        self.label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.label.setMargin(12)
        self.addWidget(self.label)
        self.addWidget(self.canvas)
        self.setAccessibleName(description)
        self.setMinimumSize(200, 160)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._shown: tuple[Any, ...] | None = None

    def say(self, text: str) -> None:
        self._shown = None
        self.label.setText(text)
        self.setCurrentWidget(self.label)

    def show_panels(self, sources: tuple[Any, ...], *panels: Panel) -> None:
        """Nothing is redrawn while the `sources` of the picture stay the same."""
        back, front = self._colors()
        if self._shown == (*sources, back):
            return
        self._shown, figure = (*sources, back), self.canvas.figure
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
        self.setCurrentWidget(self.canvas)
        self.canvas.draw_idle()

    @property
    def axes(self) -> Any:
        """Of the first panel, while it is shown."""
        return self.canvas.figure.axes[0] if self._shown else None

    def follow_mouse(self, press: Handler, move: Handler, release: Handler) -> None:
        self.canvas.mpl_connect("button_press_event", press)
        self.canvas.mpl_connect("motion_notify_event", move)
        self.canvas.mpl_connect("button_release_event", release)

    def _colors(self) -> tuple[str, str]:
        """QGIS's dark themes leave plain widgets transparent, and colour only windows and labels."""
        self.label.ensurePolished()
        back = self.palette().color(QPalette.ColorRole.Base)
        if not back.alpha():
            back = self.window().palette().color(QPalette.ColorRole.Window)
        return back.name(), self.label.palette().color(QPalette.ColorRole.WindowText).name()
