"""Where the manual's pages are."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl

from .. import resources
from ..i18n import language

_FOLDER = resources.FOLDER.parent / "docs" / "html"


def tool_url(tool: str) -> str:
    return bytes(QUrl.fromLocalFile(str(_FOLDER / "tools" / f"{tool}.html")).toEncoded()).decode()


def workbench_page(*topics: str) -> Path:
    """A file that forwards to the first that has a section, as Windows drops an address's fragment."""
    names = [f"{topic}{ending}" for ending in (f".{language()}.html", ".html") for topic in topics]
    paths = [_FOLDER / "workbench" / name for name in names]
    return next((path for path in paths if path.exists()), paths[-1])
