"""Sites and samples, in planar coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.distance import pdist

from ...i18n import tr
from ..errors import GeostatError, Note
from .crs import Crs

Self = TypeVar("Self", bound="Sites")


@dataclass(frozen=True, eq=False)
class Sites:
    """Positions with their covariates (NaN where missing) and factors (empty text where missing)."""

    xy: np.ndarray
    covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    factors: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.xy)

    def covariate(self, name: str) -> np.ndarray:
        return _column(self.covariates, name)

    def factor(self, name: str) -> np.ndarray:
        return _column(self.factors, name)

    def take(self: Self, index: np.ndarray | slice) -> Self:
        return replace(
            self,
            xy=self.xy[index],
            covariates={name: values[index] for name, values in self.covariates.items()},
            factors={name: values[index] for name, values in self.factors.items()},
        )


@dataclass(frozen=True, eq=False)
class Samples(Sites):
    """Checked samples, as `make_samples` returns them: finite, distinct and sorted by position."""

    values: np.ndarray = field(default_factory=lambda: np.empty(0))
    name: str = "value"
    crs: Crs = Crs()
    notes: tuple[Note, ...] = ()
    #: For each input row, the sample that it became, or -1.
    sample_of_row: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))

    def take(self, index: np.ndarray | slice) -> Samples:
        renumbered = np.full(len(self) + 1, -1)
        values = self.values[index]
        renumbered[:-1][index] = np.arange(len(values))
        rows = renumbered[self.sample_of_row]
        return replace(super().take(index), values=values, sample_of_row=rows)

    def subsample(self, limit: int, seed: int = 0) -> Samples:
        return self if len(self) <= limit else self.take(pick_rows(len(self), limit, seed))

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.xy, balanced_tree=False)

    @cached_property
    def remote(self) -> np.ndarray:
        """The few samples so far from the rest that they must not set the map's extent."""
        distance = np.hypot(*(self.xy - np.median(self.xy, axis=0)).T)
        allowed = max(1, len(self) // 50)
        if len(self) < 8:
            return np.zeros(len(self), bool)
        return distance > 20 * np.partition(distance, -allowed - 1)[-allowed - 1]

    @cached_property
    def hull(self) -> np.ndarray:
        """Corners of the convex hull, without remote samples; two of them for a line."""
        xy = self.xy[~self.remote]
        centred = xy - xy.mean(axis=0)
        spread, axes = np.linalg.eigh(centred.T @ centred)
        if spread[0] <= 1e-12 * spread[1]:
            along = centred @ axes[:, 1]
            return xy[[along.argmin(), along.argmax()]]
        return xy[ConvexHull(centred / np.abs(centred).max()).vertices]

    @cached_property
    def diameter(self) -> float:
        """The largest distance between samples."""
        return float(pdist(self.hull[:: 1 + len(self.hull) // 3000]).max())

    @cached_property
    def spacing(self) -> float:
        """The median distance from a sample to the next."""
        probe = self.xy[:: 1 + len(self) // 5000]
        return float(np.median(self.tree.query(probe, 2)[0][:, 1]))

    @cached_property
    def tolerance(self) -> float:
        return same_site_tolerance(self.xy)


def same_site_tolerance(xy: np.ndarray) -> float:
    """Positions closer than this are one site: about a millionth of the area's width."""
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    return 2e-6 * float(np.median(distance[distance > 0])) if distance.any() else 0.0


def pick_rows(count: int, limit: int, seed: int = 0) -> np.ndarray:
    """A seeded choice of at most `limit` rows, in their order."""
    if count <= limit:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, limit, replace=False))


def lacking_term(name: str) -> GeostatError:
    return GeostatError(
        tr(
            "The model's mean uses “{name}”, which is not given here. Supply it as a field "
            "or a layer of that name, or use a model without it.",
            name=name,
        )
    )


def _column(columns: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    if name not in columns:
        raise lacking_term(name)
    return columns[name]
