"""Whitening for the likelihood: exactly, or by the nearest-neighbour method of Vecchia (1988).

Both list the pairs for which they need correlations, and then return L⁻¹ · columns and ln|LL′|.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.spatial.distance import squareform

from ...i18n import tr
from .. import dense
from ..kriging.ordering import conditioning_sets
from ..kriging.whitening import HUGE
from ..threads import slices
from .result import Effort


class Exact:
    def __init__(self, xy: np.ndarray) -> None:
        first, second = np.triu_indices(len(xy), 1)
        self.pairs = first, second
        #: The samples whose values are needed, and those whose densities are summed.
        self.rows = self.terms = np.arange(len(xy))
        self.description = tr("exact likelihood")

    def whiten(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        matrix = squareform(correlation, checks=False)
        np.fill_diagonal(matrix, diagonal)
        factor, failed = dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError
        return dtrtrs(factor, columns, lower=True)[0], 2 * float(np.log(np.diag(factor)).sum())


class Vecchia:
    """Each sample given its nearest predecessors. The few that open the order are taken jointly."""

    def __init__(
        self, xy: np.ndarray, required: np.ndarray, width: int, effort: Effort, seed: int
    ) -> None:
        neighbors = effort.neighbors
        head, sets = conditioning_sets(xy, neighbors, effort.terms, required, seed)
        self.terms = np.r_[head, sets[:, -1]]
        self.rows, local = np.unique(np.r_[head, sets.ravel()], return_inverse=True)
        self._head = local[: len(head)]
        self._sets = local[len(head) :].reshape(sets.shape)
        self._last = len(head)
        self._opening = Exact(xy[head])
        # Neighbourhoods overlap, so each distinct pair is listed once.
        below, above = np.tril_indices(sets.shape[1], -1)
        a, b = self._sets[:, below], self._sets[:, above]
        keys = np.minimum(a, b).astype(np.int64) * len(self.rows) + np.maximum(a, b)
        pairs, index = np.unique(keys, return_inverse=True)
        first, second = (self.rows[part] for part in np.divmod(pairs, len(self.rows)))
        opening = self._opening.pairs
        self.pairs = np.r_[first, head[opening[0]]], np.r_[second, head[opening[1]]]
        self._pairs = len(pairs)
        self._index = self._layout(index.reshape(a.shape), width)
        if len(self.terms) == len(xy):
            self.description = tr("Vecchia likelihood with {count} neighbours", count=neighbors)
        else:
            self.description = tr(
                "Vecchia likelihood with {count} neighbours, summed over {terms} of the samples",
                count=neighbors,
                terms=len(self.terms),
            )

    def _layout(self, pair_index: np.ndarray, width: int) -> np.ndarray:
        """For each entry of the bordered matrices, its place in the table that `whiten` builds."""
        count, inner = len(self._sets), self._last + 1
        index = np.zeros((count, inner + width, inner + width), np.intp)
        diagonal = np.arange(inner + width)
        own, border = diagonal[:inner], diagonal[inner:]
        index[:, own, own] = 2 + self._pairs + width * len(self.rows) + self._sets
        index[:, border, border] = 1
        below, above = np.tril_indices(inner, -1)
        index[:, below, above] = 2 + pair_index
        start = 2 + self._pairs + np.arange(width)[:, None]
        index[:, inner:, :inner] = start + self._sets[:, None, :] * width
        return index

    def whiten(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        table = np.r_[0.0, HUGE, correlation[: self._pairs], columns.ravel(), diagonal]
        head, log_determinant = self._opening.whiten(
            correlation[self._pairs :], diagonal[self._head], columns[self._head]
        )
        last = self._last
        ends = np.vstack(
            [
                dense.cholesky(table.take(self._index[part], mode="clip"))[:, last:, last].copy()
                for part in slices(len(self._index), 64)
            ]
        )
        return np.vstack([head, ends[:, 1:]]), log_determinant + 2 * float(np.log(ends[:, 0]).sum())
