"""What a raster file says of itself, and what follows from that. Hosts only fill in `RasterFile`."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.crs import WGS84, Crs, Geodesy
from ..errors import GeostatError, Note
from ..geometry.grid import Window
from ..paths import as_path, gdal_name
from .raster import Raster
from .units import plain_unit
from .voids import Voids

#: GDAL's name for one variable of a file, such as NETCDF:"climate.nc":rain.
_VARIABLE = re.compile(r'[A-Za-z]\w+:(?:"(.+)"|(.+?)):/*([^:\\]+)')
#: Variables that hold the edges or the places of the cells, and no map.
_HELPERS = re.compile(r".*_(bnds|bounds)|(.*/)?(lat|lon|latitude|longitude)", re.IGNORECASE)
_EASTWARDS = re.compile(r"degrees?_?e(ast)?", re.IGNORECASE)
_NOT_PLACED = (0, 1, 0, 0, 0, 1)


@dataclass(frozen=True)
class Band:
    """`kind` is GDAL's or numpy's name of its type."""

    kind: str = "float64"
    nodata: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    alpha: bool = False


@dataclass(frozen=True, eq=False)
class RasterFile:
    """`read` gives a window of the band with that number, from 1, just as it is stored.

    `mask` gives 0 for the empty cells, if the file has a mask of its own.
    """

    geotransform: Sequence[float]
    columns: int
    rows: int
    crs: Crs
    bands: Sequence[Band]
    read: Callable[[int, Window], np.ndarray]
    mask: Callable[[Window], np.ndarray] | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[str] = ()


def as_raster(
    file: RasterFile, name: str, geodesy: Geodesy, ignored: Sequence[tuple[float, float]] = ()
) -> Raster:
    """The first band of values, with any others. `ignored` are ranges marked as no data."""
    numbers = range(1, len(file.bands) + 1)
    shown = [number for number in numbers if not file.bands[number - 1].alpha] or [1]
    alphas = [number for number in numbers if number not in shown]
    notes = []
    if len(shown) > 1:
        text = tr("“{name}” has several bands; the first was used.", name=name)
        notes.append(Note(text, kind="first_band"))
    crs = _crs(file, name, geodesy, notes)
    first, *others = (_one_band(file, number, alphas, ignored) for number in shown)
    return replace(first, name=name, crs=crs, notes=tuple(notes), others=tuple(others))


def _one_band(
    file: RasterFile, number: int, alphas: Sequence[int], ignored: Sequence[tuple[float, float]]
) -> Raster:
    band = file.bands[number - 1]

    def read(window: Window) -> np.ndarray:
        stored = np.asarray(file.read(number, window), float)
        empty = _is_nodata(stored, band)
        for alpha in alphas:
            empty |= ~(file.read(alpha, window) > 0)
        if file.mask is not None:
            empty |= file.mask(window) == 0
        for low, high in ignored:  # An open end is NaN.
            values = stored * band.scale + band.offset
            empty |= ~((values < low) | (values > high))
        return np.where(empty, np.nan, stored)

    marked = bool(band.nodata is not None or alphas or file.mask or ignored)
    return Raster(
        "",
        file.geotransform,
        file.columns,
        file.rows,
        file.crs,
        read,
        (),
        file.tags,
        file.tags.get("GEOSTAT_UNIT") or plain_unit(band.unit),
        band.scale,
        band.offset,
        tuple(file.files),
        Voids(marked, band.kind.lower() in ("byte", "uint8", "int8")),
    )


def split_variable(source: str) -> tuple[Path, str]:
    """The file, and the variable in it if one is named: “climate.nc:rain”, or as GDAL does."""
    if not os.path.exists(as_path(source)):
        named = _VARIABLE.fullmatch(source)
        if named and os.path.exists(as_path(named[1] or named[2])):
            return as_path(named[1] or named[2]), named[3]
        file, _, variable = source.rpartition(":")
        if file and os.path.isfile(as_path(file)):
            return as_path(file), variable
    return as_path(source), ""


def choose_variable(path: Path, parts: Sequence[str], wanted: str) -> tuple[str, str]:
    """Its name, and which of GDAL's `parts` of the file it is."""
    named = {part.rpartition(":")[2].lstrip("/"): part for part in parts}
    maps = [name for name in named if not _HELPERS.fullmatch(name)] or list(named)
    if wanted in named or (len(maps) == 1 and not wanted):
        return wanted or maps[0], named[wanted or maps[0]]
    raise GeostatError(
        tr(
            "Say which variable of “{path}” to use: {names}. Put it after the file's name, as in "
            "“{example}”.",
            path=gdal_name(path),
            names=", ".join(maps) or "–",
            example=f"{gdal_name(path.name)}:{next(iter(maps), '')}",
        )
    )


def _is_nodata(stored: np.ndarray, band: Band) -> np.ndarray:
    if band.nodata is None:
        return np.zeros(stored.shape, bool)
    if band.kind.lower() != "float32" or not np.isfinite(band.nodata):
        return stored == band.nodata
    # The file's header may give it with more digits, or fewer, than its cells hold.
    digits = 1e-5 if abs(band.nodata) > 1e38 else 1e-7
    return np.abs(stored - band.nodata) <= digits * abs(band.nodata)


def _crs(file: RasterFile, name: str, geodesy: Geodesy, notes: list[Note]) -> Crs:
    """Under the CF conventions, a file in degrees says so in the units of its coordinates."""
    units = (unit for key, unit in file.tags.items() if key.endswith("#units"))
    in_degrees = any(map(_EASTWARDS.fullmatch, units))
    follows_cf = in_degrees or any(key.startswith("NC_GLOBAL#") for key in file.tags)
    if follows_cf and tuple(file.geotransform) == _NOT_PLACED:
        raise GeostatError(
            tr("The cells of “{name}” do not lie on an even grid. Warp it first.", name=name)
        )
    if file.crs.definition or not in_degrees:
        return file.crs
    notes.append(
        Note(tr("Longitude and latitude were assumed to be WGS 84."), kind="assumed_wgs84")
    )
    return geodesy.describe(WGS84)
