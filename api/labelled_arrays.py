"""xarray's objects as rasters. xarray is recognised, never imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.data.crs import Geodesy, crs_definition
from ..core.errors import GeostatError
from ..core.geometry.grid import Window
from ..core.rasters.files import Band, RasterFile, as_raster
from ..core.rasters.raster import Raster
from ..i18n import tr

#: What an axis may be called, or what the CF conventions put in its attributes.
_EAST = {"lon", "longitude", "degrees_east", "degree_east"}
_X = {"x", "easting", "projection_x_coordinate", *_EAST}
_Y = {
    "y",
    "northing",
    "projection_y_coordinate",
    "lat",
    "latitude",
    "degrees_north",
    "degree_north",
}
#: Coordinates in single precision are even to within this share of a step.
_EVEN = 1e-2


def from_xarray(array: Any, name: str, geodesy: Geodesy) -> Raster:
    """Its CRS is that of its grid mapping or its attribute `crs`, or WGS 84 on longitudes."""
    bands = [array]
    if getattr(array, "sizes", {}).get("band", 1) > 1:
        bands = [array.isel(band=index) for index in range(array.sizes["band"])]
    axes = _axes(bands[0].squeeze()) if hasattr(array, "coords") else None
    if axes is None:
        raise GeostatError(
            tr(
                "“{name}” must be a raster file, a map made here, or a DataArray on an even grid "
                "of x and y.",
                name=name,
            )
        )
    bands = [each.squeeze().transpose(*axes) for each in bands]
    array = bands[0]
    y, x = (np.asarray(array[axis], float) for axis in axes)
    down = float(np.diff(y).mean())
    across = float(np.diff(x).mean())
    band, decoded = _band(array)

    def read(number: int, window: Window) -> np.ndarray:
        values = np.asarray(bands[number - 1][window], float)
        if not decoded:
            return values
        # As the file holds them, since a code for no data is not known once it is scaled.
        return np.round((values - band.offset) / band.scale)

    file = RasterFile(
        (float(x[0]) - across / 2, across, 0.0, float(y[0]) - down / 2, 0.0, down),
        len(x),
        len(y),
        geodesy.describe(_crs(array)),
        [band] * len(bands),
        read,
        tags={"x#units": "degrees_east"} if _words(array[axes[1]]) & _EAST else {},
        files=list(filter(None, [array.encoding.get("source")])),
    )
    return as_raster(file, str(array.name or name), geodesy)


def maps_of(dataset: Any) -> dict[str, Any]:
    """A Dataset's variables that are maps, each with any grid mapping among the others."""
    dataset = dataset.set_coords(
        [name for name, each in dataset.data_vars.items() if not each.ndim]
    )
    return {str(name): each for name, each in dataset.data_vars.items() if _axes(each.squeeze())}


def _words(axis: Any) -> set[str]:
    said = (axis.attrs.get(key, "") for key in ("axis", "standard_name", "units"))
    return {str(word).lower() for word in (axis.name, *said)}


def _axes(array: Any) -> tuple[str, str] | None:
    """The names of y and x, if those are all that it has and they are evenly spaced."""
    labelled = [dimension for dimension in array.dims if dimension in array.coords]
    y = [dimension for dimension in labelled if _words(array[dimension]) & _Y]
    x = [dimension for dimension in labelled if _words(array[dimension]) & _X]
    if array.ndim != 2 or len(x) != 1 or len(y) != 1:
        return None
    steps = [np.diff(array[axis].values) for axis in (*y, *x)]
    return None if any(np.ptp(s) > _EVEN * abs(s[0]) for s in steps) else (y[0], x[0])


def _band(array: Any) -> tuple[Band, bool]:
    """And whether xarray has already scaled the whole numbers of its file."""
    attrs = array.attrs
    encoding = array.encoding
    decoded = "scale_factor" in encoding and np.dtype(encoding.get("dtype", float)).kind in "iu"
    packing = encoding if decoded else attrs
    codes = [attrs[key] for key in ("_FillValue", "missing_value", "nodata") if key in attrs]
    codes += [np.nan] if "_FillValue" in encoding or "grid_mapping" in attrs else []
    nodata = next((float(np.ravel(code)[0]) for code in codes if code is not None), None)
    band = Band(
        str(array.dtype),
        nodata,
        float(packing.get("scale_factor", 1.0)),
        float(packing.get("add_offset", 0.0)),
        str(attrs.get("units", "")),
    )
    return band, decoded


def _crs(array: Any) -> str:
    mappings = (each.attrs for each in array.coords.values())
    stated = (attrs.get("crs_wkt") or attrs.get("spatial_ref") for attrs in mappings)
    return crs_definition(next(filter(None, stated), None) or array.attrs.get("crs"))
