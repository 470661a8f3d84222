"""Rates in cells that a machine can follow, and the polygons that they make."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy import ndimage
from shapely.affinity import rotate

from ...i18n import tr
from .. import limits
from ..data.crs import Crs
from ..errors import GeostatError
from ..geometry.grid import Grid
from ..geometry.mask import Mask
from ..geometry.polygons import Shape, polygon_parts
from ..progress import Progress, stage
from .patches import label_polygons, merge_small
from .stack import nearest_cells

RatesAt = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class RateCells:
    """Every cell has a rate, and `weights` say how much of it is in the field.

    The grid and the field are turned about `origin`, so that `heading` points up.
    """

    grid: Grid
    field: Shape
    rates: np.ndarray
    weights: np.ndarray
    heading: float = 0.0
    origin: tuple[float, float] = (0.0, 0.0)

    def at(self, xy: np.ndarray) -> np.ndarray:
        """Of cells that are not turned."""
        last = self.grid.columns - 1, self.grid.rows - 1
        column, row = np.clip(self.grid.to_cells(xy), 0, last).astype(int).T
        return self.rates[row, column]


def along_passes(
    rates_at: RatesAt, field: Shape, crs: Crs, width: float, heading: float, progress: Progress
) -> RateCells:
    """The mean rate over each square of the working width. The first pass follows the left edge."""
    origin = field.centroid.coords[0]
    turned = rotate(field, heading, origin)
    grid = Grid.covering(turned.bounds, width, crs, snap=False, limit=limits.PRESCRIPTION_CELLS)
    side = int(np.clip(np.sqrt(2e6 / grid.cells), 2, 12))
    fine = Grid(grid.west, grid.north, width / side, side * grid.columns, side * grid.rows, crs)
    rows, columns = np.nonzero(Mask(turned, fine, to_edge=False).window(fine.whole))
    if not len(rows):
        raise GeostatError(tr("The working width is too large for this field. Give it in metres."))
    places = ((fine.centres(rows, columns) - origin) @ (1, 1j)) * np.exp(-1j * np.radians(heading))
    progress(0.3)
    rates = rates_at(np.column_stack([places.real, places.imag]) + origin)
    cells = (rows // side * grid.columns + columns // side)[np.isfinite(rates)]
    counts, sums = (
        np.bincount(cells, w, grid.cells).reshape(grid.rows, -1)
        for w in (None, rates[np.isfinite(rates)])
    )
    means = (sums / np.maximum(counts, 1))[nearest_cells(counts > 0)]
    return RateCells(grid, turned, means, counts / side**2, heading, origin)


def rate_polygons(
    cells: RateCells, rounded: RatesAt, most: int, progress: Progress
) -> tuple[list[Shape], np.ndarray, bool]:
    """A shape for each rate, and whether patches were merged to stay within `most` polygons.

    A merged patch gets the mean of its cells, so the total stays about the same.
    """
    inside, least, current = cells.weights > 0, 1.0, cells
    if most and len(polygon_parts(cells.field)) > most:
        raise GeostatError(
            tr("The field itself has more than {count} parts. Allow more polygons.", count=most)
        )
    while True:
        rates, labels = np.unique(rounded(current.rates), return_inverse=True)
        labels = labels.reshape(inside.shape)
        whole = least > inside.sum()
        if not most or whole or _patches(labels, inside).max() <= most:
            shapes = label_polygons(labels, cells.grid, cells.field, False, progress)
            if not most or whole or sum(len(polygon_parts(s)) for s in shapes.values()) <= most:
                placed = [rotate(shape, -cells.heading, cells.origin) for shape in shapes.values()]
                return placed, rates[list(shapes)], least > 1
        least = max(least + 1, least * 1.25)
        merged = merge_small(labels, inside, cells.rates[None], least, stage(progress, 0, 0))
        patch = _patches(merged, inside) if least <= inside.sum() else inside.astype(int)
        sums, weights = (
            np.bincount(patch[inside], w[inside])
            for w in (cells.rates * cells.weights, cells.weights)
        )
        current = replace(
            cells, rates=(sums / np.maximum(weights, 1e-300))[patch][nearest_cells(inside)]
        )


def _patches(labels: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Numbered from 1."""
    patch = np.zeros(labels.shape, int)
    for label in np.unique(labels[inside]):
        numbered = ndimage.label(inside & (labels == label))[0]
        patch = np.where(numbered > 0, numbered + patch.max(), patch)
    return patch
