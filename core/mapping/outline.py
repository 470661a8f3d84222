"""The area that samples cover, for maps without a boundary."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from shapely.geometry import LineString, MultiPoint, Point, Polygon
from shapely.ops import polygonize, unary_union

from ..data.passes import on_one_pass
from ..data.samples import Samples, pick_rows
from ..geometry.polygons import Shape, polygon_parts

_THINNED_SIDE = 150
#: A cleaned log says how far each record is from the edge of the harvest, up to this many metres.
FARTHEST_EDGE = 50.0


def outline(samples: Samples) -> Shape:
    """The convex hull less its wide bays, with a margin of half a spacing."""
    if len(samples.hull) < 3:
        return LineString(samples.hull).buffer(max(samples.spacing, samples.diameter / 50))
    xy, hull = samples.xy[~samples.remote], Polygon(samples.hull)
    gap = _between_passes(samples)
    if gap is not None:
        return _around_passes(xy, gap, samples.spacing)
    margin = _margin(samples, hull)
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


def convex_outline(samples: Samples) -> Shape:
    """The outline with its bays filled, which is quicker to find. Not for samples on one line."""
    hull = Polygon(samples.hull)
    return hull.buffer(_margin(samples, hull))


def _margin(samples: Samples, hull: Polygon) -> float:
    return float(max(np.sqrt(hull.area / np.sum(~samples.remote)) / 2, samples.diameter / 500))


def needed_discs(xy: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """The rows of those that cover about as much as all do: one for each cell of its own size."""
    known = np.flatnonzero(np.isfinite(xy).all(axis=1) & (reach > 0))
    if not len(known):
        return known
    xy, reach = xy[known], reach[known]
    size = np.floor(np.log2(np.maximum(reach, reach.max() / 32)))
    cells = np.column_stack([size, np.floor(xy / 2 ** size[:, None])])
    order = np.lexsort((-reach, *cells.T))
    return known[order[np.r_[True, np.diff(cells[order], axis=0).any(axis=1)]]]


def within_reach(xy: np.ndarray, reach: np.ndarray) -> Shape:
    """The union of discs, which is a field's outline if each just touches its edge."""
    first = needed_discs(xy, reach)
    discs = unary_union([Point(xy[row]).buffer(reach[row], 4) for row in first])
    ripple = reach[first].max() / 12
    return discs.buffer(ripple, 4).buffer(-ripple, 4).simplify(ripple / 10)


def _between_passes(samples: Samples) -> float | None:
    """The usual gap, where passes cover the ground as a machine's do, and are not survey lines."""
    if len(samples) < 1000 or samples.track is None:
        return None
    rows = pick_rows(len(samples), 300)
    distance, near = samples.tree.query(samples.xy[rows], 100)
    other = ~on_one_pass(samples.track[near] - samples.track[rows, None], distance)
    gap = float(np.median(np.where(other, distance, np.inf).min(axis=1)))
    return gap if gap < samples.diameter / 25 else None


def _around_passes(xy: np.ndarray, gap: float, step: float) -> Shape:
    """With its bays. Holes are filled, as a gap in a log need not be one in the field."""
    cell = max(gap, np.ptp(xy, axis=0).max() / 400)
    cells = np.floor((xy - xy.min(axis=0)) / cell).astype(np.int64)
    keys = cells @ (1, 1 + cells[:, 0].max())
    ends = [np.lexsort((way, keys)) for way in (xy @ (1, 1), xy @ (1, -1))]
    changes = np.flatnonzero(np.diff(np.sort(keys)))
    corners = xy[np.unique([order[np.r_[0, changes, changes + 1, -1]] for order in ends])]
    mesh = Delaunay(corners - corners.mean(axis=0))
    triangles = corners[mesh.simplices]
    short = np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2).max(axis=1) < 5 * max(
        cell, step
    )
    sides = [
        corners[np.delete(mesh.simplices[triangle], edge)].tolist()
        for triangle, edge in np.argwhere(short[:, None] & ~np.append(short, False)[mesh.neighbors])
    ]
    land = unary_union(list(polygonize(sides))).buffer(gap / 2, 4)
    return unary_union([Polygon(part.exterior) for part in polygon_parts(land)])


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
