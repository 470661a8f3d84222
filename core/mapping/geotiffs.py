"""Rasters written tile by tile as GeoTIFFs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Callable, Protocol

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from ..files import Staging, require_room, write_error
from ..geometry.grid import Grid, Window
from .band_statistics import BandStatistics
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
#: Those of its driver for cloud-optimised files.
CLOUD_OPTIONS = {
    "COMPRESS": "DEFLATE",
    "PREDICTOR": "YES",
    "BLOCKSIZE": "256",
    "BIGTIFF": "IF_SAFER",
}
#: Among the tags of a band, the one that is also its description.
BAND_NAME = "NAME"


class GeoTiff(Protocol):
    """A host's open file. Its failures are `OSError`s."""

    def write(self, band: int, window: Window, values: np.ndarray) -> None:
        """Bands count from 1."""

    def finish(
        self, tags: Mapping[str, str], unit: str, of_bands: Sequence[Mapping[str, str]]
    ) -> None:
        """With the tags of the whole file, and those of each band."""

    def close(self) -> None: ...


#: From a path, a name for its content, its grid, its number of bands and their type.
Create = Callable[[Path, str, Grid, int, np.dtype], GeoTiff]


class GeoTiffs:
    """A `RasterSink`. Rasters without a destination are not written."""

    def __init__(self, destinations: Mapping[str, Path], staging: Staging, create: Create) -> None:
        for path in destinations.values():
            if path.suffix.lower() not in (".tif", ".tiff"):
                raise GeostatError(
                    tr("Rasters are written as GeoTIFF. End the name “{path}” in .tif.", path=path)
                )
        self._destinations = destinations
        self._create = create
        self._paths = {name: staging.path(path) for name, path in destinations.items()}
        self._open: dict[str, GeoTiff] = {}
        self._statistics: dict[str, list[BandStatistics]] = {}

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
        with self._writing(name):
            if name not in self._open:
                self._open[name] = self._create(self._paths[name], name, grid, bands, values.dtype)
                self._statistics[name] = [BandStatistics() for _ in range(bands)]
            self._statistics[name][band].add(values)
            stored = np.where(np.isfinite(values), values, NODATA).astype(values.dtype, copy=False)
            self._open[name].write(band + 1, window, stored)

    def finish(self, tags_of: Callable[[str], Mapping[str, str]]) -> None:
        for name, file in self._open.items():
            with self._writing(name):
                tags = tags_of(name)
                of_bands = [band.tags for band in self._statistics[name]]
                file.finish(tags, tags.get("GEOSTAT_UNIT", ""), of_bands)
                require_room(self._paths[name].parent)

    def close(self) -> None:
        for file in self._open.values():
            with suppress(OSError):
                file.close()

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise write_error(self._destinations[name], error) from error
