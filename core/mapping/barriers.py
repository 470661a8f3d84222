"""Further coordinates under which places are about as far apart as the way around the barriers.

Such ways are no Euclidean distances, and a covariance of them need not be valid. One of these
coordinates is (Løland and Høst 2003). They come from landmark scaling (de Silva and Tenenbaum 2004).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import label, map_coordinates
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from shapely import wkb
from shapely.geometry import LineString
from shapely.ops import unary_union
from shapely.prepared import prep

from ...i18n import tr
from ..data.crs import Crs, Geodesy, reproject
from ..errors import GeostatError
from ..progress import Progress
from .grid import Bounds, Grid
from .mask import Mask
from .polygons import Shape, densified, polygon_parts, read_polygons
from .surfaces import contains

_SIDE, _LANDMARKS, _DIMENSIONS = 300, 80, 6


def read_barriers(
    geometries: Sequence[bytes | None], source: Crs, target: Crs, geodesy: Geodesy, name: str
) -> list[Shape]:
    """Single lines and polygons, from WKB."""
    shapes = [wkb.loads(geometry) for geometry in geometries if geometry]
    parts = [part for shape in shapes for part in getattr(shape, "geoms", [shape]) if part.length]
    areas, found = [part.wkb for part in parts if polygon_parts(part)], []
    for line in (np.asarray(p.coords)[:, :2] for p in parts if p.geom_type == "LineString"):
        found.append(LineString(reproject(densified(line, source), source, target, geodesy)))
    if areas:
        found += polygon_parts(read_polygons(areas, source, target, geodesy, name).union())
    if not found:
        raise GeostatError(tr("“{name}” holds no line or polygon. Check the layer.", name=name))
    return found


class Detours:
    """The ways stay within `bounds`. Gaps of under a hundredth of their width may count as closed."""

    def __init__(self, barriers: Sequence[Shape], bounds: Bounds, progress: Progress) -> None:
        width = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
        grid = self._grid = Grid.covering(bounds, width / _SIDE, Crs(), snap=False)
        self._land = unary_union([part for shape in barriers for part in polygon_parts(shape)])
        self._walls = prep(unary_union(list(barriers)))
        thick = unary_union([shape.buffer(grid.cell_size / 100, 1) for shape in barriers])
        free = ~Mask(thick, grid).window(grid.whole)
        if free.all() or not free.any():
            raise GeostatError(
                tr(
                    "The barriers miss the map, or cover all of it. Check their CRS, and that "
                    "polygons show where influence cannot pass."
                )
            )
        regions, nodes = label(free)[0][free], np.argwhere(free)
        extra, graph = np.zeros((len(nodes), _DIMENSIONS)), _links(free)
        for region in np.flatnonzero(np.bincount(regions) > 200):
            own = np.flatnonzero(regions == region)
            extra[own] = grid.cell_size * _unfolded(graph[own][:, own], nodes[own], progress)
        #: For each free node: the number of its region, and its further coordinates.
        self._values = np.column_stack([regions, extra[:, extra.any(axis=0)]])
        self._images = np.full((self._values.shape[1], *free.shape), np.nan)
        self._images[:, free] = self._values.T
        self._tree = cKDTree(grid.centres(*nodes.T))

    def covered(self, xy: np.ndarray) -> np.ndarray:
        return np.zeros(len(xy), bool) if self._land.is_empty else contains(self._land, xy)

    def at(self, xy: np.ndarray) -> np.ndarray:
        """The region, and the further coordinates. Places on a barrier get those of the nearest shore."""
        cells = (self._grid.to_cells(xy) - 0.5).T[::-1]
        found = np.column_stack(
            [map_coordinates(image, cells, order=1, mode="nearest") for image in self._images]
        )
        close = np.flatnonzero(np.isnan(found[:, 0]))
        if len(close):
            for row, nodes in zip(close, self._tree.query(xy[close], 12)[1]):
                ways = ((node, LineString([xy[row], self._tree.data[node]])) for node in nodes)
                clear = (node for node, way in ways if not self._walls.intersects(way))
                found[row] = self._values[next(clear, nodes[0])]
        found[:, 0] = np.round(found[:, 0])
        return found


def _links(free: np.ndarray) -> coo_matrix:
    """Between free cells that share a side, or a corner that is free all round."""
    index = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
    square = free[:-1, :-1] & free[1:, 1:] & free[:-1, 1:] & free[1:, :-1]
    pairs = [
        (index[:, :-1], index[:, 1:], free[:, :-1] & free[:, 1:], 1.0),
        (index[:-1], index[1:], free[:-1] & free[1:], 1.0),
        (index[:-1, :-1], index[1:, 1:], square, 2**0.5),
        (index[:-1, 1:], index[1:, :-1], square, 2**0.5),
    ]
    a, b, length = map(
        np.concatenate, zip(*((a[on], b[on], np.full(on.sum(), d)) for a, b, on, d in pairs))
    )
    return coo_matrix(
        (np.r_[length, length], (np.r_[a, b], np.r_[b, a])), (free.sum(),) * 2
    ).tocsr()


def _unfolded(graph: coo_matrix, nodes: np.ndarray, progress: Progress) -> np.ndarray:
    """Coordinates for what the squared ways are longer than the straight lines, in cells."""
    marks, excess, nearest = [], [], np.full(len(nodes), np.inf)
    for _ in range(_LANDMARKS):
        progress(0)
        marks.append(int(nearest.argmax()))
        way, steps = dijkstra(graph, indices=marks[-1]), np.abs(nodes - nodes[marks[-1]])
        nearest = np.minimum(nearest, way)
        # A grid's ways are too long even in the open, and by just this much.
        detour = np.maximum(way - steps.max(axis=1) - (2**0.5 - 1) * steps.min(axis=1), 0)
        excess.append((detour * (detour + 2 * np.hypot(*steps.T))).astype(np.float32))
    squares = np.array(excess)
    among = squares[:, marks].astype(float)
    means = among.mean(axis=1)
    sizes, axes = np.linalg.eigh((means + means[:, None] - means.mean() - among) / 2)
    sizes, axes = sizes[-_DIMENSIONS:], axes[:, -_DIMENSIONS:]
    useful = sizes > max(sizes[-1] / 100, 1.0)
    return (means - squares.T) / 2 @ (axes * useful / np.sqrt(np.maximum(sizes, 1.0)))
