"""Covariances in single precision, for large maps."""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .covariance import Covariance, Points, common_row
from .model import Structure

#: For each structure. A polynomial of a higher degree takes as long as its formula.
_DEGREE = 8
#: A series that is cut short is closer than one that is fitted at its own few nodes.
_SPARE_TERMS = 4
#: The step between single-precision numbers just above one.
_ROUNDING = 2.0**-23


class _Block(NamedTuple):
    """Two variables, and where their covariances are in a matrix."""

    first: int
    second: int
    cells: tuple[Any, slice, slice]


class SingleCovariance(Covariance):
    """For sets of points that lie close together."""

    def __init__(self, covariance: Covariance) -> None:
        vars(self).update(vars(covariance))
        # Too small to count, but it keeps out subnormal numbers, which are very slow.
        self._floor = 1e-8 * float(covariance.total.diagonal().min())

    @staticmethod
    def serves(covariance: Covariance) -> bool:
        """Whether it can stand in. Far from one, squares would leave the range of single precision."""
        moderate = all(1e-9 < variance < 1e12 for variance in covariance.total.diagonal())
        return moderate and covariance.in_single_precision

    def _lags(self, a: np.ndarray, b: np.ndarray, metric: np.ndarray) -> np.ndarray:
        """Measured from a place among them, so that the coordinates keep their digits."""
        origin = b[..., :1, :]
        first, second = (
            (metric.T @ (xy - origin).swapaxes(-1, -2)).astype(np.float32) for xy in (a, b)
        )
        east = first[..., 0, :, None] - second[..., 0, None, :]
        north = first[..., 1, :, None] - second[..., 1, None, :]
        east *= east
        north *= north
        east += north
        return np.sqrt(east, out=east)

    def signal(self, a: Points, b: Points) -> np.ndarray:
        """Over the short distances in a patch, one polynomial is as exact as all the formulas."""
        blocks = [
            _Block(first, second, (..., rows, columns))
            for first, rows in _runs(a.variable, self.variables)
            for second, columns in _runs(b.variable, self.variables)
        ]
        if not blocks or not self.terms or a.further is not None or any(self._offsets):
            return super().signal(a, b)
        alike: dict[tuple[float, float], list[int]] = {}
        for index, (structure, _) in enumerate(self.terms):
            alike.setdefault((structure.azimuth, structure.ratio), []).append(index)
        result, *others = (self._of_one_anisotropy(terms, a, b, blocks) for terms in alike.values())
        for other in others:
            result += other
        return result

    def _of_one_anisotropy(
        self, terms: list[int], a: Points, b: Points, blocks: list[_Block]
    ) -> np.ndarray:
        structures, sills = zip(*(self.terms[index] for index in terms))
        u = self._lags(a.xy, b.xy, self._metrics[terms[0]])
        reach = _rounded_up(float(u.max()))
        polynomials = [
            _polynomial(
                structures, tuple(float(s[block.first, block.second]) for s in sills), reach
            )
            for block in blocks
        ]
        if not all(polynomials):
            return self._summed(u, a, b, terms)
        u *= 2 / reach
        u -= 1
        result = np.empty_like(u)
        for block, coefficients in zip(blocks, polynomials):
            lags = np.ascontiguousarray(u[block.cells])
            part = np.multiply(lags, coefficients[-1], out=result if len(blocks) == 1 else None)
            for coefficient in coefficients[-2:0:-1]:
                part += coefficient
                part *= lags
            np.add(part, coefficients[0] + self._floor, out=result[block.cells])
        return result

    def _term(
        self,
        structure: Structure,
        u: np.ndarray,
        detour: np.ndarray | None,
        offset: float,
        sill: np.ndarray | float,
    ) -> np.ndarray:
        term = super()._term(structure, u, detour, offset, sill)
        return np.add(term, self._floor, out=term)


def _runs(variable: np.ndarray, variables: int) -> list[tuple[int, slice]]:
    """Each variable and its place in every set of a stack; or nothing, if they are mingled."""
    if variables == 1:
        return [(0, slice(None))]
    own = common_row(variable)
    if own.ndim > 1 or (np.diff(own) < 0).any():
        return []
    ends = np.cumsum(np.bincount(own)).tolist()
    spans = enumerate(zip([0, *ends], ends))
    return [(index, slice(start, end)) for index, (start, end) in spans if end > start]


def _rounded_up(reach: float) -> float:
    """To one of few values, so that their polynomials are found once."""
    return float(2 ** (math.ceil(4 * math.log2(max(reach, 1e-6))) / 4))


@lru_cache(maxsize=256)
def _polynomial(
    structures: tuple[Structure, ...], sills: tuple[float, ...], reach: float
) -> tuple[float, ...]:
    """The fewest coefficients that give the covariance within rounding, if any do.

    From −1 to 1, the variable spans the lags up to `reach` times the first structure's scale.
    """

    places, to_series, at_probes, to_powers = _bases(_DEGREE * len(structures))
    distance = (places + 1) / 2 * reach * structures[0].scale
    exact = np.array(sills) @ [s.correlation(distance / s.scale) for s in structures]
    series = to_series @ exact[: len(to_series)]
    # A column for each degree at which the series could be cut.
    sums = (at_probes * series).cumsum(axis=1)[:, 1:-_SPARE_TERMS]
    close = (
        np.abs(sums - exact[len(to_series) :, None]).max(axis=0) <= _ROUNDING * np.abs(sills).sum()
    )
    if not close.any():
        return ()
    size = 2 + int(close.argmax())
    return tuple((to_powers[:size, :size] @ series[:size]).tolist())


@cache
def _bases(degree: int) -> tuple[np.ndarray, ...]:
    """Chebyshev's nodes and then some probes, with three matrices.

    They go from values at the nodes to a series, and from a series to the probes and to powers.
    """
    size = degree + _SPARE_TERMS + 1
    nodes = chebyshev.chebpts1(size)
    probes = 2 * np.r_[np.linspace(0, 1, 200), np.geomspace(1e-6, 1e-2, 20)] - 1
    to_powers = np.zeros((size, size))
    for term, unit in enumerate(np.eye(size)):
        to_powers[: term + 1, term] = chebyshev.cheb2poly(unit)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, size - 1))
    return np.r_[nodes, probes], to_series, chebyshev.chebvander(probes, size - 1), to_powers
