"""A plan's points as files for a receiver, a phone or a spreadsheet."""

from __future__ import annotations

import numpy as np

from ... import resources
from ..data.crs import WGS84, Crs, Geodesy, reproject
from ..templates import render_template


def waypoint_files(ids: np.ndarray, xy: np.ndarray, crs: Crs, geodesy: Geodesy) -> dict[str, str]:
    """By their suffixes. Without a CRS there is only the table, in the plain coordinates."""
    places = reproject(xy, crs, geodesy.describe(WGS84), geodesy)
    rows = [(number, f"{x:.8f}", f"{y:.8f}") for number, (x, y) in zip(ids.tolist(), places)]
    header = "sample_id,longitude,latitude" if crs.definition else "sample_id,x,y"
    files = {".csv": "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])}
    for suffix in (".gpx", ".kml") if crs.definition else ():
        files[suffix] = render_template(f"plan{suffix}", rows=rows, version=resources.version())
    return files
