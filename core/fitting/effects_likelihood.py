"""REML with weak priors for the automatic model together with the covariates' term.

There is a weight for each covariate, too many for differences, so the slopes are analytic.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import softmax

from .. import dense
from ..data.samples import Samples
from ..models.basis import Kernel
from ..models.effects import Effects
from ..models.model import Model
from ..models.noise import SampleNoise
from ..models.scores import Scoring
from ..models.transform import Transform
from ..models.trend import Design
from ..progress import Progress
from .priors import ROUGH, Priors
from .space import MAX_RATIO

#: Median, and standard deviation of the logarithm: of the straight and the curved part's variances
#: as shares of the partial sill, and of the scale on which the curved part bends.
_PRIORS = np.array([(0.3, 1.0), (0.5, 1.0), (1.5, 0.7)])
#: The standard deviation of the logarithm of a covariate's weight.
_WEIGHT_SPREAD = 0.8
#: The span of the logarithms of variances, as shares of the values' own; and the longest scale.
_VARIANCES = (-18.0, 6.0)
_LONGEST = 5.0
_TRACE = 1e-10
_STEP = 1e-5
_PRECISION = 1e-2
_FAILED = 1e10


@dataclass(frozen=True, eq=False)
class Summit:
    """A model with its log-likelihood plus log-prior, and the inverse of its covariance matrix."""

    model: Model
    height: float
    precision: np.ndarray


class EffectsLikelihood:
    """`start` gives the mean, the structures, their direction and any error along passes.

    Its nugget is held if it is zero. The position is the logarithms of the nugget, the ratio, each
    structure's sill and each one's mean scale; then those in `_PRIORS`, and of each weight.
    """

    def __init__(
        self, samples: Samples, start: Model, transform: Transform, priors: Priors
    ) -> None:
        self.samples = samples
        self.design = Design(start.trend, samples, check=False).matrix(samples)
        values = transform.forward(samples.responses)
        self.values = values - values.mean(axis=0)
        self._variance = float(np.mean(self.values**2))
        self._start = start
        self._transform = transform
        self._priors = priors
        self._noise = SampleNoise.of(samples, transform, repeats=True)
        self._freedom = len(samples) - self.design.shape[1]
        self._jacobian = self._freedom * float(transform.log_slope(samples.values).mean())
        turned = samples.xy @ replace(start.structures[0], scale=1.0, ratio=1.0).metric
        self._along, self._across = (np.subtract.outer(axis, axis) ** 2 for axis in turned.T)
        further = samples.further
        self._detours = 0.0 if further is None else cdist(further, further, "sqeuclidean")
        self._nuggets = np.eye(len(samples))
        if start.pass_error is not None and samples.track is not None:
            apart = np.abs(np.subtract.outer(samples.track, samples.track))
            self._nuggets = np.maximum(start.pass_error.correlation(apart), self._nuggets)
        self._spatial = 2 + 2 * len(start.structures)

    def maximize(self, effects: Effects | None, progress: Progress) -> Summit:
        """Without `effects` it is the plain model, to compare with."""
        term = _Term(effects, self.samples, self._variance) if effects else None
        position, bounds = self._first_position()
        if term is not None:
            shares = np.log(np.exp(position[2 : self._spatial : 2]).sum() * _PRIORS[:2, 0])
            position = np.r_[position, shares, np.log(_PRIORS[2, 0]), np.zeros(term.count)]
            bounds += [_VARIANCES] * 2 + [(-4.0, 4.0)] + [(-8.0, 8.0)] * term.count
        evaluations = 0

        def depth(position: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal evaluations
            evaluations += 1
            progress(evaluations / (evaluations + 15))
            try:
                height, slopes, _ = self._evaluate(position, term)
            except np.linalg.LinAlgError:
                return _FAILED, np.zeros(len(position))
            return base - height, -slopes

        base = self._evaluate(position, term)[0]
        options = {"ftol": 0.0, "gtol": np.sqrt(_PRECISION), "maxiter": 60, "maxls": 10}
        best = minimize(
            depth, position, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        height, _, precision = self._evaluate(best.x, term)
        found = term.effects_at(best.x[self._spatial :]) if term else None
        return Summit(replace(self._model(best.x), effects=found), height, precision)

    def _first_position(self) -> tuple[np.ndarray, list[tuple[float, float]]]:
        start = self._start
        samples = self.samples
        before = float(start.transform.forward(samples.responses).var(axis=0).mean())
        position = [max(start.nugget / before, _TRACE), start.structures[0].ratio]
        bounds = [
            _VARIANCES if start.nugget else (np.log(_TRACE),) * 2,
            (0.0, np.log(MAX_RATIO) * start.anisotropic),
        ]
        scales = np.log(samples.spacing / samples.diameter) - 3, np.log(_LONGEST)
        for structure in start.structures:
            scale = structure.scale / np.sqrt(structure.ratio) / samples.diameter
            position += [structure.partial_sill / before, scale]
            # A model that passes through each sample would draw dots with a shorter scale.
            bounds += [_VARIANCES, scales if start.nugget else (np.log(scale),) * 2]
        return np.clip(np.log(position), *np.transpose(bounds)), bounds

    def _model(self, position: np.ndarray) -> Model:
        nugget, ratio, *rest = np.exp(position[: self._spatial]).tolist()
        reach = self.samples.diameter * ratio**0.5
        structures = tuple(
            replace(structure, partial_sill=sill * self._variance, scale=scale * reach, ratio=ratio)
            for structure, sill, scale in zip(self._start.structures, rest[::2], rest[1::2])
        )
        nugget = nugget * self._variance if self._start.nugget else 0.0
        return replace(self._start, nugget=nugget, structures=structures, transform=self._transform)

    def _evaluate(
        self, position: np.ndarray, term: _Term | None
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The height, its slopes, and the inverse of the covariance matrix."""
        model = self._model(position)
        matrix, changes = self._covariance(model)
        if term is not None:
            matrix += term.covariance(position[self._spatial :])
        factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError
        log_determinant = 2 * np.log(factor.diagonal()).sum()
        precision = dpotri(factor, lower=True, overwrite_c=True)[0].T
        precision = precision + np.triu(precision, 1).T
        weighted = dense.product(precision, self.design)
        information = self.design.T @ weighted
        projection = precision - dense.product(weighted @ np.linalg.pinv(information), weighted.T)
        duals = projection @ self.values
        # Several columns of values count as one, as in `Likelihood`.
        columns = duals.shape[1]
        squares = np.vdot(duals, self.values) / columns
        height = (
            self._jacobian - (log_determinant + np.linalg.slogdet(information)[1] + squares) / 2
        )
        # The slope along a parameter is the sum of this times the change of the matrix.
        pull = (dense.product(duals, duals.T) / columns - projection) / 2
        slopes = np.array([np.vdot(pull, change) for change in changes])
        if term is not None:
            slopes = np.r_[slopes, term.slopes(pull)]
        prior, prior_slopes = self._log_prior(position)
        return float(height + prior), slopes + prior_slopes, precision

    def _covariance(self, model: Model) -> tuple[np.ndarray, list[np.ndarray]]:
        """Without the covariates' term, and its change along each of the spatial parameters."""
        ratio = model.structures[0].ratio
        along = self._along / ratio
        across = self._across * ratio
        squares = along + across + self._detours
        distance = np.sqrt(squares)
        matrix = self._nuggets * model.nugget
        by_nugget = matrix.copy()
        diagonal = np.full(len(matrix), _TRACE * self._variance)
        if self._noise is not None:
            noise = self._noise.beyond(model.nugget, model.pass_error)
            moved = self._noise.beyond(model.nugget * (1 + _STEP), model.pass_error)
            by_nugget += np.diag(moved - noise) / _STEP
            diagonal += noise
        matrix += np.diag(diagonal)
        changes = []
        for structure in model.structures:
            u = np.minimum(distance * (ratio**0.5 / structure.scale), 60.0)
            decay = structure.partial_sill * np.exp(-u)
            rough = structure.family == ROUGH
            changes += [decay, u * decay] if rough else [(1 + u) * decay, u * u * decay]
            matrix += changes[-2]
        by_ratio = np.zeros(matrix.shape)
        if self._start.anisotropic:
            by_ratio = sum(changes[1::2]) * (along - across) / np.maximum(2 * squares, 1e-300)
        return matrix, [by_nugget, by_ratio, *changes]

    def _log_prior(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        def density(position: np.ndarray) -> float:
            model = self._model(position)
            total = self._priors.log_density(model, self.samples.diameter)
            if len(position) > self._spatial:
                logs = position[self._spatial :][: len(_PRIORS)] - np.log(_PRIORS[:, 0])
                logs[:2] -= np.log(model.partial_sill / self._variance)
                total -= np.sum((logs / _PRIORS[:, 1]) ** 2) / 2
            return total

        head, weights = np.split(position, [self._spatial + len(_PRIORS)])
        base = density(head)
        slopes = [(density(head + step) - base) / _STEP for step in _STEP * np.eye(len(head))]
        spread = _WEIGHT_SPREAD**2
        return base - weights @ weights / spread / 2, np.r_[slopes, -weights / spread]


class _Term:
    """The covariates' term among the samples. `slopes` are those at the last `covariance`.

    Each region is kriged alone, so its effects have nothing in common with another's.
    """

    def __init__(self, effects: Effects, samples: Samples, variance: float) -> None:
        scoring = Scoring(effects, samples)
        scored = scoring.of(samples)
        kernel = Kernel(effects, scoring)
        lines = kernel.lines(scored)
        slopes = np.array([amount.slope * amount.unit for amount in effects.amounts])
        self._lines = lines @ lines.T + np.diag(scored.unknown[:, : len(slopes)] @ slopes**2)
        self._effects = effects
        self._variance = variance
        self._columns = scored.columns
        self._unknown = scored.unknown
        self._owners = scoring.owners
        self._together = np.equal.outer(samples.regions, samples.regions)
        self.count = len(effects.names)

    def effects_at(self, position: np.ndarray) -> Effects:
        linear, curved, scale = np.exp(position[: len(_PRIORS)]).tolist()
        weights = softmax(position[len(_PRIORS) :]).tolist()
        amounts = self._effects.amounts
        classes = self._effects.classes
        return Effects(
            tuple(replace(each, weight=w) for each, w in zip(amounts, weights)),
            tuple(replace(each, weight=w) for each, w in zip(classes, weights[len(amounts) :])),
            linear * self._variance,
            curved * self._variance,
            scale,
        )

    def covariance(self, position: np.ndarray) -> np.ndarray:
        linear, curved = np.exp(position[:2]) * self._variance
        self._linear_sill = linear
        self._scale = np.exp(position[2])
        self._weights = softmax(position[len(_PRIORS) :])
        products = dense.product(self._columns * self._weights[self._owners], self._columns.T)
        products += np.diag(self._unknown @ self._weights)
        own = products.diagonal()
        self._u = np.sqrt(np.maximum(np.add.outer(own, own) - 2 * products, 0)) / self._scale
        self._decay = curved * np.exp(-self._u)
        self._straight = linear * products
        self._curved = (1 + self._u) * self._decay
        return (self._straight + self._curved + self._lines) * self._together

    def slopes(self, pull: np.ndarray) -> np.ndarray:
        pull = pull * self._together
        bend = pull * self._decay
        by_scale = np.vdot(bend, self._u**2)
        bend /= self._scale**2
        # Both parts change with a weight as a quadratic form in that covariate's columns.
        form = self._linear_sill * pull + bend - np.diag(bend.sum(axis=1))
        by_column = (self._columns * dense.product(form, self._columns)).sum(axis=0)
        by_weight = (
            np.bincount(self._owners, by_column, self.count) + form.diagonal() @ self._unknown
        )
        by_logs = self._weights * (by_weight - by_weight @ self._weights)
        return np.r_[np.vdot(pull, self._straight), np.vdot(pull, self._curved), by_scale, by_logs]
