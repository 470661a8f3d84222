"""Why cells were left without a prediction."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.sites import Sites
from ..errors import Note, loss, warning
from .predictor import Predictor

_NAMED = 20


class EmptyCells:
    """Counts them by their cause, a tile at a time."""

    def __init__(self, predictor: Predictor, size: float) -> None:
        self._predictor = predictor
        self._size = size
        self._cells = self._unreached = self._lacking = 0
        self._unsampled: set[tuple[str, str]] = set()

    def add(self, sites: Sites, empty: np.ndarray) -> None:
        self._cells += len(sites)
        if not empty.any():
            return
        sites = sites.take(empty)
        reached = int(self._predictor.reaches(sites.xy, self._size).sum())
        self._lacking += reached
        self._unreached += len(sites) - reached
        self._unsampled |= self._predictor.unsampled_levels(sites, self._size)

    @property
    def notes(self) -> list[Note]:
        notes = []
        if self._unsampled:
            named = sorted(self._unsampled)[:_NAMED]
            text = tr(
                "These classes have no samples, so their cells are left empty: {classes}. Merge "
                "them with a similar class, or sample them.",
                classes=", ".join(f"{name} = {level}" for name, level in named),
            )
            notes.append(warning(text, "unsampled_classes"))
        if self._lacking:
            text = tr(
                "Cells left empty for lack of a covariate or class: {count}.", count=self._lacking
            )
            notes.append(loss(text, "cells_without_covariate", self._lacking / self._cells))
        if self._unreached:
            text = tr(
                "Cells left empty, as they are on a barrier or have no sample on their side: "
                "{count}.",
                count=self._unreached,
            )
            notes.append(loss(text, "cells_unreached", self._unreached / self._cells))
        return notes
