"""Where results are written, and paths that stay true when the project's folder moves."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsApplication, QgsProject

from ...core.files import unused_folder

RESULTS = "geostatistics_results"
#: Stands for the project's folder in the call that release 0.2.0 stored for the latest run.
_HOME = "<project>"


def home() -> Path:
    """Never a temporary folder: until the project is saved, it is the QGIS profile."""
    return Path(QgsProject.instance().homePath() or QgsApplication.qgisSettingsDirPath())


def new_folder(name: str, inside: str = "") -> Path:
    """Each run gets its own, so that no map replaces another."""
    return unused_folder(home() / (inside or RESULTS), name)


def is_inside(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def stored(path: str | Path) -> str:
    """Relative to the project where it is in its folder."""
    if not path or not QgsProject.instance().homePath() or not is_inside(home() / path, home()):
        return str(path)
    return Path(
        os.path.relpath(os.path.realpath(home() / path), os.path.realpath(home()))
    ).as_posix()


def resolved(path: str) -> str:
    return str(home() / path) if path else ""


def spellings(folder: Path) -> list[str]:
    """The ways in which a folder may stand in Python code."""
    return list(dict.fromkeys([folder.as_posix(), repr(str(folder))[1:-1]]))


def stored_command(command: str) -> str:
    for spelling in spellings(home()) if QgsProject.instance().homePath() else ():
        for mark in ("/", "\\\\"):
            command = command.replace(spelling + mark, _HOME + "/")
    return command


def resolved_command(command: str, folder: Path | None = None) -> str:
    return command.replace(_HOME, repr((folder or home()).as_posix())[1:-1])
