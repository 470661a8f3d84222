"""Fingerprints of files, which tell whether their content has changed."""

from __future__ import annotations

import hashlib
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from .geopackage import PATIENCE

#: A larger file is known by its size and time alone, as a run may have read only a window of it.
_LARGEST = 2**28
#: A smaller one is always read, since an edit may keep both its size and its time.
_SMALL = 2**18
#: Of a longer layer, about so many rows are read, along with the time of its last change.
_MOST_ROWS = 100_000
_LAYERS = "SELECT table_name, last_change FROM gpkg_contents WHERE table_name != 'layer_styles'"


@dataclass(frozen=True)
class Stamp:
    """Of a file, or of one layer of a GeoPackage. The `digest` is empty where it is not known."""

    path: Path
    layer: str = ""
    size: int = -1
    #: In nanoseconds.
    modified: int = 0
    digest: str = ""

    @classmethod
    def of(cls, path: Path, layer: str = "") -> Stamp:
        """At a glance, without reading the file. One that is not there has a size of -1."""
        try:
            status = path.stat()
        except (OSError, ValueError):
            return cls(path, layer)
        # QGIS keeps the latest edits of a GeoPackage in a journal beside it.
        journal = cls.of(Path(f"{path}-wal")) if _is_geopackage(path) else cls(path)
        if journal.size > 0:
            return cls(path, layer, status.st_size + journal.size, journal.modified)
        return cls(path, layer, status.st_size, status.st_mtime_ns)

    def with_digest(self) -> Stamp:
        """It gets none if the file has changed since, and so will count as changed."""
        if self.digest or not self.looks_the_same():
            return self
        return replace(self, digest=_digest(self.path, self.layer))

    def looks_the_same(self) -> bool:
        """By its size and time."""
        now = Stamp.of(self.path, self.layer)
        return (now.size, now.modified) == (self.size, self.modified)

    def has_changed(self, thorough: bool) -> bool:
        """Unless it is `thorough`, a large file that looks the same is not read."""
        if not self.digest:
            return not self.looks_the_same()
        is_cheap = self.size < _SMALL and not _is_geopackage(self.path)
        if thorough or is_cheap:
            return _digest(self.path, self.layer) != self.digest
        now = Stamp.of(self.path, self.layer)
        return not self.looks_the_same() and _digest_once(now) != self.digest


def only_layer(path: Path) -> str:
    """The name of a GeoPackage's layer, if it has just one."""
    if not _is_geopackage(path) or not path.is_file():
        return ""
    try:
        with closing(sqlite3.connect(path, PATIENCE)) as database:
            names = [name for name, _ in database.execute(_LAYERS)]
    except sqlite3.Error:
        return ""
    return names[0] if len(names) == 1 else ""


def _is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


@lru_cache(maxsize=4096)
def _digest_once(stamp: Stamp) -> str:
    """For as long as the file looks the same."""
    return _digest(stamp.path, stamp.layer)


def _digest(path: Path, layer: str) -> str:
    try:
        if not path.is_file():
            return ""
        if _is_geopackage(path):
            return _of_layers(path, layer)
        if path.stat().st_size > _LARGEST:
            return ""
        total = hashlib.sha256()
        with path.open("rb") as file:
            for block in iter(lambda: file.read(2**20), b""):
                total.update(block)
        return total.hexdigest()
    except (OSError, sqlite3.Error):
        return ""


def _of_layers(path: Path, layer: str) -> str:
    """By their rows, because a GeoPackage's bytes change with its other layers, and when it is opened."""
    total = hashlib.sha256()
    with closing(sqlite3.connect(path, PATIENCE)) as database:
        listed = sorted(database.execute(_LAYERS))
        wanted = [each for each in listed if layer.casefold() in ("", each[0].casefold())]
        for name, changed in wanted:
            table = '"' + name.replace('"', '""') + '"'
            # The name is quoted, and SQLite takes no parameter in its place.
            count = database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]  # nosec B608
            step = 1 + count // _MOST_ROWS
            some = f" WHERE rowid % {10 * step} = 0" if step > 1 else ""
            rows = database.execute(f"SELECT * FROM {table}{some}")  # nosec B608
            crs = "SELECT srs_id FROM gpkg_contents WHERE table_name = ?"
            facts = [column[0] for column in rows.description], count, changed if some else ""
            total.update(ascii((facts, database.execute(crs, [name]).fetchall())).encode())
            for block in iter(lambda: rows.fetchmany(1000), []):  # noqa: B023
                total.update(ascii(block).encode())
    return total.hexdigest() if wanted else ""
