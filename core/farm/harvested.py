"""The ground that a harvester cut."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, MultiPolygon
from shapely.ops import unary_union

from ..geometry.owners import contains
from ..geometry.polygons import Shape, along_edges, polygon_parts
from ..mapping.outline import FARTHEST_EDGE, needed_discs
from .track import Track

_FLAT, _MITRE = 2, 2
_MOST_PLACES = 500_000


def harvested_outline(track: Track, cut: np.ndarray, swath: float) -> Shape:
    """In metres. Gaps of up to two swaths are closed, and scraps are left out."""
    rows, steps = np.flatnonzero(cut), track.travel()[0]
    broken = (np.diff(rows) > 3) | (np.diff(track.number[rows]) != 0)
    strips = []
    for run in np.split(rows, np.flatnonzero(broken) + 1):
        if len(run) > 2:
            ends = track.xy[run[0]] - steps[run[0]] / 2, track.xy[run[-1]] + steps[run[-1]] / 2
            path = np.vstack([ends[0], track.xy[run], ends[1]])
            line = LineString(path).simplify(swath / 10, preserve_topology=False)
            strips.append(line.buffer(swath / 2, 2, cap_style=_FLAT))
    parts = polygon_parts(closed(strips, swath))
    least = min(20 * swath**2, max((part.area for part in parts), default=0))
    return MultiPolygon([part for part in parts if part.area >= least])


def closed(shapes: Sequence[Shape], reach: float) -> Shape:
    """Their union, without the gaps of up to twice the `reach`."""
    widened = unary_union([_grown(shape, reach) for shape in shapes])
    return _grown(widened, -reach).simplify(reach / 20)


def opened(shape: Shape, reach: float) -> Shape:
    """Without the parts that are narrower than twice the `reach`."""
    return _grown(_grown(shape, -reach), reach)


def _grown(shape: Shape, reach: float) -> Shape:
    return shape.buffer(reach, 2, join_style=_MITRE, mitre_limit=2)


def discs_over(ground: Shape, swath: float, records: np.ndarray) -> np.ndarray:
    """Discs that cover the ground, each kept with a record near it so that any file can hold them.

    A row for each of the `records`: the offset of its disc to the east and north, and its radius.
    """
    found = np.full((len(records), 3), np.nan)
    west, south, east, north = ground.bounds
    step = max(swath / 2, np.sqrt((east - west) * (north - south) / _MOST_PLACES))
    lattice = np.mgrid[west + step / 4 : east : step, south + step / 4 : north : step]
    places = lattice.reshape(2, -1).T
    places = places[contains(ground, places)]
    radii = distance_to_edge(ground, places, swath)
    chosen = needed_discs(places, radii)
    chosen = chosen[np.argsort(-radii[chosen], kind="stable")][: len(records)]
    nearest = cKDTree(records, balanced_tree=False).query(places[chosen])[1]
    order = np.argsort(nearest, kind="stable")
    # Where a record has a disc already, the next one in the order driven takes it.
    ranks = np.arange(len(chosen))
    shifts = np.minimum(np.maximum.accumulate(nearest[order] - ranks), len(records) - len(chosen))
    rows = ranks + shifts
    found[rows, :2] = np.round(places[chosen[order]] - records[rows], 1)
    found[rows, 2] = radii[chosen[order]]
    return found


def distance_to_edge(outline: Shape, xy: np.ndarray, swath: float) -> np.ndarray:
    """Up to `FARTHEST_EDGE`, and to a tenth of a metre."""
    shore = cKDTree(along_edges([outline], swath / 4))
    found = shore.query(xy, distance_upper_bound=FARTHEST_EDGE)[0]
    return np.round(np.minimum(found, FARTHEST_EDGE), 1)
