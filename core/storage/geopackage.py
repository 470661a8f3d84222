"""GeoPackages as the SQLite databases that they are, so that one layer can change and others stay."""

from __future__ import annotations

import sqlite3
import time
from contextlib import closing
from pathlib import Path

LAYER_KINDS = ("features", "attributes", "aspatial")
_HEADER = b"SQLite format 3\0"
#: Seconds to wait for another program to finish its own writing.
PATIENCE = 20.0
_OWN_TABLES = ("gpkg_", "gpkgext_", "rtree_", "sqlite_")


def contents(path: Path) -> dict[str, str]:
    """What it holds, and the kind of each: its layers, and tables such as saved projects.

    Of a SpatiaLite file, its layers. Any other file holds nothing.
    """
    try:
        with path.open("rb") as file:
            is_database = file.read(len(_HEADER)) == _HEADER
    except OSError:
        return {}
    if not is_database:
        return {}
    try:
        with closing(sqlite3.connect(path, PATIENCE)) as database:
            listed = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            tables = [name for (name,) in listed]
            found = {name: "table" for name in tables if not name.startswith(_OWN_TABLES)}
            if "gpkg_contents" in tables:
                found.update(database.execute("SELECT table_name, data_type FROM gpkg_contents"))
            elif "geometry_columns" in tables:
                layers = database.execute("SELECT f_table_name FROM geometry_columns")
                found = {name: "features" for (name,) in layers}
            return found
    except sqlite3.OperationalError as error:  # It is locked, and must not pass for empty.
        raise OSError(str(error)) from error
    except sqlite3.DatabaseError:
        return {}


def others(path: Path, layer: str) -> list[str]:
    """All that it holds beside that layer."""
    return [name for name in contents(path) if name.casefold() != layer.casefold()]


def is_indexed(path: Path, layer: str) -> bool:
    """Whether a layer has its spatial index, which is written last."""
    with closing(sqlite3.connect(path)) as database:
        listed = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        return any(name.startswith(f"rtree_{layer}_") for (name,) in listed)


def copy(source: Path, target: Path) -> None:
    """In one transaction, which programs that have either file open will respect."""
    deadline = time.monotonic() + PATIENCE

    def wait(status: int, *_: int) -> None:
        if status in (5, 6) and time.monotonic() > deadline:  # SQLite's “busy” and “locked”.
            raise sqlite3.OperationalError("database is locked")

    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new, progress=wait)
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
