"""The variogram cloud and the variogram map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

from ..data.samples import Samples, pick_rows

_SITES, _CLOUD_PAIRS = 1500, 15_000


@dataclass(frozen=True, eq=False)
class Cloud:
    """Half the squared difference of pairs, and the two samples of each."""

    distance: np.ndarray
    gamma: np.ndarray
    pairs: np.ndarray
    complete: bool


@dataclass(frozen=True, eq=False)
class VariogramMap:
    """Semivariance by lag vector, rows from the south; NaN where pairs are few."""

    gamma: np.ndarray
    reach: float


def variogram_cloud(samples: Samples, cutoff: float) -> Cloud:
    pairs = _pairs(samples, cutoff)
    complete = len(samples) <= _SITES and len(pairs) <= _CLOUD_PAIRS
    pairs = pairs[pick_rows(len(pairs), _CLOUD_PAIRS)]
    first, second = samples.coordinates[pairs.T]
    distance = np.linalg.norm(first - second, axis=1)
    return Cloud(distance, _halved_squares(samples, pairs), pairs, complete)


def variogram_map(samples: Samples, cutoff: float) -> VariogramMap:
    pairs = _pairs(samples, cutoff)
    side = 2 * int(np.clip(np.sqrt(len(pairs) / 100), 2, 12)) + 1
    column, row = (
        np.clip((_lags(samples, pairs) / cutoff + 1) * side / 2, 0, side - 1).astype(int).T
    )
    counts, sums = (
        np.bincount(row * side + column, weights, side * side)
        for weights in (None, _halved_squares(samples, pairs))
    )
    # A lag and its opposite are the same pair.
    counts, sums = counts + counts[::-1], sums + sums[::-1]
    gamma = np.where(counts >= min(5, counts.max()), sums / np.maximum(counts, 1), np.nan)
    return VariogramMap(gamma.reshape(side, side), cutoff)


def _pairs(samples: Samples, cutoff: float) -> np.ndarray:
    """Pairs within the cutoff, among as many samples as give about a million."""
    probe = samples.xy[pick_rows(len(samples), 500)]
    share = np.mean(pdist(probe) <= cutoff) + 1e-4
    rows = pick_rows(len(samples), int(_SITES / np.sqrt(share)))
    return rows[cKDTree(samples.coordinates[rows]).query_pairs(cutoff, output_type="ndarray")]


def _lags(samples: Samples, pairs: np.ndarray) -> np.ndarray:
    return samples.xy[pairs[:, 0]] - samples.xy[pairs[:, 1]]


def _halved_squares(samples: Samples, pairs: np.ndarray) -> np.ndarray:
    first, second = samples.responses[pairs.T]
    return np.mean((first - second) ** 2, axis=1) / 2
