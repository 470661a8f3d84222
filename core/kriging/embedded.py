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

_NEIGHBORS, _FITTED = 24, 600
#: Both are valid in every dimension.
_FORMS = (Structure("exponential", 1.0), Structure("matern", 1.0, shape=1.5))


@dataclass(frozen=True, eq=False)
class _Near:
    """The neighbours of some targets, their distances, and a noise that mutes the outermost."""

    rows: np.ndarray
    to_target: np.ndarray
    between: np.ndarray
    muting: np.ndarray


class EmbeddedKriging:
    """Places that are more than `apart` from each other have nothing in common."""

    def __init__(self, places: np.ndarray, values: np.ndarray, apart: float) -> None:
        self._places, self._values, self._apart = places, values, apart
        self._tree = cKDTree(places)

    def fit(self, diameter: float, progress: Progress) -> Model:
        """The model under which hidden samples are likeliest (Geisser and Eddy 1979)."""
        rows = pick_rows(len(self._places), _FITTED)
        near = self._near(self._places[rows], hide=True)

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

    def predict(
        self, model: Model, places: np.ndarray, progress: Progress, hide: bool = False
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Means, variances and Lagrange multipliers; NaN without a sample in reach.

        With `hide`, the places are samples, and each is left out.
        """
        mean = np.full((len(places), self._values.shape[1]), np.nan)
        variance, lagrange = np.full((2, len(places)), np.nan)
        known = np.flatnonzero(np.isfinite(places).all(axis=1))
        parts = [known[part] for part in slices(len(known), 1000)]

        def work(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            return self._solve(self._near(places[rows], hide), model)

        for rows, solved in zip(parts, parallel(work, parts, progress)):
            mean[rows], variance[rows], lagrange[rows] = solved
        return mean, variance, lagrange

    def _near(self, places: np.ndarray, hide: bool) -> _Near:
        count = min(_NEIGHBORS, len(self._places) - hide)
        distance, rows = self._tree.query(places, count + hide + 1)
        edge, distance, rows = distance[:, -1:], distance[:, hide:-1], rows[:, hide:-1]
        foreign = distance > self._apart
        offsets = np.where(foreign[..., None], 0, self._places[rows] - places[:, None])
        lengths = np.sum(offsets**2, axis=2)
        squares = lengths[:, None] + lengths[..., None] - 2 * offsets @ offsets.transpose(0, 2, 1)
        # A sample fades out before it leaves, so the map has no seams (Rivoirard and Romary 2011).
        share = np.minimum(distance / edge, 0.9999)
        muting = np.where(foreign, np.inf, 0.01 * share**8 / (1 - share) ** 2)
        return _Near(rows, distance, np.sqrt(np.maximum(squares, 0)), muting)

    def _solve(self, near: _Near, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        (structure,), own = model.structures, np.arange(near.rows.shape[1])
        share, muting = structure.partial_sill / model.sill, np.minimum(near.muting, 1e14)
        matrix = share * structure.correlation(near.between / structure.scale)
        matrix[:, own, own] = 1 + muting
        towards = share * structure.correlation(near.to_target / structure.scale)
        solved = np.linalg.solve(matrix, np.stack([towards, np.ones_like(towards)], axis=2))
        totals = solved.sum(axis=1)
        pull = (1 - totals[:, 0]) / totals[:, 1]
        pull[np.isinf(near.muting[:, 0])] = np.nan
        weights = solved[..., 0] + pull[:, None] * solved[..., 1]
        # The muting is no real noise, so it is taken out of the error again.
        variance = 1 - np.sum(weights * (towards + weights * muting), axis=1) + pull
        mean = np.einsum("tn,tnc->tc", weights, self._values[near.rows])
        return mean, model.sill * np.maximum(variance, 1e-12), model.sill * pull
