"""Whitening for the likelihood: exactly, or by the nearest-neighbour method of Vecchia (1988).

Both list the pairs for which they need correlations, and then return L⁻¹ · columns and ln|LL′|.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dtrtrs
from scipy.spatial.distance import squareform

from ...i18n import tr
from .. import dense
from ..kriging.ordering import conditioning_sets
from ..threads import parallel, slices
from .result import Effort

#: Of the matrices in a batch. With fewer, threads mostly wait for each other.
_ENTRIES = 560_000
#: Takes a symmetric H. It gives the derivatives of ln|LL′| + trace(H·W′W), for the whitened columns
#: W, by each pair's correlation and by each entry of the diagonal.
Slopes = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Whitened:
    columns: np.ndarray
    log_determinant: float
    slopes: Slopes


class Exact:
    #: `slopes` takes less time than whitening this many times over.
    slopes_pay_from = 3

    def __init__(self, xy: np.ndarray) -> None:
        first, second = np.triu_indices(len(xy), 1)
        self.pairs = first, second
        #: The samples whose values are needed, and those whose densities are summed.
        self.rows = self.terms = np.arange(len(xy))
        self.description = tr("exact likelihood")

    def whiten(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        found = self.with_slopes(correlation, diagonal, columns)
        return found.columns, found.log_determinant

    def with_slopes(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> Whitened:
        matrix = squareform(correlation, checks=False)
        np.fill_diagonal(matrix, diagonal)
        factor, failed = dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError
        whitened = dtrtrs(factor, columns, lower=True)[0]

        def slopes(form: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            solved = dtrtrs(factor, whitened, lower=True, trans=1)[0]
            weights = dpotri(factor, lower=True)[0].T
            weights -= dense.product(solved @ form, solved.T)
            return 2 * squareform(weights, checks=False), weights.diagonal()

        return Whitened(whitened, 2 * float(np.log(np.diag(factor)).sum()), slopes)


class Vecchia:
    """Each sample given its nearest predecessors. The few that open the order are taken jointly."""

    slopes_pay_from = 2

    def __init__(
        self, xy: np.ndarray, required: np.ndarray, width: int, effort: Effort, seed: int
    ) -> None:
        neighbors = effort.neighbors
        if len(xy) > effort.terms and effort.fewer:
            neighbors = effort.fewer
        head, sets = conditioning_sets(xy, neighbors, effort.terms, required, seed)
        self.terms = np.r_[head, sets[:, -1]]
        self.rows, local = np.unique(np.r_[head, sets.ravel()], return_inverse=True)
        self._head = local[: len(head)]
        self._sets = local[len(head) :].reshape(sets.shape)
        self._size = len(head) + 1
        self._opening = Exact(xy[head])
        # Neighbourhoods overlap, so each distinct pair is listed once.
        below, above = np.tril_indices(sets.shape[1], -1)
        a, b = self._sets[:, below], self._sets[:, above]
        keys = np.minimum(a, b).astype(np.int64) * len(self.rows) + np.maximum(a, b)
        pairs, index = _distinct(keys.ravel())
        first, second = (self.rows[part] for part in np.divmod(pairs, len(self.rows)))
        opening = self._opening.pairs
        self.pairs = np.r_[first, head[opening[0]]], np.r_[second, head[opening[1]]]
        self._pairs = len(pairs)
        #: The rows that each column of the bordered matrices has in a batch.
        ends = np.cumsum(self._size + width - np.arange(self._size))
        self._spans = list(map(slice, np.r_[0, ends[:-1]].tolist(), ends.tolist()))
        self._batches = self._layout(index.reshape(a.shape), width)
        if len(self.terms) == len(xy):
            self.description = tr("Vecchia likelihood with {count} neighbours", count=neighbors)
        else:
            self.description = tr(
                "Vecchia likelihood with {count} neighbours, summed over {terms} of the samples",
                count=neighbors,
                terms=len(self.terms),
            )

    def _layout(self, pair_index: np.ndarray, width: int) -> list[np.ndarray]:
        """Where the entries of the bordered matrices are in the table that `whiten` builds.

        A batch has a column for each matrix, which holds its columns from the diagonal down.
        """
        sets = self._sets.T
        diagonal = self._pairs + width * len(self.rows) + sets
        above = np.tril_indices(self._size, -1)[1]
        border = self._pairs + np.arange(width)[:, None]

        def column(j: int, part: slice) -> list[np.ndarray]:
            within = pair_index[part, above == j].T
            return [diagonal[j, part], within, border + sets[j, part] * width]

        return [
            np.vstack([piece for j in range(self._size) for piece in column(j, part)])
            for part in slices(len(self._sets), _ENTRIES // self._size**2)
        ]

    def whiten(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        table = np.concatenate([correlation[: self._pairs], columns.ravel(), diagonal])
        head = self._whiten_head(correlation, diagonal, columns)
        ends = [_last_column(self._factor(table, batch)) for batch in self._batches]
        return _joined(head, ends)

    def with_slopes(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> Whitened:
        table = np.concatenate([correlation[: self._pairs], columns.ravel(), diagonal])
        head = self._whiten_head(correlation, diagonal, columns)

        def solve(batch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            factor = self._factor(table, batch)
            return _last_column(factor), _solved_back(factor)

        ends, solved = zip(*parallel(solve, self._batches))

        def slopes(form: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            jobs = list(zip(self._batches, ends, solved))
            total = np.zeros(len(table))
            for part in parallel(partial(self._batch_slopes, form, len(table)), jobs):
                total += part
            of_pairs, of_head = head.slopes(form)
            of_diagonal = total[-len(diagonal) :]
            of_diagonal[self._head] += of_head
            return np.r_[total[: self._pairs], of_pairs], of_diagonal

        return Whitened(*_joined(head, list(ends)), slopes)

    def _whiten_head(
        self, correlation: np.ndarray, diagonal: np.ndarray, columns: np.ndarray
    ) -> Whitened:
        own = correlation[self._pairs :], diagonal[self._head], columns[self._head]
        return self._opening.with_slopes(*own)

    def _factor(self, table: np.ndarray, batch: np.ndarray) -> np.ndarray:
        """Cholesky's, as (column, row, matrix). They are small, so each step is taken for all at once."""
        factor = np.empty((self._size, self._spans[0].stop, batch.shape[1]))
        with np.errstate(all="ignore"):
            for j, span in enumerate(self._spans):
                column = table.take(batch[span], mode="clip", out=factor[j, j:])
                column -= np.einsum("kib,kb->ib", factor[:j, j:], factor[:j, j])
                column *= 1 / np.sqrt(column[0])
        # A pivot that was not positive has left NaN in all later ones.
        if not column[0].min() > 0:
            raise np.linalg.LinAlgError
        return factor

    def _batch_slopes(
        self, form: np.ndarray, entries: int, job: tuple[np.ndarray, ...]
    ) -> np.ndarray:
        """By each entry of the table. Under a change D of its matrix, a term changes by b′Dc."""
        batch, end, solved = job
        weighted = form @ end[1:]
        b = solved[:, 0]
        c = b * (1 - (weighted * end[1:]).sum(axis=0))
        c -= 2 * np.einsum("ikb,kb->ib", solved[:, 1:], weighted)
        weights = np.zeros(batch.shape)
        for j, span in enumerate(self._spans):
            own = np.multiply(b[j:], c[j], out=weights[span][: self._size - j])
            own[1:] += c[j + 1 :] * b[j]
        return np.bincount(batch.ravel(), weights.ravel(), entries)


def _distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys in order, and each key's place among them."""
    # With its position in its low bits, a plain sort does the work of the slower `argsort`.
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 62:
        return np.unique(keys, return_inverse=True)
    packed = np.sort(keys << bits | np.arange(len(keys)))
    ordered = packed >> bits
    new = np.r_[True, ordered[1:] != ordered[:-1]]
    places = np.empty(len(keys), np.intp)
    places[packed & (2**bits - 1)] = new.cumsum() - 1
    return ordered[new], places


def _last_column(factor: np.ndarray) -> np.ndarray:
    """The last pivot of each matrix, and below it the whitened columns of its last sample."""
    return factor[-1, len(factor) - 1 :].copy()


def _solved_back(factor: np.ndarray) -> np.ndarray:
    """L′⁻¹ times the last unit vector, and times the neighbours' whitened columns."""
    size = len(factor)
    solved = factor[:, size - 1 :].copy()
    solved[:, 0] = 0
    solved[-1] = 0
    solved[-1, 0] = 1
    for j in reversed(range(size)):
        solved[j] -= np.einsum("ib,ikb->kb", factor[j, j + 1 : size], solved[j + 1 :])
        solved[j] /= factor[j, j]
    return solved


def _joined(head: Whitened, ends: list[np.ndarray]) -> tuple[np.ndarray, float]:
    last = np.hstack(ends)
    log_determinant = head.log_determinant + 2 * float(np.log(last[0]).sum())
    return np.vstack([head.columns, last[1:].T]), log_determinant
