"""Writing rasters through GDAL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

from ...core.geometry.grid import Grid, Window
from ...core.mapping.geotiffs import BAND_NAME, OPTIONS
from ...core.mapping.render import NODATA
from ...core.paths import gdal_name
from ..bindings.gdal_errors import checked


class GdalGeoTiff:
    """A `GeoTiff`."""

    def __init__(self, path: Path, name: str, grid: Grid, bands: int, dtype: np.dtype) -> None:
        kind = gdal.GDT_Float32 if dtype == np.float32 else gdal.GDT_Float64
        options = [f"{key}={value}" for key, value in OPTIONS.items()] + ["NUM_THREADS=2"]
        with checked():
            self._file = gdal.GetDriverByName("GTiff").Create(
                gdal_name(path), grid.columns, grid.rows, bands, kind, options
            )
            if self._file is None:
                raise RuntimeError(gdal.GetLastErrorMsg())
            self._file.SetGeoTransform(grid.geotransform)
            if grid.crs.definition:
                reference = osr.SpatialReference()
                reference.SetFromUserInput(grid.crs.definition)
                self._file.SetProjection(reference.ExportToWkt())
            for band in range(bands):
                self._file.GetRasterBand(band + 1).SetNoDataValue(NODATA)
            self._file.GetRasterBand(1).SetDescription(name if bands == 1 else "")

    def write(self, band: int, window: Window, values: np.ndarray) -> None:
        rows, columns = window
        height, width = values.shape
        with checked():
            target = self._file.GetRasterBand(band)
            # Raw bytes avoid gdal_array, which breaks when numpy is upgraded under it.
            target.WriteRaster(columns.start, rows.start, width, height, values.tobytes())
            # GDAL would otherwise keep tiles until they fill a twentieth of the machine's memory.
            target.FlushCache()

    def finish(
        self, tags: Mapping[str, str], unit: str, of_bands: Sequence[Mapping[str, str]]
    ) -> None:
        with checked():
            self._file.SetMetadata({**self._file.GetMetadata(), **tags})
            for band, own in enumerate(of_bands, 1):
                self._file.GetRasterBand(band).SetUnitType(unit)
                self._file.GetRasterBand(band).SetMetadata(dict(own))
                if BAND_NAME in own:
                    self._file.GetRasterBand(band).SetDescription(own[BAND_NAME])
            self._file.FlushCache()
        self.close()

    def close(self) -> None:
        with checked():
            try:
                if hasattr(self._file, "Close"):  # From GDAL 3.8. A failure then reaches us.
                    self._file.Close()
            finally:
                self._file = None


def copy_raster(source: Path, target: Path, options: Mapping[str, str]) -> None:
    """As a cloud-optimised GeoTIFF."""
    listed = [f"{key}={value}" for key, value in options.items()]
    with checked():
        copy = gdal.Translate(
            gdal_name(target), gdal_name(source), format="COG", creationOptions=listed
        )
        if copy is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        del copy  # Closes the file.
