"""Reading layers through pyogrio."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..core import limits
from ..core.data.crs import Geodesy
from ..core.errors import warning
from ..core.files import read_error, unzipped
from ..core.paths import as_path, gdal_name
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..core.tables.reader import TEXT_SUFFIXES, read_points, table_from_rows
from ..core.tables.settings import TableSettings
from ..core.tables.workbooks import SHEET_SUFFIXES, choose_layer
from ..i18n import tr
from .plain_paths import for_reading
from .sheets import read_sheets
from .table import Table

_FAILURES = (OSError, DataSourceError, DataLayerError)


def read_table(
    path: Path, layer: str, settings: TableSettings, geodesy: Geodesy, polygons: bool
) -> Table:
    """`settings.crs` takes the place of the file's own."""
    table = _read_table(path, layer, settings, geodesy, polygons)
    place = Place(path, layer)
    reference = Reference(place=place, options=settings.stated)
    return replace(table, name=gdal_name(path.stem), place=place, reference=reference)


def _read_table(
    path: Path, layer: str, settings: TableSettings, geodesy: Geodesy, polygons: bool
) -> Table:
    suffix = path.suffix.lower()
    is_text = suffix in TEXT_SUFFIXES or (suffix == ".gpx" and not layer)
    if suffix in SHEET_SUFFIXES or (is_text and not polygons):
        found = read_points(path, replace(settings, sheet=layer), geodesy, read_sheets)
        return Table.of_text(path.stem, found)
    declared, ids, geometry, columns = _read(path, layer, force_2d=polygons)
    if geometry is None and not polygons:
        rows = [list(columns), *zip(*columns.values())]
        return Table.of_text(path.stem, table_from_rows(rows, settings, geodesy))
    own, crs, notes = geodesy.describe(declared), geodesy.describe(settings.crs or declared), []
    if own.definition and own != crs:
        text = tr("The file is in {own}, but was read as {given}.", own=own.name, given=crs.name)
        notes.append(warning(text, "crs_overridden"))
    table = Table(path.stem, columns, geometry, crs, ids, tuple(notes))
    return replace(table, decimal=settings.decimal) if settings.decimal else table


def _read(path: Path, layer: str, **options: Any) -> tuple[str, Any, Any, dict[str, np.ndarray]]:
    try:
        path.stat()
        if path.suffix.lower() == ".csv":  # pyogrio would take the locale's.
            options["encoding"] = "UTF-8" if _is_utf8(path) else "cp1252"
        with for_reading(path) as plain:
            source = unzipped(as_path(plain)) if not layer else plain
            layers = [str(name) for name, _ in pyogrio.list_layers(source)]
            layer = choose_layer(path, layers, layer)
            encoding = options.get("encoding")
            limits.check_points(pyogrio.read_info(source, layer, encoding)["features"])
            meta, ids, geometry, columns = pyogrio.raw.read(
                source, layer=layer, return_fids=True, **options
            )
    except _FAILURES as error:
        raise read_error(path, error) from error
    return meta["crs"] or "", ids, geometry, dict(zip(meta["fields"], columns))


def _is_utf8(path: Path) -> bool:
    try:
        path.read_bytes().decode("utf-8")
    except UnicodeError:
        return False
    return True
