"""Rasters and polygons as covariates that can be read anywhere, whatever their CRS and grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..data.crs import Crs, Geodesy, reproject
from ..data.numbers import to_classes
from ..data.samples import Sites
from ..rasters.raster import Raster
from ..rasters.squares import Squares
from .polygons import Polygons, Shape, along_edges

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
        if self._span(xy, block) > 1 or (not block and self._span(xy, reach) >= _MUCH_FINER):
            squares = Squares(self.raster, xy, block or reach, self.crs, self.geodesy)
            values = (squares.commonest() if self.categorical else squares.means())[0]
        else:
            # A station on the coast counts, but the map does not grow into the sea.
            values = self.raster.sample(self._own(xy), self.categorical, shore=not reach)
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
    """Where polygons overlap, the first holds."""

    name: str
    polygons: Polygons
    classes: np.ndarray
    categorical: bool = field(default=True, init=False)

    def sample(self, xy: np.ndarray, reach: float = 0.0, block: float = 0.0) -> np.ndarray:
        owner = (cell_owners if reach else owners)(self.polygons.shapes, xy, reach)
        return np.append(self.classes, "")[owner]


def owners(shapes: Sequence[Shape], xy: np.ndarray, reach: float = 0.0) -> np.ndarray:
    """The first shape that holds each point, or failing that one within `reach`; otherwise -1."""
    owner = np.full(len(xy), -1)
    for grow in sorted({0.0, reach}):
        open_rows = np.flatnonzero(owner < 0)
        x, y = xy[open_rows].T
        for index, shape in enumerate(shapes):
            if shape.is_empty:
                continue
            west, south, east, north = shape.bounds
            near = open_rows[
                (x >= west - grow) & (x <= east + grow) & (y >= south - grow) & (y <= north + grow)
            ]
            near = near[owner[near] < 0]
            if len(near):
                owner[near[contains(shape.buffer(grow) if grow else shape, xy[near])]] = index
    return owner


def cell_owners(shapes: Sequence[Shape], xy: np.ndarray, size: float) -> np.ndarray:
    """The shape that covers most of each cell, or failing that one within a cell's width."""
    owner = owners(shapes, xy, size)
    if len(shapes) < 2 or not len(xy) or not size:
        return owner
    shore = cKDTree(along_edges(shapes, size / 2))
    edge = np.flatnonzero(shore.query(xy, distance_upper_bound=size)[0] < size)
    offsets = size * (np.indices((5, 5)).reshape(2, -1).T - 2) / 5
    votes = owners(shapes, (xy[edge, None] + offsets).reshape(-1, 2)).reshape(-1, len(offsets))
    support = (votes[:, None] == votes[..., None]).sum(axis=2) * (votes >= 0)
    most = votes[np.arange(len(edge)), support.argmax(axis=1)]
    owner[edge] = np.where(most < 0, owner[edge], most)
    return owner


def contains(shape: Shape, xy: np.ndarray) -> np.ndarray:
    """Points on the edge count as inside."""
    x, y = np.ascontiguousarray(xy.T)
    if hasattr(shapely, "intersects_xy"):
        shapely.prepare(shape)
        return shapely.intersects_xy(shape, x, y)
    from shapely import vectorized

    inside = vectorized.contains(shape, x, y)
    if not inside.all():
        inside[~inside] = vectorized.contains(shape.boundary, x[~inside], y[~inside])
    return inside


def sites_at(
    xy: np.ndarray, surfaces: Sequence[Surface], reach: float = 0.0, block: float = 0.0
) -> Sites:
    """With the surfaces' values, as `Surface.sample` gives them."""
    covariates: dict[str, np.ndarray] = {}
    factors: dict[str, np.ndarray] = {}
    for surface in surfaces:
        columns = factors if surface.categorical else covariates
        columns[surface.name] = surface.sample(xy, reach, block)
    return Sites(xy, covariates, factors)
