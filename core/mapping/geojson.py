"""Shapes as GeoJSON, in longitude and latitude as web maps expect (RFC 7946)."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from shapely.geometry.polygon import orient

from ..data.crs import WGS84, Crs, Geodesy
from ..geometry.polygons import Shape, moved_ring, polygon_parts, rings

#: Of a degree, which is about a centimetre.
_DECIMALS = 7


def to_geojson(
    shapes: Sequence[Shape], properties: Sequence[Mapping[str, Any]], crs: Crs, geodesy: Geodesy
) -> str:
    """Each is polygons or lines. Without a CRS, their coordinates stay as they are."""
    degrees = geodesy.describe(WGS84)

    def moved(points: Any) -> list[list[float]]:
        xy = moved_ring(np.asarray(points)[:, :2], crs, degrees, geodesy, "GeoJSON")
        return np.round(xy, _DECIMALS).tolist()

    features = []
    for shape, own in zip(shapes, properties):
        if shape.area:
            parts: list[Any] = [[*map(moved, rings(orient(part)))] for part in polygon_parts(shape)]
        else:
            parts = [moved(line.coords) for line in getattr(shape, "geoms", [shape])]
        geometry = {
            "type": "MultiPolygon" if shape.area else "MultiLineString",
            "coordinates": parts,
        }
        features.append({"type": "Feature", "properties": dict(own), "geometry": geometry})
    whole = {"type": "FeatureCollection", "features": features}
    return json.dumps(whole, ensure_ascii=False, separators=(",", ":")) + "\n"
