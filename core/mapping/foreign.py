"""A grid in another CRS than the samples'. Its cells are predicted in the samples' plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.affinity import translate
from shapely.ops import unary_union

from ...i18n import tr
from ..data.crs import METRES_IN_A_DEGREE, Crs, Geodesy, reproject
from ..errors import Note
from ..geometry.grid import Bounds, Grid, round_down
from ..geometry.polygons import Shape, moved_ring, moved_shape


@dataclass(frozen=True, eq=False)
class ForeignGrid:
    grid: Grid
    plane: Crs
    geodesy: Geodesy

    def cell_size(self, place: Shape) -> float:
        """The side of a square as large as a cell there."""
        middle = reproject(np.array(place.centroid.coords), self.plane, self.grid.crs, self.geodesy)
        corners = self.to_plane(middle + np.array([(0, 0), (1, 0), (0, 1)]) * self.grid.steps)
        return float(np.sqrt(abs(np.linalg.det(corners[1:] - corners[0]))))

    def to_plane(self, xy: np.ndarray) -> np.ndarray:
        return reproject(xy, self.grid.crs, self.plane, self.geodesy)

    @property
    def turns(self) -> tuple[int, ...]:
        """What may be added to x and leave a place where it is: a grid may run from 0° to 360°."""
        return (-360, 0, 360) if self.grid.crs.geographic else (0,)

    def from_plane(self, shape: Shape) -> Shape:
        """With a copy for each of the `turns`."""
        whole = self.moved(shape)
        return unary_union([translate(whole, turn) for turn in self.turns])

    def moved(self, shape: Shape) -> Shape:
        """From the plane into the grid's CRS."""
        crs = self.grid.crs
        middle = reproject(np.array(shape.centroid.coords), self.plane, crs, self.geodesy)[0, 0]

        def move(ring: np.ndarray) -> np.ndarray:
            moved = moved_ring(ring, self.plane, crs, self.geodesy, "")
            if crs.geographic:  # In one piece, also across the 180th meridian.
                moved[:, 0] -= 360 * np.round((moved[:, 0] - middle) / 360)
            return moved

        return moved_shape(shape, move)


def grid_in(
    unplaced: ForeignGrid,
    shape: Shape,
    frame: Bounds | None,
    given: float | None,
    automatic: float,
    notes: list[Note],
) -> Grid:
    """In the CRS of `unplaced`, over the `frame`, or else over the `shape` of the plane.

    The cell size that was `given` is in that CRS's unit, and the `automatic` one in metres.
    """
    crs = unplaced.grid.crs
    bounds = frame or unplaced.moved(shape).bounds
    span = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    metres = METRES_IN_A_DEGREE if crs.geographic else crs.unit_metres or 1.0
    size = given or round_down(automatic / metres)
    # As metres, a size that makes two cells of degrees would make 200,000 cells a side.
    if given and crs.geographic and given > span / 2:
        size = float(f"{given / metres:.3g}")
        text = tr("The cell size was taken as metres, which is {size}°.", size=size)
        notes.append(Note(text, kind="cell_size_in_metres"))
    return Grid.covering(bounds, size, crs, frame is None)
