"""Eastings and northings whose UTM zone stands in a column."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..data.crs import WGS84, Crs, Geodesy, reproject
from ..data.headers import says, words
from ..data.points import PointTable
from ..errors import GeostatError, Note, warning

_is_zone = says(r"\w*zon[ae]|fuso|huso|utm")
_is_surely_utm = says(r"utm\w*|fuso|huso|grid ?zone")
_ZONE = re.compile(
    r"(?:utm|zone|zona)?[ _]*(0?[1-9]|[1-5]\d|60) ?([c-x]|north|south|norte|sul|sur)?",
    re.IGNORECASE,
)
_OF_A_CRS = re.compile(r"zone (\d+)", re.IGNORECASE)
#: A column that is only called “zone” may number a farm's zones. It needs eastings this far
#: apart, in metres, and zones this near to that of the CRS.
_LEAST_WIDTH = 50_000
_NEAR_ZONES = 4
#: The northings of the band S, for which that letter need not mean the south.
_BAND_S = (3_540_000, 4_440_000)
_FALSE_NORTHING = 10_000_000
#: Its number, and “N”, “S” or nothing.
Zone = tuple[int, str]


def in_one_zone(table: PointTable, geodesy: Geodesy) -> PointTable:
    """That of the table's CRS; or without one, the commonest, on WGS 84."""
    placed = np.isfinite(table.xy).all(axis=1)
    eastings = table.xy[placed, 0]
    is_utm = table.crs.projection == "utm" or not table.crs.definition
    if not is_utm or not placed.any() or not 1e5 < np.median(eastings) < 9e5:
        return table
    for name in filter(_is_zone, table.columns):
        labels, member = np.unique(table.classes(name), return_inverse=True)
        found = [_ZONE.fullmatch(label) for label in labels.tolist()]
        if not any(found) or any(label and not zone for label, zone in zip(labels, found)):
            continue
        northings = [table.xy[placed & (member == index), 1] for index in range(len(labels))]
        zones = [
            zone and (int(zone[1]), _hemisphere(zone[2] or "", y))
            for zone, y in zip(found, northings)
        ]
        numbers = [zone[0] for zone in zones if zone]
        own = _OF_A_CRS.search(table.crs.name)
        near = np.ptp([*numbers, *([int(own[1])] if own else [])]) <= _NEAR_ZONES
        is_bare = words(name) in ("zone", "zona")
        if _is_surely_utm(name) or (
            is_bare and near and np.ptp(eastings) > _LEAST_WIDTH and (own or min(numbers) > 1)
        ):
            return _moved(table, name, zones, member, geodesy)
    return table


def _hemisphere(letter: str, northings: np.ndarray) -> str:
    letter = letter.upper()
    if letter == "S" and ((northings > _BAND_S[0]) & (northings < _BAND_S[1])).all():
        return ""
    return "" if not letter else "S" if letter[0] == "S" or letter < "N" else "N"


def _moved(
    table: PointTable, name: str, zones: list[Zone | None], member: np.ndarray, geodesy: Geodesy
) -> PointTable:
    notes = list(table.notes)
    known = [index for index, zone in enumerate(zones) if zone]
    number, side = zones[max(known, key=np.bincount(member).__getitem__)] or (0, "")
    crs = table.crs
    if not crs.definition and not side:
        if len({zone[0] for zone in zones if zone}) == 1:
            return table
        raise GeostatError(
            tr(
                "By “{column}”, the points are in several UTM zones, but it does not tell the "
                "hemisphere. Import the table with the CRS of one of the zones.",
                column=name,
            )
        )
    if not crs.definition:
        crs = _on_wgs84((number, side), geodesy)
        text = tr(
            "By “{column}”, the points were taken to be in {crs}. If their datum is another, give "
            "the CRS.",
            column=name,
            crs=crs.name,
        )
        notes.append(warning(text, "assumed_utm_datum"))
    own = _zone_of(crs, geodesy)
    xy = table.xy.copy()
    moved = np.zeros(len(xy), bool)
    for index, zone in enumerate(zones):
        zone = (zone[0], zone[1] or own[1]) if zone else own
        if zone != own:
            rows = member == index
            xy[rows] = reproject(xy[rows], *_pair(zone, own, crs, geodesy), geodesy)
            moved |= rows
    if moved.any():
        text = tr(
            "Points that “{column}” puts in another UTM zone, and were brought into {crs}: {count}.",
            column=name,
            crs=crs.name,
            count=moved.sum(),
        )
        notes.append(Note(text, kind="utm_zones", rows=table.ids_where(moved)))
    return replace(table, xy=xy, crs=crs, notes=tuple(notes))


def _zone_of(crs: Crs, geodesy: Geodesy) -> Zone:
    """From where its central meridian meets the middle northing, whatever the CRS is called."""
    middle = np.array([[500_000.0, _FALSE_NORTHING / 2]])
    longitude, latitude = reproject(middle, crs, geodesy.describe(WGS84), geodesy)[0]
    return int((longitude + 180) // 6) + 1, "N" if latitude > 0 else "S"


def _on_wgs84(zone: Zone, geodesy: Geodesy) -> Crs:
    return geodesy.describe(f"EPSG:{(32600 if zone[1] == 'N' else 32700) + zone[0]}")


def _pair(zone: Zone, own: Zone, crs: Crs, geodesy: Geodesy) -> tuple[Crs, Crs]:
    """The two zones on one datum: that of the CRS, where EPSG numbers its zones in a row."""
    code = crs.definition.removeprefix("EPSG:")
    if code.isdecimal() and zone[1] == own[1]:
        with suppress(GeostatError):
            other = geodesy.describe(f"EPSG:{int(code) + zone[0] - own[0]}")
            same_datum = other.name.partition("/")[0] == crs.name.partition("/")[0]
            if same_datum and other.projection == "utm" and _zone_of(other, geodesy) == zone:
                return other, crs
    return _on_wgs84(zone, geodesy), _on_wgs84(own, geodesy)
