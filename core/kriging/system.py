"""What a solver takes and gives. Every kind of kriging is a covariance and a design matrix."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ..models.covariance import Covariance, Points
from ..progress import Progress


@dataclass(frozen=True, eq=False)
class Observations:
    """Values less any known mean; several columns of them are kriged at once.

    `intercepts` are the design's columns for each variable's level.
    """

    points: Points
    values: np.ndarray
    design: np.ndarray
    intercepts: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.values)

    @property
    def columns(self) -> np.ndarray:
        return self.values.reshape(len(self), -1)

    def take(self, index: np.ndarray) -> Observations:
        return Observations(
            self.points[index], self.values[index], self.design[index], self.intercepts
        )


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

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, index: np.ndarray | slice) -> Targets:
        return replace(self, xy=self.xy[index], design=self.design[index], site=self.site[index])

    def covariance_with(self, covariance: Covariance, points: Points) -> np.ndarray:
        """(targets, variables, points). `points` is one set for all, or a stack with one each."""
        shape = (len(self), len(self.variables))
        own = Points(
            self.xy[:, None].repeat(shape[1], axis=1),
            self.variables[None].repeat(shape[0], axis=0),
            self.site[:, None].repeat(shape[1], axis=1),
        )
        if points.xy.ndim == 2:
            own = Points(own.xy.reshape(-1, 2), own.variable.ravel(), own.site.ravel())
        if self.offsets is None:
            return covariance.between(own, points).reshape(*shape, -1)
        first, *rest = (replace(own, xy=own.xy + offset) for offset in self.offsets)
        total = covariance.signal(first, points)
        for shifted in rest:
            total += covariance.signal(shifted, points)
        return total.reshape(*shape, -1) / len(self.offsets)

    def own_covariance(self, covariance: Covariance) -> np.ndarray:
        """The nugget averages out over a block, so it is left out there."""
        if self.offsets is None:
            return covariance.total[np.ix_(self.variables, self.variables)]
        block = Points.of(self.offsets)
        return np.array([[covariance.signal(block, block).mean()]])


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

    def put(self, index: np.ndarray | slice, part: Estimate) -> None:
        self.mean[index], self.covariance[index] = part.mean, part.covariance
        self.lagrange[index] = part.lagrange


class Solver(Protocol):
    def solve(self, targets: Targets, progress: Progress) -> Estimate: ...

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        """Predict at sample sites, without the variables in `hidden` that were observed there."""


def gram(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a·b′ for each matrix of two stacks."""
    return np.einsum("mik,mjk->mij", a, b)
