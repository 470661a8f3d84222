"""Paths as users type them, as the system wants them, and as GDAL does."""

from __future__ import annotations

import os
from pathlib import Path


def as_path(given: str | os.PathLike[str]) -> Path:
    """With “~” as the home folder, and with accents in UTF-8 where the locale has none."""
    text = os.path.expanduser(os.fspath(given))
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        text = os.fsdecode(text.encode("utf-8", "surrogateescape"))
    return Path(text)


def gdal_name(path: str | Path) -> str:
    """A path or an argument with its accents, which an ASCII locale hands over as raw bytes."""
    try:
        return os.fspath(path).encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeError:
        return os.fspath(path)


def same_file(first: Path, second: Path) -> bool:
    """Through links, and however they are spelt."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return resolved_key(first) == resolved_key(second)


def resolved_key(path: str | Path) -> str:
    """The same for all the spellings of a path."""
    return os.path.normcase(os.path.realpath(path))
