"""Rasters and polygons as covariates that can be read anywhere, whatever their CRS and grid."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..data.crs import Crs, Geodesy, reproject
from ..data.numbers import to_classes, to_numbers
from ..data.sites import Sites
from ..errors import GeostatError
from ..geometry.owners import cell_owners, owners
from ..geometry.polygons import Polygons
from ..rasters.codes import MOST_CODES
from ..rasters.raster import Raster
from ..rasters.squares import Squares
from ..rasters.stencils import Placing

#: A map's cell takes the mean of a raster that is this many times as fine. The value at its centre
#: would then fall on a row of the crop or between two, and stripe the map.
_MUCH_FINER = 16


class Surface(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def categorical(self) -> bool: ...

    def sample(self, xy: np.ndarray, reach: float = 0.0, block: float = 0.0) -> np.ndarray:
        """Numbers or classes. With a `reach`, the places are the centres of cells of that size.

        With a `block`, each stands for a square of that side, whose mean is wanted.
        """


@dataclass(frozen=True, eq=False)
class RasterSurface:
    """`crs` is that of the places that it will be asked about."""

    name: str
    raster: Raster
    crs: Crs
    geodesy: Geodesy
    categorical: bool = False

    def sample(self, xy: np.ndarray, reach: float = 0.0, block: float = 0.0) -> np.ndarray:
        return self.read(self.locate(xy, reach, block), shore=not reach)

    def locate(self, xy: np.ndarray, reach: float, block: float) -> Squares | Placing:
        """The part of sampling that is the same for every raster with these cells."""
        if self._span(xy, block) > 1 or (not block and self._span(xy, reach) >= _MUCH_FINER):
            return Squares(self.raster, xy, block or reach, self.crs, self.geodesy)
        return self.raster.placed(self.raster.cells(self._own(xy)))

    def read(self, places: Squares | Placing, shore: bool) -> np.ndarray:
        """With `shore` a station on the coast counts. A map does without, so as not to grow."""
        if isinstance(places, Squares):
            squares = places.of(self.raster)
            values = (squares.commonest() if self.categorical else squares.means())[0]
        else:
            values = self.raster.read_at(places, self.categorical, shore)
        return to_classes(values) if self.categorical else values

    def on_shore(self, xy: np.ndarray) -> np.ndarray:
        """Which places have a value only because they are within half a cell of the data."""
        own = self._own(xy)
        found = np.isnan(self.raster.sample(own, nearest=True))
        found[found] = np.isfinite(self.raster.sample(own[found], nearest=True, shore=True))
        return found

    def _own(self, xy: np.ndarray) -> np.ndarray:
        return reproject(xy, self.crs, self.raster.crs, self.geodesy)

    def _span(self, xy: np.ndarray, side: float) -> float:
        """How many of the raster's cells such a square is across."""
        if not side or not len(xy):
            return 0.0
        return Squares(self.raster, xy[:1], side, self.crs, self.geodesy).span


@dataclass(frozen=True, eq=False)
class PolygonSurface:
    """`values` are the polygons' classes or amounts. Where polygons overlap, the first holds."""

    name: str
    polygons: Polygons
    values: np.ndarray

    @property
    def categorical(self) -> bool:
        return self.values.dtype.kind != "f"

    def sample(self, xy: np.ndarray, reach: float = 0.0, block: float = 0.0) -> np.ndarray:
        owner = (cell_owners if reach else owners)(self.polygons.shapes, xy, reach)
        return np.append(self.values, "" if self.categorical else np.nan)[owner]


def amounts_or_classes(column: Any, name: str) -> np.ndarray:
    """A field as numbers, unless it holds text or so few whole numbers that they pass for codes."""
    with suppress(GeostatError):
        numbers = to_numbers(column, name)
        levels = np.unique(numbers[np.isfinite(numbers)])
        if len(levels) > MOST_CODES or (levels % 1).any():
            return numbers
    return to_classes(column)


def sites_at(
    xy: np.ndarray, surfaces: Sequence[Surface], reach: float = 0.0, block: float = 0.0
) -> Sites:
    """With the surfaces' values, as `Surface.sample` gives them."""
    covariates: dict[str, np.ndarray] = {}
    factors: dict[str, np.ndarray] = {}
    located: dict[Hashable, Squares | Placing] = {}
    for surface in surfaces:
        columns = factors if surface.categorical else covariates
        if isinstance(surface, RasterSurface):
            layout = surface.raster.layout
            if layout not in located:
                # Rasters on one grid mostly follow each other, so only the latest is kept.
                located = {layout: surface.locate(xy, reach, block)}
            columns[surface.name] = surface.read(located[layout], shore=not reach)
        else:
            columns[surface.name] = surface.sample(xy, reach, block)
    return Sites(xy, covariates, factors)
