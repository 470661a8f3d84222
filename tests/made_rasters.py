"""Small rasters and fields that tests make for themselves."""

import geopandas
import numpy as np
import rasterio
import shapely
from scipy.ndimage import gaussian_filter
from survey_support import CORNER, UTM

from geostatistics.api.arguments import PythonHost
from geostatistics.api.raster_sources import open_raster

ROW, COLUMN = np.indices((100, 100))
PIVOT = np.hypot(ROW - 49.5, COLUMN - 49.5) < 49
RATE = "300 - 250 * value"


def tif(values, size=10.0, name="r.tif", corner=None, crs=UTM, nodata=None, **band):
    values = values.reshape(-1, *values.shape[-2:])
    count, rows, columns = values.shape
    west, north = corner or (CORNER[0], CORNER[1] + rows * size)
    place = rasterio.Affine(size, 0, west, 0, -size, north)
    crs = crs if isinstance(crs, str) else f"EPSG:{crs}"
    with rasterio.open(
        name, "w", "GTiff", columns, rows, count, crs, place, values.dtype, nodata
    ) as file:
        for key, value in band.items():
            setattr(file, key, value)
        file.write(values)
    return name


def read(path):
    raster = open_raster(str(path), PythonHost.geodesy)
    return raster.values(raster.whole), [note.kind for note in raster.void_notes]


def smooth(seed, shape=(100, 100), reach=6):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=shape), reach)
    return (field - field.mean()) / field.std()


def square(west, south, east, north):
    box = shapely.box(*CORNER + (west, south), *CORNER + (east, north))
    return geopandas.GeoDataFrame(geometry=[box], crs=UTM)
