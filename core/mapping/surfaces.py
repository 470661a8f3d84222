"""Rasters and polygons as covariates that can be read anywhere, whatever their CRS and grid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Callable, Protocol

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.crs import Crs, Geodesy, reproject
from ..data.numbers import to_classes
from ..data.samples import Sites
from ..errors import GeostatError, Note
from .grid import Bounds, Grid, Window
from .polygons import Polygons, Shape, along_edges

_BLOCK = 1024
_VOIDS = (-9999, -32767, -32768, -99999, -999999, -(2**31))


@dataclass(frozen=True, eq=False)
class Raster:
    """One band. `read` gives a window with NaN for no data; `geotransform` is GDAL's."""

    name: str
    geotransform: Sequence[float]
    columns: int
    rows: int
    crs: Crs
    read: Callable[[Window], np.ndarray]
    notes: tuple[Note, ...] = ()
    tags: Mapping[str, str] = field(default_factory=dict)
    #: The codes for no data that `sample` has met, although the file does not declare them.
    voids: set[float] = field(default_factory=set)

    @property
    def _affine(self) -> tuple[np.ndarray, np.ndarray]:
        x, xx, xy, y, yx, yy = self.geotransform
        return np.array([x, y]), np.array([[xx, yx], [xy, yy]])

    def positions(self, cells: np.ndarray) -> np.ndarray:
        """From fractional (column, row)."""
        return self._affine[0] + cells @ self._affine[1]

    @property
    def bounds(self) -> Bounds:
        corners = self.positions(
            np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * (self.columns, self.rows)
        )
        (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return west, south, east, north

    def as_grid(self) -> Grid:
        west, size, turn, north, lean, down = self.geotransform
        if turn or lean or size <= 0 or abs(size + down) * self.rows > size / 100:
            raise GeostatError(
                tr(
                    "The cells of “{name}” are not square and north-up, as those of a map are. "
                    "Warp it first, or give a cell size.",
                    name=self.name,
                )
            )
        Grid.covering(self.bounds, size, self.crs)  # It refuses too many cells.
        return Grid(west, north, size, self.columns, self.rows, self.crs)

    def sample(self, xy: np.ndarray, nearest: bool = False) -> np.ndarray:
        """Bilinear among the cells that have data; NaN where a point's own cell has none."""
        cells = (xy - self._affine[0]) @ np.linalg.inv(self._affine[1])
        size = np.array([self.columns, self.rows])
        result = np.full(len(xy), np.nan)
        inside = np.flatnonzero(((cells >= 0) & (cells <= size)).all(axis=1))
        block = (cells[inside] // _BLOCK) @ (1, self.columns)
        order = np.argsort(block, kind="stable")
        for rows in np.split(inside[order], np.flatnonzero(np.diff(block[order])) + 1):
            if len(rows):
                low = np.maximum(cells[rows].min(axis=0).astype(int) - 1, 0)
                high = np.minimum(cells[rows].max(axis=0).astype(int) + 2, size)
                window = self.read(
                    (slice(int(low[1]), int(high[1])), slice(int(low[0]), int(high[0])))
                )
                void = np.isin(window, _VOIDS) | (np.abs(window) > 1e30)
                if void.any():
                    self.voids.update(np.unique(window[void]).tolist())
                    window = np.where(void, np.nan, window)
                result[rows] = _interpolate(window, cells[rows] - low, nearest)
        return result


def _interpolate(values: np.ndarray, cells: np.ndarray, nearest: bool) -> np.ndarray:
    last = np.array(values.shape[::-1]) - 1

    def at(index: np.ndarray) -> np.ndarray:
        column, row = np.clip(index, 0, last).T
        return values[row, column]

    own = at(cells.astype(int))
    if nearest:
        return own
    corner = np.floor(cells - 0.5).astype(int)
    share = cells - 0.5 - corner
    total, weights = np.zeros(len(cells)), np.zeros(len(cells))
    for offset in np.array([(0, 0), (1, 0), (0, 1), (1, 1)]):
        value, near = at(corner + offset), 1 - np.abs(offset - share)
        weight = near[:, 0] * near[:, 1] * ~np.isnan(value)
        total += weight * np.nan_to_num(value - own)
        weights += weight
    return own + total / np.maximum(weights, 1e-300)


class Surface(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def categorical(self) -> bool: ...

    def sample(self, xy: np.ndarray, reach: float = 0.0) -> np.ndarray:
        """Numbers or classes. With a `reach`, the places are the centres of cells of that size."""


@dataclass(frozen=True, eq=False)
class RasterSurface:
    """`crs` is that of the places that it will be asked about."""

    name: str
    raster: Raster
    crs: Crs
    geodesy: Geodesy
    categorical: bool = False

    def sample(self, xy: np.ndarray, reach: float = 0.0) -> np.ndarray:
        values = self.raster.sample(
            reproject(xy, self.crs, self.raster.crs, self.geodesy), self.categorical
        )
        return to_classes(values) if self.categorical else values


@dataclass(frozen=True, eq=False)
class PolygonSurface:
    """Where polygons overlap, the first holds."""

    name: str
    polygons: Polygons
    classes: np.ndarray
    categorical: bool = field(default=True, init=False)

    def sample(self, xy: np.ndarray, reach: float = 0.0) -> np.ndarray:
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


def sites_at(xy: np.ndarray, surfaces: Sequence[Surface], reach: float = 0.0) -> Sites:
    return Sites(
        xy,
        {
            surface.name: surface.sample(xy, reach)
            for surface in surfaces
            if not surface.categorical
        },
        {surface.name: surface.sample(xy, reach) for surface in surfaces if surface.categorical},
    )


def band_notes(name: str, bands: int) -> tuple[Note, ...]:
    if bands == 1:
        return ()
    return (Note(tr("“{name}” has several bands; the first was used.", name=name)),)
