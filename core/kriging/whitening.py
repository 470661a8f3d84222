"""Many small systems at once, with nothing but a batched Cholesky factorisation.

Factorising Σ bordered by rows B leaves (L⁻¹B′)′ in the border, so no solve is needed.
"""

from __future__ import annotations

import numpy as np

from .. import dense
from ..models.covariance import Covariance, Points

#: The border's own diagonal. It only has to keep the whole matrix positive definite.
HUGE = 1e200


def whiten(
    covariance: Covariance, points: Points, rows: np.ndarray, border: np.ndarray
) -> np.ndarray:
    """L⁻¹b for each row b of `border`, where LL′ is the covariance of a row of `rows`."""
    systems, count = rows.shape
    if border.shape[1] > count:
        return border @ whiten(covariance, points, rows, _identities(systems, count))
    size = count + border.shape[1]
    union, local = _distinct(rows)
    if len(union) ** 2 < systems * count**2:
        # Nearby targets share most neighbours, so each covariance is computed once and copied.
        table = np.zeros((len(union) + 1,) * 2)
        table[:-1, :-1] = covariance.among(points[union])
        index = np.full((systems, size), len(union))
        index[:, :count] = local
        matrices = table.take(index[:, :, None] * len(table) + index[:, None, :], mode="clip")
    else:
        matrices = np.zeros((systems, size, size))
        matrices[:, :count, :count] = covariance.among(points[rows])
    return _bordered(matrices, border)


def whiten_muted(
    covariance: Covariance, points: Points, border: np.ndarray, muted: np.ndarray
) -> np.ndarray:
    """`whiten` for a stack of point sets, in which the `muted` points have no say."""
    systems, count = muted.shape
    if border.shape[1] > count:
        return border @ whiten_muted(covariance, points, _identities(systems, count), muted)
    matrices = np.zeros((systems, *(count + border.shape[1],) * 2))
    silent = muted[:, :, None] | muted[:, None, :]
    matrices[:, :count, :count] = np.where(silent, np.eye(count), covariance.among(points))
    return _bordered(matrices, border * np.where(muted, 1e-100, 1.0)[:, None])


def _identities(systems: int, count: int) -> np.ndarray:
    """A border that yields L⁻¹ itself, which is less work than a wider one."""
    return np.broadcast_to(np.eye(count), (systems, count, count))


def _bordered(matrices: np.ndarray, border: np.ndarray) -> np.ndarray:
    count, size = border.shape[2], matrices.shape[1]
    matrices[:, count:, :count] = border
    diagonal = np.arange(count, size)
    matrices[:, diagonal, diagonal] = HUGE
    return dense.cholesky(matrices)[:, count:, :count]


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """np.unique with its inverse, without the sort."""
    offsets = rows - rows.min()
    marks = np.zeros(offsets.max() + 1, np.intp)
    marks[offsets] = 1
    found = np.flatnonzero(marks)
    marks[found] = np.arange(len(found))
    return found + rows.min(), marks[offsets]
