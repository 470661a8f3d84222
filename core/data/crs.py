"""Choosing a plane to measure distances in. The hosts do the projecting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ...hosts import default_geodesy
from ...i18n import tr
from ..errors import GeostatError, Note, warning

WGS84 = "EPSG:4326"
#: Along a meridian, on a sphere as large as the Earth.
METRES_IN_A_DEGREE = 111_195.0
#: A GeoPackage without a CRS says “Undefined geographic SRS”, which must not be read as degrees.
UNDEFINED = "Undefined"
#: West, south, east and north, in degrees. West is the larger across 180°.
Box = tuple[float, float, float, float]
_STRETCHED = ("merc", "webmerc", "eqc")


@dataclass(frozen=True)
class Crs:
    """A coordinate reference system. The default is none: plain planar coordinates."""

    definition: str = ""
    name: str = ""
    geographic: bool = False
    #: PROJ's name of the projection, such as ``utm``.
    projection: str = ""
    unit_metres: float | None = None

    @property
    def true_distances(self) -> bool:
        return not (self.geographic or self.projection in _STRETCHED)

    @property
    def unit(self) -> str:
        if self.geographic:
            return "°"
        if self.unit_metres is None:
            return tr("map units")
        for symbol, metres in (("m", 1.0), ("ft", 0.3048), ("km", 1000.0)):
            if abs(self.unit_metres / metres - 1) < 1e-4:
                return symbol
        return tr("units of {metres} m", metres=self.unit_metres)

    @property
    def area_unit(self) -> str:
        return "ha" if self.unit_metres else tr("square map units")

    def area(self, square_units: float) -> float:
        """In `area_unit`."""
        return square_units * self.unit_metres**2 / 1e4 if self.unit_metres else square_units


class Geodesy(Protocol):
    """What a host knows of coordinate systems."""

    def describe(self, definition: str) -> Crs: ...

    def area_of_use(self, crs: Crs) -> Box | None:
        """None where its definition does not say."""

    def transform(self, xy: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
        """Reproject finite coordinates; those that cannot be are not finite afterwards."""


def crs_definition(crs: Any) -> str:
    """The text of a CRS that is given as text, a number, or an object of pyproj, rasterio or ours."""
    if isinstance(crs, Crs):
        return crs.definition
    if isinstance(crs, str) and crs.isdecimal():
        return f"EPSG:{crs}"
    if crs is None or isinstance(crs, str):
        return crs or ""
    if hasattr(crs, "to_wkt"):
        return crs.to_wkt()
    return f"EPSG:{crs}" if isinstance(crs, (int, np.integer)) else str(crs)


def require_planar(crs: Any) -> Crs:
    """Core cannot project, since targets would come to it in the old coordinates."""
    if isinstance(crs, Crs) or not crs_definition(crs):
        return crs or Crs()
    described = default_geodesy().describe(crs_definition(crs))
    if not described.true_distances:
        raise GeostatError(
            tr(
                "Distances in {crs} are not true. Project the coordinates first, or use "
                "geostatistics.krige and its like, which do.",
                crs=described.name,
            )
        )
    return described


def unknown_crs(definition: str) -> GeostatError:
    return GeostatError(
        tr("“{crs}” is not a known CRS. Give a code such as EPSG:4326.", crs=definition[:80])
    )


def transform_halves(geodesy: Geodesy, xy: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
    """For libraries that fail a whole batch for one bad point: close in on it."""
    if len(xy) == 1:
        return np.full((1, 2), np.nan)
    return np.vstack([geodesy.transform(half, source, target) for half in np.array_split(xy, 2)])


def reproject(xy: np.ndarray, source: Crs, target: Crs, geodesy: Geodesy) -> np.ndarray:
    """Coordinates without a CRS on either side are taken as they are."""
    if not source.definition or not target.definition or source == target:
        return xy
    result = np.full(xy.shape, np.nan)
    known = np.isfinite(xy).all(axis=1)
    if known.any():
        result[known] = geodesy.transform(xy[known], source, target)
    result[~np.isfinite(result).all(axis=1)] = np.nan
    return result


def _fit_degrees(xy: np.ndarray) -> np.ndarray:
    return (np.abs(xy) <= (360, 90)).all(axis=1)


def require_degrees(xy: np.ndarray, overhang: float = 1.0) -> None:
    """Refuse coordinates that are no longitudes and latitudes, even if divided by `overhang`."""
    fits_degrees = _fit_degrees(xy / overhang)
    if fits_degrees.mean() < 0.9:
        raise GeostatError(
            tr(
                "The coordinates are declared as degrees, but {x}, {y} is not a longitude and "
                "latitude. Assign the true CRS, or check that x and y are not swapped.",
                x=xy[~fits_degrees][0, 0],
                y=xy[~fits_degrees][0, 1],
            )
        )


def working_crs(xy: np.ndarray, crs: Crs, geodesy: Geodesy) -> tuple[Crs, list[Note]]:
    """The points' own CRS where distances in it are true, and a local projection otherwise."""
    if crs.geographic:
        require_degrees(xy)
    if not crs.true_distances:
        probe = xy[:: 1 + len(xy) // 5000]
        return _local_projection(
            reproject(probe, crs, geodesy.describe(WGS84), geodesy), crs, geodesy
        )
    notes = []
    if not crs.definition:
        notes.append(
            Note(
                tr("The points have no CRS, so their coordinates are treated as planar."),
                kind="no_crs",
            )
        )
    if _fit_degrees(xy).all() and (crs.definition or np.ptp(xy, axis=0).max() < 3):
        text = tr(
            "The coordinates are small enough to be longitude and latitude, but were treated as "
            "planar. If they are degrees, assign a geographic CRS such as EPSG:4326 and run again."
        )
        remedy = {} if crs.definition else {"crs": WGS84}
        notes.append(warning(text, "degrees_as_planar", (), **remedy))
    return crs, notes


def wrapped(longitude: np.ndarray) -> np.ndarray:
    """From −180° to 180°."""
    return (longitude + 180) % 360 - 180


def about_middle(degrees: np.ndarray) -> tuple[float, np.ndarray]:
    """The circular mean longitude, and the places with their longitudes counted from it.

    That keeps an area across the 180th meridian in one piece.
    """
    middle = float(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean(), deg=True))
    return middle, np.column_stack([wrapped(degrees[:, 0] - middle), degrees[:, 1]])


def centre_of(degrees: np.ndarray) -> tuple[float, float]:
    """The longitude and latitude of the middle."""
    middle, offsets = about_middle(degrees[np.isfinite(degrees).all(axis=1)])
    east, latitude = np.median(offsets, axis=0)
    return float(wrapped(middle + east)), float(latitude)


def _local_projection(degrees: np.ndarray, crs: Crs, geodesy: Geodesy) -> tuple[Crs, list[Note]]:
    longitude, latitude = degrees[np.isfinite(degrees).all(axis=1)].T
    centre = centre_of(degrees)
    width = np.ptp(np.percentile(wrapped(longitude - centre[0]), [2, 98]))
    if width <= 8 and abs(centre[1]) <= 80:
        zone = int((centre[0] + 180) // 6) % 60 + 1
        target = geodesy.describe(f"EPSG:{(32600 if centre[1] >= 0 else 32700) + zone}")
    else:
        target = geodesy.describe(
            f"+proj=aeqd +lon_0={centre[0]:.1f} +lat_0={centre[1]:.1f} +datum=WGS84 +units=m"
        )
    text = tr(
        "Distances in {source} are not true, so the work was done in {target}, in metres.",
        source=crs.name,
        target=target.name,
    )
    notes = [Note(text, kind="projected")]
    if width > 60 or np.ptp(latitude) > 60:
        text = tr(
            "The points span much of the globe, and no plane keeps all their distances true. "
            "Map one region at a time."
        )
        notes.append(warning(text, "global_spread"))
    return target, notes
