"""Samples and cells as places in which fences and barriers set them apart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, pick_rows
from ..errors import GeostatError, Note, warning
from ..kriging.embedded import EmbeddedKriging
from ..mapping.area import Area, AreaSettings
from ..mapping.barriers import Detours
from ..mapping.polygons import Shape
from ..mapping.surfaces import cell_owners, owners
from ..progress import Progress


@dataclass(frozen=True)
class Divisions:
    """`separate` maps each polygon of the boundary from its own samples.

    With `circular` the values are directions in degrees, which take the same predictor as barriers.
    """

    separate: bool = False
    barriers: Sequence[Shape] = ()
    circular: bool = False

    def __bool__(self) -> bool:
        return bool(self.separate or self.barriers or self.circular)


def fields_of(samples: Samples, area: AreaSettings, notes: list[Note]) -> np.ndarray:
    """The boundary polygon of each sample, or -1. One just outside still counts."""
    if area.boundary is None:
        raise GeostatError(tr("Separate maps need a boundary with a polygon for each. Give one."))
    owner = owners(
        area.boundary.shapes, samples.xy, min(samples.spacing, samples.diameter / 25) / 4
    )
    if (owner >= 0).sum() < 3:
        raise GeostatError(tr("The boundary holds too few samples. Check the CRS of both layers."))
    if (owner < 0).any():
        text = tr("Samples outside every polygon were not used: {count}.", count=(owner < 0).sum())
        notes.append(warning(text, "outside_polygons", samples.ids_of(owner < 0)))
    return owner


class Ground:
    """For the cells of the area, or else for the points in `targets`."""

    def __init__(
        self,
        samples: Samples,
        area: Area,
        settings: AreaSettings,
        divisions: Divisions,
        progress: Progress,
        targets: np.ndarray | None = None,
    ) -> None:
        self.notes: list[Note] = []
        self._cell = area.cell_size if targets is None else 0.0
        self._fields: Sequence[Shape] = ()
        self._detours: Detours | None = None
        corners = np.vstack([samples.hull, np.reshape(area.bounds, (2, 2))])
        self._origin, self._apart = corners.mean(axis=0), 100 * np.ptp(corners, axis=0).max()
        owner = np.zeros(len(samples))
        if divisions.separate:
            owner = fields_of(samples, settings, self.notes)
            self._fields = settings.boundary.shapes if settings.boundary else ()
        if divisions.barriers:
            # The margin of an automatic outline must not open a way past a barrier's end.
            corners = corners if settings.boundary or settings.extent else samples.hull
            bounds = (*corners.min(axis=0), *corners.max(axis=0))
            self._detours = Detours(divisions.barriers, bounds, progress)
            covered = self._detours.covered(samples.xy)
            if covered.any():
                text = tr(
                    "Samples on a barrier, which count for its nearest side: {count}.",
                    count=covered.sum(),
                )
                self.notes.append(warning(text, "on_barrier", samples.ids_of(covered)))
        self.places = self._placed(samples.xy, owner)
        self._targets = self.cells(
            area.places if targets is None else targets[pick_rows(len(targets), 1000)]
        )

    def kriging(self, values: np.ndarray) -> EmbeddedKriging:
        """Of a row of numbers for each sample."""
        return EmbeddedKriging(self.places, values, self._apart, self._targets)

    def cells(self, xy: np.ndarray) -> np.ndarray:
        """NaN on a barrier, and outside the separate polygons."""
        owner = cell_owners(self._fields, xy, self._cell) if self._fields else np.zeros(len(xy))
        usable = (owner >= 0) & np.isfinite(xy).all(axis=1)
        if self._detours:
            usable[usable] = ~self._detours.covered(xy[usable])
        places = np.full((len(xy), self.places.shape[1]), np.nan)
        places[usable] = self._placed(xy[usable], owner[usable])
        return places

    def _placed(self, xy: np.ndarray, owner: np.ndarray) -> np.ndarray:
        further = self._detours.at(xy) if self._detours else np.zeros((len(xy), 1))
        far = 2 * self._apart * np.column_stack([owner, further[:, 0]])
        return np.column_stack([xy - self._origin, further[:, 1:], far])
