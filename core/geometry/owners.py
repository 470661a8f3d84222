"""Which polygon a point or a cell belongs to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from .polygons import Shape, along_edges


def owners(shapes: Sequence[Shape], xy: np.ndarray, reach: float = 0.0) -> np.ndarray:
    """The first shape that holds each point, or failing that one within `reach`; otherwise -1."""
    owner = np.full(len(xy), -1)
    for grow in sorted({0.0, reach}):
        open_rows = np.flatnonzero(owner < 0)
        x, y = xy[open_rows].T
        for index, shape in enumerate(shapes):
            if shape.is_empty:
                continue
            west, south, east, north = shape.bounds
            near = open_rows[
                (x >= west - grow) & (x <= east + grow) & (y >= south - grow) & (y <= north + grow)
            ]
            near = near[owner[near] < 0]
            if len(near):
                owner[near[contains(shape.buffer(grow) if grow else shape, xy[near])]] = index
    return owner


def cell_owners(shapes: Sequence[Shape], xy: np.ndarray, size: float) -> np.ndarray:
    """The shape that covers most of each cell, or failing that one within a cell's width."""
    owner = owners(shapes, xy, size)
    if len(shapes) < 2 or not len(xy) or not size:
        return owner
    shore = cKDTree(along_edges(shapes, size / 2))
    edge = np.flatnonzero(shore.query(xy, distance_upper_bound=size)[0] < size)
    offsets = size * (np.indices((5, 5)).reshape(2, -1).T - 2) / 5
    votes = owners(shapes, (xy[edge, None] + offsets).reshape(-1, 2)).reshape(-1, len(offsets))
    support = (votes[:, None] == votes[..., None]).sum(axis=2) * (votes >= 0)
    most = votes[np.arange(len(edge)), support.argmax(axis=1)]
    owner[edge] = np.where(most < 0, owner[edge], most)
    return owner


def contains(shape: Shape, xy: np.ndarray) -> np.ndarray:
    """Points on the edge count as inside."""
    x, y = np.ascontiguousarray(xy.T)
    if hasattr(shapely, "intersects_xy"):
        shapely.prepare(shape)
        return shapely.intersects_xy(shape, x, y)
    from shapely import vectorized

    inside = vectorized.contains(shape, x, y)
    if not inside.all():
        inside[~inside] = vectorized.contains(shape.boundary, x[~inside], y[~inside])
    return inside
