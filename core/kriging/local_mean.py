"""The mean in a moving neighbourhood.

Its level is always estimated there. The other coefficients come from all the samples, unless a
local trend is asked for and the neighbours can determine it.
"""

from __future__ import annotations

import numpy as np

from .. import dense
from ..models.covariance import Covariance
from ..threads import parallel, slices
from .ordering import conditioning_sets, extreme_rows
from .system import Estimate, Observations, Targets, gram, times
from .whitening import whiten

_TERMS, _NEIGHBORS = 20_000, 24
#: The least that the other samples are taken to know of a hidden sample's effects.
_LEAST_KEPT = 0.1


class LocalMean:
    def __init__(
        self, covariance: Covariance, observations: Observations, local_trend: bool
    ) -> None:
        design = observations.design
        self._observations = observations
        self._levels = np.isin(np.arange(observations.fixed), observations.intercepts)
        self._local_trend = local_trend and not self._levels.all()
        if self._levels.all() and not observations.learnt:
            self._coefficients = (design / design.sum(axis=0)).T @ observations.columns
            self._uncertainty = np.zeros((design.shape[1],) * 2)
        else:
            self._coefficients, self._uncertainty = _overall(covariance, observations)
        self._columns = np.column_stack(
            [observations.columns - design @ self._coefficients, design]
        )
        #: The number of columns of values, and of those and the design together.
        self.values, self.width = observations.columns.shape[1], self._columns.shape[1]
        #: Those of the columns whose coefficients a neighbourhood may estimate.
        self.local = slice(self.values, self.values + observations.fixed)

    @property
    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        """The overall coefficients, and their covariance."""
        return self._coefficients, self._uncertainty

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """B = [residual, F]′ for each row of neighbours."""
        return self._columns.take(rows, axis=0).swapaxes(-1, -2)

    def from_whitened(
        self, whitened: np.ndarray, own: np.ndarray, targets: Targets, left_out: bool
    ) -> Estimate:
        """From L⁻¹ times the `columns` and then the targets' covariances."""
        columns, cross = np.split(whitened, [self.width], axis=1)
        return self.estimate(
            gram(columns[:, self.local], columns),
            gram(cross, columns),
            own - gram(cross, cross),
            targets.design,
            targets.site if left_out else None,
        )

    def estimate(
        self,
        inner: np.ndarray,
        cross: np.ndarray,
        simple: np.ndarray,
        design: np.ndarray,
        left_out: np.ndarray | None = None,
    ) -> Estimate:
        """From each target's F′Σ⁻¹B′ for the `local` columns, c′Σ⁻¹B′ and simple kriging variance.

        `left_out` are the rows of the samples that the targets stand for, or -1.
        """
        values, trend = slice(self.values), slice(self.values, None)
        fixed = slice(len(self._levels))
        gap = design - cross[..., trend]
        weighted = gap[..., fixed] @ self._inverse(inner[..., self.local])
        carried = weighted @ inner
        # What the weights leave of the trend is filled by the overall coefficients.
        rest = gap - carried[..., trend]
        spread = times(rest, self._uncertainty)
        mean = times(design, self._coefficients) + cross[..., values] + carried[..., values]
        nearby = simple + gram(weighted, gap[..., fixed])
        own = design[:, :1, fixed]
        estimate = Estimate(
            mean.reshape(len(design), -1),
            nearby + gram(spread, rest),
            (weighted * (own - rest[:, :1, fixed]) + spread[..., fixed] * own).sum(axis=2),
        )
        if left_out is not None and self._observations.learnt:
            self._unlearn(estimate, nearby[:, 0, 0], left_out)
        return estimate

    def _unlearn(self, estimate: Estimate, nearby: np.ndarray, left_out: np.ndarray) -> None:
        """A hidden sample has had its say in the overall coefficients. Its leverage undoes that."""
        targets = np.flatnonzero(left_out >= 0)
        rows = left_out[targets]
        noise = self._observations.points.noise
        noise = np.zeros(len(rows)) if noise is None else noise[rows]
        variance = nearby[targets] + noise
        overall = estimate.covariance[targets, 0, 0] - nearby[targets]
        kept = np.maximum(1 - overall / variance, _LEAST_KEPT)
        observed = self._observations.columns[rows]
        estimate.mean[targets] = observed - (observed - estimate.mean[targets]) / kept[:, None]
        estimate.covariance[targets, 0, 0] = variance / kept - noise

    def _inverse(self, information: np.ndarray) -> np.ndarray:
        """(F′Σ⁻¹F)⁻¹ over the terms that are estimated locally, and zero for the rest."""
        terms = len(self._levels)
        if terms <= 1:
            return 1.0 / information
        free = np.broadcast_to(self._levels, (len(information), terms))
        if self._local_trend:
            size = np.sqrt(np.einsum("mii->mi", information)) + 1e-150
            smallest = np.linalg.eigvalsh(information / size[:, :, None] / size[:, None, :])[:, 0]
            free = free | (smallest > 1e-11)[:, None]
        both = free[:, :, None] & free[:, None, :]
        return np.linalg.inv(np.where(both, information, np.eye(terms))) * both


def _overall(covariance: Covariance, observations: Observations) -> tuple[np.ndarray, np.ndarray]:
    """GLS coefficients and their covariance, by the approximation of Vecchia (1988)."""
    points, design = observations.points, observations.design
    columns = np.column_stack([observations.values, design])
    required = extreme_rows(design[:, : observations.fixed])
    first, sets = conditioning_sets(points.coordinates, _NEIGHBORS, _TERMS, required)

    def last_entries(part: slice) -> np.ndarray:
        rows = sets[part]
        return whiten(covariance, points, rows, columns[rows].swapaxes(1, 2))[:, :, -1].copy()

    head = whiten(covariance, points, first[None], columns[first].T[None])[0].T
    whitened = np.vstack([head, *parallel(last_entries, slices(len(sets), 256))])
    values, trend = np.hsplit(whitened, [observations.columns.shape[1]])
    uncertainty = np.linalg.inv(dense.product(trend.T, trend) + observations.prior)
    return uncertainty @ (trend.T @ values), uncertainty
