"""Further coordinates under which places are about as far apart as the way around a barrier.

Such ways are no Euclidean distances, and a covariance of them need not be valid. One of these
coordinates is (Løland and Høst 2003). They come from landmark scaling (de Silva and Tenenbaum 2004).
Each barrier is worked out on a grid of its own surroundings, and has no effect beyond them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..data.crs import Crs
from ..geometry.barriers import Barriers
from ..geometry.grid import Bounds, Grid
from ..geometry.mask import Mask
from ..geometry.polygons import Shape
from ..progress import Progress

DIMENSIONS = 6
_LANDMARKS = 60
#: A barrier has its full effect up to the first distance from its box, in its own lengths, and
#: none beyond the second.
_FULL = 0.5
_NONE = 2.0
#: Ways on a grid are uncertain by this many cells, so a shorter detour does not count.
_SLACK = 2.0
#: A coordinate with less than this share of the first one's variance is left out.
_USEFUL = 0.01
#: Ground with fewer nodes than this is too small to have detours of its own.
_FEWEST_NODES = 50


@dataclass(frozen=True, eq=False)
class Detours:
    """Those that one barrier causes in one region."""

    grid: Grid
    box: Bounds
    #: A layer for each coordinate, with NaN where no way leads.
    images: np.ndarray
    #: The cells that have values, and those values.
    nodes: cKDTree
    values: np.ndarray

    def at(self, xy: np.ndarray, barriers: Barriers) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the places in its surroundings, and their coordinates.

        Places on a barrier or beyond the ground get those of the nearest shore.
        """
        margin = _NONE * _length(self.box)
        x, y = xy.T
        west, south, east, north = self.box
        around = (
            (x > west - margin) & (x < east + margin) & (y > south - margin) & (y < north + margin)
        )
        near = np.flatnonzero(around)
        places = xy[near]
        cells = (self.grid.to_cells(places) - 0.5).T[::-1]
        found = np.column_stack(
            [map_coordinates(image, cells, order=1, cval=np.nan) for image in self.images]
        )
        off = np.isnan(found[:, 0])
        found[off] = self.values[barriers.nearest_in_sight(places[off], self.nodes)[0]]
        return near, _weight(places, self.box)[:, None] * found


def find_detours(
    barrier: Shape, ground: Shape, region: Shape, side: int, progress: Progress
) -> Detours | None:
    """On a grid of `side` cells. None if the barrier lengthens no way in this part of the ground."""
    box = barrier.bounds
    margin = _NONE * _length(box)
    low = np.maximum(np.array(box[:2]) - margin, region.bounds[:2])
    high = np.minimum(np.array(box[2:]) + margin, region.bounds[2:])
    if (high <= low).any():
        return None
    cell = float((high - low).max()) / side
    grid = Grid.covering((*(low - cell), *(high + cell)), cell, Crs(), snap=False)
    # Thickened a little, since a line along the cells' edges runs through none of them.
    blocked = Mask(barrier.buffer(cell / 100, 1), grid).window(grid.whole)
    # A barrier may close a way against the edge of the ground, or be that edge around a bay.
    shapes = (region, ground, ground.convex_hull)
    own, *grounds = (Mask(shape, grid, to_edge=False).window(grid.whole) for shape in shapes)
    own &= ~blocked
    if own.sum() < _FEWEST_NODES:
        return None
    if (grounds[0] == grounds[1]).all():
        del grounds[1]
    centres = grid.centres(*np.nonzero(own))
    excess, marks = _excess(grounds, blocked, own, _weight(centres, box), progress)
    values = cell * _unfolded(excess, marks)
    if not values.size:
        return None
    images = np.full((values.shape[1], *own.shape), np.nan)
    images[:, own] = values.T
    return Detours(grid, box, images, cKDTree(centres), values)


def _length(box: Bounds) -> float:
    return float(np.hypot(box[2] - box[0], box[3] - box[1]))


def _weight(xy: np.ndarray, box: Bounds) -> np.ndarray:
    """One near the barrier, easing to zero."""
    distance = np.hypot(*(xy - np.clip(xy, box[:2], box[2:])).T)
    ramp = np.clip((_NONE - distance / _length(box)) / (_NONE - _FULL), 0, 1)
    return ramp * ramp * (3 - 2 * ramp)


def _excess(
    grounds: list[np.ndarray],
    blocked: np.ndarray,
    own: np.ndarray,
    weight: np.ndarray,
    progress: Progress,
) -> tuple[np.ndarray, list[int]]:
    """How much the barrier adds to the squared ways from some landmarks to the `own` cells.

    It is the most that it adds on any of the grounds, against the ways there without it. So neither
    the grid's steps count, nor bays that are no barrier.
    """
    around = [_links(ground & ~blocked) for ground in grounds]
    direct = [_links(ground) for ground in grounds]
    nodes = np.flatnonzero(own)
    cells = np.argwhere(own)
    longest = 2.0 * sum(own.shape)
    nearest = np.full(len(nodes), longest)
    marks = []
    excess = []
    for _ in range(_LANDMARKS):
        progress(0)
        marks.append(int((nearest * weight).argmax()))
        ways = _ways(around, nodes, marks[-1], longest)
        nearest = np.minimum(nearest, ways[0])
        longer = ways - _ways(direct, nodes, marks[-1], longest)
        detour = np.maximum(longer.max(axis=0) - _SLACK, 0)
        straight = np.hypot(*(cells - cells[marks[-1]]).T)
        excess.append(detour * (detour + 2 * straight))
    return np.array(excess), marks


def _ways(graphs: list[csr_matrix], nodes: np.ndarray, start: int, longest: float) -> np.ndarray:
    """From one of the nodes to all, in each graph."""
    found = [dijkstra(graph, indices=nodes[start])[nodes] for graph in graphs]
    return np.minimum(found, longest)


def _links(free: np.ndarray) -> csr_matrix:
    """Between free cells that share a side, or a corner that is free all round."""
    index = np.arange(free.size).reshape(free.shape)
    square = free[:-1, :-1] & free[1:, 1:] & free[:-1, 1:] & free[1:, :-1]
    steps = [
        (index[:, :-1], index[:, 1:], free[:, :-1] & free[:, 1:], 1.0),
        (index[:-1], index[1:], free[:-1] & free[1:], 1.0),
        (index[:-1, :-1], index[1:, 1:], square, 2**0.5),
        (index[:-1, 1:], index[1:, :-1], square, 2**0.5),
    ]
    links = [(a[on], b[on], np.full(on.sum(), length)) for a, b, on, length in steps]
    first, second, lengths = map(np.concatenate, zip(*links))
    one_way = coo_matrix((lengths, (first, second)), (free.size,) * 2)
    return (one_way + one_way.T).tocsr()


def _unfolded(excess: np.ndarray, marks: list[int]) -> np.ndarray:
    """Coordinates whose squared distances come nearest to the excess, the most telling first."""
    among = excess[:, marks]
    means = among.mean(axis=1)
    sizes, axes = np.linalg.eigh((means + means[:, None] - means.mean() - among) / 2)
    sizes = sizes[::-1][:DIMENSIONS]
    axes = axes[:, ::-1][:, :DIMENSIONS]
    useful = sizes > max(_USEFUL * sizes[0], _SLACK**2)
    return (means - excess.T) / 2 @ (axes[:, useful] / np.sqrt(sizes[useful]))
