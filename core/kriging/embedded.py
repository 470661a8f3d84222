"""Ordinary kriging among places of any dimension, for one or more columns that share a model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.special import expit

from ..data.samples import pick_rows
from ..models.model import Model, Structure
from ..progress import Progress
from ..threads import parallel, slices
from .hiding import QUICK, Hiding, in_gaps, stand_ins

_NEIGHBORS, _FITTED = 24, 600
#: Where samples lie in lines or clusters: the neighbours from a thinned set, and from the rest.
_SPARSE, _DENSE = 20, 10
#: Both are valid in every dimension.
_FORMS = (Structure("exponential", 1.0), Structure("matern", 1.0, shape=1.5))
#: Means, variances and Lagrange multipliers.
Solution = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class _Near:
    """The neighbours of some targets, their distances, and a noise that mutes the outermost."""

    rows: np.ndarray
    to_target: np.ndarray
    between: np.ndarray
    muting: np.ndarray


class EmbeddedKriging:
    """Places that are more than `apart` from each other have nothing in common.

    `targets` stand for what will be predicted, and set how samples are hidden to fit and to check.
    """

    def __init__(
        self, places: np.ndarray, values: np.ndarray, apart: float, targets: np.ndarray
    ) -> None:
        self._places, self._values, self._apart = places, values, apart
        tree, every = cKDTree(places), np.arange(len(places))
        self._sets = [(tree, every, _NEIGHBORS)]
        rows = pick_rows(len(places), QUICK)
        self.hiding = Hiding(rows, np.zeros(len(rows)))
        distance, nearest = tree.query(targets[np.isfinite(targets).all(axis=1)])
        gaps, reached = tree.query(places[rows], [2])[0], distance < apart
        if not (
            reached.any()
            and (gaps < apart).any()
            and in_gaps(distance[reached], gaps[gaps < apart])
        ):
            return
        distance = np.minimum(distance[reached], np.ptp(places[:, :2], axis=0).max() / 3)
        rows, distance = stand_ins(nearest[reached], distance, rows, len(places))
        gaps = tree.query(places[rows], [2])[0][:, 0]
        self.hiding = Hiding(rows, np.sqrt((distance**2 - gaps**2).clip(0)))
        # Or all the neighbours would be from the nearest line, and the map would step between lines.
        boxes = np.floor((places - places[0]) / distance.mean())
        sparse = np.unique(boxes, axis=0, return_index=True)[1]
        rest = np.setdiff1d(every, sparse)
        if len(sparse) > _SPARSE and len(rest) > len(sparse) / 2:
            sets = (sparse, _SPARSE), (rest, _DENSE)
            self._sets = [(cKDTree(places[own]), own, count) for own, count in sets]

    def fit(self, diameter: float, progress: Progress) -> Model:
        """The model under which hidden samples are likeliest (Geisser and Eddy 1979)."""
        some = pick_rows(len(self.hiding.rows), _FITTED)
        rows = self.hiding.rows[some]
        near = self._near(self._places[rows], self.hiding.radius[some])

        def trial(point: np.ndarray, form: Structure) -> tuple[float, Model]:
            progress(0)
            nugget = float(np.clip(expit(point[1]), 1e-4, 0.999))
            scale = diameter * float(np.exp(np.clip(point[0], -8, 0.5)))
            unit = replace(form, partial_sill=1 - nugget, scale=scale)
            mean, variance, _ = self._solve(near, Model(nugget, (unit,)))
            squares = np.mean((self._values[rows] - mean) ** 2, axis=1)
            sill = max(float(np.nanmean(squares / variance)), 1e-300)
            model = Model(nugget * sill, (replace(unit, partial_sill=(1 - nugget) * sill),))
            return float(np.nanmean(np.log(variance * sill))), model

        found, start = [], np.array([(-2.5, -2.0), (-1.5, -2.0), (-2.5, 0.0)])
        for form in _FORMS:
            options = {"initial_simplex": start, "xatol": 0.1, "fatol": 1e-3, "maxfev": 60}
            best = minimize(
                lambda x, form: trial(x, form)[0], start[0], (form,), "Nelder-Mead", options=options
            )
            found.append(trial(best.x, form))
        return min(found, key=lambda pair: pair[0])[1]

    def predict(self, model: Model, places: np.ndarray, progress: Progress) -> Solution:
        """NaN without a sample in reach."""
        return self._predict(model, places, None, progress)

    def hidden(self, model: Model, progress: Progress) -> Solution:
        """Of the samples in `hiding`."""
        return self._predict(model, self._places[self.hiding.rows], self.hiding.radius, progress)

    def _predict(
        self, model: Model, places: np.ndarray, radius: np.ndarray | None, progress: Progress
    ) -> Solution:
        mean = np.full((len(places), self._values.shape[1]), np.nan)
        variance, lagrange = np.full((2, len(places)), np.nan)
        known = np.flatnonzero(np.isfinite(places).all(axis=1))
        parts = [known[part] for part in slices(len(known), 1000)]

        def work(rows: np.ndarray) -> Solution:
            return self._solve(
                self._near(places[rows], None if radius is None else radius[rows]), model
            )

        for rows, solved in zip(parts, parallel(work, parts, progress)):
            mean[rows], variance[rows], lagrange[rows] = solved
        return mean, variance, lagrange

    def _near(self, places: np.ndarray, radius: np.ndarray | None) -> _Near:
        """Without the samples within `radius` of each place."""
        found = []
        for tree, own, count in self._sets:
            distance, near = _beyond(tree, places, radius, min(count, tree.n) + 1)
            edge, distance = distance[:, -1:], np.minimum(distance[:, :-1], 2 * self._apart)
            # A sample fades out before it leaves, so the map has no seams (Rivoirard and Romary 2011).
            share = np.minimum(distance / edge, 0.9999)
            muting = np.where(distance > self._apart, np.inf, 0.01 * share**8 / (1 - share) ** 2)
            found.append((own.take(near[:, :-1], mode="clip"), distance, muting))
        rows, distance, muting = map(np.hstack, zip(*found))
        offsets = np.where(np.isinf(muting)[..., None], 0, self._places[rows] - places[:, None])
        lengths = np.sum(offsets**2, axis=2)
        squares = lengths[:, None] + lengths[..., None] - 2 * offsets @ offsets.transpose(0, 2, 1)
        return _Near(rows, distance, np.sqrt(np.maximum(squares, 0)), muting)

    def _solve(self, near: _Near, model: Model) -> Solution:
        (structure,), own = model.structures, np.arange(near.rows.shape[1])
        share, muting = structure.partial_sill / model.sill, np.minimum(near.muting, 1e14)
        matrix = share * structure.correlation(near.between / structure.scale)
        matrix[:, own, own] = 1 + muting
        towards = share * structure.correlation(near.to_target / structure.scale)
        solved = np.linalg.solve(matrix, np.stack([towards, np.ones_like(towards)], axis=2))
        totals = solved.sum(axis=1)
        pull = (1 - totals[:, 0]) / totals[:, 1]
        pull[np.isinf(near.muting).all(axis=1)] = np.nan
        weights = solved[..., 0] + pull[:, None] * solved[..., 1]
        # The muting is no real noise, so it is taken out of the error again.
        variance = 1 - np.sum(weights * (towards + weights * muting), axis=1) + pull
        mean = np.einsum("tn,tnc->tc", weights, self._values[near.rows])
        return mean, model.sill * np.maximum(variance, 1e-12), model.sill * pull


def _beyond(
    tree: cKDTree, places: np.ndarray, radius: np.ndarray | None, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The nearest outside each radius. Distances are infinite where there are no more."""
    if radius is None:
        return tree.query(places, count)
    inside = tree.query_ball_point(places, radius, return_length=True)
    ranks = np.arange(1, count + 1)
    distance, near = zip(*(tree.query(place, ranks + k) for place, k in zip(places, inside)))
    return np.array(distance), np.array(near)
