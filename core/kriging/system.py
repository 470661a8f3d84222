"""What a solver takes and gives. Every kind of kriging is a covariance and a design matrix."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from .. import dense
from ..data.space import joined
from ..models.covariance import Covariance, Points
from ..progress import Progress

#: From this many targets on, a solver takes the short cuts that suit a map.
MANY_TARGETS = 20_000


@dataclass(frozen=True, eq=False)
class Observations:
    """Values less any known mean; several columns of them are kriged at once.

    `intercepts` are the design's columns for each variable's level. The coefficients of its last
    `learnt` columns are random, with variance one, and so are a term of the covariance.
    """

    points: Points
    values: np.ndarray
    design: np.ndarray
    intercepts: tuple[int, ...]
    learnt: int = 0

    def __len__(self) -> int:
        return len(self.values)

    @property
    def columns(self) -> np.ndarray:
        return self.values[:, None] if self.values.ndim == 1 else self.values

    def take(self, index: np.ndarray) -> Observations:
        return replace(
            self, points=self.points[index], values=self.values[index], design=self.design[index]
        )

    @property
    def fixed(self) -> int:
        """The number of the design's columns whose coefficients are unknown constants."""
        return self.design.shape[1] - self.learnt

    @property
    def prior(self) -> np.ndarray:
        """The precision of the coefficients before any sample is seen."""
        return np.diag(np.repeat([0.0, 1.0], [self.fixed, self.learnt]))


@dataclass(frozen=True, eq=False)
class Targets:
    """Places at which to predict one or several variables jointly.

    `design` is (targets, variables, terms). `site` is that of the samples at the same place, or
    -1. With `offsets`, each target is the mean over those points around it.
    """

    xy: np.ndarray
    design: np.ndarray
    site: np.ndarray
    variables: np.ndarray = field(default_factory=lambda: np.zeros(1, np.intp))
    offsets: np.ndarray | None = None
    #: The coordinates that barriers add. A block has those of its centre throughout.
    further: np.ndarray | None = None
    #: For each variable, the variances of `Columns`. No solver needs them, and `take` drops them.
    loose: np.ndarray | None = None
    doubt: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, rows: np.ndarray) -> Targets:
        xy, design, site = (part.take(rows, axis=0) for part in (self.xy, self.design, self.site))
        return Targets(xy, design, site, self.variables, self.offsets, self._further(rows))

    @property
    def coordinates(self) -> np.ndarray:
        return joined(self.xy, self.further)

    def _further(self, rows: np.ndarray) -> np.ndarray | None:
        return None if self.further is None else self.further.take(rows, axis=0)

    def covariance_with(self, covariance: Covariance, points: Points) -> np.ndarray:
        """(targets, variables, points), from a stack that has a set of points for each target."""
        return self._averaged(covariance, self._points(np.arange(len(self))[:, None]), points, 1)

    def covariance_from(
        self, covariance: Covariance, points: Points, rows: np.ndarray
    ) -> np.ndarray:
        """A row for each of the points, and a column for each variable of each target in `rows`.

        Both may be stacks.
        """
        return self._averaged(covariance, points, self._points(rows), -1)

    def _averaged(self, covariance: Covariance, a: Points, b: Points, sign: int) -> np.ndarray:
        """Over the block. `sign` is 1 where `a` holds the targets, and -1 where `b` does."""
        if self.offsets is None:
            return covariance.between(a, b)
        targets = a if sign > 0 else b
        # A collocated variable is known at the centre, and only the first is a mean.
        primary = (targets.variable == 0)[..., None]
        total: Any = 0.0
        for offset in self.offsets:
            moved = replace(targets, xy=targets.xy + offset * primary)
            total += covariance.signal(moved, b) if sign > 0 else covariance.signal(a, moved)
        return total / len(self.offsets)

    def _points(self, rows: np.ndarray) -> Points:
        variable = np.tile(self.variables, rows.shape)
        rows = rows.repeat(len(self.variables), axis=-1)
        xy = self.xy.take(rows, axis=0)
        return Points(xy, variable, self.site.take(rows), further=self._further(rows))

    def own_covariance(self, covariance: Covariance) -> np.ndarray:
        """The nugget averages out over a block, so it is left out there."""
        own = covariance.total[np.ix_(self.variables, self.variables)]
        if self.offsets is not None:
            block = Points.of(self.offsets)
            centres = Points(np.zeros((len(own), 2)), self.variables, np.full(len(own), -1))
            own[0] = own[:, 0] = covariance.signal(block, centres).mean(axis=0)
            own[0, 0] = covariance.signal(block, block).mean()
        return own


@dataclass(frozen=True, eq=False)
class Estimate:
    """`mean` has a column for each variable or column of values; `covariance` is of the errors.

    `lagrange` is the covariance of the first variable's prediction with each variable's error,
    which an unbiased back-transform needs.
    """

    mean: np.ndarray
    covariance: np.ndarray
    lagrange: np.ndarray

    @classmethod
    def empty(cls, targets: int, variables: int = 1, columns: int = 1) -> Estimate:
        shapes = (
            (targets, variables * columns),
            (targets, variables, variables),
            (targets, variables),
        )
        return cls(*(np.full(shape, np.nan) for shape in shapes))

    @classmethod
    def from_flat(cls, flat: np.ndarray, variables: int) -> Estimate:
        mean, covariance, lagrange = np.hsplit(flat, [-variables * (variables + 1), -variables])
        return cls(mean, covariance.reshape(-1, variables, variables), lagrange)

    @property
    def flat(self) -> np.ndarray:
        """All of it, in a row for each target."""
        return np.hstack([self.mean, self.covariance.reshape(len(self.mean), -1), self.lagrange])

    def take(self, rows: np.ndarray) -> Estimate:
        return Estimate(self.mean[rows], self.covariance[rows], self.lagrange[rows])

    def put(self, index: np.ndarray | slice, part: Estimate) -> None:
        self.mean[index], self.covariance[index] = part.mean, part.covariance
        self.lagrange[index] = part.lagrange


class Solver(Protocol):
    @property
    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        """The design's coefficients from all the samples, and their covariance."""

    def solve(self, targets: Targets, progress: Progress) -> Estimate: ...

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        """Predict at sample sites, without the variables in `hidden` that were observed there."""


def gram(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a·b′ for each matrix of two stacks."""
    return np.einsum("mik,mjk->mij", a, b)


def times(stack: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Each matrix of a stack times one matrix, as a single product."""
    rows = stack.reshape(stack.shape[0] * stack.shape[1], len(matrix))
    return dense.product(rows, matrix).reshape(*stack.shape[:2], matrix.shape[1])


def column_gram(columns: np.ndarray, variables: int) -> np.ndarray:
    """a′a for each run of `variables` columns, of a matrix or a stack."""
    runs = columns.reshape(*columns.shape[:-1], columns.shape[-1] // variables, variables)
    return np.einsum("...kmi,...kmj->...mij", runs, runs)
