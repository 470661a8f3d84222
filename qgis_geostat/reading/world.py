"""The outlines of countries that come with QGIS."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import numpy as np
from osgeo import ogr
from qgis.core import QgsApplication

#: In degrees. Finer detail would not show on a map of a continent.
_DETAIL = 0.05


def countries_around(place: tuple[float, float], reach: float) -> tuple[list[np.ndarray], str]:
    """Those within so many degrees, and the name of the one at the place. Some builds have none."""
    path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    point = ogr.CreateGeometryFromWkt(f"POINT ({place[0]} {place[1]})")
    outlines: list[np.ndarray] = []
    name = ""
    with suppress(RuntimeError, AttributeError, KeyError):
        world = ogr.Open(str(path))
        countries = world.GetLayerByName("countries")
        countries.SetSpatialFilter(point.Buffer(reach))
        for country in countries:
            shape = ogr.ForceToMultiPolygon(country.GetGeometryRef().Clone())
            name = country["NAME"] if shape.Intersects(point) else name
            rings = (part.GetGeometryRef(0).GetPoints() for part in shape)
            outlines += [_thinned(np.array(ring)[:, :2]) for ring in rings]
    return outlines, name


def _thinned(ring: np.ndarray) -> np.ndarray:
    moved = np.diff(np.round(ring / _DETAIL), axis=0).any(axis=1)
    return ring[np.r_[True, moved]]
