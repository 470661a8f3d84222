"""How both hosts write GeoTIFFs."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from .render import NODATA

#: GDAL's creation options. Tiles of 256 divide those that `render` computes.
OPTIONS = {
    "TILED": "YES",
    "BLOCKXSIZE": "256",
    "BLOCKYSIZE": "256",
    "COMPRESS": "DEFLATE",
    "ZLEVEL": "1",
    "PREDICTOR": "3",
    "INTERLEAVE": "BAND",
    "BIGTIFF": "IF_SAFER",
}


def require_geotiff(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise GeostatError(
            tr("Rasters are written as GeoTIFF. End the name “{path}” in .tif.", path=path)
        )


def with_nodata(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, NODATA).astype(values.dtype)
