"""The latest message, with its buttons. QGIS's own bar would cut a long one to a single line."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QFrame, QPushButton, QToolButton

from ...i18n import tr
from .arranging import row
from .bench import Bench, Offer
from .widgets import button, explain, text_label


class Banner(QFrame):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.setObjectName("banner")
        self.label = text_label()
        close = explain(QToolButton(), tr("Close"))
        close.setText("×")
        close.setAutoRaise(True)
        close.clicked.connect(self.hide)
        self._offers = row()
        self._buttons: list[QPushButton] = []
        layout = row(self.label, self._offers, close, grow=(1,))
        layout.setContentsMargins(8, 3, 3, 3)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, problem: bool, offers: Sequence[Offer] = ()) -> None:
        """In the place of the last message."""
        # Both colours are set, so that it reads in any theme.
        back = "#ffe9b3" if problem else "#dcf0dd"
        self.setStyleSheet(
            f"#banner, QLabel, QToolButton {{ color: #1d2730; background: {back}; border: 0; }}"
        )
        self.label.setText(text)
        for earlier in self._buttons:
            earlier.hide()
            earlier.deleteLater()
        self._buttons = [button(self._bench, o.text, o.text, o.act, o.name) for o in offers]
        for made in self._buttons:
            self._offers.addWidget(made)
        self.show()
