"""Outlines that were drawn or walked as lines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.geometry import LineString, Polygon
from shapely.ops import linemerge, polygonize, unary_union

from ...i18n import tr
from ..errors import GeostatError, Note, warning

#: A walk round a field ends near its start: within this share of its length.
_NEARLY_CLOSED = 0.02


def enclosed(features: Sequence[Any], name: str, notes: list[Note]) -> list[Any]:
    """For each feature, the ground within its lines. A ring inside another is a hole in it.

    Lines that close only together, such as the sides of a fence, count for the first of them.
    """
    lines = [(row, line) for row, feature in enumerate(features) for line in _lines(feature)]
    if not lines:
        return list(features)
    loops = [(row, line) for row, line in lines if _is_closed(line)]
    loose = [(row, line) for row, line in lines if not _is_closed(line)]
    joined = _lines(linemerge([line for _, line in loose])) if loose else []
    for loop in filter(_is_closed, joined):
        loops.append((next(row for row, line in loose if loop.intersects(line)), loop))
    if not loops:
        raise GeostatError(
            tr(
                "The lines of “{name}” are not closed, so they enclose no ground. Join their ends, "
                "or give polygons.",
                name=name,
            )
        )
    text = tr("The closed lines of “{name}” were taken as outlines.", name=name)
    notes.append(Note(text, kind="closed_lines"))
    unused = sum(not _is_closed(line) for line in joined)
    if unused:
        text = tr(
            "Lines of “{name}” that are not closed, and were left out: {count}.",
            name=name,
            count=unused,
        )
        notes.append(warning(text, "open_lines"))
    return _with_holes([(row, _inside(loop)) for row, loop in loops], len(features))


def _lines(shape: Any) -> list[Any]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type in ("LineString", "LinearRing"):
        return [LineString(np.asarray(shape.coords)[:, :2])]
    return [line for member in getattr(shape, "geoms", ()) for line in _lines(member)]


def _is_closed(line: Any) -> bool:
    corners = np.asarray(line.coords)
    gap = np.hypot(*(corners[0] - corners[-1]))
    return bool(len(corners) > 3 and gap <= _NEARLY_CLOSED * line.length)


def _inside(loop: Any) -> Any:
    """Every lobe of it, if it crosses itself."""
    return unary_union(list(polygonize(unary_union(LineString([*loop.coords, loop.coords[0]])))))


def _with_holes(areas: list[tuple[int, Any]], count: int) -> list[Any]:
    shapes = [Polygon() for _ in range(count)]
    for row, area in sorted(areas, key=lambda pair: -pair[1].area):
        # An island touches no shore; a paddock that shares its field's fence is no hole.
        around = (
            index
            for index, shape in enumerate(shapes)
            if shape.contains(area) and not shape.boundary.intersects(area)
        )
        owner = next(around, None)
        if owner is None:
            shapes[row] = unary_union([shapes[row], area])
        else:
            shapes[owner] = shapes[owner].difference(area)
    return shapes
