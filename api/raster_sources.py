"""Raster files through rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window as RasterioWindow

from ..core.data.crs import Geodesy, crs_definition
from ..core.files import read_error
from ..core.geometry.grid import Window
from ..core.paths import gdal_name
from ..core.rasters.files import Band, RasterFile, as_raster, choose_variable, split_variable
from ..core.rasters.raster import Raster
from ..core.storage.places import Place
from ..core.storage.references import Reference
from .raster_files import FAILURES


def open_raster(given: str, geodesy: Geodesy) -> Raster:
    """Of a file, or of one variable in it. The file is open only while a window is read."""
    path, variable = split_variable(given)
    source = gdal_name(path)
    name = gdal_name(path.stem)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)  # So is a file of variables.
        with _opened(source, path) as file:
            listed = file.tags(ns="SUBDATASETS")
            parts = [part for key, part in listed.items() if key.endswith("_NAME")]
            if parts and (variable or not file.count):
                name, source = choose_variable(path, parts, variable)
            elif variable:
                own = file.tags(1).get("NETCDF_VARNAME", name)
                name = choose_variable(path, [own], variable)[0]
    with _opened(source, path) as file:
        raster = as_raster(_described(file, source, path, geodesy), name, geodesy)
    options = {"variable": variable} if variable else {}
    return replace(raster, reference=Reference(place=Place(path), options=options))


def _described(file: Any, source: str, path: Path, geodesy: Geodesy) -> RasterFile:
    def read(band: int, window: Window) -> np.ndarray:
        with _opened(source, path) as again:
            return again.read(band, window=RasterioWindow.from_slices(*window))

    def mask(window: Window) -> np.ndarray:
        with _opened(source, path) as again:
            return again.read_masks(1, window=RasterioWindow.from_slices(*window))

    bands = [
        Band(
            file.dtypes[index],
            file.nodatavals[index],
            file.scales[index],
            file.offsets[index],
            file.units[index] or file.tags(index + 1).get("units", ""),
            file.colorinterp[index] == ColorInterp.alpha,
        )
        for index in range(file.count)
    ]
    flags = set(file.mask_flag_enums[0])
    has_mask = not flags & {MaskFlags.all_valid, MaskFlags.alpha} and flags != {MaskFlags.nodata}
    return RasterFile(
        file.transform.to_gdal(),
        file.width,
        file.height,
        geodesy.describe(crs_definition(file.crs)),
        bands,
        read,
        mask if has_mask else None,
        file.tags(),
        [gdal_name(path), *file.files],
    )


@contextmanager
def _opened(source: str, path: Path) -> Iterator[Any]:
    try:
        with rasterio.open(source) as file:
            yield file
    except FAILURES as error:
        raise read_error(path, error) from error
