"""The result of a cross-validation, and its criteria as listed by Döhl (2015)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.directions import mean_direction, nearest_turn
from ..errors import Note


@dataclass(frozen=True, eq=False)
class Validation:
    """One entry for each hidden sample. Methods without errors have NaN for errors and limits."""

    rows: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    standard_error: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    level: float
    scheme: str
    notes: tuple[Note, ...] = ()
    #: Which were damped. They keep their residuals, but do not count in the criteria.
    damped: np.ndarray | None = None
    #: Whether the values are directions, which miss by the shorter way round.
    circular: bool = False

    @property
    def residual(self) -> np.ndarray:
        return self._truth - self.predicted

    @property
    def _truth(self) -> np.ndarray:
        """What was observed, on the same turn of the circle as the prediction."""
        return nearest_turn(self.observed, self.predicted) if self.circular else self.observed

    def unwrapped(self) -> Validation:
        """Directions as plain numbers around their mean, in which nothing jumps at north."""
        if not self.circular:
            return self
        observed = nearest_turn(self.observed, mean_direction(self.observed))
        shift = observed - self._truth
        moved = {name: getattr(self, name) + shift for name in ("predicted", "lower", "upper")}
        return replace(self, observed=observed, circular=False, **moved)

    @property
    def standardized(self) -> np.ndarray:
        return self.residual / np.where(self.standard_error > 0, self.standard_error, np.nan)

    @property
    def mean_error(self) -> float:
        return self.mean(self.residual)

    @property
    def error_deviation(self) -> float:
        return _deviation(self.residual[self.counted])

    @property
    def mean_standardized(self) -> float:
        return self.mean(self.standardized)

    @property
    def standardized_deviation(self) -> float:
        return _deviation(self.standardized[self.counted])

    @property
    def absolute_error(self) -> float:
        return float(np.abs(self.residual[self.counted]).sum())

    @property
    def rmse(self) -> float:
        return float(np.sqrt(self.mean(self.residual**2)))

    @property
    def r_squared(self) -> float:
        """The share of the variance explained; below zero is worse than the mean."""
        observed = self.unwrapped().observed
        variance = self.mean((observed - self.mean(observed)) ** 2)
        return 1 - self.rmse**2 / variance if variance else np.nan

    @property
    def slope(self) -> float:
        """Of the line of the observed values on the predicted ones, which should be 1."""
        plain = self.unwrapped()
        spread = plain.predicted - self.mean(plain.predicted)
        variance = self.mean(spread**2)
        return self.mean(spread * plain.observed) / variance if variance else np.nan

    @property
    def coverage(self) -> float:
        if np.isnan(self.lower).all():
            return np.nan
        return self.mean((self.lower <= self._truth) & (self._truth <= self.upper))

    @property
    def interval_score(self) -> float:
        """The width plus a penalty for each miss (Gneiting and Raftery 2007); lower is better."""
        miss = np.maximum(self.lower - self._truth, self._truth - self.upper).clip(0)
        return self.mean(self.upper - self.lower + 2 / (1 - self.level) * miss)

    @property
    def counted(self) -> np.ndarray:
        return np.ones(len(self.rows), bool) if self.damped is None else ~self.damped

    def only_counted(self) -> Validation:
        """Without the damped samples, which would dwarf the rest in a figure."""
        kept = self.counted
        columns = {k: v[kept] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **columns)

    def mean(self, values: np.ndarray) -> float:
        """Of a number for each hidden sample."""
        return float(values[self.counted].mean())

    def clearly_worse(self, other: Validation, errors: float = 2.0) -> bool:
        """By over 2% in RMSE, and by that many standard errors in the squared error of each sample."""
        _, own, theirs = np.intersect1d(self.rows, other.rows, return_indices=True)
        gain = self.residual[own] ** 2 - other.residual[theirs] ** 2
        gain = gain[self.counted[own] & other.counted[theirs]]
        return self.rmse > 1.02 * other.rmse and bool(
            gain.mean() * np.sqrt(len(gain)) > errors * _deviation(gain)
        )


def _deviation(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan
