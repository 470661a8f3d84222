"""Very many lines or rings in one array.

A shapely object for each of a million specks takes minutes, so they go to and from shapely all at once,
as well-known binary.
"""

from __future__ import annotations

import struct
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import wkb

from .grid import Grid
from .polygons import Shape

#: The codes of well-known binary, and the flags of a third and a fourth coordinate.
_LINE, _POLYGON, _LINES, _POLYGONS = 2, 3, 5, 6
_FURTHER = (0x80000000, 0x40000000)
_HEADER = struct.Struct("<BII")
_COUNT = struct.Struct("<I")
#: A level line is at most this share of a face's height from its middle, and then lifted by this
#: share of the way to the next corner.
_CENTRAL = 0.45
_LIFT = 0.01


@dataclass(frozen=True, eq=False)
class Paths:
    """The points of each in turn, and how many each has. A ring ends on its first point."""

    xy: np.ndarray
    counts: np.ndarray

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.counts.cumsum() - self.counts

    @cached_property
    def ends(self) -> np.ndarray:
        """The last point of each."""
        return self.counts.cumsum() - 1

    @cached_property
    def owners(self) -> np.ndarray:
        """The path of each point."""
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def segments(self) -> np.ndarray:
        """The points that another follows."""
        return np.delete(np.arange(len(self.xy)), self.ends)

    def take(self, wanted: np.ndarray) -> Paths:
        """Those that are true in this mask."""
        return Paths(self.xy[wanted[self.owners]], self.counts[wanted])

    def with_points(self, kept: np.ndarray) -> Paths:
        return Paths(self.xy[kept], np.bincount(self.owners[kept], minlength=len(self)))

    def plus(self, other: Paths) -> Paths:
        return Paths(np.vstack([self.xy, other.xy]), np.r_[self.counts, other.counts])

    def simplified(self, tolerance: float) -> Paths:
        """By the method of Douglas and Peucker (1973), for all at once. A ring keeps some area."""
        points = self.xy @ (1, 1j)
        kept = np.zeros(len(points), bool)
        kept[self.starts] = kept[self.ends] = True
        first, last = self.starts, self.ends
        forced = 2 * (points[first] == points[last])
        while True:
            open_ = last - first > 1
            first, last, forced = first[open_], last[open_], forced[open_]
            if not len(first):
                return self.with_points(kept)
            farthest, distance = _farthest(points, first, last)
            split = (distance > tolerance) | (forced > 0)
            kept[farthest[split]] = True
            first, last = np.r_[first[split], farthest[split]], np.r_[farthest[split], last[split]]
            forced = np.tile(forced[split] - 1, 2)

    def as_lines(self) -> Shape:
        """A MultiLineString."""
        head = struct.pack("<BI", 1, _LINE)
        return wkb.loads(head.join([_HEADER.pack(1, _LINES, len(self)), *self.packed()]))

    def packed(self) -> list[bytes]:
        """Each as well-known binary holds it: its number of points, and those."""
        data = np.ascontiguousarray(self.xy, "<f8").tobytes()
        spans = zip(self.starts.tolist(), self.counts.tolist())
        return [_COUNT.pack(n) + data[16 * start : 16 * (start + n)] for start, n in spans]

    @classmethod
    def of_lines(cls, shape: Shape) -> Paths:
        """The lines in any geometry."""
        return _read(shape, _LINE)[0]


@dataclass(frozen=True, eq=False)
class Faces:
    """Polygons: the shell and then the holes of each in turn, and how many rings each has."""

    rings: Paths
    counts: np.ndarray

    def __len__(self) -> int:
        return len(self.counts)

    @classmethod
    def of(cls, shape: Shape) -> Faces:
        """The polygons in any geometry."""
        return cls(*_read(shape, _POLYGON))

    @cached_property
    def owners(self) -> np.ndarray:
        """The face of each ring."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def shells(self) -> np.ndarray:
        """Which rings are."""
        return np.diff(self.owners, prepend=-1) > 0

    @property
    def turns(self) -> np.ndarray:
        """The area within each ring, which is negative if it runs clockwise."""
        rings = self.rings
        x, y = (rings.xy - rings.xy[rings.starts][rings.owners]).T
        at = rings.segments
        return np.bincount(rings.owners[at], x[at] * y[at + 1] - x[at + 1] * y[at], len(rings)) / 2

    @property
    def areas(self) -> np.ndarray:
        signed = np.abs(self.turns) * np.where(self.shells, 1, -1)
        return np.bincount(self.owners, signed, len(self))

    def take(self, wanted: np.ndarray) -> Faces:
        """Those that are true in this mask."""
        return Faces(self.rings.take(wanted[self.owners]), self.counts[wanted])

    def plus(self, other: Faces) -> Faces:
        return Faces(self.rings.plus(other.rings), np.r_[self.counts, other.counts])

    def oriented(self) -> Paths:
        """The rings, with the shells running anticlockwise and the holes against them."""
        rings = self.rings
        order = np.arange(len(rings.xy))
        backwards = ((self.turns > 0) != self.shells)[rings.owners]
        order[backwards] = ((rings.starts + rings.ends)[rings.owners] - order)[backwards]
        return Paths(rings.xy[order], rings.counts)

    def inner_points(self, grid: Grid) -> np.ndarray:
        """For each, the middle of its widest stretch on a level line near its own middle.

        Where it can, the line runs through the centres of cells, which smoothing leaves on their side.
        """
        rings = self.rings
        x, y = rings.xy.T
        face = self.owners[rings.owners]
        starts = rings.starts[self.shells]
        if not len(starts):
            return np.empty((0, 2))
        low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        level = (low + high) / 2
        row = np.floor((grid.north - level) / grid.cell_size)
        centre = grid.north - (row + 0.5) * grid.cell_size
        level = np.where(np.abs(centre - level) < _CENTRAL * (high - low), centre, level)
        # A little higher it passes through no corner.
        above = np.minimum.reduceat(np.where(y > level[face], y, high[face]), starts)
        at = rings.segments
        at = at[(y[at] > level[face[at]]) != (y[at + 1] > level[face[at]])]
        level += _LIFT * (above - level)
        share = (level[face[at]] - y[at]) / (y[at + 1] - y[at])
        crossings = x[at] + share * (x[at + 1] - x[at])
        order = np.lexsort((crossings, face[at]))
        enter, leave = crossings[order].reshape(-1, 2).T
        widest = np.argsort(leave - enter, kind="stable")
        across = x[starts]
        across[face[at][order][::2][widest]] = (enter + leave)[widest] / 2
        return np.column_stack([across, level])

    def as_shape(self) -> Shape:
        """A Polygon if there is just one, and otherwise a MultiPolygon."""
        rings = self.rings.packed()
        for first, count in zip(np.flatnonzero(self.shells).tolist(), self.counts.tolist()):
            rings[first] = _HEADER.pack(1, _POLYGON, count) + rings[first]
        head = b"" if len(self) == 1 else _HEADER.pack(1, _POLYGONS, len(self))
        return wkb.loads(head + b"".join(rings))


def _farthest(points: np.ndarray, first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, ...]:
    """Of the points between each pair, the one that is farthest from their chord, and how far."""
    counts = last - first - 1
    starts = counts.cumsum() - counts
    rows = np.arange(counts.sum()) + (first + 1 - starts).repeat(counts)
    offsets = points[rows] - points[first].repeat(counts)
    chords = (points[last] - points[first]).repeat(counts)
    along = (offsets * chords.conj()).real / np.maximum(chords.real**2 + chords.imag**2, 1e-300)
    distance = np.abs(offsets - along.clip(0, 1) * chords)
    most = np.maximum.reduceat(distance, starts)
    at_most = np.where(distance == most.repeat(counts), rows, len(points))
    return np.minimum.reduceat(at_most, starts), most


def _read(shape: Shape, wanted: int) -> tuple[Paths, np.ndarray]:
    """The paths of the parts of one kind, and how many each of those has."""
    data = b"" if shape.is_empty else shape.wkb
    at = 0
    pieces = []
    counts = []
    dimensions = 2
    while at < len(data):
        code, count = _HEADER.unpack_from(data, at)[1:]
        kind = code & 0xFF
        dimensions = 2 + bool(code & _FURTHER[0]) + bool(code & _FURTHER[1])
        if kind < _LINE:
            at += 5 + 8 * dimensions
        elif kind > _POLYGON:  # Its members follow.
            at += _HEADER.size
        else:
            paths = count if kind == _POLYGON else 1
            at += _HEADER.size if kind == _POLYGON else 5
            for _ in range(paths):
                end = at + 4 + 8 * dimensions * _COUNT.unpack_from(data, at)[0]
                if kind == wanted and count:
                    pieces.append(data[at + 4 : end])
                at = end
            if kind == wanted and count:
                counts.append(paths)
    xy = np.frombuffer(b"".join(pieces), "<f8").reshape(-1, dimensions)[:, :2]
    sizes = np.fromiter(map(len, pieces), np.intp, len(pieces)) // (8 * dimensions)
    return Paths(xy, sizes), np.array(counts, np.intp)
