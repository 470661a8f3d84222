"""Slope, curvature and relative height, worked out from an elevation raster wherever they are asked."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.crs import reproject
from ..errors import GeostatError
from ..threads import slices
from .surfaces import RasterSurface

MEASURES = ("slope", "curvature", "relative_height")
#: Differences are taken over one cell, but over at least this many metres: in a finer survey they
#: would show furrows and noise.
_LEAST_STEP = 5.0
#: A height is compared with a ring that is this many steps away.
_RING = 8
_CROSS = np.array([(1.0, 0), (0, 1), (-1, 0), (0, -1)])
_CIRCLE = np.column_stack([f(np.arange(8) * np.pi / 4) for f in (np.cos, np.sin)])
_AT_ONCE = 40_000
_LIKE_ELEVATION = re.compile(
    r"elev|altit|altur|height|terrain|terreno|relie[fv]|relevo|topo|lidar|srtm"
    r"|(?<![a-z])(dem|dtm|dsm|mde|mdt|mnt|dgm|cota)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class TerrainSurface:
    """The slope is in per cent, if heights are in metres. The others are positive on a hill."""

    name: str
    elevation: RasterSurface
    measure: str
    #: In the unit of the places.
    step: float
    categorical = False

    def sample(self, xy: np.ndarray, reach: float = 0.0, block: float = 0.0) -> np.ndarray:
        parts = (self._at(xy[part], not reach) for part in slices(len(xy), _AT_ONCE))
        return np.concatenate([np.empty(0), *parts])

    def _at(self, xy: np.ndarray, shore: bool) -> np.ndarray:
        ring = self.measure == "relative_height"
        rises = self._rises(xy, _RING * _CIRCLE if ring else _CROSS, shore)
        metres = self.step * (self.elevation.crs.unit_metres or 1.0)
        if self.measure == "slope":
            return 100 * np.hypot(rises[0] - rises[2], rises[1] - rises[3]) / (2 * metres)
        return -rises.mean(axis=0) if ring else -100 * rises.sum(axis=0) / metres**2

    def _rises(self, xy: np.ndarray, offsets: np.ndarray, shore: bool) -> np.ndarray:
        """From each place to those around it. Past the data, the ground is taken to go on evenly."""
        raster = self.elevation.raster
        own, east, north = (
            _in_raster(self.elevation, xy + self.step * way) for way in np.eye(3, 2, -1)
        )
        steps = (raster.in_cells(moved - own) for moved in (east, north))
        centre = raster.cells(own)
        around = centre + sum(way[:, None, None] * step for way, step in zip(offsets.T, steps))
        heights = raster.at(np.vstack([centre, *around]), shore=shore).reshape(-1, len(xy))
        rises = heights[1:] - heights[0]
        opposite = np.roll(rises, len(rises) // 2, axis=0)
        return np.where(np.isnan(rises), -np.nan_to_num(opposite), rises) + 0 * heights[0]


def terrain_name(elevation: str, measure: str) -> str:
    """It is the same in every language, as model files hold it."""
    return f"{elevation}.{measure}"


def terrain_of(elevation: RasterSurface, near: np.ndarray) -> list[TerrainSurface]:
    """The size of a cell is that at the place `near`."""
    least = _LEAST_STEP / (elevation.crs.unit_metres or 1.0)
    own, *moved = _in_raster(elevation, near + least * np.eye(3, 2, -1))
    cells = np.linalg.norm(elevation.raster.in_cells(np.array(moved) - own), axis=1).min()
    step = least * float(f"{max(1.0, 1 / cells):.2g}") if cells > 0 else least
    return [
        TerrainSurface(terrain_name(elevation.name, measure), elevation, measure, step)
        for measure in MEASURES
    ]


def named_like_elevation(name: str) -> bool:
    return bool(_LIKE_ELEVATION.search(name))


def likely_elevation(names: Sequence[str]) -> str:
    """Of these rasters, the first that is named like an elevation model; or else the very first."""
    if not names:
        raise GeostatError(
            tr(
                "Slope, curvature and relative height need an elevation raster among the covariates."
            )
        )
    return next(filter(named_like_elevation, names), names[0])


def _in_raster(surface: RasterSurface, xy: np.ndarray) -> np.ndarray:
    return reproject(xy, surface.crs, surface.raster.crs, surface.geodesy)
