"""Saving a preview as a figure."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QSpinBox,
    QWidget,
)

from ...core.errors import GeostatError
from ...core.figures.canvas import Drawing
from ...core.figures.files import FORMATS, FigureFile
from ...core.files import staged_files
from ...i18n import tr
from ...toolbox.figures import FIGURE_DPI, FIGURE_GREY
from .widgets import options_box


class FigureDialog(QDialog):
    """It asks for the kind of file, and then for its name."""

    def __init__(self, parent: QWidget, drawing: Drawing) -> None:
        super().__init__(parent)
        self._drawing = drawing
        self.setWindowTitle(tr("Save the figure…"))
        self.format = options_box(FORMATS)
        self.dpi = QSpinBox()
        self.dpi.setRange(int(FIGURE_DPI.low or 0), int(FIGURE_DPI.high or 0))
        self.dpi.setValue(FIGURE_DPI.default)
        self.grey = QCheckBox(tr(FIGURE_GREY.label))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Save | kinds.Cancel)
        buttons.button(kinds.Save).setObjectName("write_figure")
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(tr("Format"), self.format)
        form.addRow(tr(FIGURE_DPI.label), self.dpi)
        form.addRow(self.grey)
        form.addRow(buttons)

    def _save(self) -> None:
        kind = FigureFile(self.format.currentData(), self.dpi.value(), self.grey.isChecked())
        endings = (".tiff", ".tif") if kind.format == "tiff" else (f".{kind.format}",)
        wanted = f"{FORMATS[kind.format]} ({' '.join('*' + each for each in endings)})"
        path = QFileDialog.getSaveFileName(self, self.windowTitle(), "", wanted)[0]
        if not path:
            return
        path += "" if path.lower().endswith(endings) else endings[0]
        try:
            with staged_files() as staging:
                staging.write_bytes(path, kind.of(self._drawing))
        except GeostatError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, self.windowTitle(), str(error), parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.exec()
            return
        self.accept()
