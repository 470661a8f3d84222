"""The result of a cross-validation, and its criteria as listed by Döhl (2015)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import Note


@dataclass(frozen=True, eq=False)
class Validation:
    """One entry for each hidden sample. Yardsticks have NaN for errors and limits."""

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

    @property
    def residual(self) -> np.ndarray:
        return self.observed - self.predicted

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
        variance = self.mean((self.observed - self.mean(self.observed)) ** 2)
        return 1 - self.rmse**2 / variance if variance else np.nan

    @property
    def coverage(self) -> float:
        if np.isnan(self.lower).all():
            return np.nan
        return self.mean((self.lower <= self.observed) & (self.observed <= self.upper))

    @property
    def interval_score(self) -> float:
        """The width plus a penalty for each miss (Gneiting and Raftery 2007); lower is better."""
        miss = np.maximum(self.lower - self.observed, self.observed - self.upper).clip(0)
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
