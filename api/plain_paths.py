"""Paths that pyogrio takes as they are. It reads a “!” as the way into an archive.

On Windows it leaves a path with a drive alone. Elsewhere such a path is reached through links.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.paths import gdal_name


@contextmanager
def for_reading(path: Path) -> Iterator[str]:
    """With the files of the same stem beside it."""
    path = path.absolute()
    if not _is_misread(path):
        yield gdal_name(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        for other in path.parent.iterdir():
            if other.name.startswith(path.stem + "."):
                Path(folder, _plain(other.name)).symlink_to(other)
        yield gdal_name(Path(folder, _plain(path.name)))


@contextmanager
def for_writing(path: Path) -> Iterator[str]:
    """For a file in a folder of its own."""
    if not _is_misread(path):
        yield gdal_name(path)
        return
    stem = _plain(path.stem)
    _rename(path.parent, path.stem, stem)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "link").symlink_to(path.parent)
        yield gdal_name(Path(folder, "link", stem + path.suffix))
    _rename(path.parent, stem, path.stem)


def _is_misread(path: Path) -> bool:
    return os.name != "nt" and _plain(str(path)) != str(path)


def _plain(name: str) -> str:
    """It also drops what follows a “;”, as in a web address."""
    return name.replace("!", "_").replace(";", "_")


def _rename(folder: Path, old: str, new: str) -> None:
    for file in list(folder.iterdir()):
        file.rename(file.with_name(new + file.name.removeprefix(old)))
