"""Hiding samples so that predicting them is as hard as predicting a map's cells.

Where samples lie in lines or clusters, leave-one-out has a neighbour at hand that no cell has. So
each of many cells is stood in for by its nearest sample, with others hidden until the rest are as
far from it as they are from the cell (after Milà et al. 2022).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, pick_rows
from ..mapping.filling import places_in
from ..mapping.outline import convex_outline, outline
from ..progress import Progress, silent
from .prediction import Prediction

if TYPE_CHECKING:
    from .predictor import Kriging

#: Enough hidden samples for a check that goes along with another result.
QUICK = 2000
_PLACES, _TRIALS = 1000, 128
#: The radii shrink until the hidden samples' kriging variance is within this factor of the cells'.
_SHARES, _HARDER = (1.0, 0.8, 0.65, 0.5, 0.4), 1.25
#: Leave-one-out serves until cells are this many times as far from a sample as samples are.
_FARTHER = 1.3
#: The room that a quick look at the hull leaves for the chance in its places.
_PLAINLY = 1.1
#: Cells this near to a pass, in steps along it, are between the passes of one machine.
_CLOSE_PASSES = 4.0


@dataclass(frozen=True, eq=False)
class Hiding:
    """Samples to predict, in order, each without those within its radius and perhaps its pass."""

    rows: np.ndarray
    radius: np.ndarray
    own_pass: bool = False

    @classmethod
    def like(cls, places: np.ndarray, predictor: Kriging, seed: int = 0) -> Hiding:
        """For predictions at these places."""
        samples = predictor.samples
        places = places[np.isfinite(places).all(axis=1)]
        places = places[pick_rows(len(places), _PLACES, seed)]
        distance, nearest = samples.tree.query(places)
        rows = pick_rows(len(samples), QUICK, seed)
        own_pass = _may_share_error(predictor, float(np.median(distance)))
        if not in_gaps(distance, _gaps(samples, rows[~samples.remote[rows]])):
            return cls(rows, np.zeros(len(rows)), own_pass)
        trial = pick_rows(len(places), _TRIALS, seed)
        goal = predictor.model_variance(nearest[trial], places[trial], np.zeros(len(trial)))
        rows, distance = stand_ins(
            nearest, np.minimum(distance, samples.diameter / 3), rows, len(samples)
        )
        # The next sample lies about one gap beyond the radius.
        radius = np.sqrt((distance**2 - _gaps(samples, rows) ** 2).clip(0))
        # A hole in a line can leave less than a cell beside the whole line has, so it may shrink.
        trial = pick_rows(len(rows), _TRIALS, seed)
        for share in _SHARES:
            hole = np.maximum(share * radius[trial], 2 * samples.tolerance)
            if (
                predictor.model_variance(rows[trial], samples.xy[rows[trial]], hole)
                < _HARDER * goal
            ):
                break
        return cls(rows, share * radius, own_pass)

    @classmethod
    def over_outline(cls, predictor: Kriging, seed: int = 0) -> Hiding:
        """For predictions all over the area that the samples cover."""
        samples = predictor.samples
        if len(samples.hull) > 2 and samples.track is None:
            # Bays are the emptiest parts: if there are plainly no gaps with them, none are without.
            rows = pick_rows(len(samples), QUICK, seed)
            distance = samples.tree.query(places_in(convex_outline(samples)))[0]
            if not in_gaps(_PLAINLY * distance, _gaps(samples, rows[~samples.remote[rows]])):
                return cls(rows, np.zeros(len(rows)))
        return cls.like(places_in(outline(samples)), predictor, seed)

    def without(self, rows: np.ndarray) -> Hiding:
        kept = ~np.isin(self.rows, rows)
        return Hiding(self.rows[kept], self.radius[kept], self.own_pass)

    @property
    def one_at_a_time(self) -> bool:
        return not (self.own_pass or self.radius.any())

    @property
    def label(self) -> str:
        """How more than one at a time are hidden."""
        if self.own_pass:
            return tr("with the rest of their pass")
        return tr("with their neighbours, to be as far from the rest as the map's cells are")

    def predict(self, predictor: Kriging, progress: Progress = silent) -> Prediction:
        return predictor.leave_out_around(self.rows, self.radius, self.own_pass, progress)


def in_gaps(distance: np.ndarray, gaps: np.ndarray) -> bool:
    """Whether cells at this `distance` from a sample are clearly farther than samples are apart."""
    return bool(distance.mean() > _FARTHER * gaps.mean())


def stand_ins(
    nearest: np.ndarray, distance: np.ndarray, others: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of `count` samples, the one that stands for each cell, in order, with that cell's distance."""
    if len(np.unique(nearest)) < min(100, count / 3):
        # A few places, or far ones, would leave the verdict to a handful of samples.
        nearest = np.resize(others, max(len(others), len(distance)))
        distance = np.resize(distance, len(nearest))
    order = np.argsort(nearest, kind="stable")
    return nearest[order], distance[order]


def _gaps(samples: Samples, rows: np.ndarray) -> np.ndarray:
    """From each of these samples to the next."""
    return samples.tree.query(samples.xy[rows], [2])[0][:, 0]


def _may_share_error(predictor: Kriging, distance: float) -> bool:
    """The automatic model has looked. Under any other, close passes are not trusted."""
    model, samples = predictor.model, predictor.samples
    if model.pass_error is None and model.adaptive and model.coregionalization is None:
        return False
    close = model.pass_error is not None or distance < _CLOSE_PASSES * samples.spacing
    return close and samples.track is not None
