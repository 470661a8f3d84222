"""What fitting returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import rough_percent
from ..errors import Note
from ..models.model import Model
from ..validation.criteria import Validation
from ..variograms.empirical import Variogram
from .space import Form


@dataclass(frozen=True)
class Effort:
    """Exact up to a number of samples; beyond it, Vecchia's method on at most `terms` of them.

    Among more samples than that, each may be given `fewer` neighbours.
    """

    exact_up_to: int
    neighbors: int
    terms: int
    fewer: int | None = None


ONE_MODEL = Effort(1500, 30, 10_000)
MANY_MODELS = Effort(500, 20, 2500, fewer=13)


@dataclass(frozen=True)
class Coefficient:
    name: str
    estimate: float
    standard_error: float
    #: With each coefficient of the mean, in their order.
    covariances: tuple[float, ...] = ()


@dataclass(frozen=True)
class Gain:
    """The error (RMSE) on the same hidden samples, without the covariates and with them."""

    before: float
    after: float

    @property
    def share(self) -> float:
        """Of the error that they took away."""
        return 1 - self.after / self.before if self.before else 0.0

    @property
    def label(self) -> str:
        return rough_percent(self.share)


@dataclass(frozen=True, eq=False)
class Fit:
    """A model and how it was reached, as `fit_model` returns it.

    Parameters
    ----------
    model, form, converged, notes
        The model, what was free in it, whether the search ended well, and its remarks.
    method, description
        reml, ml, least_squares or given; and that in words, with its weights or approximation.
    log_likelihood, log_prior, effort
        Likelihoods are comparable only under the same effort.
    parameters, observations, coefficients
        The number estimated, the mean's included; that of the samples; and the mean's terms.
    variogram, residual_squares
        The one that least squares fitted, and the plain sum of the squared misses of its points.
    candidates, explanation
        Where there was a choice: all that were tried, best first, and why this one won.
    gain
        Where the automatic model learnt from covariates: its error on hidden samples `before` and
        `after`, and the `share` by which that fell.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.fit_model(core.load_meuse(), core.ModelSettings(method="ml")).observations
    155
    """

    model: Model
    method: str
    description: str
    form: Form = Form()
    converged: bool = True
    notes: tuple[Note, ...] = ()
    log_likelihood: float | None = None
    parameters: int = 0
    observations: int = 0
    coefficients: tuple[Coefficient, ...] = ()
    variogram: Variogram | None = None
    candidates: Sequence[Candidate] = ()
    explanation: str = ""
    effort: Effort = MANY_MODELS
    log_prior: float = 0.0
    gain: Gain | None = None
    residual_squares: float | None = None

    @property
    def r_squared(self) -> float | None:
        """The share of the variation among the variogram's points that its curve accounts for."""
        if self.variogram is None or self.residual_squares is None:
            return None
        total = float(self.variogram.gamma.var()) * len(self.variogram.gamma)
        return 1 - self.residual_squares / total if total else None

    @property
    def height(self) -> float:
        """What the fit maximised."""
        return (self.log_likelihood or 0.0) + self.log_prior

    @property
    def aic(self) -> float | None:
        return self._criterion(2.0)

    @property
    def bic(self) -> float | None:
        terms = len(self.coefficients) if self.method == "reml" else 0
        return self._criterion(float(np.log(max(1, self.observations - terms))))

    def _criterion(self, penalty: float) -> float | None:
        if self.log_likelihood is None:
            return None
        return -2 * self.log_likelihood + penalty * self.parameters


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    validation: Validation
