"""Which ground without records is field all the same: passes that a log missed, and pinholes.

Passes run straight along and into such ground. They bend or circle around trees and ponds.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union

from ..geometry.owners import owners
from ..geometry.polygons import Shape, along_edges, polygon_parts
from ..threads import parallel
from .harvested import closed, opened
from .track import Track, typical

#: The cosines within which a pass is parallel to another, and runs along a shore.
_PARALLEL, _ALONG = 0.96, 0.8
#: The next pass is within this many swaths.
_NEXT_PASS = 1.3
#: How many passes behind a shore show the way that the field was worked.
_DEPTH = 8
#: A gap that holds no disc of this radius, in swaths, is a pinhole.
_NARROW = 1.75
#: The widest slit between two passes, in swaths and in metres. A wider one may be a road.
_SLIT, _SLIT_METRES = 2.5, 18.0
#: The shares of a hole's shore along which passes may bend, if it is narrow, or stop, if wide.
_BENDING, _STOPPING = 0.3, 0.3
#: In swaths: a strip that is no wider and at least as long is no field of its own.
_LONE_WIDTH, _LONE_LENGTH = 3, 30
#: Metres across which a lone strip is joined to the rest.
_FARTHEST = 400.0
#: In m². Smaller gaps are about as well known as the ground between two passes.
_LEAST_GAP = 1000.0


@dataclass(frozen=True, eq=False)
class FarmField:
    """In metres. `unlogged` is the part of the `outline` that lies well away from any pass."""

    outline: Shape
    unlogged: Shape
    #: Whether some of that is neither inside the log's own rounds nor inside a boundary.
    inferred: bool = False

    def without(self, other: Shape, swath: float) -> FarmField:
        """Less the ground of another crop, and the slivers that this leaves."""
        outline = opened(self.outline.difference(other), swath / 3).intersection(self.outline)
        unlogged = opened(self.unlogged.intersection(outline), _NARROW * swath)
        parts = (MultiPolygon(polygon_parts(shape)) for shape in (outline, unlogged))
        return FarmField(next(parts), next(parts), self.inferred)


def farm_field(
    harvested: Shape, track: Track, cut: np.ndarray, swath: float, boundary: Shape | None
) -> FarmField:
    """`swath` is the distance between passes. A `boundary` is field wherever the log reaches it."""
    if harvested.is_empty:
        return FarmField(harvested, harvested)
    passes = _Passes(track, cut, swath)
    holes = [Polygon(ring) for part in polygon_parts(harvested) for ring in part.interiors]
    # A hole may hold harvested ground, as when a lone pass was logged inside the rounds.
    avoided = (hole for hole in holes if not _is_driven_over(hole, track, swath))
    obstacles = [hole.difference(harvested) for hole in avoided if passes.steer_around(hole)]
    enclosed = _without_holes(harvested)
    if boundary is None:
        whole = _without_holes(enclosed.union(passes.missed()))
    else:
        reached = (part for part in polygon_parts(boundary) if _reaches(harvested, part))
        whole = unary_union(list(reached))
    outline = MultiPolygon(polygon_parts(whole.difference(unary_union(obstacles))))
    gaps = opened(outline.difference(harvested), _NARROW * swath)
    parts = polygon_parts(gaps.intersection(outline))
    unlogged = MultiPolygon([part for part in parts if part.area > _LEAST_GAP])
    inferred = boundary is None and unlogged.difference(enclosed).area > _LEAST_GAP
    return FarmField(outline, unlogged, inferred)


def _without_holes(shape: Shape) -> Shape:
    return unary_union([Polygon(part.exterior) for part in polygon_parts(shape)])


def _is_driven_over(hole: Shape, track: Track, swath: float) -> bool:
    """A small one with the header lifted, as in a turn. A large one may be a waterway."""
    if hole.area > _LEAST_GAP:
        return False
    return bool((owners([hole.buffer(-swath / 2)], track.xy) >= 0).any())


def _reaches(harvested: Shape, part: Shape) -> bool:
    """More than a swath that strays over the edge of the next field does."""
    return bool(harvested.intersection(part).area > 0.1 * min(part.area, harvested.area))


def _swerve(normals: np.ndarray) -> bool:
    """Whether the passes along a small hole fan out to go by it."""
    doubled = (normals[:: 1 + len(normals) // 200] @ (1, 1j)) ** 2
    usual = doubled[np.abs(doubled[:, None] - doubled).sum(axis=1).argmin()]
    turned = np.cos(np.angle(doubled / usual) / 2)
    return bool(np.mean((turned < _PARALLEL) & (turned > 0.5)) > _BENDING)


class _Gap(NamedTuple):
    """The ground from one pass to those that face it, and any part of it that is a long slit."""

    whole: Shape
    slit: Shape
    from_lone_strip: bool


class _Passes:
    """The moments at which crop was cut, with their headings."""

    def __init__(self, track: Track, cut: np.ndarray, swath: float) -> None:
        rows = np.flatnonzero(cut & track.normal.any(axis=1))
        step = typical(np.hypot(*track.travel()[0][rows].T))
        every = max(1, int(swath / 2 / step))
        rows = rows[::every]
        self._xy = track.xy[rows]
        self._normal = track.normal[rows]
        self._number = track.number[rows]
        self._swath = swath
        self._step = every * step
        self._tree = cKDTree(self._xy, balanced_tree=False)

    def steer_around(self, hole: Shape) -> bool:
        """Whether they bend or circle around it, or many of them stop at it."""
        swath = self._swath
        ring = hole.simplify(swath / 2).exterior
        shore = along_edges([Polygon(ring)], min(swath / 2, ring.length / 24))
        tangent = np.roll(shore, -1, axis=0) - shore
        tangent /= np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
        outward = tangent[:, ::-1] * ((1, -1) if ring.is_ccw else (-1, 1))
        own = self._normal[self._tree.query(shore + outward * swath / 2)[1]]
        depths = swath * (np.arange(_DEPTH) + 1.5)
        behind = self._at(shore[:, None] + depths[:, None] * outward[:, None])
        askew = np.abs(np.einsum("pdk,pk->pd", self._normal[behind], own)) < _PARALLEL
        along = np.abs(np.sum(own * outward, axis=1)) > _ALONG
        bending = along & (np.mean(askew & (behind >= 0), axis=1) > 0.5)
        if hole.buffer(-_NARROW * swath).is_empty and bending.mean() < _BENDING:
            return _swerve(own)
        width = 2 * hole.area / hole.length
        return bool(bending.mean() * ring.length > width or np.mean(~along) > _STOPPING)

    def missed(self) -> Shape:
        """The ground between parallel passes that face each other, over a slit or from a lone strip."""
        gaps = [gap for own in parallel(self._gaps_on, (1, -1)) for gap in own]
        found = [gap.slit for gap in gaps if gap.slit.area]
        lone = [gap.whole for gap in gaps if gap.from_lone_strip]
        if lone:
            # Such a gap goes on wherever its banks do, though other passes make them there.
            joined = closed([gap.whole for gap in gaps], self._swath)
            found += [part for part in polygon_parts(joined) if any(map(part.intersects, lone))]
        return closed(found, self._swath)

    def _at(self, places: np.ndarray) -> np.ndarray:
        """The moment that cut each place, or -1."""
        reach = 0.6 * np.hypot(self._swath, self._step)
        distance, found = self._tree.query(places, distance_upper_bound=reach)
        return np.where(np.isfinite(distance), found, -1)

    def _gaps_on(self, side: int) -> list[_Gap]:
        swath = self._swath
        stride = side * swath * self._normal
        beside = self._at(self._xy + stride)
        apart = np.abs(np.sum((self._xy[beside] - self._xy) * self._normal, axis=1))
        starts = np.flatnonzero((beside < 0) | (apart > _NEXT_PASS * swath))
        facing = self._facing(self._xy[starts], stride[starts])
        is_parallel = (
            np.abs(np.sum(self._normal[starts] * self._normal[facing], axis=1)) > _PARALLEL
        )
        starts, facing = (rows[(facing >= 0) & is_parallel] for rows in (starts, facing))
        widths = np.abs(
            np.sum((self._xy[facing] - self._xy[starts]) * self._normal[starts], axis=1)
        )
        depths = np.array([_LONE_WIDTH, _LONE_WIDTH + 1])[:, None]
        lone = self._at(self._xy[starts, None] - depths * stride[starts, None]).max(axis=1) < 0
        breaks = (np.diff(starts) > 3) | (np.diff(self._number[starts]) != 0)
        near = self._xy[starts]
        far = near + stride[starts] * widths[:, None] / swath

        gaps = []
        widest = swath + min(_SLIT * swath, _SLIT_METRES)
        for run in np.split(np.arange(len(starts)), np.flatnonzero(breaks) + 1):
            if len(run) < 3:
                continue
            slit = run[widths[run] < widest]
            slit = slit if len(slit) * self._step > _DEPTH * swath else slit[:0]
            is_long = len(run) * self._step > max(_LONE_LENGTH * swath, 2 * np.median(widths[run]))
            shapes = (_between(near, far, rungs, swath) for rungs in (run, slit))
            gaps.append(_Gap(next(shapes), next(shapes), is_long and lone[run].mean() > 0.5))
        return gaps

    def _facing(self, xy: np.ndarray, stride: np.ndarray) -> np.ndarray:
        """The first moment that each place comes to in so long strides, or -1."""
        found = np.full(len(xy), -1)
        for count in np.arange(_NEXT_PASS + 0.5, max(4, _FARTHEST / self._swath)):
            rows = np.flatnonzero(found < 0)
            found[rows] = self._at(xy[rows] + count * stride[rows])
        return found


def _between(near: np.ndarray, far: np.ndarray, rungs: np.ndarray, swath: float) -> Shape:
    """The ground that the lines from `near` to `far` sweep, where they follow one another."""
    runs = (run for run in np.split(rungs, np.flatnonzero(np.diff(rungs) > 1) + 1) if len(run) > 1)
    rings = (Polygon(np.vstack([near[run], far[run[::-1]]])) for run in runs)
    return unary_union(
        [ring.simplify(swath / 10, preserve_topology=False).buffer(0) for ring in rings]
    )
