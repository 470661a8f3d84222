"""Realisations over all the regions, each of which is drawn on its own."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..data.sites import Sites
from ..errors import Note
from ..geometry.grid import Grid
from ..kriging.predictor import Kriging
from ..progress import Progress, silent
from ..simulation.conditional import FreeFields, realizations
from .predictor import Predictor


class Draws:
    """At the centres of some cells of a grid. Those that cannot be predicted stay NaN."""

    def __init__(self, predictor: Predictor, grid: Grid, sites: Sites) -> None:
        self._sites = sites
        self._parts: list[tuple[Kriging, np.ndarray, FreeFields]] = []
        self.known = np.zeros(len(sites), bool)
        self.notes: list[Note] = []
        for part, rows in predictor.among_parts(sites.xy, grid.cell_size):
            rows = rows[part.covers(sites.take(rows))]
            if len(rows) and isinstance(part.fitted, Kriging):
                free = FreeFields(part.fitted, grid, sites.xy[rows])
                self._parts.append((part.fitted, rows, free))
                self.known[rows] = True
                self.notes += free.notes

    def each(self, count: int, seed: int, progress: Progress) -> Iterator[np.ndarray]:
        """The same seed gives the same ones."""
        largest = max(len(rows) for _, rows, _ in self._parts)
        streams = []
        for index, (kriging, rows, free) in enumerate(self._parts):
            rng = np.random.default_rng([seed, index] if index else seed)
            # The regions advance together, so one of them tells how far.
            shown = progress if len(rows) == largest else silent
            streams.append(realizations(kriging, self._sites.take(rows), free, count, rng, shown))
        for drawn in zip(*streams):
            values = np.full(len(self._sites), np.nan)
            for (_, rows, _), own in zip(self._parts, drawn):
                values[rows] = own
            yield values
