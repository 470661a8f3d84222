"""One ground, cut into pieces by barriers. The cut is of the shapes themselves, so nothing leaks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint
from shapely.ops import unary_union

from ..data.space import NOWHERE
from ..geometry.barriers import Barriers
from ..geometry.owners import owners
from ..geometry.polygons import Shape, along_edges, polygon_parts
from ..progress import Progress
from .detours import Detours, find_detours

#: A barrier that stops short of another, or of the edge, by this share of the ground's width meets it.
_MEETS = 1e-3
#: The thickness that makes a line cut, as a share of the same width.
_HAIR = 1e-6
#: A barrier that reaches less far into a piece than this share of the width bends no way.
_WITHIN = 3 * _MEETS
#: Cells along the side of the grid on which ways are found: for one large barrier, and at least.
_FINEST = 200
_COARSEST = 40


class Pieces:
    """`shapes` are the pieces between which there is no way."""

    def __init__(self, ground: Shape, barriers: Sequence[Shape]) -> None:
        self._ground = ground
        self._width = _width(ground)
        near = [shape for shape in barriers if shape.distance(ground) < self._width]
        self.barriers = Barriers(near) if near else None
        self._blocked = unary_union([_thickened(shape, self._width) for shape in near])
        self.shapes = _cut(ground, self._blocked) if near else [ground]

    def detours(self, piece: int, progress: Progress) -> list[Detours]:
        """Those of each barrier that bends ways in a piece."""
        if self.barriers is None:
            return []
        shape = self.shapes[piece]
        around = self._ground.convex_hull.buffer(_MEETS * self._width)
        # A wall that only bounds a convex piece stands in no way.
        inner = shape.convex_hull.buffer(-_WITHIN * self._width)
        walls = polygon_parts(self._blocked.intersection(around))
        walls = sorted((wall for wall in walls if wall.intersects(inner)), key=lambda w: w.bounds)
        found = []
        for wall in walls:
            # Small barriers, and each of many, get a coarser grid over their smaller surroundings.
            share = np.sqrt(min(_width(wall) / self._width, 1.0)) / len(walls) ** 0.25
            side = max(_COARSEST, round(_FINEST * share))
            found.append(find_detours(wall, self._ground, shape, side, progress))
        return [each for each in found if each]

    def locate(self, xy: np.ndarray, only_in_sight: bool) -> np.ndarray:
        """The piece of each place. One beyond the ground goes to the nearest piece in sight.

        If none is, it goes to the nearest that a way leads to, or with `only_in_sight` nowhere.
        A place on a barrier goes to the nearest of all.
        """
        if self.barriers is None:
            return np.zeros(len(xy), np.intp)
        piece = owners(self.shapes, xy)
        outside = np.flatnonzero(piece == NOWHERE)
        if not (len(outside) and self.shapes):
            return piece
        places = xy[outside]
        distance = np.array([edge.query(places)[0] for edge in self._edges]).T
        hidden = np.ones(len(places), bool)
        for nearest in distance.argsort(axis=1).T:
            for number in np.unique(nearest[hidden]):
                tried = np.flatnonzero(hidden & (nearest == number))
                seen = tried[self.barriers.nearest_in_sight(places[tried], self._edges[number])[1]]
                piece[outside[seen]] = number
                hidden[seen] = False
        if hidden.any():
            piece[outside[hidden]] = self._out_of_sight(
                places[hidden], distance[hidden], only_in_sight
            )
        return piece

    def _out_of_sight(self, xy: np.ndarray, distance: np.ndarray, refused: bool) -> np.ndarray:
        frame, enclosures = self._enclosures
        anchors = [shape.representative_point().coords[0] for shape in self.shapes]
        of_piece = owners(enclosures, np.array(anchors))
        of_place = owners(enclosures, np.clip(xy, frame.bounds[:2], frame.bounds[2:]))[:, None]
        allowed = (of_place == NOWHERE) | ((of_place == of_piece) & (not refused))
        nearest = np.where(allowed, distance, np.inf).argmin(axis=1)
        return np.where(allowed.any(axis=1), nearest, NOWHERE)

    @cached_property
    def _edges(self) -> list[cKDTree]:
        return [cKDTree(along_edges([shape], _MEETS * self._width)) for shape in self.shapes]

    @cached_property
    def _enclosures(self) -> tuple[Shape, list[Shape]]:
        """A frame around everything, and what the barriers by themselves cut it into."""
        frame = self._blocked.envelope.union(self._ground.envelope).buffer(self._width, 1).envelope
        return frame, polygon_parts(frame.difference(self._blocked))


def _width(shape: Shape) -> float:
    west, south, east, north = shape.bounds
    return float(max(east - west, north - south))


def _thickened(barrier: Shape, width: float) -> Shape:
    """As a polygon, and grown so that it meets what it nearly meets."""
    if polygon_parts(barrier):
        return barrier.buffer(_MEETS * width, 1)
    ends = MultiPoint([barrier.coords[0], barrier.coords[-1]])
    return barrier.buffer(_HAIR * width, 1).union(ends.buffer(_MEETS * width, 2))


def _cut(ground: Shape, blocked: Shape) -> list[Shape]:
    """The parts of a ground that no barrier cuts stay one piece."""
    pieces = [polygon_parts(part.difference(blocked)) for part in polygon_parts(ground)]
    whole = [own[0] for own in pieces if len(own) == 1]
    cut = [piece for own in pieces if len(own) > 1 for piece in own]
    return [unary_union(whole), *cut] if whole else cut
