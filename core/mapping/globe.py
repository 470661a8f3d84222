"""Extents and boundaries in degrees that cross the 180th meridian or span the globe."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import box
from shapely.ops import unary_union

from ...i18n import tr
from ..data.crs import about_middle
from ..errors import warning
from ..geometry.grid import Bounds
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, polygon_parts


def eastwards(bounds: Bounds, degrees: np.ndarray) -> Bounds:
    """Programs sort an extent's sides, so the samples tell which way round the globe it goes."""
    west, south, east, north = bounds
    if west > east:
        return west, south, east + 360, north
    inside = np.mean((degrees[:, 0] - west) % 360 <= east - west)
    return (east, south, west + 360, north) if east - west > 180 and inside < 0.5 else bounds


def near_samples(polygons: Polygons, degrees: np.ndarray) -> Polygons | None:
    """Cut to the samples' surroundings, if they are too wide for any plane; otherwise None."""
    parts = [part for shape in polygons.shapes for part in polygon_parts(shape)]
    wide = [part for part in parts if part.bounds[2] - part.bounds[0] > 180]
    if not wide or np.mean(contains(unary_union(wide), degrees)) < 0.5:
        return None
    middle, offsets = about_middle(degrees)
    margin = np.ptp(offsets, axis=0).max() / 4
    west, south = np.maximum(offsets.min(axis=0) - margin, (-175, -89.9))
    east, north = np.minimum(offsets.max(axis=0) + margin, (175, 89.9))
    # In pieces, as a side of over 180° would be taken the other way round.
    cuts = np.linspace(middle + west, middle + east, 4)
    windows = [
        box(a + turn, south, b + turn, north)
        for a, b in zip(cuts, cuts[1:])
        for turn in (-360, 0, 360)
    ]
    pieces = [part.intersection(window) for part in parts for window in windows]
    text = tr(
        "The boundary spans much of the globe, so it was cut to the samples' surroundings. Give a "
        "smaller one to choose the area yourself."
    )
    shapes = tuple(part for piece in pieces for part in polygon_parts(piece))
    return replace(polygons, shapes=shapes, notes=(*polygons.notes, warning(text, "boundary_cut")))
