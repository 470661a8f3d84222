"""What a workbook needs before a host's library reads its cells, and the choice of a sheet."""

from __future__ import annotations

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Callable

from ...i18n import tr
from ..errors import GeostatError
from ..files import read_error
from .cells import Rows, is_filled, require_modest

SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
#: A host's reader: the cells of each sheet, or only of the one that is named if there is such.
SheetReader = Callable[[Path, str], Mapping[str, Rows]]
_ZIP = b"PK"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TYPES = "[Content_Types].xml"
_WORKSHEET = b"application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
#: GDAL looks for a worksheet in this many bytes of that list, and charts can come before.
_LOOKED_AT = 2000


def is_workbook(path: Path) -> bool:
    """Laboratory systems also write plain text under the name “.xls”."""
    if path.suffix.lower() not in SHEET_SUFFIXES:
        return False
    try:
        with path.open("rb") as file:
            return file.read(4).startswith((_ZIP, _OLD_EXCEL))
    except OSError as error:
        raise read_error(path, error) from error


def filled_sheets(path: Path, read: SheetReader, only: str = "") -> dict[str, Rows]:
    """By their names."""
    with _readable(path) as plain:
        sheets = read(plain, only)
    return {name: rows for name, rows in sheets.items() if any(map(is_filled, rows))}


def choose_layer(path: Path, layers: Sequence[str], wanted: str | None) -> str:
    """The one that is wanted, or the only one."""
    if wanted in layers or (not wanted and len(layers) == 1):
        return wanted or layers[0]
    raise which_layer(path, layers)


def which_layer(path: Path, layers: Sequence[str]) -> GeostatError:
    """The error for a file with several layers or sheets."""
    return GeostatError(
        tr(
            "Say which layer or sheet of “{path}” to use: {layers}.",
            path=path,
            layers=", ".join(layers) or "–",
        )
    )


@contextmanager
def _readable(path: Path) -> Iterator[Path]:
    """The file, or a copy that GDAL knows for what it is."""
    if not zipfile.is_zipfile(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            plain = _repacked(path, Path(folder, path.stem + ".xlsx"))
        except GeostatError:
            raise
        except (
            OSError,
            RuntimeError,
            EOFError,
            ValueError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise read_error(path, error) from error
        yield plain


def _repacked(path: Path, copy: Path) -> Path:
    with zipfile.ZipFile(path) as book:
        require_modest(path, path.stat().st_size, sum(part.file_size for part in book.infolist()))
        # GDAL would give the rows up to the damage, and say nothing.
        if book.testzip():
            raise zipfile.BadZipFile(tr("it is damaged"))
        if _TYPES not in book.namelist():
            return path
        with book.open(_TYPES) as types:
            if _WORKSHEET in types.read(_LOOKED_AT) and path.suffix.lower() != ".xls":
                return path
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as plain:
            plain.writestr(_TYPES, b'<Types><Override ContentType="' + _WORKSHEET + b'"/></Types>')
            for name in dict.fromkeys(book.namelist()):
                if name != _TYPES and name.endswith((".xml", ".rels")):
                    with book.open(name) as source, plain.open(name, "w") as target:
                        shutil.copyfileobj(source, target)
    return copy
