"""Estimates for covariates that are missing at a place, with their variance.

They come from the nearest samples that have the covariate, and are corrected by how the covariates
that are known at the place depart from those of the samples around it.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import pick_rows

_NEIGHBORS = 8
_PROBES = 500
#: The share by which the correlations of the estimates' errors are shrunk, as they may be many.
_SHRINKAGE = 0.2
_LEAST_VARIANCE = 1e-3


class Gaps:
    """From the samples' scores: a column for each covariate, with mean 0 and NaN where unknown."""

    def __init__(self, xy: np.ndarray, scores: np.ndarray, tolerance: float) -> None:
        self._scores = scores
        self._tolerance = tolerance
        alike: dict[bytes, list[int]] = {}
        for column, known in enumerate(np.isfinite(scores).T):
            alike.setdefault(known.tobytes(), []).append(column)
        self._sources = []
        for columns in alike.values():
            rows = np.flatnonzero(np.isfinite(scores[:, columns[0]]))
            if len(rows):
                self._sources.append((columns, rows, cKDTree(xy[rows], balanced_tree=False)))
        probe = pick_rows(len(xy), _PROBES)
        nearby, distance = self._nearby(xy[probe])
        misses = scores[probe] - nearby
        known = np.isfinite(misses)
        misses[~known] = 0.0
        counts = known.sum(axis=0)
        # One miss of typical size is added, so that a handful of samples promise little.
        self._variance = np.clip((1 + (misses**2).sum(axis=0)) / (1 + counts), _LEAST_VARIANCE, 1)
        self._usual = np.where(known, distance, 0.0).sum(axis=0) / np.maximum(counts, 1) + 1e-300
        standard = misses / np.maximum(np.linalg.norm(misses, axis=0), 1e-300)
        self._correlation = (1 - _SHRINKAGE) * standard.T @ standard
        np.fill_diagonal(self._correlation, 1.0)

    def fill(self, xy: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scores without NaN, and the variance of each."""
        nearby, distance = self._nearby(xy)
        # What the neighbours tell fades with every further step of the usual length.
        steps = np.maximum(distance / self._usual, 1.0)
        fading = (1 - self._variance) ** (steps - 1)
        nearby *= np.sqrt(fading)
        deviation = np.sqrt(1 - (1 - self._variance) * fading)
        surprise = (scores - nearby) / deviation
        filled = scores.copy()
        variance = np.zeros(scores.shape)
        patterns, member = np.unique(np.isnan(scores), axis=0, return_inverse=True)
        for index, lacking in enumerate(patterns):
            rows = np.flatnonzero(member.ravel() == index)
            cross = self._correlation[np.ix_(~lacking, lacking)]
            slopes = np.linalg.solve(self._correlation[np.ix_(~lacking, ~lacking)], cross)
            cells = np.ix_(rows, lacking)
            correction = surprise[np.ix_(rows, ~lacking)] @ slopes
            filled[cells] = nearby[cells] + deviation[cells] * correction
            variance[cells] = deviation[cells] ** 2 * (1 - (slopes * cross).sum(axis=0))
        return filled, variance

    def _nearby(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each covariate by inverse distance, without a sample at the place; and how far that is."""
        nearby = np.zeros((len(xy), self._scores.shape[1]))
        nearest = np.zeros(nearby.shape)
        for columns, rows, tree in self._sources:
            distance, near = tree.query(xy, np.arange(1, min(_NEIGHBORS + 2, tree.n) + 1))
            share = distance / np.maximum(distance[:, -1:], 1e-300)
            weights = ((1 + 1e-6 - share) / (share + 0.1)) ** 2 * (distance > self._tolerance)
            weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
            around = self._scores[rows[near][..., None], columns]
            nearby[:, columns] = np.einsum("mk,mkc->mc", weights, around)
            nearest[:, columns] = (weights * distance).sum(axis=1, keepdims=True)
        return nearby, nearest
