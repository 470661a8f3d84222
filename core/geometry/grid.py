"""North-up grids. Their cells are square, unless they match those of a raster."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.crs import Crs, Geodesy, reproject
from ..errors import GeostatError
from ..threads import slices

#: West, south, east, north.
Bounds = tuple[float, float, float, float]
#: Rows and columns.
Window = tuple[slice, slice]


@dataclass(frozen=True)
class Grid:
    west: float
    north: float
    cell_size: float
    columns: int
    rows: int
    crs: Crs = Crs()
    #: Where it differs from `cell_size`, which is then the width.
    cell_height: float = 0.0

    @classmethod
    def covering(
        cls,
        bounds: Bounds,
        cell_size: float,
        crs: Crs,
        snap: bool = True,
        limit: int = limits.CELLS,
    ) -> Grid:
        """With `snap`, edges lie on multiples of the cell size, so that maps line up."""
        west, south, east, north = bounds
        area = (east - west) * (north - south)
        cells = max((east - west) / cell_size, 1) * max((north - south) / cell_size, 1)
        if cells > limit:
            raise GeostatError(
                tr(
                    "A cell size of {size} {unit} makes {cells} cells, and the limit is {limit}. "
                    "Try {workable} {unit}.",
                    size=cell_size,
                    unit=crs.unit,
                    cells=cells,
                    limit=limit,
                    workable=round_down(math.sqrt(area / min(1e6, limit / 8))),
                )
            )
        if snap:
            west = math.floor(west / cell_size + 1e-6) * cell_size
            north = math.ceil(north / cell_size - 1e-6) * cell_size
        columns, rows = (
            max(1, math.ceil(s / cell_size - 1e-6)) for s in (east - west, north - south)
        )
        return cls(west, north, cell_size, columns, rows, crs)

    @property
    def cells(self) -> int:
        return self.columns * self.rows

    @property
    def bounds(self) -> Bounds:
        width, down = self.steps
        return (
            self.west,
            self.north + self.rows * down,
            self.west + self.columns * width,
            self.north,
        )

    @property
    def steps(self) -> tuple[float, float]:
        """The change of x from one column to the next, and of y from one row to the next."""
        return self.cell_size, -(self.cell_height or self.cell_size)

    @property
    def cell_area(self) -> float:
        return self.cell_size * (self.cell_height or self.cell_size)

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.west, self.cell_size, 0.0, self.north, 0.0, self.steps[1]

    @property
    def whole(self) -> Window:
        return slice(0, self.rows), slice(0, self.columns)

    def tiles(self, side: int = 512) -> list[Window]:
        return [(r, c) for r in slices(self.rows, side) for c in slices(self.columns, side)]

    def centres(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        width, down = self.steps
        return np.column_stack(
            [self.west + (columns + 0.5) * width, self.north + (rows + 0.5) * down]
        )

    def to_cells(self, xy: np.ndarray) -> np.ndarray:
        """Fractional (column, row); a cell runs from its number to the next."""
        return (xy - (self.west, self.north)) / self.steps


def reproject_bounds(bounds: Sequence[float], source: Crs, target: Crs, geodesy: Geodesy) -> Bounds:
    """Bounds that hold the whole rectangle, whose sides may bend."""
    west, south, east, north = bounds
    if source != target and west < east and south < north:
        x, y = np.meshgrid(np.linspace(west, east, 11), np.linspace(south, north, 11))
        moved = reproject(np.column_stack([x.ravel(), y.ravel()]), source, target, geodesy)
        (west, south), (east, north) = moved.min(axis=0).tolist(), moved.max(axis=0).tolist()
    return west, south, east, north


def round_down(length: float) -> float:
    """To 1, 2, 2.5 or 5 times a power of ten."""
    exponent = math.floor(math.log10(length) + 1e-9)
    steps = (float(f"{step}e{exponent}") for step in (5, 2.5, 2, 1))
    return next(step for step in steps if step <= length * (1 + 1e-8))


def default_cell_size(bounds: Bounds, sample_count: int, cells: int = 250) -> float:
    """At least `cells` along the longer side, and more where the samples are dense enough."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    longer = max(width, height)
    return round_down(
        float(
            np.clip(math.sqrt(width * height / sample_count), longer / (8 * cells), longer / cells)
        )
    )
