"""Inverse distance weighting (Shepard 1968). It has no model, and so gives no standard error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.passes import on_one_pass
from ..data.samples import GIVEN_EDGE, Samples
from ..data.sites import Sites
from ..errors import Note
from ..models.bounds import Bounds
from ..progress import Progress, silent
from ..threads import parallel, slices
from .prediction import Prediction
from .search import untied

#: As in most other programs.
USUAL_POWER = 2.0
USUAL_NEIGHBORS = 12
#: Pairs of a target and a sample in one job.
_PAIRS = 200_000


@dataclass(frozen=True)
class InverseDistance:
    """The method. Weights are 1 ÷ distance to the `power`, over the nearest samples."""

    power: float = USUAL_POWER
    neighbors: int = 0
    bounds: Bounds = Bounds()
    damp: bool = False
    fit = None

    def on(self, samples: Samples, alone: bool, progress: Progress) -> Weighted:
        return Weighted(samples, self)


class Weighted:
    """Inverse distance, set up on samples. `Kriging` describes what it offers."""

    def __init__(self, samples: Samples, method: InverseDistance) -> None:
        self.samples = samples
        self.wild = samples.wild.rows if method.damp else np.empty(0, np.intp)
        self._method = method
        self._values = (samples.damped if method.damp else samples).responses
        self._places = samples.coordinates
        # The points of a given edge come last. It counts as one sample, at its nearest point.
        self._own = len(samples) - (
            0 if samples.edge is None else int(np.sum(samples.edge == GIVEN_EDGE))
        )
        self._tree = cKDTree(untied(self._places[: self._own]), balanced_tree=False)
        self._edge = cKDTree(self._places[self._own :]) if self._own < len(samples) else None
        self._count = min(method.neighbors or USUAL_NEIGHBORS, self._own)

    @property
    def label(self) -> str:
        return tr("inverse distance to the power {power}", power=self._method.power)

    @property
    def notes(self) -> tuple[Note, ...]:
        text = tr("Inverse distance gives no standard errors, no intervals and no model to save.")
        return (Note(text, kind="no_standard_errors", remedy={"interpolator": "kriging"}),)

    @property
    def neighborhood(self) -> str:
        if self._count == self._own:
            return tr("all samples")
        return tr("the {count} nearest samples", count=self._count)

    def predict(
        self, sites: Sites, progress: Progress = silent, *, honor_samples: bool = True
    ) -> Prediction:
        """It passes through the samples whether or not they are to be honoured."""
        known = np.flatnonzero(np.isfinite(sites.xy).all(axis=1))
        places = self.samples.coordinates_at(sites.xy[known])

        def work(part: slice) -> np.ndarray:
            near, distance = self._nearest(places[part], self._count)
            return self._weighted(places[part], near, distance)

        found = np.full((len(sites), self._values.shape[1]), np.nan)
        parts = slices(len(known), max(1, _PAIRS // self._count))
        for means, part in zip(parallel(work, parts, progress), parts):
            found[known[part]] = means
        return self._prediction(found)

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Prediction:
        track = self.samples.track if own_pass else None
        near, distance = self._beyond(rows, self._places[rows], radius, track, progress)
        return self._prediction(self._weighted(self._places[rows], near, distance))

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Prediction:
        rest = np.setdiff1d(np.arange(len(self.samples)), rows)
        data = self.samples.damped if self._method.damp else self.samples
        return self._method.on(data.take(rest), True, progress).predict(data.take(rows), progress)

    def model_variance(self, rows: np.ndarray, xy: np.ndarray, radius: np.ndarray) -> float:
        """The distance to the nearest sample stands in for a variance."""
        nobody = np.full(len(rows), -1)
        nearest = self._beyond(nobody, self.samples.coordinates_at(xy), radius, None, silent)[1]
        return float(np.minimum(nearest[:, 0], self.samples.diameter).mean())

    def distrusts_passes(self, close: bool) -> bool:
        return close

    def _nearest(self, places: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        near = self._tree.query(places, np.arange(1, count + 1))[1]
        return near, np.linalg.norm(self._places[near] - places[:, None], axis=2)

    def _beyond(
        self,
        rows: np.ndarray,
        places: np.ndarray,
        radius: np.ndarray,
        track: np.ndarray | None,
        progress: Progress,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The nearest samples that are not hidden. Distances are infinite where no more are left."""
        found = np.zeros((len(rows), self._count), np.intp)
        distances = np.full(found.shape, np.inf)
        pending = np.ones(len(rows), bool)
        count = min(self._count + 1, self._own)
        while pending.any():
            waiting = np.flatnonzero(pending)
            for part in slices(len(waiting), max(1, _PAIRS // count)):
                progress(1 - pending.mean())
                some = waiting[part]
                near, distance = self._nearest(places[some], count)
                hidden = (near == rows[some, None]) | (distance < radius[some, None])
                if track is not None:
                    hidden |= on_one_pass(track[near] - track[rows[some], None], distance)
                first = np.argsort(hidden, axis=1, kind="stable")[:, : self._count]
                found[some] = np.take_along_axis(near, first, axis=1)
                distances[some] = np.take_along_axis(np.where(hidden, np.inf, distance), first, 1)
                pending[some] = np.isinf(distances[some, -1]) & (count < self._own)
            count = min(4 * count, self._own)
        return found, distances

    def _weighted(self, places: np.ndarray, near: np.ndarray, distance: np.ndarray) -> np.ndarray:
        if self._edge is not None:
            to_edge, point = self._edge.query(places)
            near = np.column_stack([near, self._own + point])
            distance = np.column_stack([distance, to_edge])
        nearest = distance.min(axis=1, keepdims=True)
        with np.errstate(invalid="ignore"):
            weights = (nearest / distance) ** self._method.power
        on_sample = nearest[:, 0] <= self.samples.tolerance
        weights[on_sample] = distance[on_sample] == nearest[on_sample]
        weights /= weights.sum(axis=1, keepdims=True)
        return np.einsum("tn,tnc->tc", weights, self._values[near])

    def _prediction(self, means: np.ndarray) -> Prediction:
        unknown = np.full(len(means), np.nan)
        columns = None if self.samples.columns is None else means
        return Prediction(
            means[:, 0], unknown, unknown, bounds=self._method.bounds, columns=columns
        )
