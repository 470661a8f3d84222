"""Writing rasters through rasterio."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window as RasterioWindow

from ..core.files import Staging, write_error
from ..core.mapping import geotiff
from ..core.mapping.grid import Grid, Window
from ..core.mapping.render import NODATA
from ..core.report.about import About

FAILURES = (OSError, RasterioError, CPLE_BaseError)


class GeoTiffs:
    """Rasters without a destination are not written."""

    def __init__(self, destinations: Mapping[str, Path], staging: Staging) -> None:
        for path in destinations.values():
            geotiff.require_geotiff(path)
        self._destinations = destinations
        self._paths = {name: staging.raster_path(path) for name, path in destinations.items()}
        self._open: dict[str, Any] = {}

    def write(
        self,
        name: str,
        grid: Grid,
        window: Window,
        values: np.ndarray,
        band: int = 0,
        bands: int = 1,
    ) -> None:
        if name not in self._paths:
            return
        try:
            if name not in self._open:
                self._open[name] = rasterio.open(
                    self._paths[name],
                    "w",
                    driver="GTiff",
                    width=grid.columns,
                    height=grid.rows,
                    count=bands,
                    dtype=values.dtype,
                    crs=grid.crs.definition or None,
                    transform=rasterio.Affine.from_gdal(*grid.geotransform),
                    nodata=NODATA,
                    **geotiff.OPTIONS,
                )
            self._open[name].write(
                geotiff.with_nodata(values), band + 1, window=RasterioWindow.from_slices(*window)
            )
        except FAILURES as error:
            raise write_error(self._destinations[name], error) from error

    def finish(self, about: About) -> None:
        for name, raster in self._open.items():
            try:
                raster.update_tags(**replace(about, content=about.content or name).tags)
                raster.units = [about.unit] * raster.count
                raster.close()
                # rasterio only logs a failure to flush, so a full disk shows when reading back.
                with rasterio.open(self._paths[name]) as written:
                    for _, block in written.block_windows(1):
                        written.read(1, window=block)
            except FAILURES as error:
                raise write_error(self._destinations[name], error) from error

    def close(self) -> None:
        for raster in self._open.values():
            with suppress(*FAILURES):
                raster.close()
