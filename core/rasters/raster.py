"""One band of values on a grid of any CRS, read a window at a time."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.crs import Crs
from ..errors import GeostatError, Note
from ..geometry.grid import Bounds, Grid, Window
from ..storage.references import Reference
from .stencils import Placing, Stencil
from .voids import Voids

#: Places are read in blocks of this many cells a side, which bounds the memory.
BLOCK = 1024
#: Longer cells than this would spoil what is worked out for squares, such as a block's mean.
_MOST_OBLONG = 1.25
#: In cells. Places this near to a line of the grid are on it, but for rounding.
_HAIR = 1e-6


@dataclass(frozen=True, eq=False)
class Raster:
    """`read` gives a window as it is stored, with NaN where the file says that there is no data.

    `geotransform` is GDAL's. Tools use `values` and `sample`, which also leave out the voids that
    the file does not declare.
    """

    name: str
    geotransform: Sequence[float]
    columns: int
    rows: int
    crs: Crs
    read: Callable[[Window], np.ndarray]
    notes: tuple[Note, ...] = ()
    tags: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    #: All the files that it is read from.
    files: tuple[str, ...] = ()
    voids: Voids = field(default_factory=Voids)
    #: The file's further bands of values.
    others: tuple[Raster, ...] = ()
    #: What it takes to open it again.
    reference: Reference = Reference()

    @property
    def void_notes(self) -> list[Note]:
        """Of the cells that have been read so far."""
        return [note for band in self.bands for note in band.voids.notes(band.name)]

    @property
    def bands(self) -> list[Raster]:
        """Itself and then the `others`, which are named “name@2” and so on."""
        first = replace(self, notes=tuple(n for n in self.notes if n.kind != "first_band"))
        others = (
            replace(band, name=f"{self.name}@{number}", crs=self.crs)
            for number, band in enumerate(self.others, 2)
        )
        return [first, *others]

    def with_assumed_crs(self, crs: Crs) -> Raster:
        """It holds unless the raster has its own."""
        if self.crs.definition or not crs.definition:
            return self
        options = {**self.reference.options, "assumed_crs": crs.definition}
        return replace(self, crs=crs, reference=replace(self.reference, options=options))

    @property
    def whole(self) -> Window:
        return slice(0, self.rows), slice(0, self.columns)

    def positions(self, cells: np.ndarray) -> np.ndarray:
        """From fractional (column, row)."""
        return self._affine[0] + cells @ self._affine[1]

    def cells(self, xy: np.ndarray, near: float | None = None) -> np.ndarray:
        """Fractional (column, row).

        A longitude is taken the way round that is nearest to `near`, or to the raster's middle.
        """
        if self.crs.geographic:
            west, _, east, _ = self.bounds
            turns = np.round((xy[:, 0] - ((west + east) / 2 if near is None else near)) / 360)
            xy = xy - np.outer(turns, (360, 0))
        return self.in_cells(xy - self._affine[0])

    def in_cells(self, steps: np.ndarray) -> np.ndarray:
        """Steps in x and y as steps in columns and rows."""
        return steps @ np.linalg.inv(self._affine[1])

    @property
    def bounds(self) -> Bounds:
        return self.bounds_of(self.whole)

    def bounds_of(self, window: Window) -> Bounds:
        rows, columns = window
        corners = [(c, r) for c in (columns.start, columns.stop) for r in (rows.start, rows.stop)]
        xy = self.positions(np.array(corners))
        west, south = xy.min(axis=0).tolist()
        east, north = xy.max(axis=0).tolist()
        return west, south, east, north

    def window_around(self, low: np.ndarray, high: np.ndarray) -> Window:
        """The raster's cells between two fractional (column, row). It may be empty.

        On a raster of the whole globe, it may run on past the first or the last column.
        """
        start = np.floor(low + _HAIR)
        stop = np.ceil(high - _HAIR)
        top, bottom = np.clip((start[1], stop[1]), 0, self.rows).astype(np.int64).tolist()
        if self._period:
            return slice(top, bottom), slice(int(start[0]), int(stop[0]))
        left, right = np.clip((start[0], stop[0]), 0, self.columns).astype(np.int64).tolist()
        return slice(top, bottom), slice(left, right)

    def values(self, window: Window) -> np.ndarray:
        """With NaN for no data, and beyond the raster's edge."""
        rows, columns = window
        found = np.full((rows.stop - rows.start, columns.stop - columns.start), np.nan)
        top = max(rows.start, 0)
        bottom = min(rows.stop, self.rows)
        width = self._period or self.columns
        turns = range(columns.start // width, (columns.stop - 1) // width + 1)
        for shift in [turn * width for turn in turns] if self._period else [0]:
            left = max(columns.start - shift, 0)
            right = min(columns.stop - shift, width)
            if top < bottom and left < right:
                stored = self.voids.cleared(self, (slice(top, bottom), slice(left, right)))
                first = left + shift - columns.start
                found[top - rows.start : bottom - rows.start, first : first + right - left] = stored
        if (self.scale, self.offset) == (1, 0):
            return found
        return found * self.scale + self.offset

    def sample(self, xy: np.ndarray, nearest: bool = False, shore: bool = False) -> np.ndarray:
        """Bilinear among the cells that have data; NaN where a place's own cell has none.

        With `shore`, such a place has a value too if it is within half a cell of the data.
        """
        return self.at(self.cells(xy), nearest, shore)

    def at(self, cells: np.ndarray, nearest: bool = False, shore: bool = False) -> np.ndarray:
        """As `sample`, at fractional (column, row)."""
        return self.read_at(self.placed(cells), nearest, shore)

    def placed(self, cells: np.ndarray) -> Placing:
        """Where these fractional (column, row) lie. It serves every raster on the same grid."""
        # The far edges belong to the last cells.
        cells = np.where(cells == (self.columns, self.rows), cells - _HAIR, cells)
        groups = self._groups(cells, np.ones(2))
        return Placing(len(cells), [Stencil(rows, cells[rows], window) for rows, window in groups])

    def read_at(self, placing: Placing, nearest: bool = False, shore: bool = False) -> np.ndarray:
        """As `sample`."""
        found = np.full(placing.count, np.nan)
        for stencil in placing.stencils:
            found[stencil.rows] = stencil.interpolate(self.values(stencil.window), nearest, shore)
        return found

    @property
    def layout(self) -> Hashable:
        """It is the same for rasters whose cells are the same."""
        return tuple(self.geotransform), self.columns, self.rows, self.crs

    def blocks(
        self, cells: np.ndarray, reach: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Groups of neighbouring places, the values within `reach` of them, and their corner."""
        for rows, window in self._groups(cells, reach):
            yield rows, self.values(window), np.array([window[1].start, window[0].start])

    def _groups(self, cells: np.ndarray, reach: np.ndarray) -> Iterator[tuple[np.ndarray, Window]]:
        near = (cells >= -reach) & (cells <= reach + (self.columns, self.rows))
        if self._period:
            near[:, 0] = np.isfinite(cells[:, 0])
        inside = np.flatnonzero(near[:, 0] & near[:, 1])
        across, down = ((np.maximum(axis[inside], 0) / BLOCK).astype(np.int64) for axis in cells.T)
        block = across + down * (self.columns + BLOCK)
        order = np.argsort(block, kind="stable")
        for chosen in np.split(inside[order], np.flatnonzero(np.diff(block[order])) + 1):
            if len(chosen):
                columns, rows = (
                    slice(math.floor(own.min() - far), math.floor(own.max() + far + 1))
                    for own, far in zip((axis[chosen] for axis in cells.T), reach)
                )
                yield chosen, (rows, columns)

    def as_grid(self) -> Grid:
        """Its very cells, with north at the top."""
        _, width, turn, _, lean, height = self.geotransform
        width = abs(width)
        height = abs(height)
        if turn or lean or max(width, height) > _MOST_OBLONG * min(width, height):
            raise GeostatError(
                tr(
                    "The cells of “{name}” are not square and north-up, as those of a map are. "
                    "Warp it first, or give a cell size.",
                    name=self.name,
                )
            )
        Grid.covering(self.bounds, width, self.crs)  # It refuses too many cells.
        west, _, _, north = self.bounds
        own_height = 0.0 if height == width else height
        return Grid(west, north, width, self.columns, self.rows, self.crs, own_height)

    @property
    def _affine(self) -> tuple[np.ndarray, np.ndarray]:
        x, xx, xy, y, yx, yy = self.geotransform
        return np.array([x, y]), np.array([[xx, yx], [xy, yy]])

    @property
    def _period(self) -> int:
        """The columns in one turn of the globe, if the raster goes all the way round; or 0."""
        _, width, turn, _, lean, _ = self.geotransform
        if not self.crs.geographic or turn or lean:
            return 0
        period = round(360 / abs(width))
        closes = abs(period - 360 / abs(width)) < 0.1
        return period if closes and self.columns >= period else 0
