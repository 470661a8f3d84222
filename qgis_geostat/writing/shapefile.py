"""The prescription as the shapefile that terminals read."""

from __future__ import annotations

from pathlib import Path

from osgeo import ogr, osr

from ...core.files import Staging
from ...core.tools.prescription import Prescription
from .rasters import checked


def write_prescription(result: Prescription, target: Path, staging: Staging) -> None:
    degrees = osr.SpatialReference()
    degrees.SetWellKnownGeogCS("WGS84")
    with checked(str(target)):
        file = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(staging.path(target)))
        layer = file.CreateLayer(target.stem, degrees, ogr.wkbPolygon) if file is not None else None
        if layer is None:
            raise RuntimeError(target.name)
        field = ogr.FieldDefn("RATE", ogr.OFTReal)
        field.SetWidth(15)
        field.SetPrecision(4)
        layer.CreateField(field)
        for patch, rate in result.patches():
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(patch.wkb))
            feature.SetField("RATE", rate)
            layer.CreateFeature(feature)
        del layer, file
