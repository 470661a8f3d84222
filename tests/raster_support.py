"""Rasters for the tests of both hosts."""

import numpy as np
from scipy.io import netcdf_file

from support import DATA

RASTERS = DATA / "cases" / "rasters"


def pivot_total():
    """The hectares of the pivot, and its product at 300 − 250 × NDVI."""
    ndvi = np.loadtxt(RASTERS / "zero_collar" / "ndvi.asc", skiprows=5)
    return (ndvi > 0).sum() / 100, (300 - 250 * ndvi[ndvi > 0]).sum() / 100


def climate_file(path, variables=("east", "north")):
    """NetCDF without a grid mapping, around 51° W and 27° S. It holds each cell's own degrees."""
    lon, lat = np.arange(-51.05, -50.94, 0.005), np.arange(-27.17, -27.06, 0.005)
    grids = dict(zip(("east", "north"), np.meshgrid(lon, lat)))
    with netcdf_file(str(path), "w") as file:
        file.Conventions = "CF-1.6"
        for name, values, units in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, units
        for name in variables:
            file.createVariable(name, "d", ("lat", "lon"))[:] = grids[name]
    return path
