"""Where the manual's pages are."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl

from .. import resources
from ..i18n import language

_FOLDER = resources.FOLDER.parent / "docs" / "html"


def tool_url(tool: str) -> str:
    return bytes(QUrl.fromLocalFile(str(_FOLDER / "tools" / f"{tool}.html")).toEncoded()).decode()


def workbench_page(name: str) -> Path:
    """A file that forwards to a section, since Windows drops the fragment of a file's address."""
    translated = _FOLDER / "workbench" / f"{name}.{language()}.html"
    return translated if translated.exists() else translated.with_name(f"{name}.html")
