"""Which library knows coordinate systems, for callers of core that name one by its code."""

from __future__ import annotations

import sys
from typing import Any


def default_geodesy() -> Any:
    """QGIS's where it is running, as rasterio's second GDAL would crash it."""
    qgis = sys.modules.get("qgis.core")
    if qgis is not None and qgis.QgsApplication.instance() is not None:
        from .qgis_geostat.bindings.geodesy import QgisGeodesy

        return QgisGeodesy(qgis.QgsCoordinateTransformContext())
    from .api.geodesy import RasterioGeodesy

    return RasterioGeodesy()
