"""How both hosts write GeoTIFFs."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ... import resources
from ...i18n import tr
from ..errors import GeostatError
from ..models.file import model_to_json
from ..models.model import Model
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


def tags(field: str, model: Model | None = None) -> dict[str, str]:
    found = {
        "GEOSTAT_FIELD": field,
        "TIFFTAG_SOFTWARE": f"Geostatistics for QGIS {resources.version()}",
    }
    if model is not None:
        found["GEOSTAT_MODEL"] = model_to_json(model, indent=None)
    return found
