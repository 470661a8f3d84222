"""The Gaussian likelihood, full or restricted (Patterson and Thompson 1971), of a spatial model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Optional

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError
from ..kriging.ordering import extreme_rows
from ..models.model import Structure
from ..models.noise import PassError, SampleNoise
from ..models.transform import Transform
from ..models.trend import Design, Trend
from ..progress import Progress, silent
from ..threads import interruptible
from ..variograms.residuals import without_trend
from .factorization import Exact, Vecchia
from .result import Coefficient, Effort, Fit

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
        first, second = self._whitening.pairs
        east, north = (samples.xy[first] - samples.xy[second]).T
        self._squares = np.array([east * east, 2 * east * north, north * north])
        self._distance = np.hypot(east, north)
        self._detour = None
        if samples.further is not None:
            self._detour = np.sqrt(sum((e[first] - e[second]) ** 2 for e in samples.further.T))
        self._latest: tuple[Sequence[Structure], np.ndarray] = ((), np.zeros(len(east)))
        self._data: tuple[Transform, _Columns] | None = None
        #: Whether one evaluation is long enough for several to be worth a thread each.
        self.heavy = len(east) > 100_000 and isinstance(self._whitening, Vecchia)
        if not trend.constant:
            interruptible(lambda: require_residuals(design, samples), progress, len(samples))

    @classmethod
    def of(cls, fit: Fit, samples: Samples, seed: int, progress: Progress) -> Likelihood:
        """The one that a fit to these samples maximised."""
        model, restricted = fit.model, fit.method == "reml"
        return cls(
            samples, model.trend, restricted, fit.effort, seed, progress, repeats=model.adaptive
        )

    def evaluate(
        self,
        structures: Sequence[Structure],
        nugget: float,
        transform: Transform,
        variance: float | None = None,
        pass_error: PassError | None = None,
    ) -> Evaluation:
        """At sills that are these times `variance`; None takes the likeliest factor."""
        columns, jacobian, level, noise = self._columns(transform)
        diagonal = np.full(len(columns), nugget + sum(s.partial_sill for s in structures))
        if noise is not None and variance:
            diagonal += noise.beyond(nugget * variance, pass_error) / variance
        correlation = self._correlation(structures)
        if pass_error is not None:
            pairs, apart = self._on_one_pass
            correlation = correlation.copy()
            correlation[pairs] += nugget * pass_error.correlation(apart)
        whitened, log_determinant = self._whitening.whiten(correlation, diagonal, columns)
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

    @cached_property
    def _on_one_pass(self) -> tuple[np.ndarray, np.ndarray]:
        """The pairs that are, and their distance along it."""
        track, (first, second) = self.samples.track, self._whitening.pairs
        apart = np.empty(0) if track is None else np.abs(track[first] - track[second])
        pairs = np.flatnonzero(apart < 100 * self.samples.diameter)
        return pairs, apart[pairs]

    def _correlation(self, structures: Sequence[Structure]) -> np.ndarray:
        latest = self._latest  # Another thread may replace it meanwhile.
        if tuple(structures) != latest[0]:
            total = None
            for structure in structures:
                if structure.ratio == 1:
                    u = self._distance / structure.scale
                else:
                    form = structure.metric @ structure.metric.T
                    u = np.sqrt(np.abs(form.ravel()[[0, 1, 3]] @ self._squares))
                term = structure.correlation_around(u, self._detour)
                if structure.partial_sill != 1:
                    term *= structure.partial_sill
                total = term if total is None else total + term
            latest = tuple(structures), 0 * self._distance if total is None else total
            self._latest = latest
        return latest[1]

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
