"""Data frames, shapes and arrays as layers. pandas and geopandas are recognised, never imported."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.data.crs import Geodesy, crs_definition
from ..core.errors import GeostatError
from ..core.tables.coordinates import table_from_columns
from ..core.tables.settings import TableSettings
from ..i18n import tr
from .table import Table


def as_table(data: Any, name: str, settings: TableSettings, geodesy: Geodesy) -> Table:
    """Rows are known by a frame's index where that is whole numbers, and otherwise from 0."""
    if hasattr(data, "geom_type") and not hasattr(data, "index"):
        data = [data]
    if hasattr(data, "to_wkb") and hasattr(data, "crs"):
        table = _of_geometries(data, name, settings, geodesy)
    elif hasattr(data, "columns") or isinstance(data, Mapping):
        columns = {str(key): as_column(values) for key, values in data.items()}
        if len({len(values) for values in columns.values()}) > 1:
            raise mismatch()
        found = table_from_columns(columns, settings, geodesy)
        table = Table(name, columns, found.xy, found.crs, np.arange(len(found.xy)), found.notes)
    else:
        geometry = _geometry(data, name)
        crs = geodesy.describe(settings.crs or settings.assumed_crs)
        table = Table(name, {}, geometry, crs, np.arange(len(geometry)))
    if not hasattr(data, "iloc"):
        return table
    numbered = data.index.dtype.kind in "iu" and data.index.is_unique
    return replace(
        table, index=data.index, row_ids=data.index.to_numpy() if numbered else table.row_ids
    )


def as_column(values: Any) -> np.ndarray:
    """With None or NaN for whatever is masked or missing."""
    if np.ma.isMaskedArray(values):
        return np.ma.filled(values.astype(float), np.nan).ravel()
    array = np.asarray(values).ravel()
    if array.dtype.kind == "O" and hasattr(values, "isna"):
        return np.where(np.asarray(values.isna()).ravel(), np.array(None), array)
    return array


def mismatch() -> GeostatError:
    return GeostatError(tr("Give the coordinates as rows of x and y, and one value for each."))


def _of_geometries(data: Any, name: str, settings: TableSettings, geodesy: Geodesy) -> Table:
    own, given = geodesy.describe(crs_definition(data.crs)), geodesy.describe(settings.crs)
    if own.definition and given.definition and own != given:
        raise GeostatError(
            tr(
                "The data is in {own}, and “crs” says {given}. Leave “crs” out, and use to_crs or "
                "set_crs to change the data's.",
                own=own.name,
                given=given.name,
            )
        )
    fields = [key for key in getattr(data, "columns", ()) if key != data.geometry.name]
    columns = {str(key): as_column(data[key]) for key in fields}
    geometry = as_column(data.geometry.to_wkb())
    return Table(name, columns, geometry, own if own.definition else given, np.arange(len(data)))


def _geometry(data: Any, name: str) -> np.ndarray:
    try:
        if len(data) and hasattr(next(iter(data)), "geom_type"):
            return np.array([shape and shape.wkb for shape in data], object)
        # As in verde, a tuple of two arrays is the eastings and the northings.
        pair = isinstance(data, tuple) and len(data) == 2
        if pair and (hasattr(data[0], "dtype") or np.size(data[0]) != 2):
            xy = np.column_stack([as_column(axis) for axis in data]).astype(float)
        else:
            xy = np.array(data, float)
    except (TypeError, ValueError):
        xy = np.empty(0)
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise GeostatError(
            tr(
                "“{name}” must be a GeoDataFrame, a DataFrame, a path, shapely geometries, or rows "
                "of x and y.",
                name=name,
            )
        )
    return xy
