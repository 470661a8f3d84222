"""A grid in a CRS whose distances are not true. Its cells are predicted in the samples' plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.affinity import translate
from shapely.ops import unary_union

from ..data.crs import Crs, Geodesy, reproject
from ..geometry.grid import Grid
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
        crs = self.grid.crs
        middle = reproject(np.array(shape.centroid.coords), self.plane, crs, self.geodesy)[0, 0]

        def move(ring: np.ndarray) -> np.ndarray:
            moved = moved_ring(ring, self.plane, crs, self.geodesy, "")
            if crs.geographic:  # In one piece, also across the 180th meridian.
                moved[:, 0] -= 360 * np.round((moved[:, 0] - middle) / 360)
            return moved

        whole = moved_shape(shape, move)
        return unary_union([translate(whole, turn) for turn in self.turns])
