"""Least-squares fits of one family to thousands of variograms with the same classes.

The range is searched on a fine grid; at each range the two sills have a closed form.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..models.families import FAMILIES
from ..models.model import Model, Structure
from ..variograms.empirical import Variogram

_RANGES = 120


@dataclass(frozen=True, eq=False)
class Curves:
    """`reach` is the practical range."""

    family: str
    nugget: np.ndarray
    partial_sill: np.ndarray
    reach: np.ndarray
    misfit: np.ndarray

    def gamma(self, distance: np.ndarray) -> np.ndarray:
        """A row for each curve; `distance` is one row for all, or one each."""
        return self.nugget[:, None] + self.partial_sill[:, None] * rise(
            self.family, distance / self.reach[:, None]
        )

    def model(self, index: int) -> Model:
        scale = self.reach[index] / FAMILIES[self.family].practical_range(1.0)
        return Model(
            float(self.nugget[index]),
            (Structure(self.family, float(self.partial_sill[index]), float(scale)),),
        )


def rise(family: str, share_of_range: np.ndarray) -> np.ndarray:
    definition = FAMILIES[family]
    return 1 - definition.correlation(share_of_range * definition.practical_range(1.0), 1.0)


def closest_family(points: Variogram, sites: Samples, families: Sequence[str]) -> str:
    return min(
        families, key=lambda family: fit_curves(points, points.gamma[None], family, sites).misfit[0]
    )


def fit_curves(classes: Variogram, gamma: np.ndarray, family: str, sites: Samples) -> Curves:
    """`gamma` has a row for each variogram. The weights are the numbers of pairs."""
    reaches = np.geomspace(sites.spacing, sites.diameter, _RANGES)
    weights = classes.pairs / classes.pairs.sum()
    rises = rise(family, classes.distance / reaches[:, None])
    mean_rise, rise_square = rises @ weights, rises**2 @ weights
    mean, cross = (gamma @ weights)[:, None], gamma @ (rises * weights).T
    variance = rise_square - mean_rise**2
    sill = np.maximum(cross - mean * mean_rise, 0) / np.where(variance > 1e-10, variance, np.inf)
    nugget = mean - sill * mean_rise
    sill, nugget = np.where(nugget < 0, cross / rise_square, sill), np.maximum(nugget, 0)
    gain = nugget * mean + sill * cross
    best = np.arange(len(gamma)), gain.argmax(axis=1)
    return Curves(
        family, nugget[best], sill[best], reaches[best[1]], gamma**2 @ weights - gain[best]
    )
