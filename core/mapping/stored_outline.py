"""The outline of a map as a text in its metadata, so that pages and classes can follow it."""

from __future__ import annotations

import math

from shapely import wkt
from shapely.geometry import box
from shapely.ops import unary_union

from ..data.crs import Crs, Geodesy
from ..geometry.polygons import Polygons, Shape, polygon_parts, read_polygons
from ..rasters.raster import Raster
from .area import Area

#: In cells. No page shows a finer detail of it.
_TOLERANCE = 0.05
#: Letters. A longer text would slow down every program that opens the file.
_LONGEST = 200_000


def outline_text(area: Area) -> str:
    """Empty for one that is too intricate to keep."""
    grid = area.grid
    shape = area.outline.simplify(_TOLERANCE * grid.cell_size)
    if area.foreign or not box(*grid.bounds).contains(shape):
        shape = unary_union(polygon_parts(shape.intersection(box(*grid.bounds))))
    decimals = max(0, 3 - math.floor(math.log10(grid.cell_size)))
    text = wkt.dumps(shape, rounding_precision=decimals).replace(", ", ",")
    mark = _mark(grid.west, grid.north, grid.columns, grid.rows)
    return f"{mark}|{text}" if len(text) <= _LONGEST else ""


def stored_outline(raster: Raster) -> Shape | None:
    """In the raster's CRS. None if it has none, or has been cut or warped since."""
    mark, _, text = raster.tags.get("GEOSTAT_OUTLINE", "").partition("|")
    west, _, _, north = raster.bounds
    if mark != _mark(west, north, raster.columns, raster.rows):
        return None
    try:
        shape = unary_union(polygon_parts(wkt.loads(text).buffer(0)))
    except Exception:  # Each version of shapely has its own error for a damaged text.
        return None
    return shape if shape.area else None


def _mark(west: float, north: float, columns: int, rows: int) -> str:
    return f"{west + 0.0:.9g} {north + 0.0:.9g} {columns} {rows}"


def own_outline(raster: Raster, plane: Crs, geodesy: Geodesy) -> Polygons | None:
    """The `stored_outline` in another CRS."""
    shape = stored_outline(raster)
    if shape is None:
        return None
    return read_polygons([shape.wkb], raster.crs, plane, geodesy, raster.name)
