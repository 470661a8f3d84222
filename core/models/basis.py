"""The covariates' term of the covariance as a few columns, whose coefficients have variance one.

In that form every solver can use it: a moving neighbourhood takes the coefficients from all the
samples, so that what is learnt about a covariate in one corner of a map holds in the others. The
columns are the leading components of a Cholesky factor with random pivots (Chen et al. 2025).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from .. import dense
from ..data.samples import Samples, pick_rows
from ..data.sites import Sites
from ..threads import parallel, slices
from .effects import Effects
from .matern import matern
from .scores import Scored, Scoring

#: The samples among which pivots are sought, and the most pivots.
_CANDIDATES = 3000
_PIVOTS = 400
#: The columns: at most the first number, and at least the second where they would hold more entries
#: than the third.
_MOST_COLUMNS = 160
_FEWEST_COLUMNS = 24
_ENTRIES = 8_000_000
#: A component is left out if, over all the samples, it has this share of one sample's noise.
_NEGLIGIBLE = 0.01
_ROUNDING = 1e-8
#: The standard deviation of a line's slope before any sample is seen, in multiples of its size.
_LINE_PRIOR = 2.0
#: The doubt in a line past the samples, as shares of its rise: where it carries on, and where not.
_DOUBT_CARRIED = 0.2
_DOUBT_STOPPED = 0.5
#: Beyond this many units of its score past the samples, a covariate adds no more doubt.
_FARTHEST = 2.0
_ROWS_A_STEP = 2048
#: For this many places single precision is used, if it errs by under this share of the noise.
_SINGLE_FROM = 10_000
_AGREEMENT = 2e-4


@dataclass(frozen=True, eq=False)
class Columns:
    """A row for each place, and two variances that the columns do not carry."""

    matrix: np.ndarray
    #: Of the part of the term that the samples say nothing about.
    loose: np.ndarray
    #: For covariates that are missing, unsampled or out of range. It does not move a prediction.
    doubt: np.ndarray


class Kernel:
    """The covariance of the term between scored places."""

    def __init__(self, effects: Effects, scoring: Scoring) -> None:
        self._effects = effects
        self._scoring = scoring
        self._weights = effects.weights
        self._units = np.array([amount.unit for amount in effects.amounts])
        self._roots = np.sqrt(self._weights[scoring.owners])

    def points(self, scored: Scored) -> tuple[np.ndarray, np.ndarray]:
        """The weighted scores, and how far what is unknown sets each place from all others, squared."""
        return scored.columns * self._roots, scored.unknown @ self._weights

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The covariance between two sets of weighted scores."""
        straight = self._effects.linear_sill * dense.product(a, b.T)
        return straight + self._effects.curved_sill * self.bent(a, b, 0.0)

    def bent(self, a: np.ndarray, b: np.ndarray, apart: Any, dtype: type = float) -> np.ndarray:
        """The curved part's correlation. `apart` adds to the squared distances of each of `a`."""
        left = np.column_stack([a, (a * a).sum(axis=1) + apart, np.ones(len(a))])
        right = np.vstack([-2 * b.T, np.ones(len(b)), (b * b).sum(axis=1)]) / self._effects.scale**2
        squares = dense.product(left.astype(dtype), right.astype(dtype))
        return matern(np.sqrt(np.abs(squares, out=squares), out=squares), 1.5)

    def variance(self, a: np.ndarray) -> np.ndarray:
        return self._effects.linear_sill * (a * a).sum(axis=1) + self._effects.curved_sill

    def lines(self, scored: Scored) -> np.ndarray:
        """A column for each straight line, as far as it carries on."""
        scoring = self._scoring
        columns = [np.empty((len(scored.values), 0))]
        for index, amount in enumerate(self._effects.amounts):
            if amount.slope:
                low = scoring.low[index] - amount.below * amount.span
                high = scoring.high[index] + amount.above * amount.span
                middle = (scoring.low[index] + scoring.high[index]) / 2
                held = np.clip(scored.values[:, index], low, high)
                columns.append(_LINE_PRIOR * amount.slope * (held - middle))
        return np.column_stack(columns)

    def doubt(self, scored: Scored) -> np.ndarray:
        effects = self._effects
        total = effects.linear_sill * scored.unknown @ self._weights
        steepness = effects.linear_sill + effects.curved_sill / effects.scale**2
        steps = np.minimum(np.abs(scored.beyond) / self._units, _FARTHEST)
        total += steepness * steps**2 @ self._weights[: len(self._units)]
        for index, amount in enumerate(effects.amounts):
            if amount.slope:
                beyond = scored.beyond[:, index]
                past = np.abs(beyond)
                reach = amount.span * np.where(beyond > 0, amount.above, amount.below)
                carried = np.minimum(past, reach)
                stopped = np.minimum(past - carried, amount.span)
                total += (amount.slope * (_DOUBT_CARRIED * carried + _DOUBT_STOPPED * stopped)) ** 2
                total += (amount.slope * amount.unit) ** 2 * scored.unknown[:, index]
        return total


class Basis:
    """For these samples, each of which has about this much `noise` beside its neighbours."""

    def __init__(self, effects: Effects, samples: Samples, noise: float) -> None:
        self.effects = effects
        self.scoring = Scoring(effects, samples)
        self._kernel = Kernel(effects, self.scoring)
        scored = self.scoring.of(samples.take(pick_rows(len(samples), _CANDIDATES)))
        points = self._kernel.points(scored)[0]
        least = _NEGLIGIBLE * noise * len(points) / len(samples)
        pivots, factor = _factorize(self._kernel, points, least)
        values, vectors = dense.eigh(dense.product(factor, factor.T))
        most = int(np.clip(_ENTRIES // len(samples), _FEWEST_COLUMNS, _MOST_COLUMNS))
        count = int(np.clip(np.sum(values > least), 1, most))
        self._pivots = points[pivots]
        self._size = np.sqrt(effects.curved_sill)
        curved = self._size * solve_triangular(factor[:, pivots], vectors[:, -count:])
        straight = effects.linear_sill / effects.curved_sill * self._pivots.T @ curved
        #: From the weighted scores and the correlations with the pivots to the columns ÷ `_size`.
        self._mixing = np.vstack([straight, curved])
        self._noise = noise
        self._probe = points[:: 1 + len(points) // _ROWS_A_STEP]
        #: The variance that the columns leave out at a typical sample. The model's nugget holds it.
        self.left_out = float(self._kernel.variance(points).mean())
        self.left_out = max(self.left_out - values[-count:].sum() / len(points), 0.0)
        self.width = count + sum(amount.slope != 0 for amount in effects.amounts)

    def at(self, sites: Sites, out: np.ndarray | None = None) -> Columns:
        """The matrix is written into `out`, if that is given."""
        matrix = np.empty((len(sites), self.width)) if out is None else out
        found = Columns(matrix, np.empty(len(sites)), np.empty(len(sites)))
        count = self._mixing.shape[1]
        dtype = self._cheapest if len(sites) >= _SINGLE_FROM else float

        def work(part: slice) -> None:
            own = Sites(sites.xy, sites.covariates, sites.factors).take(part)
            scored = self.scoring.of(own)
            points, apart = self._kernel.points(scored)
            columns = self._columns(points, apart, dtype)
            matrix[part, :count] = columns
            matrix[part, count:] = self._kernel.lines(scored)
            rest = self._kernel.variance(points) - np.einsum("mk,mk->m", columns, columns)
            found.loose[part] = np.maximum(rest - self.left_out, 0.0)
            found.doubt[part] = self._kernel.doubt(scored)

        list(parallel(work, slices(len(sites), _ROWS_A_STEP)))
        return found

    def variance_of_sum(self, sites: Sites, weights: np.ndarray) -> float:
        """What the columns leave out of a weighted sum. Doubts may all err to one side."""
        scored = self.scoring.of(sites)
        points, apart = self._kernel.points(scored)
        whole = sum(
            weights[part] @ self._kernel.between(points[part], points) @ weights
            for part in slices(len(points), _ROWS_A_STEP // 4)
        )
        carried = weights @ self._columns(points, apart)
        doubt = weights @ np.sqrt(self._kernel.doubt(scored))
        return float(max(whole - carried @ carried, 0.0) + doubt**2)

    def _columns(self, points: np.ndarray, apart: np.ndarray, dtype: type = float) -> np.ndarray:
        bent = self._kernel.bent(points, self._pivots, apart, dtype)
        # These are without a unit, so single precision can hold them.
        columns = dense.product(np.hstack([points.astype(dtype), bent]), self._mixing.astype(dtype))
        return np.multiply(columns, self._size, dtype=float)

    @cached_property
    def _cheapest(self) -> type:
        """Single precision halves the work, but only some sets of pivots can bear it."""
        probe = self._probe, np.zeros(len(self._probe))
        misses = self._columns(*probe, np.float32) - self._columns(*probe)
        return (
            np.float32
            if np.mean(misses**2) * misses.shape[1] < _AGREEMENT**2 * self._noise
            else float
        )


def _factorize(kernel: Kernel, points: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """The pivots, and R with a row for each, so that R′R leaves out about `least` of the trace."""
    rest = kernel.variance(points)
    floor = _ROUNDING * rest.max()
    factor = np.empty((min(_PIVOTS, len(points)), len(points)))
    pivots: list[int] = []
    for step, chance in enumerate(np.random.default_rng(0).random(len(factor))):
        shares = np.cumsum(np.where(rest > floor, rest, 0.0))
        if step and shares[-1] <= least:
            break
        pivot = int(np.searchsorted(shares, chance * shares[-1]))
        row = kernel.between(points[[pivot]], points)[0] - factor[:step, pivot] @ factor[:step]
        factor[step] = row / np.sqrt(row[pivot])
        rest -= factor[step] ** 2
        pivots.append(pivot)
    return np.array(pivots), factor[: len(pivots)]
