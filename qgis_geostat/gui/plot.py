"""A matplotlib figure in the window's own colours."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QSizePolicy, QStackedWidget, QToolButton, QVBoxLayout

from ...core.figures.canvas import Drawing, Panel, no_figures
from ...i18n import tr
from .figure_saving import FigureDialog
from .widgets import explain, text_label

Handler = Callable[[Any], None]
#: Inches of a saved figure: two columns of a journal.
_SAVED_WIDTH = 7.0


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
            self._add_save_button()
        self._panels: tuple[Panel, ...] = ()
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
        self._panels = panels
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

    def _add_save_button(self) -> None:
        save = explain(QToolButton(), tr("Save the figure…"))
        save.setObjectName("save_figure")
        save.setAccessibleName(tr("Save the figure…"))
        save.setIcon(QgsApplication.getThemeIcon("/mActionFileSave.svg"))
        save.setAutoRaise(True)
        save.clicked.connect(self._save)
        corner = QVBoxLayout(self.canvas)
        corner.setContentsMargins(0, 0, 0, 0)
        corner.addWidget(save, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)

    def _save(self) -> None:
        height = _SAVED_WIDTH * min(1.2, self.height() / self.width())
        dialog = FigureDialog(self, Drawing(self._panels, len(self._panels), height, _SAVED_WIDTH))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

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
