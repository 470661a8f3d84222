"""Predictions and their uncertainty, in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..errors import require_between
from ..models.bounds import Bounds
from ..models.transform import Transform

#: Equally likely scores. Ending at 2% and 98% keeps the far tail of a log from setting the mean.
_SCORES = ndtri((np.arange(25) + 0.5) / 25)
_SCORES /= _SCORES.std()


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """Predictions: read `value`, `standard_error` and `interval`, which are in the data's units.

    Entries are NaN where a target has no position or lacks a covariate.

    Parameters
    ----------
    mean, variance, lagrange
        What kriging gave, on the model's scale, which may be that of logarithms.
    transform, bounds
        The way back to the data's units.
    roughness
        Under an adaptive model, the local factor that `variance` and `lagrange` include.
    columns, ceiling
        Set by the tools: the means of several numbers that were interpolated together; and for
        each place a limit that its value is known to be under, as at a non-detect.
    median_up_to
        Where it is set, `value` is the median, and never more than this.

    Examples
    --------
    >>> from geostatistics import core
    >>> samples = core.load_meuse("zinc")
    >>> core.Kriging(samples, core.fit_model(samples)).predict([(181072, 333611)])
    Prediction(value=[1022.], standard_error=[0.])
    """

    mean: np.ndarray
    variance: np.ndarray
    lagrange: np.ndarray
    transform: Transform = Transform()
    bounds: Bounds = Bounds()
    roughness: np.ndarray | None = None
    columns: np.ndarray | None = None
    ceiling: np.ndarray | None = None
    median_up_to: float | None = None

    @classmethod
    def gathered(cls, parts: Sequence[Prediction], rows: Sequence[np.ndarray]) -> Prediction:
        """From predictions by one model, each of which is for some of the rows."""
        order = np.argsort(np.concatenate(rows))
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])[order]
            for name in ("mean", "variance", "lagrange", "roughness", "columns", "ceiling")
            if getattr(parts[0], name) is not None
        }
        return replace(parts[0], **arrays)

    def __repr__(self) -> str:
        with np.printoptions(precision=4, threshold=6):
            return f"Prediction(value={self.value}, standard_error={self.standard_error})"

    @cached_property
    def value(self) -> np.ndarray:
        """Unbiased: it adds back the variance that kriging smooths away (Cressie 1993, 3.2.2)."""
        smoothed_away = np.maximum(self.variance - 2 * self.lagrange, 0.0)
        if self.roughness is not None:
            # A few large errors nearby should widen the interval, but not lift the map.
            smoothed_away /= np.maximum(self.roughness, 1.0)
        return self.bounds.clip(self.moments(smoothed_away)[0])

    @cached_property
    def standard_error(self) -> np.ndarray:
        """The root mean square distance of the truth from `value`."""
        mean, variance = self.moments(self.variance)
        return np.sqrt(variance + (self.bounds.clip(mean) - self.value) ** 2)

    def moments(self, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mean and variance in the data's units, for this variance on the model's scale.

        Where the far tail would set both, they are the median and the square of half the
        interval that holds two values in three.
        """
        if self.median_up_to is not None:
            low, high = (self.to_data(self.mean + side * np.sqrt(variance)) for side in (-1, 1))
            return np.minimum(self.to_data(self.mean), self.median_up_to), ((high - low) / 2) ** 2
        if self.roughness is None or not self.transform.active:
            return self.transform.moments(self.mean, variance)
        centre, deviation = self.to_data(self.mean), np.sqrt(variance)
        first, second = np.zeros_like(centre), np.zeros_like(centre)
        for score in _SCORES:
            offset = self.to_data(self.mean + score * deviation) - centre
            first += offset
            second += offset * offset
        first /= len(_SCORES)
        return centre + first, np.maximum(second / len(_SCORES) - first**2, 0.0)

    def to_data(self, values: np.ndarray) -> np.ndarray:
        """From the model's scale to the data's units, within the bounds."""
        return self.bounds.clip(self.transform.inverse(values))

    def quantile(self, probability: float) -> np.ndarray:
        found = self.to_data(self.mean + ndtri(probability) * np.sqrt(self.variance))
        return found if self.ceiling is None else np.minimum(found, self.ceiling)

    def interval(self, level: float = 0.9) -> tuple[np.ndarray, np.ndarray]:
        require_between("level", level, 0, 0.99999, strict=True)
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def chance_above(self, threshold: float) -> np.ndarray:
        lower, upper = self.bounds.lower, self.bounds.upper
        if upper is not None and threshold >= upper:
            return np.where(np.isnan(self.mean), np.nan, 0.0)
        if (lower is not None and threshold < lower) or (
            self.transform.active and threshold + self.transform.shift <= 0
        ):
            return np.where(np.isnan(self.mean), np.nan, 1.0)
        excess = self.mean - self.transform.forward(np.array([float(threshold)]))
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = ndtr(excess / np.sqrt(self.variance))
        if self.ceiling is not None:
            chance[self.ceiling <= threshold] = 0.0
        return np.where(self.variance == 0, excess > 0, chance)
