"""Contour lines and class polygons of a map, traced by GDAL."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from ...core.files import staged_files
from ...core.mapping.grid import round_down
from ...core.mapping.render import NODATA
from ...core.progress import Progress
from ...core.tools.krige import MapResult
from .rasters import checked


def class_edges(result: MapResult, count: int) -> list[float]:
    """The map's extremes, and round levels between them that make about `count` classes."""
    summary = result.summaries["prediction"]
    low, high = summary.stretch
    gap = round_down(1.4 * (high - low) / count)
    levels = gap * np.arange(math.floor(low / gap) + 1, math.ceil(high / gap))
    return [
        summary.minimum,
        *(float(f"{v:.12g}") for v in levels if summary.minimum < v < summary.maximum),
        summary.maximum,
    ]


def write_contours(
    raster: str,
    target: Path,
    result: MapResult,
    edges: list[float],
    filled: bool,
    progress: Progress,
) -> None:
    """Lines with `value`, or polygons with `low`, `high` and their area, cut to the mapped area."""
    crs, names = result.area.grid.crs, ["low", "high"] if filled else ["value"]
    # Newer GDAL makes no polygon beyond the outermost levels, so those enclose the data.
    margin = 1e-3 * (edges[-1] - edges[0]) + 1e-6 * max(map(abs, edges))
    levels = [edges[0] - margin, *edges[1:-1], edges[-1] + margin]
    options = [f"FIXED_LEVELS={','.join(map(repr, levels))}", f"NODATA={NODATA!r}"]
    options += (
        ["POLYGONIZE=YES", "ELEV_FIELD_MIN=0", "ELEV_FIELD_MAX=1"] if filled else ["ELEV_FIELD=0"]
    )
    outline = ogr.CreateGeometryFromWkb(result.area.shape.wkb)
    with staged_files() as staging, checked(str(target)):
        source = gdal.Open(raster)
        file = ogr.GetDriverByName("GPKG").CreateDataSource(str(staging.path(target)))
        layer = file.CreateLayer(
            target.stem,
            source.GetSpatialRef(),
            ogr.wkbMultiPolygon if filled else ogr.wkbMultiLineString,
        )
        area_field = "area_ha" if crs.unit_metres else "area"
        for name in [*names, area_field] if filled else names:
            layer.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
        scratch = ogr.GetDriverByName("GPKG").CreateDataSource(":memory:")
        traced = scratch.CreateLayer("traced")
        for name in names:
            traced.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
        gdal.ContourGenerateEx(source.GetRasterBand(1), traced, options)
        layer.StartTransaction()
        for index, feature in enumerate(traced):
            progress(index / traced.GetFeatureCount())
            shape = feature.GetGeometryRef()
            shape = (shape.Buffer(0) if filled else shape).Intersection(outline)
            if shape.IsEmpty() or shape.GetDimension() < 1 + filled:
                continue
            kept = ogr.Feature(layer.GetLayerDefn())
            kept.SetGeometry(
                ogr.ForceToMultiPolygon(shape.Buffer(0))
                if filled
                else ogr.ForceToMultiLineString(shape)
            )
            for name in names:
                kept.SetField(name, min(max(feature.GetField(name), edges[0]), edges[-1]))
            if filled:
                kept.SetField(area_field, crs.area(shape.GetArea()))
            layer.CreateFeature(kept)
        layer.CommitTransaction()
        del layer, file
