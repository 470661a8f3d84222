"""Input files for the benchmarks."""

import numpy as np
from osgeo import gdal

gdal.UseExceptions()


def write_points(path, **columns):
    """As a layer, and as a CSV file beside it."""
    text = path.with_suffix(".csv")
    np.savetxt(
        text,
        np.column_stack(list(columns.values())),
        "%.4f",
        ",",
        header=",".join(columns),
        comments="",
    )
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(text), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(
        str(path),
        source,
        dstSRS="EPSG:32722",
        reproject=False,
        layerCreationOptions=["SPATIAL_INDEX=NO"],
    )
