"""Whitening for the likelihood: exactly, or by the nearest-neighbour method of Vecchia (1988).

Both list the pairs for which they need correlations, and then return L⁻¹ · columns and ln|LL′|.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.spatial.distance import squareform

from ...i18n import tr
from ..kriging.ordering import conditioning_sets
from ..threads import slices
from .result import Effort

#: Of the matrices in a batch. With fewer, threads mostly wait for each other.
_ENTRIES = 560_000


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

    def _layout(self, pair_index: np.ndarray, width: int) -> list[list[np.ndarray]]:
        """Where the entries of the bordered matrices are in the table that `whiten` builds.

        For each batch of matrices and each column, an array of (entries from the diagonal down, batch).
        """
        inner, sets = self._last + 1, self._sets.T
        diagonal = self._pairs + width * len(self.rows) + sets
        above = np.tril_indices(inner, -1)[1]
        border = self._pairs + np.arange(width)[:, None]
        return [
            [
                np.vstack(
                    [
                        diagonal[j, part],
                        pair_index[part, above == j].T,
                        border + sets[j, part] * width,
                    ]
                )
                for j in range(inner)
            ]
            for part in slices(len(self._sets), _ENTRIES // inner**2)
        ]

    def whiten(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        table = np.concatenate([correlation[: self._pairs], columns.ravel(), diagonal])
        head, log_determinant = self._opening.whiten(
            correlation[self._pairs :], diagonal[self._head], columns[self._head]
        )
        ends = np.hstack([_last_column(table, batch) for batch in self._index])
        return np.vstack([head, ends[1:].T]), log_determinant + 2 * float(np.log(ends[0]).sum())


def _last_column(table: np.ndarray, batch: list[np.ndarray]) -> np.ndarray:
    """Of Cholesky's factors. The matrices are small, so each step is taken for all of them at once."""
    factor = np.empty((len(batch), *batch[0].shape))
    with np.errstate(all="ignore"):
        for j, index in enumerate(batch):
            column = table.take(index, mode="clip", out=factor[j, j:])
            column -= np.einsum("kib,kb->ib", factor[:j, j:], factor[:j, j])
            column *= 1 / np.sqrt(column[0])
    # A pivot that was not positive has left NaN in all later ones.
    if not column[0].min() > 0:
        raise np.linalg.LinAlgError
    return column.copy()
