"""Points that stand for an area."""

from __future__ import annotations

import numpy as np

from .owners import contains
from .polygons import Shape, polygon_parts


def fill(shape: Shape, count: int) -> np.ndarray:
    """About `count` points spread evenly inside a shape."""
    spacing, found = np.sqrt(shape.area / count), []
    for part in polygon_parts(shape):
        west, south, east, north = part.bounds
        # A thin diagonal strip would need a huge lattice.
        gap = max(spacing, np.sqrt((east - west) * (north - south) / 1e6))
        columns, rows = (max(1, round(side / gap)) for side in (east - west, north - south))
        lattice = (np.indices((columns, rows)).reshape(2, -1).T + 0.5) / (columns, rows) * (
            east - west,
            north - south,
        ) + (west, south)
        found.append(lattice[contains(part, lattice)])
    points = np.vstack(found)
    return points if len(points) else np.array(shape.representative_point().coords)


def places_in(shape: Shape, count: int = 1000) -> np.ndarray:
    """Spread over a shape, and shaken so that they do not keep step with lines of samples."""
    lattice = fill(shape, count)
    shake = np.random.default_rng(0).uniform(-0.5, 0.5, lattice.shape)
    return lattice + shake * np.sqrt(shape.area / count)
