"""The ground that a harvester cut."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, MultiPolygon
from shapely.ops import unary_union

from ..geometry.polygons import Shape, along_edges, polygon_parts
from ..mapping.outline import FARTHEST_EDGE
from .track import Track

_FLAT, _MITRE = 2, 2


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
            # Widened by a swath all round, and narrowed again below.
            strips.append(
                line.buffer(swath / 2, 2, cap_style=_FLAT).buffer(
                    swath, 2, join_style=_MITRE, mitre_limit=2
                )
            )
    closed = unary_union(strips).buffer(-swath, 2, join_style=_MITRE, mitre_limit=2)
    parts = polygon_parts(closed.simplify(swath / 20))
    least = min(20 * swath**2, max((part.area for part in parts), default=0))
    return MultiPolygon([part for part in parts if part.area >= least])


def distance_to_edge(outline: Shape, xy: np.ndarray, swath: float) -> np.ndarray:
    """Up to `FARTHEST_EDGE`, and to a tenth of a metre."""
    shore = cKDTree(along_edges([outline], swath / 4))
    found = shore.query(xy, distance_upper_bound=FARTHEST_EDGE)[0]
    return np.round(np.minimum(found, FARTHEST_EDGE), 1)
