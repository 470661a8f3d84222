"""The cells of workbooks: through pyogrio, and through xlrd for the format that its GDAL lacks."""

from __future__ import annotations

import io
import threading
from pathlib import Path
from typing import Any

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..core.files import read_error
from ..core.tables.cells import Rows
from ..i18n import tr
from .plain_paths import for_reading

#: GDAL forgets the options of `read` for every sheet but the first, and these are for all threads.
_AS_TEXT = {
    f"OGR_{driver}_{key}": value
    for driver in ("XLSX", "ODS")
    for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_configuring = threading.Lock()


def read_sheets(path: Path, only: str) -> dict[str, Rows]:
    """A `SheetReader`."""
    if path.suffix.lower() == ".xls":
        return _of_old_excel(path)
    with _configuring, for_reading(path) as plain:
        before = {key: pyogrio.get_gdal_config_option(key) for key in _AS_TEXT}
        pyogrio.set_gdal_config_options(_AS_TEXT)
        try:
            names = [str(name) for name, _ in pyogrio.list_layers(plain)]
            return {name: _rows(plain, name) for name in ([only] if only in names else names)}
        except (OSError, UnicodeError, DataSourceError, DataLayerError) as error:
            raise read_error(path, error) from error
        finally:
            pyogrio.set_gdal_config_options(before)


def _rows(source: str, sheet: str) -> Rows:
    return list(zip(*pyogrio.raw.read(source, layer=sheet)[3]))


def _of_old_excel(path: Path) -> dict[str, Rows]:
    try:
        import xlrd
    except ImportError as error:
        raise read_error(path, tr("it needs the package xlrd, which pip can install")) from error

    def cell(found: Any) -> Any:
        if found.ctype == xlrd.XL_CELL_DATE and found.value >= 1:
            moment = xlrd.xldate_as_datetime(found.value, book.datemode)
            return moment.isoformat().removesuffix("T00:00:00")
        if found.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return f"{found.value:.15g}"
        # The value of an error such as #DIV/0! is its number.
        return None if found.ctype == xlrd.XL_CELL_ERROR else str(found.value) or None

    try:
        book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO())
        return {sheet.name: [list(map(cell, row)) for row in sheet.get_rows()] for sheet in book}
    except Exception as error:  # A damaged file raises whatever xlrd meets first.
        raise read_error(path, error) from error
