"""A model as the solver sees it: covariances between points of one or several variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import gamma

from ..data.space import joined
from .families import FAMILIES
from .model import Model, Structure
from .noise import PassError


@dataclass(frozen=True)
class Points:
    """Positions, each of one variable. Points with the same `site` share the nugget.

    The arrays may have leading axes, which make a stack of point sets.
    """

    xy: np.ndarray
    variable: np.ndarray
    site: np.ndarray
    #: For samples: the variance that each has beyond the nugget, and its distance along its pass.
    noise: np.ndarray | None = None
    track: np.ndarray | None = None
    #: The coordinates that barriers add.
    further: np.ndarray | None = None

    @classmethod
    def of(cls, coordinates: np.ndarray) -> Points:
        """From x, y and any further coordinates."""
        count = len(coordinates)
        further = coordinates[:, 2:] if coordinates.shape[1] > 2 else None
        return cls(coordinates[:, :2], np.zeros(count, np.intp), np.arange(count), further=further)

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, index: np.ndarray | slice) -> Points:
        def pick(column: np.ndarray) -> np.ndarray:
            return column[index] if isinstance(index, slice) else column.take(index, axis=0)

        optional = (self.noise, self.track, self.further)
        noise, track, further = (None if part is None else pick(part) for part in optional)
        return Points(pick(self.xy), pick(self.variable), pick(self.site), noise, track, further)

    @property
    def coordinates(self) -> np.ndarray:
        return joined(self.xy, self.further)


class Covariance:
    """A sum of structures, each times a matrix of sills between the variables."""

    #: Whether `SingleCovariance` can stand in for it.
    in_single_precision = True

    def __init__(
        self,
        nugget: np.ndarray,
        structures: Sequence[Structure],
        sills: Sequence[np.ndarray],
        diameter: float,
        pass_error: PassError | None = None,
    ) -> None:
        self.nugget, self.pass_error = nugget, pass_error
        self.terms = [(s, sill) for s, sill in zip(structures, sills) if sill.any()]
        self._offsets = [_offset(structure, diameter) for structure, _ in self.terms]
        self._metrics = [structure.metric for structure, _ in self.terms]

    @classmethod
    def of(cls, model: Model, diameter: float) -> Covariance:
        sills = [np.array([[structure.partial_sill]], float) for structure in model.structures]
        nugget = np.array([[model.nugget]], float)
        return cls(nugget, model.structures, sills, diameter, model.pass_error)

    @property
    def variables(self) -> int:
        return len(self.nugget)

    @property
    def total(self) -> np.ndarray:
        """The covariance of the variables at one site."""
        return sum((s * (1 + c) for (_, s), c in zip(self.terms, self._offsets)), self.nugget)

    def signal(self, a: Points, b: Points) -> np.ndarray:
        """The covariance without the nugget, which is continuous in space."""
        if not self.terms:
            return np.zeros((*a.site.shape, b.site.shape[-1]))
        u = self._lags(a.xy, b.xy, self._metrics[0])
        return self._summed(u, a, b, range(len(self.terms)))

    def _summed(self, u: np.ndarray, a: Points, b: Points, terms: Sequence[int]) -> np.ndarray:
        """Of these terms, from the lags in the first one's metric, which are used up."""
        detour = None
        if a.further is not None and b.further is not None:
            detour = _distances(a.further, b.further)
        measured, sill = self.terms[terms[0]]
        result = self._term(measured, u, detour, self._offsets[terms[0]], _pick(sill, a, b))
        for index in terms[1:]:
            structure, sill = self.terms[index]
            if (measured.azimuth, measured.ratio) == (structure.azimuth, structure.ratio):
                u *= float(measured.scale / structure.scale)
            else:
                u = self._lags(a.xy, b.xy, self._metrics[index])
            measured = structure
            result += self._term(structure, u, detour, self._offsets[index], _pick(sill, a, b))
        return result

    def between(self, a: Points, b: Points) -> np.ndarray:
        result = self.signal(a, b)
        if min(b.site.max(initial=-1), a.site.max(initial=-1)) >= 0:
            shared = a.site[..., :, None] == b.site[..., None, :]
            own = _pick(self.nugget, a, b)
            if a.noise is not None and b.noise is not None:
                alike = a.variable[..., :, None] == b.variable[..., None, :]
                own = own + a.noise[..., None] * alike
            np.add(result, own, out=result, where=shared)
            along = self._along_passes(a, b)
            if along is not None:
                np.add(result, along, out=result, where=~shared)
        return result

    def among(self, points: Points) -> np.ndarray:
        """`between` a set and itself, where no variable is observed twice at a site."""
        if self.variables > 1:
            return self.between(points, points)
        result = self.signal(points, points)
        along = self._along_passes(points, points)
        if along is not None:
            result += along
        variance = self.total[0, 0] + (0.0 if points.noise is None else points.noise)
        np.einsum("...ii->...i", result)[...] = variance
        return result

    def _lags(self, a: np.ndarray, b: np.ndarray, metric: np.ndarray) -> np.ndarray:
        return _distances(a @ metric, b @ metric)

    def _term(
        self,
        structure: Structure,
        u: np.ndarray,
        detour: np.ndarray | None,
        offset: float,
        sill: np.ndarray | float,
    ) -> np.ndarray:
        term = structure.correlation_around(u, detour)
        if offset:
            term += offset
        term *= sill
        return term

    def _along_passes(self, a: Points, b: Points) -> np.ndarray | None:
        """The nugget that samples on one pass share. A target is on none, so it is not mapped."""
        if self.pass_error is None or a.track is None or b.track is None:
            return None
        apart = np.abs(a.track[..., :, None] - b.track[..., None, :])
        return self.nugget[0, 0] * self.pass_error.correlation(apart)

    def within_range(self, points: Points, xy: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Rows of the points, less some that have no covariance with any place near `xy`."""
        if not self.terms or not all(FAMILIES[s.family].compact for s, _ in self.terms):
            return np.arange(len(points))
        near = np.zeros(len(points), bool)
        for metric in self._metrics:
            places, own = xy @ metric, points.xy @ metric
            gap = own - np.clip(own, places.min(axis=0), places.max(axis=0))
            near |= np.hypot(*gap.T) < 1 + margin * np.abs(metric).sum()
        return np.flatnonzero(near)

    def search_metric(self, spacing: float) -> np.ndarray:
        """The anisotropy of the structure that rises most over the samples' spacing."""
        if not self.terms:
            return np.eye(2)
        structure, _ = max(
            self.terms,
            key=lambda t: t[1][0, 0] * (1 - t[0].correlation(np.array([spacing / t[0].scale]))[0]),
        )
        return structure.metric * structure.scale if structure.ratio > 1 else np.eye(2)


def _pick(sills: np.ndarray, a: Points, b: Points) -> np.ndarray | float:
    if len(sills) == 1:
        return float(sills[0, 0])
    return sills[common_row(a.variable)[..., :, None], common_row(b.variable)[..., None, :]]


def common_row(stack: np.ndarray) -> np.ndarray:
    """The one row that all of a stack's are, as the variables of patches do; or else the stack."""
    return stack[0] if stack.ndim == 2 and len(stack) and (stack == stack[0]).all() else stack


def _distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if a.ndim == 2:
        return cdist(a, b)
    if a.shape[1] * b.shape[1] > 8000:
        # On large matrices one pass over each beats several over the stack.
        result = np.empty((*a.shape[:2], b.shape[1]))
        for first, second, matrix in zip(a, b, result):
            cdist(first, second, out=matrix)
        return result
    result = a[..., :, None, 0] - b[..., None, :, 0]
    result *= result
    for axis in range(1, a.shape[-1]):
        side = a[..., :, None, axis] - b[..., None, :, axis]
        side *= side
        result += side
    return np.sqrt(result, out=result)


def _offset(structure: Structure, diameter: float) -> float:
    """A constant c that makes c − u^κ positive definite over the samples.

    An estimated mean cancels it. The bound for a disc is Γ(1 + κ/2) Γ(1 − κ/2) radius^κ.
    """
    if structure.has_sill:
        return 0.0
    shape = structure.shape or 1.0
    # A lone sample spans nothing, and any constant will do.
    reach = diameter * structure.ratio / structure.scale or 1.0
    return float(gamma(1 + shape / 2) * gamma(1 - shape / 2) * reach**shape) - 1.0
