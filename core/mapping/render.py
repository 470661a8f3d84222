"""Computing rasters tile by tile, so that memory does not grow with the cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, Protocol

import numpy as np

from ...i18n import tr
from .. import limits
from ..errors import GeostatError
from ..geometry.grid import Grid, Window
from ..progress import Progress, step
from .area import Area
from .scale import Scale, log_scale, round_scale

NODATA = float(np.finfo(np.float32).min)
_PREVIEW_SIDE = 700
#: From cell centres to the values of each named raster there.
Evaluate = Callable[[np.ndarray, Progress], Mapping[str, np.ndarray]]


class RasterSink(Protocol):
    def write(
        self,
        name: str,
        grid: Grid,
        window: Window,
        values: np.ndarray,
        band: int = 0,
        bands: int = 1,
    ) -> None:
        """Take a tile of one band, with NaN for no data."""


class MemoryRasters(dict[str, np.ndarray]):
    """A sink that keeps each raster whole: (rows, columns), or (bands, rows, columns)."""

    def write(
        self,
        name: str,
        grid: Grid,
        window: Window,
        values: np.ndarray,
        band: int = 0,
        bands: int = 1,
    ) -> None:
        if name not in self:
            shape = (grid.rows, grid.columns)
            self[name] = np.full((bands, *shape) if bands > 1 else shape, np.nan)
        (self[name][band] if bands > 1 else self[name])[window] = values


def sink_for(grid: Grid, sink: RasterSink | None, bands: int = 1) -> RasterSink:
    """The caller's sink, or memory where that can hold the rasters."""
    if sink is None and grid.cells * bands > limits.CELLS_IN_MEMORY:
        raise GeostatError(
            tr(
                "{cells} cells are too many to hold in memory. Use larger cells.",
                cells=grid.cells * bands,
            )
        )
    return MemoryRasters() if sink is None else sink


@dataclass(eq=False)
class Summary:
    """What styles and reports need of a raster. `preview` holds every `stride`-th cell."""

    preview: np.ndarray
    stride: int
    cells: int = 0
    total: float = 0.0
    minimum: float = np.inf
    maximum: float = -np.inf
    #: Whether its colours go by ratios.
    logarithmic: bool = False

    @classmethod
    def blank(cls, grid: Grid, dtype: type = float) -> Summary:
        stride = -(-max(grid.rows, grid.columns) // _PREVIEW_SIDE)
        shape = -(-grid.rows // stride), -(-grid.columns // stride)
        return cls(np.full(shape, np.nan, dtype), stride)

    @classmethod
    def of(cls, grid: Grid, values: np.ndarray) -> Summary:
        summary = cls.blank(grid)
        summary.add(grid.whole, values)
        return summary

    @property
    def mean(self) -> float:
        return self.total / self.cells

    @cached_property
    def scale(self) -> Scale:
        """Not to be asked for before the last tile."""
        if self.logarithmic:
            return log_scale(np.r_[self.preview.ravel(), self.minimum, self.maximum])
        return round_scale(self.preview, (self.minimum, self.maximum))

    def add(self, window: Window, tile: np.ndarray) -> None:
        rows, columns = window
        thinned = tile[
            -rows.start % self.stride :: self.stride, -columns.start % self.stride :: self.stride
        ]
        top, left = -(-rows.start // self.stride), -(-columns.start // self.stride)
        self.preview[top : top + thinned.shape[0], left : left + thinned.shape[1]] = thinned
        values = tile[np.isfinite(tile)]
        self.cells += len(values)
        self.total += float(values.sum())
        self.minimum = float(values.min(initial=self.minimum))
        self.maximum = float(values.max(initial=self.maximum))


def precision_for(values: np.ndarray) -> type:
    """Single precision, unless it would lose the values' size or their variation."""
    size = float(np.abs(values).max())
    return np.float32 if 1e-25 < size < 1e25 and values.std() > 1e-4 * size else np.float64


def render(
    area: Area, evaluate: Evaluate, sink: RasterSink, dtype: type, progress: Progress
) -> dict[str, Summary]:
    """A summary of each raster."""
    grid, tiles = area.grid, area.grid.tiles()
    summaries: dict[str, Summary] = {}

    def draw(window: Window, progress: Progress) -> None:
        progress(0)
        inside = area.cells(window)
        centres = area.centres(window, inside)
        for name, values in evaluate(centres, progress).items():
            tile = np.full(inside.shape, np.nan)
            tile[inside] = values
            sink.write(name, grid, window, tile.astype(dtype))
            if name not in summaries:
                summaries[name] = Summary.blank(grid, dtype)
            summaries[name].add(window, tile)

    for index, window in enumerate(tiles):
        draw(window, step(progress, index, len(tiles)))
    if not all(summary.cells for summary in summaries.values()):
        raise no_cells()
    return summaries


def no_cells() -> GeostatError:
    return GeostatError(
        tr(
            "No cell could be predicted. Check that the covariates cover the area and have their "
            "true CRS."
        )
    )
