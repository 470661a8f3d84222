"""Predictions and their uncertainty, in the data's own units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..errors import require_between
from ..models.transform import Transform


@dataclass(frozen=True, eq=False)
class Prediction:
    """`mean` and `variance` are on the model's scale; all else is back-transformed.

    Entries are NaN where a target has no position or lacks a covariate.
    """

    mean: np.ndarray
    variance: np.ndarray
    lagrange: np.ndarray
    transform: Transform = Transform()

    @cached_property
    def value(self) -> np.ndarray:
        """Unbiased: it adds back the variance that kriging smooths away (Cressie 1993, 3.2.2)."""
        smoothed_away = np.maximum(self.variance - 2 * self.lagrange, 0.0)
        return self.transform.moments(self.mean, smoothed_away)[0]

    @cached_property
    def standard_error(self) -> np.ndarray:
        """The root mean square distance of the truth from `value`."""
        mean, variance = self.transform.moments(self.mean, self.variance)
        return np.sqrt(variance + (mean - self.value) ** 2)

    def quantile(self, probability: float) -> np.ndarray:
        return self.transform.inverse(self.mean + ndtri(probability) * np.sqrt(self.variance))

    def interval(self, level: float = 0.9) -> tuple[np.ndarray, np.ndarray]:
        require_between("level", level, 0, 0.99999, strict=True)
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def chance_above(self, threshold: float) -> np.ndarray:
        if self.transform.active and threshold + self.transform.shift <= 0:
            return np.where(np.isnan(self.mean), np.nan, 1.0)
        excess = self.mean - self.transform.forward(np.array([float(threshold)]))
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = ndtr(excess / np.sqrt(self.variance))
        return np.where(self.variance == 0, excess > 0, chance)
