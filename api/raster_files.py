"""Writing rasters through rasterio."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window as RasterioWindow

from ..core.geometry.grid import Grid, Window
from ..core.mapping.geotiffs import BAND_NAME, OPTIONS
from ..core.mapping.render import NODATA
from ..core.paths import gdal_name

FAILURES = (OSError, RasterioError, CPLE_BaseError)


class RasterioGeoTiff:
    """A `GeoTiff`."""

    def __init__(self, path: Path, name: str, grid: Grid, bands: int, dtype: np.dtype) -> None:
        self._path = gdal_name(path)
        with _checked():
            self._file = rasterio.open(
                self._path,
                "w",
                driver="GTiff",
                width=grid.columns,
                height=grid.rows,
                count=bands,
                dtype=dtype,
                crs=grid.crs.definition or None,
                transform=rasterio.Affine.from_gdal(*grid.geotransform),
                nodata=NODATA,
                **OPTIONS,
            )

    def write(self, band: int, window: Window, values: np.ndarray) -> None:
        with _checked():
            self._file.write(values, band, window=RasterioWindow.from_slices(*window))

    def finish(
        self, tags: Mapping[str, str], unit: str, of_bands: Sequence[Mapping[str, str]]
    ) -> None:
        with _checked():
            self._file.update_tags(**tags)
            for band, own in enumerate(of_bands, 1):
                self._file.update_tags(band, **own)
                if BAND_NAME in own:
                    self._file.set_band_description(band, own[BAND_NAME])
            self._file.units = [unit] * self._file.count
            self._file.close()
            # rasterio only logs a failure to flush, so a full disk shows when reading back.
            with rasterio.open(self._path) as written:
                for _, block in written.block_windows(1):
                    written.read(1, window=block)

    def close(self) -> None:
        with _checked():
            self._file.close()


def copy_raster(source: Path, target: Path, options: Mapping[str, str]) -> None:
    """As a cloud-optimised GeoTIFF."""
    with _checked():
        rasterio.shutil.copy(gdal_name(source), gdal_name(target), driver="COG", **options)


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except (RasterioError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error
