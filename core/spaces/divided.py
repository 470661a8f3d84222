"""Ground that fences or barriers divide."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint
from shapely.ops import unary_union

from ...i18n import tr
from ..data.space import NOWHERE, Space
from ..errors import GeostatError
from ..geometry.barriers import Barriers
from ..geometry.owners import cell_owners, owners
from ..geometry.polygons import Shape, along_edges, polygon_parts
from ..progress import Progress, step
from .detours import DIMENSIONS, Detours, find_detours

#: A barrier that stops short of another, or of the edge, by this share of the ground's width meets it.
_MEETS = 1e-3
#: The thickness that makes a line cut, as a share of the same width.
_HAIR = 1e-6
#: Cells along the side of the grid on which ways are found: for one large barrier, and at least.
_FINEST = 200
_COARSEST = 40


class DividedSpace(Space):
    """Each of the `grounds` is cut into regions by the barriers.

    With a `reach` they are fenced polygons, and a place farther than that from all is nowhere.
    Without one there is one ground, and a place beyond it belongs to the nearest region in sight.
    The grounds whose numbers are `unmapped` are nowhere too.
    """

    def __init__(
        self,
        grounds: Sequence[Shape],
        barriers: Sequence[Shape],
        reach: float | None,
        progress: Progress,
        unmapped: Collection[int] = (),
    ) -> None:
        self.fenced = reach is not None
        self.grounds = grounds
        self._reach = reach or 0.0
        self._barriers = Barriers(barriers) if barriers else None
        #: Of each region: its shape, and the number of its ground.
        self._shapes: list[Shape] = []
        self._ground_of: list[int] = []
        self._detours: dict[int, list[Detours]] = {}
        for number, ground in enumerate(grounds):
            if number not in unmapped:
                self._add(number, ground, barriers, step(progress, number, len(grounds)))
        if not self._shapes:
            raise GeostatError(
                tr(
                    "The barriers cover all of the ground. Check that their polygons show where "
                    "influence cannot pass."
                )
            )
        counts = [len(own) for own in self._detours.values()]
        widths = [len(each.images) for own in self._detours.values() for each in own]
        self.dimensions = DIMENSIONS if max(counts) > 1 else max(widths, default=0)

    def regions(self, xy: np.ndarray, cell: float = 0.0) -> np.ndarray:
        regions = self._located(xy, cell)
        known = np.flatnonzero(regions != NOWHERE)
        regions[known[self.covered(xy[known])]] = NOWHERE
        return regions

    def sides(self, xy: np.ndarray) -> np.ndarray:
        return self._located(xy, 0.0)

    def covered(self, xy: np.ndarray) -> np.ndarray:
        """Which places are on a barrier's polygon."""
        return self._barriers.cover(xy) if self._barriers else np.zeros(len(xy), bool)

    def detours(self, xy: np.ndarray, region: int) -> np.ndarray | None:
        if not (self._barriers and self._detours[region]):
            return None
        further = np.zeros((len(xy), self.dimensions))
        for index, detours in enumerate(self._detours[region]):
            own = detours.at(xy, self._barriers)
            # Each barrier starts at another coordinate, so that neighbours do not cancel.
            further[:, (index + np.arange(own.shape[1])) % self.dimensions] += own
        return further

    def named(self, method: str) -> str:
        if self._barriers:
            method = tr("{method} around the barriers", method=method)
        return tr("{method}, for each polygon on its own", method=method) if self.fenced else method

    def anchor(self, region: int) -> tuple[float, float]:
        point = self._shapes[region].representative_point()
        return point.x, point.y

    def _add(
        self, number: int, ground: Shape, barriers: Sequence[Shape], progress: Progress
    ) -> None:
        width = _width(ground)
        near = [_thickened(shape, width) for shape in barriers if shape.distance(ground) < width]
        walls = polygon_parts(unary_union(near).intersection(ground.buffer(_MEETS * width)))
        walls.sort(key=lambda wall: wall.bounds)
        for region in _cut(ground, walls):
            touching = [wall for wall in walls if wall.distance(region) < _HAIR * width]
            found = [
                find_detours(wall, ground, region, _side(wall, width, len(touching)), progress)
                for wall in touching
            ]
            self._detours[len(self._shapes)] = [each for each in found if each]
            self._shapes.append(region)
            self._ground_of.append(number)

    def _located(self, xy: np.ndarray, cell: float) -> np.ndarray:
        placed = np.isfinite(xy).all(axis=1)
        ground = np.where(placed, 0, NOWHERE)
        if self.fenced and cell:
            ground[placed] = cell_owners(self.grounds, xy[placed], cell)
        elif self.fenced:
            ground[placed] = owners(self.grounds, xy[placed], self._reach)
        regions = np.full(len(xy), NOWHERE)
        for number in np.unique(ground[ground != NOWHERE]):
            own = np.flatnonzero(np.equal(self._ground_of, number))
            inside = ground == number
            if len(own):
                regions[inside] = own[self._piece(own, xy[inside])]
        return regions

    def _piece(self, regions: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """Which of the regions of one ground each place belongs to."""
        if len(regions) == 1 or self._barriers is None:
            return np.zeros(len(xy), np.intp)
        shapes = [self._shapes[region] for region in regions]
        piece = owners(shapes, xy)
        outside = piece == NOWHERE
        if outside.any():
            spacing = _MEETS * max(map(_width, shapes))
            edges = [along_edges([shape], spacing) for shape in shapes]
            of_node = np.repeat(np.arange(len(shapes)), [len(edge) for edge in edges])
            nearest = self._barriers.nearest_in_sight(xy[outside], cKDTree(np.vstack(edges)))
            piece[outside] = of_node[nearest]
        return piece


def _width(shape: Shape) -> float:
    west, south, east, north = shape.bounds
    return float(max(east - west, north - south))


def _thickened(barrier: Shape, width: float) -> Shape:
    """As a polygon, and grown so that it meets what it nearly meets."""
    if polygon_parts(barrier):
        return barrier.buffer(_MEETS * width, 1)
    ends = MultiPoint([barrier.coords[0], barrier.coords[-1]])
    return barrier.buffer(_HAIR * width, 1).union(ends.buffer(_MEETS * width, 2))


def _cut(ground: Shape, walls: list[Shape]) -> list[Shape]:
    """The regions that the walls leave. The parts of a ground that none cuts stay one region."""
    if not walls:
        return [ground]
    blocked = unary_union(walls)
    pieces = [polygon_parts(part.difference(blocked)) for part in polygon_parts(ground)]
    whole = [own[0] for own in pieces if len(own) == 1]
    cut = [piece for own in pieces if len(own) > 1 for piece in own]
    return [unary_union(whole), *cut] if whole else cut


def _side(wall: Shape, width: float, walls: int) -> int:
    """Small barriers, and each of many, get a coarser grid over their smaller surroundings."""
    share = np.sqrt(min(_width(wall) / width, 1.0)) / walls**0.25
    return max(_COARSEST, round(_FINEST * share))
