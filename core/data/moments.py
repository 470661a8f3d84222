"""The shape of a distribution."""

from __future__ import annotations

import numpy as np


def skewness_and_kurtosis(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Moment skewness and excess kurtosis, along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    # Of equal values, the mean's rounding leaves a remainder without any spread.
    spread = centred.std(axis=-1, keepdims=True)
    scores = centred / np.where(spread > 0, spread, np.inf)
    squares = scores * scores
    return (squares * scores).mean(axis=-1), (squares * squares).mean(axis=-1) - 3


def mid_ranks(values: np.ndarray) -> np.ndarray:
    """From 1, and with ties sharing their mean rank. scipy.stats has this, but is slow to import."""
    _, member, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[member]
