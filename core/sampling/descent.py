"""Moving points so that the mean variance of ordinary kriging falls (van Groenigen et al. 1999)."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial.distance import cdist

from .. import dense
from ..geometry.owners import contains
from ..models.model import Model
from ..progress import Progress
from ..threads import parallel, slices
from .layouts import Plot

#: With more samples than this in a plot, each step takes too long for what it gains.
MOST_SAMPLES = 800
_STEP = 1e-6
#: A smaller gain may only be one on these very places.
_REAL_GAIN = 5e-4


class MeanVariance:
    """Over a plot's places, as a function of its new points."""

    def __init__(self, plot: Plot, model: Model) -> None:
        self._plot, self._model = plot, model
        self._origin = plot.places.mean(axis=0)
        # Each place stands for a cell, or points would be drawn to the places themselves.
        self._blur = np.sqrt(plot.shape.area / len(plot.places) / 12)

    def with_slope(self, points: np.ndarray) -> tuple[float, np.ndarray]:
        xy, model = np.vstack([points, self._plot.existing]) - self._origin, self._model
        among, pulls = self._covariance(xy, xy, 0.0)
        nugget = max(model.nugget, 1e-6 * model.partial_sill)
        system = np.pad(among + nugget * np.eye(len(xy)), (0, 1), constant_values=model.sill)
        system[-1, -1] = 0
        inverse = lu_solve(lu_factor(system), np.eye(len(system)))
        places = self._plot.places - self._origin

        def work(part: slice) -> tuple[float, np.ndarray, np.ndarray]:
            cross, draws = self._covariance(xy, places[part], self._blur)
            sides = np.vstack([cross, np.full(cross.shape[1], model.sill)])
            weights = dense.product(inverse, sides)
            own = weights[:-1]
            slope = _slopes(xy, places[part], own, draws)
            return float(np.vdot(weights, sides)), slope, dense.product(own, own.T)

        parts = slices(len(places), 150_000 // len(xy))
        explained, slope, products = (np.sum(each, axis=0) for each in zip(*parallel(work, parts)))
        slope = 2 * (_slopes(xy, xy, products, pulls) - slope) / len(places)
        return model.sill - explained / len(places), slope[: len(points)]

    def _covariance(
        self, a: np.ndarray, b: np.ndarray, blur: float
    ) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
        """With, for each structure, its metric and the covariance's slope in u over u."""
        total, slopes = np.zeros((len(a), len(b))), []
        for structure in self._model.structures:
            metric = structure.metric
            u = cdist(a @ metric, b @ metric, "sqeuclidean")
            u += blur**2 * np.sum(metric**2) + 1e-24
            np.sqrt(u, out=u)
            term = structure.correlation(u)
            rise = structure.correlation(u * (1 + _STEP)) - term
            slopes.append((metric, rise / (u * u) * (structure.partial_sill / _STEP) * (u > 1e-9)))
            total += structure.partial_sill * term
        return total, slopes


def _slopes(
    a: np.ndarray, b: np.ndarray, weights: np.ndarray, terms: list[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """For each row of `a`, the weighted sum over `b` of the covariance's gradient."""
    total = np.zeros(a.shape)
    for metric, slope in terms:
        factors = weights * slope
        total += (a * factors.sum(axis=1)[:, None] - factors @ b) @ (metric @ metric.T)
    return total


def descend(
    plot: Plot, model: Model, starts: list[np.ndarray], grids: list[np.ndarray], progress: Progress
) -> np.ndarray:
    """From the best of the starts and grids. A grid stays unless it is really beaten."""
    variance, total = MeanVariance(plot, model), plot.count + len(plot.existing)
    tried = [(*variance.with_slope(xy), xy) for xy in grids + starts]
    height, slope, points = min(tried, key=lambda found: found[0])
    spacing = np.sqrt(plot.shape.area / total)
    stride, rounds = spacing / 15, int(np.clip(5000 / total, 8, 40))
    for index in range(rounds):
        progress(index / rounds)
        size = np.sqrt(np.mean(slope**2))
        if not size > 0 or stride < spacing / 1000:
            break
        moved = points - stride * np.clip(slope / size, -3, 3)
        barred = ~contains(plot.allowed, moved)
        moved[barred] = points[barred]
        lower, new_slope = variance.with_slope(moved)
        if lower < height:
            height, slope, points, stride = lower, new_slope, moved, stride * 1.3
        else:
            stride /= 2.5
    plain, _, grid = min(tried[: len(grids)] or [(np.inf, slope, points)], key=lambda f: f[0])
    return grid if plain < (1 + _REAL_GAIN) * height else points
