"""Asking for the files of models, class schemes and formulas."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QFileDialog

from ...core.files import staged_files
from ...i18n import tr
from .bench import Bench

_FILTER = "JSON (*.json)"


def choose_json(bench: Bench, title: str) -> str:
    """Its path, or nothing if the user cancels."""
    return str(QFileDialog.getOpenFileName(bench.parent(), title, "", _FILTER)[0])


def save_json(bench: Bench, title: str, text: str, name: str = "") -> None:
    """To a file that the user names, starting from `name`."""
    path = QFileDialog.getSaveFileName(bench.parent(), title, name, _FILTER)[0]
    if path:
        with staged_files() as staging:
            staging.write_text(path, text)
        bench.say(tr("Saved as “{path}”.", path=path))
