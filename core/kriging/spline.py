"""The thin-plate smoothing spline (Duchon 1977; Wahba 1990).

It is kriging under the generalised covariance r² ln r with a linear trend, so it runs on the same
solvers. That model is assumed and not fitted, and so its errors are not given.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ...i18n import tr
from .. import dense
from ..data.edges import with_thin_edge
from ..data.samples import Samples, pick_rows
from ..data.sites import Sites
from ..errors import Note
from ..models.bounds import Bounds
from ..models.covariance import Covariance
from ..models.model import Model, Structure
from ..models.trend import Trend
from ..progress import Progress, silent
from .prediction import Prediction
from .predictor import Kriging
from .system import Observations

#: A constant and a term in r² that the trend cancels. They make the covariance positive definite
#: where no r is above one.
_CONSTANT = 100.0
_SQUARE = 10.0
#: The smoothing is chosen on this many samples spread over the area, and on some blocks of as many.
_BLOCK = 250
_BLOCKS = 3
#: The nuggets that are tried, beside a bending of one at r = 1. The least keeps the system solvable.
_NUGGETS = np.geomspace(1e-10, 10, 45)


@dataclass(frozen=True)
class Spline:
    """The method. It smooths as much as REML finds the samples to be noisy."""

    neighbors: int = 0
    bounds: Bounds = Bounds()
    damp: bool = False
    fit = None

    def on(self, samples: Samples, alone: bool, progress: Progress) -> Bent:
        return Bent(samples, self, progress)


def _bending(squares: np.ndarray) -> np.ndarray:
    """r² ln r, from r²."""
    result = np.log(squares + 1e-300)
    result *= squares
    result *= 0.5
    return result


class _ThinPlate(Covariance):
    in_single_precision = False

    @property
    def total(self) -> np.ndarray:
        return self.nugget + _CONSTANT

    def _term(
        self,
        structure: Structure,
        u: np.ndarray,
        detour: np.ndarray | None,
        offset: float,
        sill: np.ndarray | float,
    ) -> np.ndarray:
        squares = u * u if detour is None else u * u + (detour / structure.scale) ** 2
        term = _bending(squares)
        squares *= _SQUARE
        term -= squares
        term += _CONSTANT
        return term


class _Solved(Kriging):
    """Its model only carries the scale, the nugget and the trend."""

    def _stabilised(self, model: Model) -> tuple[Model, tuple[Note, ...]]:
        return model, ()

    def _system(self) -> tuple[Covariance, Observations]:
        return _ThinPlate.of(self.model, 1.0), super()._system()[1]

    def _noise(self) -> np.ndarray | None:
        if self.samples.edge is None:
            return None
        return np.where(self.samples.measured, 0.0, _NUGGETS[0] - self.model.nugget)


class Bent:
    """The spline, set up on samples. `Kriging` describes what it offers."""

    def __init__(
        self, samples: Samples, method: Spline, progress: Progress, like: Bent | None = None
    ) -> None:
        """It smooths as much as `like` does, where that is given."""
        self.samples = samples
        self._method = method
        data = samples.damped if method.damp else samples
        extent = float(np.linalg.norm(np.ptp(samples.coordinates, axis=0))) or 1.0
        self._scale: float = like._scale if like else extent
        self._nugget: float = like._nugget if like else _smoothing(data, extent)
        sloping = len(samples) > 3 and len(samples.hull) > 2
        model = Model(
            self._nugget,
            (Structure("exponential", 1.0, self._scale),),
            Trend("linear" if sloping else "constant"),
            bounds=method.bounds,
            damp_wild=method.damp,
        )
        self._kriging = _Solved(samples, model, method.neighbors, progress)
        self.wild = self._kriging.wild
        self.neighborhood = self._kriging.neighborhood

    @property
    def label(self) -> str:
        return tr("a thin-plate spline")

    @property
    def notes(self) -> tuple[Note, ...]:
        text = tr("A spline gives no standard errors, no intervals and no model to save.")
        return (Note(text, kind="no_standard_errors", remedy={"interpolator": "kriging"}),)

    def predict(
        self, sites: Sites, progress: Progress = silent, *, honor_samples: bool = True
    ) -> Prediction:
        return _without_errors(self._kriging.predict(sites, progress, honor_samples=honor_samples))

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Prediction:
        return _without_errors(self._kriging.leave_out_around(rows, radius, own_pass, progress))

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Prediction:
        rest = self.samples.take(np.setdiff1d(np.arange(len(self.samples)), rows))
        others = Bent(rest, self._method, progress, self)
        return others.predict(self.samples.take(rows), progress)

    def model_variance(self, rows: np.ndarray, xy: np.ndarray, radius: np.ndarray) -> float:
        return self._kriging.model_variance(rows, xy, radius)

    def distrusts_passes(self, close: bool) -> bool:
        return close


def _without_errors(prediction: Prediction) -> Prediction:
    unknown = np.full(len(prediction.mean), np.nan)
    return replace(prediction, variance=unknown, lagrange=unknown)


def _smoothing(samples: Samples, scale: float) -> float:
    """The likeliest nugget, by the contrasts that no plane changes."""
    samples = with_thin_edge(samples)
    groups = [pick_rows(len(samples), _BLOCK)]
    if len(samples) > 2 * _BLOCK:
        centres = samples.coordinates[pick_rows(len(samples), _BLOCKS)]
        groups += list(samples.ways.query(centres, _BLOCK)[1])
    places = (samples.coordinates - samples.coordinates[0]) / scale
    spectra = [_spectrum(places[rows], samples.responses[rows]) for rows in groups]
    sizes, squares = map(np.concatenate, zip(*spectra))
    if len(sizes) < 2 or not squares.any():
        return float(_NUGGETS[0])
    variances = sizes + _NUGGETS[:, None]
    deviance = np.log(variances).mean(axis=1) + np.log((squares / variances).mean(axis=1))
    return float(_NUGGETS[deviance.argmin()])


def _spectrum(places: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variances of independent contrasts under the bending alone, and their observed squares."""
    plane = np.column_stack([np.ones(len(places)), places])
    contrasts = np.linalg.qr(plane, mode="complete")[0][:, plane.shape[1] :]
    if not contrasts.size:
        return np.empty(0), np.empty(0)
    bending = _bending(cdist(places, places, "sqeuclidean"))
    sizes, axes = dense.eigh(dense.product(contrasts.T, dense.product(bending, contrasts)))
    return sizes.clip(0), np.mean((axes.T @ (contrasts.T @ values)) ** 2, axis=1)
