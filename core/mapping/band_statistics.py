"""A band's statistics, gathered tile by tile. With them, QGIS opens a raster without scanning it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np


@dataclass
class BandStatistics:
    cells: int = 0
    known: int = 0
    minimum: float = math.inf
    maximum: float = -math.inf
    mean: float = 0.0
    #: The sum of the squared differences from the mean.
    squares: float = 0.0

    def add(self, tile: np.ndarray) -> None:
        """Each tile is summed about its own mean, so that large values keep their spread."""
        values = tile[np.isfinite(tile)].astype(float)
        self.cells += tile.size
        if not len(values):
            return
        self.minimum = min(self.minimum, float(values.min()))
        self.maximum = max(self.maximum, float(values.max()))
        mean = float(values.mean())
        values -= mean
        shift = mean - self.mean
        share = len(values) / (self.known + len(values))
        self.squares += float(np.einsum("i,i", values, values)) + shift * shift * self.known * share
        self.mean += shift * share
        self.known += len(values)

    @property
    def tags(self) -> dict[str, str]:
        """Under GDAL's names. An empty band has none."""
        if not (self.known and math.isfinite(self.squares)):
            return {}
        found = {
            "MINIMUM": self.minimum,
            "MAXIMUM": self.maximum,
            "MEAN": self.mean,
            "STDDEV": math.sqrt(self.squares / self.known),
            "VALID_PERCENT": 100 * self.known / self.cells,
        }
        return {f"STATISTICS_{name}": repr(value) for name, value in found.items()}
