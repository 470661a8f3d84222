"""Files and labelled arrays as core's `Raster`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window as RasterioWindow

from ..core.data.crs import Geodesy, crs_definition
from ..core.errors import GeostatError
from ..core.files import read_error
from ..core.mapping.grid import Window
from ..core.mapping.surfaces import Raster, band_notes
from ..i18n import tr
from .raster_files import FAILURES

_AXES = (("y", "x"), ("northing", "easting"), ("lat", "lon"), ("latitude", "longitude"))


def open_raster(path: Path, geodesy: Geodesy) -> Raster:
    """The first band. The file is open only while a window is read."""

    def read(window: Window) -> np.ndarray:
        try:
            with rasterio.open(path) as file:
                cells = file.read(1, window=RasterioWindow.from_slices(*window), masked=True)
                values = cells.astype(float).filled(np.nan) * file.scales[0] + file.offsets[0]
        except FAILURES as error:
            raise read_error(path, error) from error
        return np.where(np.isfinite(values), values, np.nan)

    try:
        with rasterio.open(path) as file:
            crs, notes = (
                geodesy.describe(crs_definition(file.crs)),
                band_notes(path.stem, file.count),
            )
            place = file.transform.to_gdal()
            return Raster(path.stem, place, file.width, file.height, crs, read, notes, file.tags())
    except FAILURES as error:
        raise read_error(path, error) from error


def from_xarray(array: Any, name: str, geodesy: Geodesy) -> Raster:
    """Its CRS is that of rioxarray's `spatial_ref`, or its attribute `crs`."""
    array = array.squeeze() if hasattr(array, "coords") and hasattr(array, "ndim") else None
    axes = next((pair for pair in _AXES if set(pair) == set(getattr(array, "dims", ()))), None)
    steps = [np.diff(array[axis].values) for axis in axes or () if axis in array.coords]
    if axes is None or len(steps) < 2 or any(np.ptp(s) > 1e-2 * abs(s[0]) for s in steps):
        raise GeostatError(
            tr(
                "“{name}” must be a raster file, a map made here, or a DataArray on an even grid "
                "of x and y.",
                name=name,
            )
        )
    (down, across), (top, left) = (
        (float(s.mean()) for s in steps),
        (float(array[axis][0]) for axis in axes),
    )
    values = np.array(array.transpose(*axes).values, float)
    values[np.isinf(values) | (values == array.attrs.get("_FillValue", np.nan))] = np.nan
    reference = array.coords["spatial_ref"].attrs if "spatial_ref" in array.coords else {}
    crs = geodesy.describe(crs_definition(reference.get("crs_wkt") or array.attrs.get("crs")))
    place = left - across / 2, across, 0.0, top - down / 2, 0.0, down
    rows, columns = values.shape
    tags = {"GEOSTAT_UNIT": str(array.attrs.get("units", ""))}
    return Raster(str(array.name or name), place, columns, rows, crs, values.__getitem__, (), tags)
