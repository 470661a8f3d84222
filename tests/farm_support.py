"""Maps and zones of one field of 8 ha."""

import geopandas
import numpy as np
import shapely
import xarray
from survey_support import CORNER, UTM


def raster(values, size=10, east=0, **tags):
    """400 by 200 m. A pair of values is the west half and the east half."""
    x, y = np.arange(size / 2, 400, size), np.arange(200 - size / 2, 0, -size)
    cells = (
        values(*np.meshgrid(x, y))
        if callable(values)
        else np.where(x < 200, *values) + 0.0 * y[:, None]
    )
    places = {"y": y + CORNER[1], "x": x + CORNER[0] + east}
    return xarray.DataArray(cells, places, ("y", "x"), attrs={"crs": f"EPSG:{UTM}", **tags})


def halves(split=200, **columns):
    boxes = [
        shapely.box(*CORNER + (a, 0), *CORNER + (b, 200)) for a, b in ((0, split), (split, 400))
    ]
    return geopandas.GeoDataFrame(columns, geometry=boxes, crs=UTM)
