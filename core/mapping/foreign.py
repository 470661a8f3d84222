"""A grid in a CRS whose distances are not true. Its cells are predicted in the samples' plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.crs import Crs, Geodesy, reproject
from .grid import Grid
from .polygons import Shape, read_polygons


@dataclass(frozen=True, eq=False)
class ForeignGrid:
    grid: Grid
    plane: Crs
    geodesy: Geodesy

    def cell_size(self, place: Shape) -> float:
        """The side of a square as large as a cell there."""
        middle = reproject(np.array(place.centroid.coords), self.plane, self.grid.crs, self.geodesy)
        corners = self.to_plane(middle + self.grid.cell_size * np.array([(0, 0), (1, 0), (0, 1)]))
        return float(np.sqrt(abs(np.linalg.det(corners[1:] - corners[0]))))

    def to_plane(self, xy: np.ndarray) -> np.ndarray:
        return reproject(xy, self.grid.crs, self.plane, self.geodesy)

    def from_plane(self, shape: Shape) -> Shape:
        return read_polygons([shape.wkb], self.plane, self.grid.crs, self.geodesy, "").union()
