"""The mean in a moving neighbourhood.

Its level is always estimated there. The other coefficients come from all the samples, unless a
local trend is asked for and the neighbours can determine it.
"""

from __future__ import annotations

import numpy as np

from ..models.covariance import Covariance
from ..threads import parallel, slices
from .ordering import conditioning_sets, extreme_rows
from .system import Estimate, Observations, gram
from .whitening import whiten

_TERMS, _NEIGHBORS = 20_000, 24


class LocalMean:
    def __init__(
        self, covariance: Covariance, observations: Observations, local_trend: bool
    ) -> None:
        design = observations.design
        self._levels = np.isin(np.arange(design.shape[1]), observations.intercepts)
        self._local_trend = local_trend and not self._levels.all()
        if self._levels.all():
            self._coefficients = (design / design.sum(axis=0)).T @ observations.columns
            self._uncertainty = np.zeros((design.shape[1],) * 2)
        else:
            self._coefficients, self._uncertainty = _overall(covariance, observations)
        self._columns = np.column_stack(
            [observations.columns - design @ self._coefficients, design]
        )
        #: The number of columns of values, and of those and the design together.
        self.values, self.width = observations.columns.shape[1], self._columns.shape[1]

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """B = [residual, F]′ for each row of neighbours."""
        return self._columns.take(rows, axis=0).swapaxes(-1, -2)

    def from_whitened(self, products: np.ndarray, own: np.ndarray, design: np.ndarray) -> Estimate:
        """From the products under Σ⁻¹ of `columns` followed by the targets' covariances."""
        width = self.width
        return self.estimate(
            products[:, self.values : width, :width],
            products[:, width:, :width],
            own - products[:, width:, width:],
            design,
        )

    def estimate(
        self, inner: np.ndarray, cross: np.ndarray, simple: np.ndarray, design: np.ndarray
    ) -> Estimate:
        """From each target's F′Σ⁻¹B′, c′Σ⁻¹B′ and simple kriging variance."""
        values, trend = slice(self.values), slice(self.values, None)
        gap = design - cross[..., trend]
        weighted = gap @ self._inverse(inner[..., trend])
        carried = weighted @ inner
        # What the weights leave of the trend is filled by the overall coefficients.
        rest = gap - carried[..., trend]
        spread = rest @ self._uncertainty
        return Estimate(
            (design @ self._coefficients + (cross + carried)[..., values]).reshape(len(design), -1),
            simple + gram(weighted, gap) + gram(spread, rest),
            (weighted * (design - rest)[:, :1] + spread * design[:, :1]).sum(axis=2),
        )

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
    first, sets = conditioning_sets(points.coordinates, _NEIGHBORS, _TERMS, extreme_rows(design))

    def last_entries(part: slice) -> np.ndarray:
        rows = sets[part]
        return whiten(covariance, points, rows, columns[rows].swapaxes(1, 2))[:, :, -1]

    head = whiten(covariance, points, first[None], columns[first].T[None])[0].T
    whitened = np.vstack([head, *parallel(last_entries, slices(len(sets), 256))])
    values, trend = np.hsplit(whitened, [observations.columns.shape[1]])
    uncertainty = np.linalg.inv(trend.T @ trend)
    return uncertainty @ (trend.T @ values), uncertainty
