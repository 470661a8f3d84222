"""A raster as a layer of a grid in the plane of the work."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import box

from ..data.crs import Crs, Geodesy, reproject
from ..geometry.grid import Bounds, Grid, Window
from ..geometry.polygons import Shape
from ..progress import Progress, step
from .codes import like_codes
from .plane import bounds_in, lattice, window_over
from .raster import Raster
from .squares import Squares

#: Classes are told from amounts in windows of this many cells a side: no fewer, and no more.
_LEAST_SEEN = 16
_MOST_SEEN = 384


@dataclass(frozen=True, eq=False)
class Placed:
    """`bounds` are those of the area of work, in `crs`. Nothing beyond them is read."""

    raster: Raster
    bounds: Bounds
    crs: Crs
    geodesy: Geodesy

    @cached_property
    def window(self) -> Window:
        return window_over(self.raster, self.bounds, self.crs, self.geodesy)

    @property
    def cell_size(self) -> float:
        """The side of a square as large as one of the raster's cells there, or 0 if it has none."""
        rows, columns = self.window
        middle = np.array([columns.start + columns.stop, rows.start + rows.stop]) / 2
        corners = self.raster.positions(middle + np.array([(0, 0), (0.5, 0), (0, 0.5)]))
        moved = reproject(corners, self.raster.crs, self.crs, self.geodesy)
        size = 2 * np.sqrt(abs(np.linalg.det(np.nan_to_num(moved[1:] - moved[0]))))
        return float(f"{size:.9g}")

    def like_codes(self, grid: Grid) -> bool:
        """Whether it holds classes here, whatever it holds elsewhere."""
        down, across = (_glimpses(axis) for axis in self.window)
        # With a line of no data between them, so that their edges are not taken for neighbours.
        seen = np.block(
            [
                [np.pad(self.raster.values((r, c)), (0, 1), constant_values=np.nan) for c in across]
                for r in down
            ]
        )
        return like_codes(seen, self._span(grid))

    def on(
        self, grid: Grid, wanted: np.ndarray, coded: bool, outlines: bool, progress: Progress
    ) -> np.ndarray:
        """Its values in the `wanted` cells: interpolated, or over the whole cell if it is the finer.

        Where its data `outlines` the field, a cell that it mostly misses has none.
        """
        values = np.full(wanted.shape, np.nan)
        finer = self._span(grid) > 1
        shares = np.zeros(wanted.shape, np.float32)
        tiles = grid.tiles(256)
        for index, window in enumerate(tiles):
            part = step(progress, index, len(tiles))
            part(0)
            rows, columns = np.nonzero(wanted[window])
            if not len(rows):
                continue
            centres = grid.centres(rows + window[0].start, columns + window[1].start)
            if finer:
                squares = Squares(self.raster, centres, grid.cell_size, self.crs, self.geodesy)
                found, share = squares.commonest(part) if coded else squares.means(part)
                shares[window][rows, columns] = share
            else:
                own = reproject(centres, self.crs, self.raster.crs, self.geodesy)
                found = self.raster.sample(own, coded)
            values[window][rows, columns] = found
        if outlines and shares.any():
            # Beside the usual share, as a map of the canopy alone has gaps in every cell.
            values[shares < 0.499 * np.median(shares[shares > 0])] = np.nan
        return values

    def data_area(self, most: float) -> float:
        """Of all its data. One whose frame is larger than `most` is not read, and has no limit."""
        if self._frame is None or self._frame.area > most:
            return np.inf
        raster = self.raster
        cells = lattice((0.5, 0.5, raster.columns - 0.5, raster.rows - 0.5), 200)
        share = np.isfinite(raster.at(cells, nearest=True)).mean()
        return float(share * raster.columns * raster.rows * self.cell_size**2)

    def beyond(self, field: Shape, data_area: float) -> float:
        """How much of its data is of the field, but lies outside this part of it."""
        if self._frame is None or not np.isfinite(data_area):
            return 0.0
        if data_area < 0.99 * self.raster.columns * self.raster.rows * self.cell_size**2:
            return data_area - field.area
        # A filled rectangle does not show the field's shape, and may have a margin all around.
        around = box(*field.bounds)
        if self._frame.contains(around.buffer(self.cell_size / 2)):
            return 0.0
        return data_area - around.area

    @cached_property
    def _frame(self) -> Shape:
        bounds = bounds_in(self.raster, self.raster.whole, self.crs, self.geodesy)
        return bounds and box(*bounds)

    def _span(self, grid: Grid) -> float:
        """How many of the raster's cells one of the grid's is across."""
        return round(grid.cell_size / (self.cell_size or np.inf), 2)


def _glimpses(axis: slice) -> list[slice]:
    """The whole of a short stretch, widened if need be; or pieces spread along a long one."""
    length = axis.stop - axis.start
    if length <= _MOST_SEEN:
        margin = max(0, _LEAST_SEEN - length + 1) // 2
        return [slice(axis.start - margin, axis.stop + margin)]
    piece = _MOST_SEEN // 4
    middles = (axis.start + length * eighths // 8 for eighths in (1, 3, 5, 7))
    return [slice(middle - piece // 2, middle + piece // 2) for middle in middles]
