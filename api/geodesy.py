"""Coordinate systems through rasterio."""

from __future__ import annotations

import re

import numpy as np
from rasterio import warp
from rasterio._err import CPLE_BaseError
from rasterio.crs import CRS
from rasterio.errors import CRSError

from ..core.data.crs import UNDEFINED, Box, Crs, transform_halves, unknown_crs


class RasterioGeodesy:
    def describe(self, definition: str) -> Crs:
        if not definition:
            return Crs()
        try:
            crs = CRS.from_user_input(definition)
        except (CRSError, ValueError) as error:
            raise unknown_crs(definition) from error
        if not crs.is_geographic and not crs.is_projected:
            return Crs()
        name = crs.to_wkt().split('"')[1]
        if name.startswith(UNDEFINED):
            return Crs()
        code = ":".join(crs.to_authority(confidence_threshold=90) or ())
        return Crs(
            code or crs.to_wkt(),
            f"{name} ({code})" if code else crs.to_proj4() if name == "unknown" else name,
            crs.is_geographic,
            crs.to_dict().get("proj", ""),
            None if crs.is_geographic else crs.linear_units_factor[1],
        )

    def area_of_use(self, crs: Crs) -> Box | None:
        text = CRS.from_user_input(crs.definition).to_wkt(version="WKT2_2019")
        found = re.search(r"BBOX\[(.*?)\]", text)
        if found is None:
            return None
        south, west, north, east = map(float, found[1].split(","))
        return west, south, east, north

    def transform(self, xy: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
        try:
            return np.column_stack(warp.transform(source.definition, target.definition, *xy.T))
        except CPLE_BaseError:
            return transform_halves(self, xy, source, target)
