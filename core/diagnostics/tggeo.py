"""TGGeo, the graphical check of normality of Louzada (2011). Its plausibility is not a p-value."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase
from ..data.samples import Samples
from ..fitting.least_squares import Weights, fit_variogram
from ..fitting.likelihood import Likelihood
from ..fitting.maximize import maximize
from ..fitting.result import ONE_MODEL
from ..fitting.space import Form
from ..models.model import Model
from ..models.trend import Trend
from ..progress import Progress, silent
from ..variograms.quantiles import QuantileVariogram

REJECTED, INCONCLUSIVE, ACCEPTED = phrase("rejected"), phrase("inconclusive"), phrase("accepted")
_POINTS, _SPAN = 2000, 0.75


@dataclass(frozen=True, eq=False)
class Tggeo:
    """The smoothed band runs over `distance`."""

    bootstrap: QuantileVariogram
    distance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    by_likelihood: Model
    by_least_squares: Model
    plausibility: float

    @property
    def verdict(self) -> str:
        return (
            REJECTED
            if self.plausibility <= 0.4
            else ACCEPTED
            if self.plausibility > 0.6
            else INCONCLUSIVE
        )


def tggeo(
    values: Samples,
    trend: Trend,
    bootstrap: QuantileVariogram,
    family: str,
    progress: Progress = silent,
) -> Tggeo:
    """`bootstrap` is of the residuals of `values`. The band exists only where there are classes."""
    form, points = Form((family,)), bootstrap.variogram
    by_likelihood = maximize(
        Likelihood(values, trend, False, ONE_MODEL), form, progress, precision=1e-3
    ).model
    by_least_squares = fit_variogram(points, values, form, Weights()).model

    def band(distance: np.ndarray) -> np.ndarray:
        return bootstrap.quantiles[[0, -1]] @ loess_weights(points.distance, distance).T

    first, last = points.distance[[0, -1]]
    judged = np.linspace(first, np.clip(by_likelihood.practical_range, first, last), _POINTS)
    curve, (lower, upper) = by_likelihood.gamma(judged), band(judged)
    shown = np.linspace(first, last, 150)
    lowest, highest = band(shown)
    return Tggeo(
        bootstrap,
        shown,
        lowest,
        highest,
        by_likelihood,
        by_least_squares,
        float(np.mean((lower <= curve) & (curve <= upper))),
    )


def loess_weights(x: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Cleveland's (1979) local quadratic with tricube weights, as a matrix to apply to y."""
    offsets = x - at[:, None]
    count = min(len(x), max(int(_SPAN * len(x)), 5))
    offsets /= np.sort(np.abs(offsets), axis=1)[:, count - 1 : count]
    weights = np.clip(1 - np.abs(offsets) ** 3, 0, None) ** 3
    powers = offsets[..., None] ** np.arange(3)
    weighted = (powers * weights[..., None]).swapaxes(1, 2)
    return np.linalg.solve(weighted @ powers + 1e-13 * np.eye(3), weighted)[:, 0]


def quantile_models(bootstrap: QuantileVariogram, sites: Samples, family: str) -> list[Model]:
    """A model for each quantile curve, which together give the ranges of the parameters."""
    curves = (replace(bootstrap.variogram, gamma=gamma) for gamma in bootstrap.quantiles)
    return [fit_variogram(curve, sites, Form((family,)), Weights()).model for curve in curves]
