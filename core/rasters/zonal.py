"""What a raster holds within polygons."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..data.crs import Crs, Geodesy, reproject
from ..geometry.grid import Grid
from ..geometry.mask import Mask
from ..geometry.polygons import Shape, moved_ring, moved_shape
from ..progress import Progress, step
from .raster import BLOCK, Raster

#: A coarse raster is read at this many places in all, and at so many in each polygon.
_PLACES = 2e6
_FEWEST = 200
_MOST = 40_000
_SPARSEST = 25


@dataclass(frozen=True, eq=False)
class Within:
    """The classes in a polygon and the ground that each has; of amounts, just their mean."""

    values: np.ndarray
    weights: np.ndarray
    #: The share of the polygon that has data.
    covered: float

    @property
    def mean(self) -> float:
        return self.mean_of(lambda values: values)

    def mean_of(self, function: Callable[[np.ndarray], np.ndarray]) -> float:
        if not len(self.values):
            return np.nan
        return float(np.average(function(self.values), weights=self.weights))


def within(
    raster: Raster,
    shapes: Sequence[Shape],
    crs: Crs,
    geodesy: Geodesy,
    coded: bool,
    progress: Progress,
) -> list[Within]:
    """A fine raster counts with every cell, since a lattice would keep step with a crop's rows."""
    count = int(np.clip(_PLACES / len(shapes), _FEWEST, _MOST))
    found = []
    for index, shape in enumerate(shapes):
        progress(index / len(shapes))
        if shape.is_empty:
            found.append(Within(np.empty(0), np.empty(0), 1.0))
            continue
        outline = _in_cells(raster, shape, crs, geodesy)
        parts = _values_in(raster, outline, count, step(progress, index, len(shapes)))
        found.append(_summed(parts, coded))
    return found


def _in_cells(raster: Raster, shape: Shape, crs: Crs, geodesy: Geodesy) -> Shape:
    """With columns for x, and rows downwards for y."""
    inner = reproject(np.array(shape.centroid.coords), crs, raster.crs, geodesy)
    near = raster.positions(raster.cells(inner))[0, 0]

    def move(ring: np.ndarray) -> np.ndarray:
        return raster.cells(moved_ring(ring, crs, raster.crs, geodesy, raster.name), near) * (1, -1)

    return moved_shape(shape, move)


def _values_in(
    raster: Raster, outline: Shape, count: int, progress: Progress
) -> Iterator[np.ndarray]:
    """Of all the cells in it; or of equal parts of each, so as to have `count` places."""
    # A thin diagonal strip must not need a huge grid.
    area = max(outline.area, outline.envelope.area / _SPARSEST)
    parts = math.ceil(math.sqrt(count / area))
    grid = Grid.covering(outline.bounds, 1 / parts, Crs(), limit=2**62)
    mask = Mask(outline, grid, to_edge=False)
    met = False
    for rows, columns in grid.tiles(BLOCK):
        progress(0)
        inside = mask.window((rows, columns))
        if not inside.any():
            continue
        met = True
        down = (np.arange(rows.start, rows.stop) - round(grid.north * parts)) // parts
        across = (np.arange(columns.start, columns.stop) + round(grid.west * parts)) // parts
        values = raster.values((_span(down), _span(across)))
        yield values[np.ix_(down - down[0], across - across[0])][inside]
    if not met:
        yield raster.at(np.array(outline.representative_point().coords) * (1, -1), nearest=True)


def _span(cells: np.ndarray) -> slice:
    return slice(int(cells[0]), int(cells[-1]) + 1)


def _summed(parts: Iterator[np.ndarray], coded: bool) -> Within:
    cells = known = 0
    total = 0.0
    classes = Counter[float]()
    for part in parts:
        values = part[np.isfinite(part)]
        cells += len(part)
        known += len(values)
        total += float(values.sum())
        if coded:
            codes, counts = np.unique(values, return_counts=True)
            classes.update(dict(zip(codes.tolist(), counts.tolist())))
    if known and not coded:
        classes[total / known] = known
    return Within(np.array(list(classes)), np.array(list(classes.values())), known / max(cells, 1))
