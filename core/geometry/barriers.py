"""Lines and polygons that influence cannot cross."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from shapely import wkb
from shapely.geometry import LineString
from shapely.ops import unary_union
from shapely.prepared import prep

from ...i18n import tr
from ..data.crs import Crs, Geodesy, reproject
from ..errors import GeostatError
from .owners import contains
from .polygons import Shape, along_lines, densified, polygon_parts, read_polygons, rings

#: The nearest nodes that are tried, by rank, until one is in sight.
_TRIED = np.array([1, 2, 3, 4, 6, 8, 16, 32, 64])
#: Places along the barriers, from which the distance to them is known closely enough.
_POSTS = 20_000


def read_barriers(
    geometries: Sequence[bytes | None], source: Crs, target: Crs, geodesy: Geodesy, name: str
) -> tuple[Shape, ...]:
    """Single lines and polygons, from WKB."""
    shapes = [wkb.loads(geometry) for geometry in geometries if geometry]
    parts = [part for shape in shapes for part in getattr(shape, "geoms", [shape]) if part.length]
    lines = [np.asarray(part.coords)[:, :2] for part in parts if part.geom_type == "LineString"]
    found = [LineString(reproject(densified(xy, source), source, target, geodesy)) for xy in lines]
    areas = [part.wkb for part in parts if polygon_parts(part)]
    if areas:
        found += polygon_parts(read_polygons(areas, source, target, geodesy, name).union())
    if not found:
        raise GeostatError(tr("“{name}” holds no line or polygon. Check the layer.", name=name))
    return tuple(found)


class Barriers:
    """What lies on single lines and polygons, and what is hidden behind them."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes = shapes
        self._land = unary_union([part for shape in shapes for part in polygon_parts(shape)])
        self._walls = prep(unary_union(list(shapes)))
        self._step = sum(shape.length for shape in shapes) / _POSTS

    def cover(self, xy: np.ndarray) -> np.ndarray:
        """Which places are on a polygon."""
        return np.zeros(len(xy), bool) if self._land.is_empty else contains(self._land, xy)

    def distance(self, xy: np.ndarray) -> np.ndarray:
        """From places to the nearest line or shore, or a little less."""
        return np.maximum(self._posts.query(xy)[0] - self._step, 0)

    def nearest_in_sight(self, xy: np.ndarray, nodes: cKDTree) -> tuple[np.ndarray, np.ndarray]:
        """For each place the nearest node that no barrier hides, and whether one was found.

        Where none was, it is the nearest of all.
        """
        distance, nearest = nodes.query(xy)
        doubtful = np.flatnonzero(self.distance(xy) <= distance)
        seen = np.ones(len(xy), bool)
        seen[doubtful] = False
        candidates = nodes.query(xy[doubtful], np.minimum(_TRIED, nodes.n))[1]
        for row, tried in zip(doubtful, candidates):
            for node in tried:
                if not self._walls.intersects(LineString([xy[row], nodes.data[node]])):
                    nearest[row] = node
                    seen[row] = True
                    break
        return nearest, seen

    @cached_property
    def _posts(self) -> cKDTree:
        lines = [np.asarray(shape.coords) for shape in self._shapes if not polygon_parts(shape)]
        return cKDTree(along_lines([*lines, *rings(self._land)], self._step))
