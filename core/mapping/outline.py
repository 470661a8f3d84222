"""The area that samples cover, for maps without a boundary."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from shapely.geometry import LineString, MultiPoint, Polygon
from shapely.ops import unary_union

from ..data.samples import Samples
from .polygons import Shape

_THINNED_SIDE = 150


def outline(samples: Samples) -> Shape:
    """The convex hull less its wide bays, with a margin of half a spacing."""
    if len(samples.hull) < 3:
        return LineString(samples.hull).buffer(max(samples.spacing, samples.diameter / 50))
    xy, hull = samples.xy[~samples.remote], Polygon(samples.hull)
    margin = max(np.sqrt(hull.area / len(xy)) / 2, samples.diameter / 500)
    if len(xy) > 5000:
        cell = samples.diameter / _THINNED_SIDE
        column, row = ((xy - xy.min(axis=0)) / cell).astype(np.int64).T
        thinned = xy[np.unique(column * 2 * _THINNED_SIDE + row, return_index=True)[1]]
        corners, inset = np.vstack([thinned, samples.hull]), 1.5 * cell
    else:
        corners, inset = xy, 0.0
    bays = _bays(corners, samples.diameter / 5)
    if not len(bays):
        return hull.buffer(margin)
    empty = unary_union([Polygon(corners[bay]) for bay in bays])
    shores = MultiPoint(corners[np.unique(bays)].tolist())
    # Thinning hid samples near the shores, so the bays give way by that much.
    cut = empty.union(hull.buffer(3 * inset).difference(hull)).buffer(-inset) if inset else empty
    land = hull.difference(cut.buffer(1e-6 * margin))
    return land.buffer(margin).union(
        shores.buffer(margin + inset).intersection(hull.buffer(margin))
    )


def _bays(xy: np.ndarray, least: float) -> np.ndarray:
    """Triangles with an edge far longer than usual that connect to the outside."""
    mesh = Delaunay((xy - xy.mean(axis=0)) / least)
    corners = xy[mesh.simplices]
    # Edge k lies opposite corner k, as neighbour k does.
    lengths = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2)
    triangle, edge = np.nonzero(lengths > max(least, 3 * np.percentile(lengths, 80)))
    outside = len(corners)
    across = mesh.neighbors[triangle, edge]
    links = coo_matrix(
        (np.ones(len(triangle)), (triangle, np.where(across < 0, outside, across))),
        shape=(outside + 1,) * 2,
    )
    region = connected_components(links, directed=False)[1]
    return mesh.simplices[region[:-1] == region[-1]]
