"""A matplotlib figure in the window's own colours."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QSizePolicy, QStackedWidget

from ...core.figures.canvas import Panel, no_figures
from .widgets import text_label

Handler = Callable[[Any], None]


class Plot(QStackedWidget):
    """Shows panels, or a sentence in their place."""

    def __init__(self, description: str) -> None:
        super().__init__()
        self.canvas: Any = _new_canvas()
        self.label = text_label()
        self.label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.label.setMargin(12)
        self.addWidget(self.label)
        if self.canvas is not None:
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
        if self.canvas is None:
            self.say(no_figures())
            return
        back, front = self._colors()
        if self._shown == (*sources, back):
            return
        self._shown = (*sources, back)
        self.canvas.fill(panels, back, front)
        self.setCurrentWidget(self.canvas)

    def paint_now(self) -> None:
        """Ahead of any work that is about to start."""
        if self.canvas is not None:
            self.canvas.repaint()

    @property
    def axes(self) -> Any:
        """Of the first panel, while it is shown."""
        return self.canvas.figure.axes[0] if self._shown else None

    def follow_mouse(self, press: Handler, move: Handler, release: Handler) -> None:
        if self.canvas is not None:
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


def _new_canvas() -> Any:
    """It is imported late, since the start page needs no matplotlib."""
    try:
        from .figure_canvas import FigureCanvas
    except ImportError:  # matplotlib is missing, or has no backend for this Qt.
        return None
    return FigureCanvas()
