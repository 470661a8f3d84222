"""How two variables vary together."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..data.samples import Samples
from .empirical import Variogram, VariogramSettings
from .pairs import class_sums, lag_classes


def values_at(samples: Samples, other: Samples) -> np.ndarray:
    """The other variable at each sample; NaN where it was not measured there."""
    distance, nearest = other.tree.query(samples.xy)
    return np.where(distance <= samples.tolerance, other.values[nearest], np.nan)


def shared_sites(samples: Samples, other: Samples) -> tuple[Samples, np.ndarray]:
    values = values_at(samples, other)
    return samples.take(np.isfinite(values)), values[np.isfinite(values)]


def cross_covariance(samples: Samples, other: Samples, settings: VariogramSettings) -> Variogram:
    """By distance class, in place of `gamma`. It needs no shared sites."""
    first, second = samples.subsample(1500), other.subsample(1500)
    cutoff, lags = settings.classes(samples)
    distance = cdist(samples.coordinates_at(first.xy), samples.coordinates_at(second.xy)).ravel()
    products = np.outer(
        first.values - first.values.mean(), second.values - second.values.mean()
    ).ravel()
    count, reach, total = (
        s[1:-1]
        for s in class_sums(lag_classes(distance, cutoff, lags), lags + 2, distance, products)
    )
    used = count > 0
    return Variogram(
        np.full(used.sum(), np.nan),
        count[used],
        reach[used] / count[used],
        total[used] / count[used],
        settings,
    )
