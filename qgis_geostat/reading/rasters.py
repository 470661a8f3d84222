"""Raster layers as core's `Raster`. Each opens its own handle, so a worker can read it."""

from __future__ import annotations

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...core.errors import GeostatError
from ...core.files import read_error
from ...core.mapping.grid import Window
from ...core.mapping.surfaces import Raster, band_notes
from ...i18n import tr
from ..bindings.geodesy import from_qgis


def open_raster(layer: QgsRasterLayer) -> Raster:
    """The first band."""
    name, source = layer.name(), layer.source()
    try:
        dataset = gdal.Open(source) if layer.providerType() == "gdal" else None
    except RuntimeError:
        dataset = None
    if dataset is None or not dataset.RasterCount:
        raise GeostatError(
            tr("“{name}” is not a raster file. Export it as a GeoTIFF first.", name=name)
        )
    ignored = [(span.min(), span.max()) for span in layer.dataProvider().userNoDataValues(1)]

    def read(window: Window) -> np.ndarray:
        rows, columns = window
        band = dataset.GetRasterBand(1)
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        place = columns.start, rows.start, shape[1], shape[0]
        try:
            data = band.ReadRaster(*place, buf_type=gdal.GDT_Float64)
            mask = band.GetMaskBand().ReadRaster(*place)
        except RuntimeError as error:
            raise read_error(source, error) from error
        if data is None or mask is None:
            raise read_error(source, gdal.GetLastErrorMsg())
        values = np.frombuffer(data).reshape(shape) * (band.GetScale() or 1.0) + (
            band.GetOffset() or 0.0
        )
        empty = (np.frombuffer(mask, np.uint8).reshape(shape) == 0) | np.isinf(values)
        for low, high in ignored:
            empty |= ~((values < low) | (values > high))
        return np.where(empty, np.nan, values)

    notes = band_notes(name, dataset.RasterCount)
    size = dataset.RasterXSize, dataset.RasterYSize
    place, crs = dataset.GetGeoTransform(), from_qgis(layer.crs())
    return Raster(name, place, *size, crs, read, notes, dataset.GetMetadata())
