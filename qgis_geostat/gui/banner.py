"""The latest message. QGIS's own bar would cut a long one to a single line."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QFrame, QToolButton

from ...i18n import tr
from .page import row
from .widgets import explain, text_label


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.label, close = text_label(), explain(QToolButton(), tr("Close"))
        close.setText("×")
        close.setAutoRaise(True)
        close.clicked.connect(self.hide)
        layout = row(self.label, close, grow=(1,))
        layout.setContentsMargins(8, 3, 3, 3)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, problem: bool) -> None:
        # Both colours are set, so that it reads in any theme.
        back = "#ffe9b3" if problem else "#dcf0dd"
        self.setStyleSheet(
            f"QFrame, QToolButton {{ color: #1d2730; background: {back}; border: 0; }}"
        )
        self.label.setText(text)
        self.show()
