"""The plane in which to work on rasters, and the part of each raster that the work needs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..data.crs import (
    WGS84,
    Crs,
    Geodesy,
    about_middle,
    reproject,
    require_degrees,
    working_crs,
    wrapped,
)
from ..errors import Note
from ..geometry.grid import Bounds, Window
from .raster import Raster

#: A projection that is off by more than this share, in area, would spoil hectares and totals.
_TOLERATED_STRETCH = 0.02
#: In degrees. Over wider areas than this, only an equal-area plane gives true hectares.
_WIDE = 25.0
#: The edge of a global grid may lie half a cell beyond the pole.
_OVERHANG = 1.1
_EARTH_RADIUS = 6_371_007.0


def lattice(bounds: Bounds, side: int = 11) -> np.ndarray:
    """Places all over a rectangle, whose sides may bend in another CRS."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, side), np.linspace(south, north, side))
    return np.column_stack([x.ravel(), y.ravel()])


def smallest(rasters: Sequence[Raster], geodesy: Geodesy) -> Raster:
    """The one that covers the least ground, and so bounds the work where nothing else does."""
    if len({raster.crs for raster in rasters}) == 1:
        return min(rasters, key=lambda raster: np.ptp(lattice(raster.bounds), axis=0).prod())

    def size(raster: Raster) -> float:
        degrees = _degrees(lattice(raster.bounds), raster.crs, geodesy)
        return float(np.prod(_spread(degrees)[1])) if len(degrees) else np.inf

    return min(rasters, key=size)


def plane_for(own: Crs, xy: np.ndarray, crs: Crs, geodesy: Geodesy) -> tuple[Crs, list[Note]]:
    """For work at the places `xy`, which are in `crs`, on a raster in `own`.

    It is `own` if areas are true in it there, and otherwise a projection that suits the place.
    """
    if not own.definition:
        return working_crs(xy, own, geodesy)
    if crs.geographic:
        require_degrees(xy, _OVERHANG)
    degrees = _degrees(xy, crs, geodesy)
    if not len(degrees):
        return working_crs(xy, own, geodesy)
    middle, spread = _spread(degrees)
    if own.true_distances and not _stretched(own, middle, geodesy):
        return working_crs(xy, own, geodesy) if crs == own else (own, [])
    if spread.max() <= _WIDE:
        plane = working_crs(degrees, geodesy.describe(WGS84), geodesy)[0]
    elif spread[0] <= 180:
        plane = geodesy.describe(_equal_area("laea", *middle))
    else:
        plane = geodesy.describe(_equal_area("cea", 0, 0))
    text = tr(
        "Distances in {source} are not true, so the work was done in {target}, in metres.",
        source=own.name,
        target=plane.name,
    )
    return plane, [Note(text, kind="projected")]


def window_over(raster: Raster, bounds: Bounds, crs: Crs, geodesy: Geodesy) -> Window:
    """The raster's cells under a rectangle in `crs`. It is empty if they do not meet."""
    xy = reproject(lattice(bounds), crs, raster.crs, geodesy)
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not len(xy):
        return slice(0, 0), slice(0, 0)
    middle = raster.positions(raster.cells(xy[len(xy) // 2 :][:1]))[0, 0]
    cells = raster.cells(xy, middle)
    return raster.window_around(cells.min(axis=0), cells.max(axis=0))


def bounds_in(raster: Raster, window: Window, crs: Crs, geodesy: Geodesy) -> Bounds | None:
    """Of a window, as far as it has a place in `crs`."""
    if crs == raster.crs:
        return raster.bounds_of(window)
    xy = lattice(raster.bounds_of(window), 41)
    if raster.crs.geographic:
        xy[:, 1] = np.clip(xy[:, 1], -90, 90)
    xy = reproject(xy, raster.crs, crs, geodesy)
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not len(xy):
        return None
    west, south = xy.min(axis=0).tolist()
    east, north = xy.max(axis=0).tolist()
    return west, south, east, north


def _degrees(xy: np.ndarray, crs: Crs, geodesy: Geodesy) -> np.ndarray:
    degrees = xy if crs.geographic else reproject(xy, crs, geodesy.describe(WGS84), geodesy)
    degrees = degrees[np.isfinite(degrees).all(axis=1)]
    return np.column_stack([wrapped(degrees[:, 0]), np.clip(degrees[:, 1], -90, 90)])


def _spread(degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middle, and the width and height, also of places on both sides of the 180th meridian."""
    middle, offsets = about_middle(degrees)
    return np.array([middle, degrees[:, 1].mean()]), np.ptp(offsets, axis=0)


def _stretched(crs: Crs, place: np.ndarray, geodesy: Geodesy) -> bool:
    step = 0.001
    longitude, latitude = np.clip(place, (-179.9, -89.9), (179.9, 89.9))
    corners = np.array([(0, 0), (step, 0), (0, step)]) + (longitude, latitude)
    moved = reproject(corners, geodesy.describe(WGS84), crs, geodesy) * (crs.unit_metres or 1.0)
    if not np.isfinite(moved).all():
        return False
    true = (np.radians(step) * _EARTH_RADIUS) ** 2 * np.cos(np.radians(latitude))
    return bool(abs(abs(np.linalg.det(moved[1:] - moved[0])) / true - 1) > _TOLERATED_STRETCH)


def _equal_area(projection: str, longitude: float, latitude: float) -> str:
    centre = f"+lon_0={longitude:.1f} +lat_0={latitude:.1f}"
    return f"+proj={projection} {centre} +datum=WGS84 +units=m"
