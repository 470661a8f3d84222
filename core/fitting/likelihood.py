"""The Gaussian likelihood, full or restricted (Patterson and Thompson 1971), of a spatial model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Optional

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError
from ..kriging.ordering import extreme_rows
from ..models.model import Model
from ..models.noise import SampleNoise
from ..models.transform import Transform
from ..models.trend import Design, Trend
from ..progress import Progress, silent
from ..threads import interruptible, parallel
from ..variograms.residuals import without_trend
from .factorization import Exact, Vecchia
from .pair_lags import PairLags
from .result import Coefficient, Effort, Fit

_MANY_PAIRS = 50_000
#: The design with the centred values, the mean log slope of the transform, the centre, any noise.
_Columns = tuple[np.ndarray, float, float, Optional[SampleNoise]]


@dataclass(frozen=True, eq=False)
class Evaluation:
    log_likelihood: float
    #: The factor on the sills that were passed in.
    variance: float
    #: Cholesky factor of [F, z]′R⁻¹[F, z].
    factor: np.ndarray
    level: float


class Likelihood:
    """What is shared by all models for one set of samples and one mean.

    With `repeats`, the mean of several values counts for more than a single one.
    """

    def __init__(
        self,
        samples: Samples,
        trend: Trend,
        restricted: bool,
        effort: Effort,
        seed: int = 0,
        progress: Progress = silent,
        *,
        repeats: bool = False,
    ) -> None:
        self._repeats = repeats
        #: Whether the samples differ in their noise, which ties the sills to the data's unit.
        self.uneven = samples.errors is not None or (repeats and samples.repeats is not None)
        self.samples, self.trend, self.restricted = samples, trend, restricted
        self.design = Design(trend, samples)
        design = self.design.matrix(samples)
        self._trend_terms = design.shape[1]
        width = design.shape[1] + samples.responses.shape[1]

        def whitening() -> Exact | Vecchia:
            if len(samples) <= effort.exact_up_to:
                return Exact(samples.xy)
            return Vecchia(samples.coordinates, _telling_rows(samples), width, effort, seed)

        self._whitening = interruptible(whitening, progress, len(samples))
        rows, terms = self._whitening.rows, self._whitening.terms
        self.count, self.description = len(terms), self._whitening.description
        self._design = design[rows]
        self._values = samples.responses[rows]
        self._terms = terms
        self._log_cross = np.linalg.slogdet(design[terms].T @ design[terms])[1]
        self.freedom = self.count - restricted * design.shape[1]
        self._pairs = PairLags(samples, *self._whitening.pairs)
        self._data: tuple[Transform, _Columns] | None = None
        #: Whether one evaluation is long enough for several to be worth a thread each.
        self.heavy = len(self._pairs) > _MANY_PAIRS and isinstance(self._whitening, Vecchia)
        #: From this many nearby models on, `around` is quicker than evaluating each.
        self.slopes_pay_from = self._whitening.slopes_pay_from
        if not trend.constant:
            interruptible(lambda: require_residuals(design, samples), progress, len(samples))

    @classmethod
    def of(cls, fit: Fit, samples: Samples, seed: int, progress: Progress) -> Likelihood:
        """The one that a fit to these samples maximised."""
        model, restricted = fit.model, fit.method == "reml"
        return cls(
            samples, model.trend, restricted, fit.effort, seed, progress, repeats=model.adaptive
        )

    def evaluate(self, model: Model, variance: float | None = None) -> Evaluation:
        """At sills that are the model's times `variance`; None takes the likeliest factor."""
        matrix = self._pairs.covariance(model), self._diagonal(model, variance)
        columns = self._columns(model.transform)[0]
        whitened, log_determinant = self._whitening.whiten(*matrix, columns)
        return self._evaluation(whitened, log_determinant, model.transform, variance)

    def around(
        self, model: Model, variance: float | None, others: Sequence[Model]
    ) -> tuple[float, list[float]]:
        """The log-likelihood of a model, and to first order those of others that are very near it.

        They have its form and transform. One factorisation serves all, through its derivatives.
        """
        diagonal = self._diagonal(model, variance)
        columns = self._columns(model.transform)[0]
        found = self._whitening.with_slopes(self._pairs.covariance(model), diagonal, columns)
        own = self._evaluation(found.columns, found.log_determinant, model.transform, variance)
        of_pairs, of_diagonal = found.slopes(self._form(found.columns, own.variance))

        def near(other: Model) -> float:
            change = self._pairs.weighted_change(of_pairs, model, other)
            change += of_diagonal @ (self._diagonal(other, variance) - diagonal)
            return own.log_likelihood - float(change) / 2

        heights = parallel(near, others) if self.heavy else map(near, others)
        return own.log_likelihood, list(heights)

    def _diagonal(self, model: Model, variance: float | None) -> np.ndarray:
        columns, _, _, noise = self._columns(model.transform)
        diagonal = np.full(len(columns), model.nugget + model.partial_sill)
        if noise is not None and variance:
            diagonal += noise.beyond(model.nugget * variance, model.pass_error) / variance
        return diagonal

    def _form(self, whitened: np.ndarray, variance: float) -> np.ndarray:
        """The derivative of the deviance by the products of the whitened columns."""
        terms = self._trend_terms
        products = whitened.T @ whitened
        inverse = np.linalg.inv(products[:terms, :terms])
        responses = len(products) - terms
        residual = np.vstack([-inverse @ products[:terms, terms:], np.eye(responses)])
        form = residual @ residual.T / (responses * variance)
        if self.restricted:
            form[:terms, :terms] += inverse
        return form

    def _evaluation(
        self,
        whitened: np.ndarray,
        log_determinant: float,
        transform: Transform,
        variance: float | None,
    ) -> Evaluation:
        _, jacobian, level, _ = self._columns(transform)
        factor = self._factor(whitened.T @ whitened)
        squares = factor[-1, -1] ** 2
        variance = variance or squares / self.freedom
        deviance = (
            self.freedom * np.log(2 * np.pi * variance) + log_determinant + squares / variance
        )
        if self.restricted:
            deviance += 2 * np.log(np.diag(factor)[:-1]).sum() - self._log_cross
        # Counting the Jacobian for n − p values keeps REML's choice of transform free of units.
        return Evaluation(
            float(jacobian * self.freedom - deviance / 2), float(variance), factor, level
        )

    def _factor(self, products: np.ndarray) -> np.ndarray:
        """Several columns of values count as one, with the mean of their squared residuals."""
        terms = self._trend_terms
        if len(products) == terms + 1:
            return np.linalg.cholesky(products)
        factor = np.zeros((terms + 1, terms + 1))
        factor[:terms, :terms] = np.linalg.cholesky(products[:terms, :terms])
        explained = np.linalg.solve(factor[:terms, :terms], products[:terms, terms:])
        squares = np.mean(products.diagonal()[terms:] - (explained**2).sum(axis=0))
        if not squares > 0:
            raise np.linalg.LinAlgError
        factor[terms, terms] = np.sqrt(squares)
        return factor

    def coefficients(self, evaluation: Evaluation) -> tuple[Coefficient, ...]:
        if not self.design.names or self.samples.columns is not None:
            return ()
        root = self.design.to_user_units() @ np.linalg.inv(evaluation.factor[:-1, :-1]).T
        estimates = root @ evaluation.factor[-1, :-1]
        estimates[0] += evaluation.level
        covariance = evaluation.variance * root @ root.T
        errors, rows = np.sqrt(covariance.diagonal()).tolist(), map(tuple, covariance.tolist())
        return tuple(map(Coefficient, self.design.names, estimates.tolist(), errors, rows))

    def _columns(self, transform: Transform) -> _Columns:
        data = self._data
        if data is None or data[0] != transform:
            values = transform.forward(self._values)
            level = float(values.mean()) if self.trend.mean is None else self.trend.mean
            jacobian = float(transform.log_slope(self.samples.values[self._terms]).mean())
            columns = np.column_stack([self._design, values - level])
            noise = SampleNoise.of(self.samples, transform, self._repeats)
            noise = noise and noise.take(self._whitening.rows)
            data = self._data = transform, (columns, jacobian, level, noise)
        return data[1]


def _telling_rows(samples: Samples) -> np.ndarray:
    """Chosen from all that the samples carry, so that rival means sum over the same terms."""
    widest = Trend("constant", tuple(samples.covariates), tuple(samples.factors))
    return extreme_rows(Design(widest, samples, check=False).matrix(samples))


def require_residuals(design: np.ndarray, samples: Samples) -> None:
    """Refuse terms that leave nothing of the values to model."""
    if without_trend(samples.responses, design).std() <= 1e-7 * samples.responses.std():
        raise GeostatError(
            tr(
                "The trend and covariates reproduce “{name}” exactly, so nothing is left to "
                "model. Remove the covariate that copies it.",
                name=samples.name,
            )
        )
