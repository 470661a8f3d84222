"""Writing rasters through GDAL, whether or not another plugin has turned its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...core.errors import GeostatError
from ...core.files import Staging, write_error
from ...core.mapping import geotiff
from ...core.mapping.grid import Grid, Window
from ...core.mapping.render import NODATA
from ...core.report.about import About


class GeoTiffs:
    """Rasters without a destination are not written."""

    def __init__(self, destinations: Mapping[str, str], staging: Staging) -> None:
        self.destinations = {name: path for name, path in destinations.items() if path}
        for path in self.destinations.values():
            geotiff.require_geotiff(path)
        self._paths = {name: staging.raster_path(path) for name, path in self.destinations.items()}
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
        with checked(self.destinations[name]):
            if name not in self._open:
                self._open[name] = _create(str(self._paths[name]), grid, bands, values.dtype)
                self._open[name].GetRasterBand(1).SetDescription(name if bands == 1 else "")
            target = self._open[name].GetRasterBand(band + 1)
            # Raw bytes avoid gdal_array, which breaks when numpy is upgraded under it.
            height, width = values.shape
            target.WriteRaster(
                window[1].start,
                window[0].start,
                width,
                height,
                geotiff.with_nodata(values).tobytes(),
            )
            # GDAL would otherwise keep tiles until they fill a twentieth of the machine's memory.
            target.FlushCache()

    def finish(self, about: About) -> None:
        for name in list(self._open):
            with checked(self.destinations[name]):
                tags = replace(about, content=about.content or name).tags
                self._open[name].SetMetadata({**self._open[name].GetMetadata(), **tags})
                for band in range(self._open[name].RasterCount):
                    self._open[name].GetRasterBand(band + 1).SetUnitType(about.unit)
                self._open[name].FlushCache()
                del self._open[name]

    def close(self) -> None:
        with suppress(GeostatError), checked(""):
            self._open.clear()


def _create(path: str, grid: Grid, bands: int, dtype: np.dtype) -> Any:
    kind = gdal.GDT_Float32 if dtype == np.float32 else gdal.GDT_Float64
    options = [f"{key}={value}" for key, value in geotiff.OPTIONS.items()] + ["NUM_THREADS=2"]
    raster = gdal.GetDriverByName("GTiff").Create(
        path, grid.columns, grid.rows, bands, kind, options
    )
    if raster is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    raster.SetGeoTransform(grid.geotransform)
    if grid.crs.definition:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(grid.crs.definition)
        raster.SetProjection(reference.ExportToWkt())
    for band in range(bands):
        raster.GetRasterBand(band + 1).SetNoDataValue(NODATA)
    return raster


@contextmanager
def checked(destination: str) -> Iterator[None]:
    failures = []

    def record(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(record)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise write_error(destination, failures[0])
