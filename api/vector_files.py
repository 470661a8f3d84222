"""Reading and writing layers through pyogrio."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..core import limits
from ..core.data.crs import WGS84, Crs, Geodesy, require_format_for
from ..core.data.table import (
    SHEET_SUFFIXES,
    TEXT_SUFFIXES,
    TableSettings,
    choose_layer,
    coordinate_fields,
    read_text_table,
    table_from_rows,
)
from ..core.errors import Note
from ..core.files import Staging, read_error, unzipped, write_error
from ..core.tools.prescription import Prescription
from ..i18n import tr
from ..toolbox.results import free_names
from .table import Table

_FAILURES = (OSError, DataSourceError, DataLayerError)


def read_table(
    path: Path, layer: str, settings: TableSettings, geodesy: Geodesy, polygons: bool
) -> Table:
    """`settings.crs` takes the place of the file's own."""
    suffix = path.suffix.lower()
    if suffix in TEXT_SUFFIXES and not polygons:
        return Table.of_text(path.stem, read_text_table(path, settings, geodesy))
    if suffix in SHEET_SUFFIXES:
        return Table.of_text(path.stem, table_from_rows(sheet_rows(path, layer), settings, geodesy))
    declared, ids, geometry, columns = _read(path, layer, force_2d=polygons)
    if geometry is None and not polygons:
        rows = [list(columns), *zip(*columns.values())]
        return Table.of_text(path.stem, table_from_rows(rows, settings, geodesy))
    own, crs, notes = geodesy.describe(declared), geodesy.describe(settings.crs or declared), []
    if own.definition and own != crs:
        text = tr("The file is in {own}, but was read as {given}.", own=own.name, given=crs.name)
        notes.append(Note(text, warning=True))
    table = Table(path.stem, columns, geometry, crs, ids, tuple(notes))
    return replace(table, decimal=settings.decimal) if settings.decimal else table


def sheet_rows(path: Path, sheet: str) -> list[tuple[Any, ...]]:
    columns = _read(path, sheet, HEADERS="DISABLE", FIELD_TYPES="STRING")[3]
    return list(zip(*columns.values()))


def _read(path: Path, layer: str, **options: Any) -> tuple[str, Any, Any, dict[str, np.ndarray]]:
    try:
        path.stat()
        source = unzipped(path) if not layer else str(path)
        layers = [str(name) for name, _ in pyogrio.list_layers(source)]
        if path.suffix.lower() in SHEET_SUFFIXES and not layer and len(layers) > 1:
            layers = [name for name in layers if pyogrio.read_info(path, layer=name)["features"]]
        layer = choose_layer(path, layers, layer)
        limits.check_points(pyogrio.read_info(source, layer=layer)["features"])
        meta, ids, geometry, columns = pyogrio.raw.read(
            source, layer=layer, return_fids=True, **options
        )
    except _FAILURES as error:
        raise read_error(path, error) from error
    return meta["crs"] or "", ids, geometry, dict(zip(meta["fields"], columns))


def write_table(table: Table, path: Path, staging: Staging, kind: str) -> None:
    """In the format that the name ends in. `kind` is GDAL's name for its geometry."""
    if table.geometry is not None:
        require_format_for(table.crs, path)
    columns = {name: _plain(values) for name, values in table.columns.items()}
    geometry, options = table.well_known_binary(), {}
    if path.suffix.lower() == ".gpkg":
        options["FID"] = free_names(list(columns), {"fid": None})[0]["fid"]
    elif path.suffix.lower() == ".csv" and kind != "Point":
        options["GEOMETRY"] = "AS_WKT"
    elif path.suffix.lower() in (".csv", *SHEET_SUFFIXES) and kind == "Point":
        if not coordinate_fields(list(columns), TableSettings()):
            names = free_names(list(columns), {"x": None, "y": None})[0].values()
            columns = {**dict(zip(names, table.positions()[0].T.copy())), **columns}
        geometry = None
    try:
        pyogrio.raw.write(
            str(staging.path(path)),
            geometry,
            list(columns.values()),
            list(columns),
            geometry_type=None if geometry is None else kind,
            crs=table.crs.definition or None,
            promote_to_multi=kind.startswith("Multi"),
            layer_options=options,
        )
    except (*_FAILURES, ValueError) as error:
        raise write_error(path, error) from error


def write_prescription(result: Prescription, path: Path, staging: Staging) -> None:
    shapes, rates = zip(*result.patches())
    geometry = np.array([shape.wkb for shape in shapes], object)
    table = Table("", {"RATE": np.round(rates, 4)}, geometry, Crs(WGS84), np.arange(len(rates)))
    write_table(table, path, staging, "Polygon")


def _plain(values: np.ndarray) -> np.ndarray:
    """Whatever is not a number or a date is written as text."""
    if values.dtype.kind not in "OUS":
        return values
    return np.array([None if value is None else str(value) for value in values.tolist()], object)
