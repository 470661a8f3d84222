"""Hiding samples so that predicting them is as hard as predicting a map's cells.

Where samples lie in lines or clusters, leave-one-out has a neighbour at hand that no cell has. So
each of many cells is stood in for by its nearest sample, with others hidden until the rest are as
far from it as they are from the cell (after Milà et al. 2022).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.samples import Samples, pick_rows
from ..geometry.filling import places_in
from ..mapping.outline import convex_outline, outline
from ..progress import Progress, silent
from .fitted import Fitted, Predicted

#: Enough hidden samples for a check that goes along with another result.
QUICK = 2000
#: The places that stand for a map, and those of them on which a radius is tried.
_PLACES = 1000
_TRIALS = 128
#: No hole is wider than this share of the samples' diameter, or nothing would be left.
_FARTHEST = 1 / 3
_ENOUGH_STAND_INS = 100
#: The radii shrink until the hidden samples' kriging variance is within this factor of the cells'.
_SHARES = (1.0, 0.8, 0.65, 0.5, 0.4)
_HARDER = 1.25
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
    def like(cls, places: np.ndarray, predictor: Fitted[Predicted], seed: int = 0) -> Hiding:
        """For predictions at these places."""
        samples = predictor.samples
        places = places[np.isfinite(places).all(axis=1)]
        places = places[pick_rows(len(places), _PLACES, seed)]
        places = places[samples.reaches(places)]
        rows = _to_hide(samples, seed)
        if not (len(places) and len(rows)):
            return cls(rows, np.zeros(len(rows)))
        distance, nearest = samples.ways.query(samples.coordinates_at(places))
        close = bool(np.median(distance) < _CLOSE_PASSES * samples.spacing)
        own_pass = predictor.distrusts_passes(close) and samples.track is not None
        if not _in_gaps(distance, _gaps(samples, rows[~samples.remote[rows]])):
            return cls(rows, np.zeros(len(rows)), own_pass)
        trial = pick_rows(len(places), _TRIALS, seed)
        goal = predictor.model_variance(nearest[trial], places[trial], np.zeros(len(trial)))
        distance = np.minimum(distance, _FARTHEST * samples.diameter)
        if samples.edge is not None:
            nearest = rows[
                cKDTree(samples.coordinates[rows]).query(samples.coordinates[nearest])[1]
            ]
        rows, distance = _stand_ins(nearest, distance, rows, len(samples))
        # The next sample lies about one gap beyond the radius.
        radius = np.sqrt((distance**2 - _gaps(samples, rows) ** 2).clip(0))
        # A hole in a line can leave less than a cell beside the whole line has, so it may shrink.
        trial = pick_rows(len(rows), _TRIALS, seed)
        for share in _SHARES:
            hole = np.maximum(share * radius[trial], 2 * samples.tolerance)
            variance = predictor.model_variance(rows[trial], samples.xy[rows[trial]], hole)
            if variance < _HARDER * goal:
                break
        return cls(rows, share * radius, own_pass)

    @classmethod
    def over_outline(cls, predictor: Fitted[Predicted], seed: int = 0) -> Hiding:
        """For predictions all over the area that the samples cover."""
        samples = predictor.samples
        plain = samples.track is None and samples.further is None and samples.edge is None
        if len(samples.hull) > 2 and plain:
            # Bays are the emptiest parts: if there are plainly no gaps with them, none are without.
            rows = pick_rows(len(samples), QUICK, seed)
            distance = samples.tree.query(places_in(convex_outline(samples)))[0]
            if not _in_gaps(_PLAINLY * distance, _gaps(samples, rows[~samples.remote[rows]])):
                return cls(rows, np.zeros(len(rows)))
        return cls.like(places_in(outline(samples)), predictor, seed)

    def thinned(self, limit: int) -> Hiding:
        """With at most this many samples."""
        kept = pick_rows(len(self.rows), limit)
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

    def predict(self, predictor: Fitted[Predicted], progress: Progress = silent) -> Predicted:
        return predictor.leave_out_around(self.rows, self.radius, self.own_pass, progress)


def _to_hide(samples: Samples, seed: int) -> np.ndarray:
    """The measured samples that have another in their region, or enough of them."""
    together = [rows for rows in samples.members.values() if len(rows) > 1]
    rows = np.concatenate([np.empty(0, np.intp), *together])
    rows = np.sort(rows) if samples.divided else rows
    rows = rows if samples.edge is None else rows[samples.measured[rows]]
    return rows[pick_rows(len(rows), QUICK, seed)]


def _in_gaps(distance: np.ndarray, gaps: np.ndarray) -> bool:
    """Whether cells at this `distance` from a sample are clearly farther than samples are apart."""
    return bool(distance.mean() > _FARTHER * gaps.mean())


def _stand_ins(
    nearest: np.ndarray, distance: np.ndarray, others: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of `count` samples, the one that stands for each cell, in order, with that cell's distance."""
    if len(np.unique(nearest)) < min(_ENOUGH_STAND_INS, count / 3):
        # A few places, or far ones, would leave the verdict to a handful of samples.
        nearest = np.resize(others, max(len(others), len(distance)))
        distance = np.resize(distance, len(nearest))
    order = np.argsort(nearest, kind="stable")
    return nearest[order], distance[order]


def _gaps(samples: Samples, rows: np.ndarray) -> np.ndarray:
    """From each of these samples to the next."""
    return samples.ways.query(samples.ways.data[rows], [2])[0][:, 0]
