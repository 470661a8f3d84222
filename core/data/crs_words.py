"""A coordinate reference system as a reader would have it said."""

from __future__ import annotations

import re

from ...i18n import phrase, show, tr
from .crs import Crs

#: By PROJ's names.
_PROJECTIONS = {
    "aeqd": phrase("Azimuthal equidistant projection"),
    "laea": phrase("Lambert azimuthal equal-area projection"),
    "aea": phrase("Albers equal-area projection"),
    "lcc": phrase("Lambert conformal conic projection"),
    "tmerc": phrase("Transverse Mercator projection"),
    "utm": phrase("Transverse Mercator projection"),
    "stere": phrase("Stereographic projection"),
    "longlat": phrase("Longitude and latitude"),
}


def crs_in_words(crs: Crs) -> str:
    """Its name, unless it has only a string of parameters."""
    if not crs.definition:
        return tr("Local coordinates, taken as metres")
    if not crs.name.startswith("+"):
        return crs.name
    name = tr(_PROJECTIONS.get(crs.projection, phrase("A projection of the project's own")))
    given = dict(re.findall(r"\+(lat_0|lon_0)=(-?[\d.]+)", crs.name))
    if len(given) < 2:
        return name
    latitude, longitude = float(given["lat_0"]), float(given["lon_0"])
    north = tr("N") if latitude >= 0 else tr("S")
    east = tr("E") if longitude >= 0 else tr("W")
    centre = f"{show(abs(latitude))}° {north}, {show(abs(longitude))}° {east}"
    return tr("{projection} centred on {centre}", projection=name, centre=centre)
