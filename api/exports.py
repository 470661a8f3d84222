"""Results as the objects of xarray and geopandas, which are imported only here, on demand."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np
from rasterio.crs import CRS

from ..core.errors import GeostatError
from ..core.geometry.grid import Grid
from ..i18n import tr
from ..toolbox.results import MapLayer
from .table import Table


def _one_grid(maps: Sequence[MapLayer]) -> Grid:
    if len({layer.grid for layer in maps}) > 1:
        raise GeostatError(
            tr("These maps are on different grids. Save them, or take each by its name.")
        )
    return maps[0].grid


def dataset(maps: Sequence[MapLayer]) -> Any:
    grid = _one_grid(maps)
    x = grid.centres(np.zeros(grid.columns), np.arange(grid.columns))[:, 0]
    y = grid.centres(np.arange(grid.rows), np.zeros(grid.rows))[:, 1]
    coordinates: dict[str, Any] = {"y": y, "x": x}
    placed, code = {}, grid.crs.definition
    if code:
        placed = {"crs": code, "grid_mapping": "spatial_ref"}
        coordinates["spatial_ref"] = (), 0, {"crs_wkt": CRS.from_user_input(code).to_wkt()}
    variables = {
        layer.output.key: (
            ("realization", "y", "x")[-np.ndim(values) :],
            values,
            {"long_name": layer.title, **placed},
        )
        for layer, values in ((layer, np.asarray(layer.values)) for layer in maps)
    }
    return _optional("xarray").Dataset(variables, coordinates, {"crs": code} if code else {})


def cells(maps: Sequence[MapLayer]) -> Table:
    """A point for each cell that has data, and a column for each map or band."""
    grid, bands = _one_grid(maps), {}
    for layer in maps:
        values, key = np.asarray(layer.values), layer.output.key
        if values.ndim == 2:
            bands[key] = values
        else:
            bands.update({f"{key}_{number}": band for number, band in enumerate(values, 1)})
    known = np.nonzero(np.isfinite(next(iter(bands.values()))))
    columns = {name: band[known] for name, band in bands.items()}
    return Table("", columns, grid.centres(*known), grid.crs, np.arange(len(known[0])))


def frame(table: Table) -> Any:
    geometry, columns = table.well_known_binary(), dict(table.columns)
    if geometry is None:
        return _optional("pandas").DataFrame(columns)
    geopandas = _optional("geopandas")
    shapes = geopandas.GeoSeries.from_wkb(geometry, crs=table.crs.definition or None)
    return geopandas.GeoDataFrame(columns, index=table.index, geometry=shapes.values)


def _optional(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(tr("This needs {name}. Run: pip install {name}", name=name)) from error
