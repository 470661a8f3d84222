"""A non-detect is kriged as its estimate, so the doubt in that estimate is added to the errors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.samples import Samples
from ..data.space import joined
from .prediction import Prediction
from .system import Targets

#: The nearest samples that are taken to make up a prediction.
_NEAREST = 6


def with_doubt_of_non_detects(
    prediction: Prediction, samples: Samples, xy: np.ndarray, targets: Targets
) -> Prediction:
    """The value stays as it is. A target on a non-detect is also known to be under its limit."""
    below = samples.non_detects
    if below is None or below.deviation is None or not below.deviation.any():
        return prediction
    slope = np.exp(prediction.transform.log_slope(samples.values))
    doubt = (slope * below.deviation) ** 2
    known = np.isfinite(prediction.mean)
    added = np.zeros(len(known))
    rows, weights = _shares(samples, joined(xy, targets.further)[known])
    added[known] = (weights**2 * doubt[rows]).sum(axis=1)
    limits = np.where(below.share == 1, below.limit, np.inf)
    ceiling = np.append(limits, np.inf)[np.minimum(targets.site, len(samples))]
    return replace(
        prediction,
        variance=prediction.variance + added,
        # The back-transform goes by the variance less twice this.
        lagrange=prediction.lagrange + added / 2,
        ceiling=ceiling,
    )


def _shares(samples: Samples, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nearest samples, weighted by inverse distance so that they fade out at the next."""
    ranks = np.arange(1, min(_NEAREST + 1, len(samples)) + 1)
    distance, rows = samples.ways.query(places, ranks)
    share = distance / np.maximum(distance[:, -1:], 1e-300)
    weights = ((1 + 1e-9 - share) / (share + 1e-9)) ** 2
    return rows, weights / weights.sum(axis=1, keepdims=True)
