"""Polygons as a host read them: reprojected and repaired in one place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from shapely import wkb
from shapely.geometry import LineString, MultiPolygon, Polygon
from shapely.ops import polygonize, unary_union

from ...i18n import tr
from ..data.crs import Crs, Geodesy, reproject
from ..data.points import crs_notes
from ..errors import GeostatError, Note
from .closed_lines import enclosed

Shape = Any  # A shapely geometry; their common base class differs between versions.


@dataclass(frozen=True, eq=False)
class Polygons:
    """One valid shape for each feature; empty where a feature has no area."""

    shapes: tuple[Shape, ...]
    notes: tuple[Note, ...] = ()
    crs: Crs = Crs()
    #: Whether they were drawn around the samples, and so say nothing of the ground's true edge.
    automatic: bool = False

    def union(self) -> Shape:
        return unary_union([shape for shape in self.shapes if not shape.is_empty])


def read_polygons(
    geometries: Sequence[bytes | None],
    source: Crs,
    target: Crs,
    geodesy: Geodesy,
    name: str,
    assumed: Crs = Crs(),
) -> Polygons:
    """From WKB, in `assumed` if they have no CRS. Repairs keep every lobe of an invalid ring.

    In a layer without polygons, closed lines stand for the ground that they enclose.
    """
    notes = list(crs_notes(source, target))
    source = source if source.definition else assumed
    loaded = [_load(geometry, name) for geometry in geometries]
    if not any(map(polygon_parts, loaded)):
        loaded = enclosed(loaded, name, notes)
    shapes, repaired = [], 0
    for feature in loaded:
        parts = []
        for polygon in polygon_parts(feature):
            shell, *holes = (
                moved_ring(ring, source, target, geodesy, name) for ring in rings(polygon)
            )
            parts.append(Polygon(shell, holes))
        shape = MultiPolygon(parts)
        if not shape.is_valid:
            repaired += 1
            shape = unary_union([_repaired(part) for part in parts])
        shapes.append(shape)
    empty = sum(shape.is_empty for shape in shapes)
    if empty == len(shapes):
        raise no_polygon(name)
    if repaired:
        notes.append(
            Note(
                tr("Invalid polygons repaired in “{name}”: {count}.", name=name, count=repaired),
                kind="polygons_repaired",
            )
        )
    if empty and not any(note.kind == "closed_lines" for note in notes):
        notes.append(
            Note(
                tr("Features of “{name}” without an area: {count}.", name=name, count=empty),
                kind="features_without_area",
            )
        )
    return Polygons(tuple(shapes), tuple(notes), target)


def no_polygon(name: str) -> GeostatError:
    return GeostatError(
        tr("“{name}” holds no polygon. Check the layer, its selection and its filter.", name=name)
    )


def as_polygons(shapes: Any) -> Polygons:
    """A shapely geometry, or a list of them, as they are placed."""
    shapes = shapes if isinstance(shapes, (list, tuple, np.ndarray)) else [shapes]
    if not all(hasattr(shape, "wkb") and not hasattr(shape, "crs") for shape in shapes):
        raise GeostatError(
            tr(
                "Give the boundary as shapely polygons in the samples' CRS. Files and data frames "
                "go to geostatistics.krige."
            )
        )
    no_geodesy: Any = None
    return read_polygons([shape.wkb for shape in shapes], Crs(), Crs(), no_geodesy, "boundary")


def polygon_parts(shape: Shape) -> list[Shape]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type == "Polygon":
        return [shape]
    return [part for member in getattr(shape, "geoms", ()) for part in polygon_parts(member)]


def rings(shape: Shape) -> list[np.ndarray]:
    parts = polygon_parts(shape)
    return [np.asarray(r.coords)[:, :2] for p in parts for r in (p.exterior, *p.interiors)]


def moved_shape(shape: Shape, move: Callable[[np.ndarray], np.ndarray]) -> Shape:
    """With `move` applied to the corners of each ring."""
    parts = []
    for part in polygon_parts(shape):
        shell, *holes = map(move, rings(part))
        moved = Polygon(shell, holes)
        parts.append(moved if moved.is_valid else _repaired(moved))
    return unary_union(parts)


def long_side(shape: Shape) -> float:
    """The azimuth, from 0 to 180, of the longer side of the smallest rectangle around it."""
    corners = np.asarray(shape.convex_hull.exterior.coords)[:, :2] @ (1, 1j)
    corners = corners[:: 1 + len(corners) // 1000]
    sides = np.diff(corners)
    ways = sides[sides != 0] / np.abs(sides[sides != 0])
    turned = (corners - corners[0]) / ways[:, None]
    along, across = np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)
    best = (along * across).argmin()
    way = ways[best] if along[best] >= across[best] else 1j * ways[best]
    return float(np.round(90 - np.angle(way, deg=True), 6) % 180)


def along_edges(shapes: Sequence[Shape], step: float) -> np.ndarray:
    """Places that far apart on every ring."""
    return along_lines([ring for shape in shapes for ring in rings(shape)], step)


def along_lines(lines: Sequence[np.ndarray], step: float) -> np.ndarray:
    """Places that far apart on every line, or 100,000 on a line that would need more."""
    found = []
    for line in lines:
        along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
        places = np.arange(0, along[-1], max(step, along[-1] / 1e5))
        found.append(np.column_stack([np.interp(places, along, axis) for axis in line.T]))
    return np.vstack(found)


def _load(geometry: bytes | None, name: str) -> Shape:
    try:
        return wkb.loads(geometry) if geometry else None
    except Exception as error:  # shapely's error classes differ between versions.
        raise GeostatError(
            tr(
                "“{name}” holds a geometry that cannot be read. Run Fix geometries on it.",
                name=name,
            )
        ) from error


def moved_ring(
    ring: np.ndarray, source: Crs, target: Crs, geodesy: Geodesy, name: str
) -> np.ndarray:
    if source != target and source.definition and target.definition:
        ring = densified(ring, source)
    moved = reproject(ring, source, target, geodesy)
    if not np.isfinite(moved).all():
        raise GeostatError(
            tr(
                "“{name}” cannot be brought into {crs}. Check the CRS of both layers.",
                name=name,
                crs=target.name,
            )
        )
    return moved


def densified(ring: np.ndarray, crs: Crs) -> np.ndarray:
    """With a corner every ten kilometres or so, since straight sides bend in another CRS."""
    steps = np.diff(ring, axis=0)
    if crs.geographic:  # A side from 179 to −179 crosses the 180th meridian.
        around = (np.abs(steps[:, 0]) > 180) & (np.abs(steps[:, 0]) < 360)
        steps[around, 0] -= 360 * np.sign(steps[around, 0])
    lengths = np.hypot(*steps.T)
    longest = max(0.1 if crs.geographic else 1e4 / (crs.unit_metres or 1.0), lengths.sum() / 1e4)
    if not np.isfinite(lengths).all() or lengths.max() <= longest:
        return ring
    counts = np.maximum(np.ceil(lengths / longest), 1).astype(np.intp)
    side = np.repeat(np.arange(len(steps)), counts)
    along = (np.arange(len(side)) - (counts.cumsum() - counts)[side]) / counts[side]
    return np.vstack([ring[side] + along[:, None] * steps[side], ring[-1:]])


def _repaired(polygon: Shape) -> Shape:
    shell, *holes = (
        unary_union(list(polygonize(unary_union(LineString(r))))) for r in rings(polygon)
    )
    return shell.difference(unary_union(holes)) if holes else shell
