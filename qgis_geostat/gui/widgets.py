"""Labels, buttons and boxes as the Workbench has them everywhere."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from ...core.data.numbers import to_numbers
from ...i18n import decimal_mark, tr
from ..display.presenting import listed_layers
from .bench import Bench


def explain(widget: QWidget, tip: str) -> Any:
    # Rich text is what makes Qt wrap a long tooltip.
    widget.setToolTip(f"<p>{escape(tip)}</p>")
    widget.setAccessibleDescription(tip)
    return widget


def text_label(text: str = "", wrapped: bool = True) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrapped)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def narrow(box: QComboBox) -> Any:
    """Long names must not widen the window."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


def options_box(options: Mapping[str, str]) -> QComboBox:
    box = narrow(QComboBox())
    for key, label in options.items():
        box.addItem(tr(label), key)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return box


def button(
    bench: Bench, text: str, tip: str, action: Callable[[], object], name: str = ""
) -> QPushButton:
    def act() -> None:
        made.setFocus()  # Commits what is still being typed; on macOS a click does not.
        with bench.guarded():
            action()

    made = explain(QPushButton(text), tip)
    made.setObjectName(name)
    made.clicked.connect(act)
    return made


class NumberEdit(QLineEdit):
    """Unlike a spin box, it holds numbers of any size. Empty is None."""

    def __init__(
        self, bench: Bench, commit: Callable[[float | None], None], placeholder: str = ""
    ) -> None:
        super().__init__()
        self._bench, self._commit = bench, commit
        self.setPlaceholderText(placeholder)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        self.editingFinished.connect(self._finish)

    def show_value(self, value: float | None) -> None:
        if not self.isModified():
            self.setText("" if value is None else f"{value:.10g}".replace(".", decimal_mark()))

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            with self._bench.guarded():
                value = float(
                    to_numbers([self.text()], self.accessibleName() or self.text(), decimal_mark())[
                        0
                    ]
                )
                self._commit(None if np.isnan(value) else value)
            self._bench.changed.emit()


def project_rasters() -> dict[str, str]:
    """Their names, by their ids."""
    layers = listed_layers().values()
    rasters = (layer for layer in layers if layer.providerType() == "gdal")
    return {layer.id(): layer.name() for layer in sorted(rasters, key=lambda each: each.name())}
