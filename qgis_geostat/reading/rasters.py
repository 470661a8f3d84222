"""Raster layers through GDAL. Each opens its own handle, so a worker can read it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer

from ...core.errors import GeostatError
from ...core.files import read_error
from ...core.geometry.grid import Window
from ...core.paths import gdal_name
from ...core.rasters.files import Band, RasterFile, as_raster, choose_variable, split_variable
from ...core.rasters.raster import Raster
from ...i18n import tr
from ..bindings.geodesy import QgisGeodesy, from_qgis
from ..bindings.sources import open_layer, reference_of


def open_raster(layer: QgsRasterLayer) -> Raster:
    """With the CRS and the further no-data values that the user has given the layer."""
    name, source = layer.name(), layer.source()
    dataset = _opened(source) if layer.providerType() == "gdal" else None
    if dataset is not None and not dataset.RasterCount and dataset.GetSubDatasets():
        source = choose_variable(Path(source), _parts(dataset), "")[1]
        dataset = _opened(source)
    if dataset is None or not dataset.RasterCount:
        raise GeostatError(
            tr("“{name}” is not a raster file. Export it as a GeoTIFF first.", name=name)
        )

    def cells(band: Any, window: Window) -> np.ndarray:
        rows, columns = window
        height, width = rows.stop - rows.start, columns.stop - columns.start
        try:
            data = band.ReadRaster(
                columns.start, rows.start, width, height, buf_type=gdal.GDT_Float64
            )
        except RuntimeError as error:
            raise read_error(source, error) from error
        if data is None:
            raise read_error(source, gdal.GetLastErrorMsg())
        return np.frombuffer(data).reshape(height, width)

    def mask(window: Window) -> np.ndarray:
        return cells(dataset.GetRasterBand(1).GetMaskBand(), window)

    flags = dataset.GetRasterBand(1).GetMaskFlags()
    has_mask = not flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA) and flags != gdal.GMF_NODATA
    file = RasterFile(
        dataset.GetGeoTransform(),
        dataset.RasterXSize,
        dataset.RasterYSize,
        from_qgis(layer.crs()),
        [_band(dataset.GetRasterBand(index + 1)) for index in range(dataset.RasterCount)],
        lambda number, window: cells(dataset.GetRasterBand(number), window),
        mask if has_mask else None,
        dataset.GetMetadata(),
        dataset.GetFileList() or (),
    )
    reference = reference_of(layer)
    raster = as_raster(file, name, QgisGeodesy(QgsCoordinateTransformContext()), reference.no_data)
    return replace(raster, reference=reference)


def with_variable(given: str) -> QgsRasterLayer | str:
    """The layer of the variable that a path names, or needs to. Any other text stays as it is."""
    path, variable = split_variable(given)
    dataset = _opened(gdal_name(path)) if path.is_file() else None
    if dataset is None or (dataset.RasterCount and not variable):
        return given
    if dataset.GetSubDatasets():
        name, source = choose_variable(path, _parts(dataset), variable)
    elif dataset.RasterCount:
        own = dataset.GetRasterBand(1).GetMetadataItem("NETCDF_VARNAME") or path.stem
        name = choose_variable(path, [own], variable)[0]
        source = gdal_name(path)
    else:
        return given
    return open_layer(QgsRasterLayer, source, name, "gdal")


def _parts(dataset: Any) -> list[str]:
    return [part for part, _ in dataset.GetSubDatasets()]


def _opened(source: str) -> Any:
    try:
        return gdal.Open(source)
    except RuntimeError:
        return None


def _band(band: Any) -> Band:
    return Band(
        gdal.GetDataTypeName(band.DataType),
        band.GetNoDataValue(),
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        band.GetUnitType() or band.GetMetadataItem("units") or "",
        band.GetColorInterpretation() == gdal.GCI_AlphaBand,
    )
