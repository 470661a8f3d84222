"""Descriptive statistics, and the classical tests of normality."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...i18n import phrase, tr
from ..data.moments import skewness_and_kurtosis
from ..data.samples import pick_rows
from .monte_carlo import Outcome

#: Shapiro–Wilk's p-value is known to hold up to here.
TESTED = 5000
_REPLICATES = 999


@dataclass(frozen=True)
class ClassicalTest:
    name: str
    statistic: float
    p_value: float


STATISTICS = {
    "count": phrase("Samples"),
    "minimum": phrase("Minimum"),
    "first_quartile": phrase("First quartile"),
    "median": phrase("Median"),
    "mean": phrase("Mean"),
    "third_quartile": phrase("Third quartile"),
    "maximum": phrase("Maximum"),
    "sd": phrase("Standard deviation"),
    "cv": phrase("Coefficient of variation (%)"),
    "skewness": phrase("Skewness"),
    "kurtosis": phrase("Excess kurtosis"),
}


def statistics(values: np.ndarray) -> dict[str, float | None]:
    """By the keys of `STATISTICS`."""
    low, first, median, third, high = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
    mean = float(values.mean())
    deviation = float(values.std(ddof=1))
    skewness, kurtosis = map(float, skewness_and_kurtosis(values))
    variation = 100 * deviation / mean if low >= 0 < mean else None
    found = (len(values), low, first, median, mean, third, high, deviation, variation)
    return dict(zip(STATISTICS, (*found, skewness, kurtosis)))


def describe(values: np.ndarray) -> dict[str, float | None]:
    """The `statistics`, by their labels."""
    return {tr(STATISTICS[key]): value for key, value in statistics(values).items()}


def classical_tests(values: np.ndarray, seed: int = 0) -> list[ClassicalTest]:
    """Shapiro and Wilk (1965), and Lilliefors (1967) with a simulated p-value."""
    from scipy.stats import shapiro  # Slow to import, and rarely needed.

    values = values[pick_rows(len(values), TESTED, seed)]
    if len(values) < 4 or not np.ptp(values):
        return []
    statistic, p_value = shapiro((values - values.mean()) / values.std())
    distance = float(_kolmogorov(values))
    null = _kolmogorov(np.random.default_rng(seed).standard_normal((_REPLICATES, len(values))))
    simulated = Outcome(np.array([distance]), null[None])
    return [
        ClassicalTest("Shapiro–Wilk", float(statistic), float(p_value)),
        ClassicalTest("Lilliefors", distance, float(simulated.p_values[0])),
    ]


def _kolmogorov(values: np.ndarray) -> np.ndarray:
    count = values.shape[-1]
    scores = (np.sort(values) - values.mean(axis=-1, keepdims=True)) / values.std(
        axis=-1, ddof=1, keepdims=True
    )
    return np.abs(ndtr(scores) - (np.arange(count) + 0.5) / count).max(axis=-1) + 0.5 / count
