"""Covariances in single precision, for the patches of very many samples."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .. import dense
from .covariance import Covariance
from .model import Structure

#: Takes (x, y, x² + y², 1) to (−2x, −2y, 1, x² + y²).
_PAIRING = np.array([(-2.0, 0, 0, 0), (0, -2, 0, 0), (0, 0, 0, 1), (0, 0, 1, 0)])
#: A polynomial of a higher degree takes as long as an exponential.
_DEGREE = 6
#: Half the step between single-precision numbers just below one.
_ROUNDING = 2.0**-25


class SingleCovariance(Covariance):
    """Distances are still squared in double precision, which near neighbours need."""

    def __init__(self, covariance: Covariance) -> None:
        vars(self).update(vars(covariance))
        # Too small to count, but it keeps out subnormal numbers, which are very slow.
        self._floor = 1e-8 * float(covariance.total.diagonal().min())

    def _lags(self, a: np.ndarray, b: np.ndarray, metric: np.ndarray) -> np.ndarray:
        """From |a|² + |b|² − 2a·b, as one product."""
        rows, both = a.shape[-2], a if a is b else np.concatenate([a, b], axis=-2)
        terms = np.ones((*both.shape[:-2], 4, both.shape[-2]))
        np.matmul(metric.T, (both - b[..., :1, :]).swapaxes(-1, -2), out=terms[..., :2, :])
        east, north = terms[..., 0, :], terms[..., 1, :]
        # The excess keeps rounding from making a square negative.
        terms[..., 2, :] = (east * east + north * north) * (1 + 2e-15)
        left = terms[..., :rows].swapaxes(-1, -2) @ _PAIRING
        squares = dense.product(left, terms[..., -b.shape[-2] :]).astype(np.float32)
        return np.sqrt(squares, out=squares)

    def _term(
        self,
        structure: Structure,
        u: np.ndarray,
        detour: np.ndarray | None,
        offset: float,
        sill: np.ndarray | float,
    ) -> np.ndarray:
        """A patch is mostly far smaller than the range, and there a short polynomial is as exact."""
        reach = 2 ** (math.ceil(4 * math.log2(max(float(u.max()), 1e-6))) / 4)
        coefficients = _polynomial(Structure(structure.family, 1.0, 1.0, structure.shape), reach)
        if not coefficients or detour is not None:
            term = super()._term(structure, u, detour, offset, sill)
            return np.add(term, self._floor, out=term)
        factor = sill if isinstance(sill, float) else 1.0
        term = u * (factor * coefficients[-1])
        for coefficient in coefficients[-2:0:-1]:
            term += factor * coefficient
            term *= u
        if isinstance(sill, float):
            term += sill * (coefficients[0] + offset) + self._floor
        else:
            term += coefficients[0] + offset
            term *= sill
            term += self._floor
        return term


@lru_cache(maxsize=256)
def _polynomial(structure: Structure, reach: float) -> tuple[float, ...]:
    """The fewest coefficients that give the correlation up to `reach` within rounding, if any do."""
    probes = reach * np.r_[np.linspace(0, 1, 200), np.geomspace(1e-6, 1e-2, 20)]
    exact = structure.correlation(probes)
    for degree in range(1, _DEGREE + 1):
        series = Chebyshev.interpolate(structure.correlation, degree, [0, reach])
        if np.abs(series(probes) - exact).max() < _ROUNDING:
            coefficients = series.convert(kind=Polynomial).coef
            return tuple(np.pad(coefficients, (0, degree + 1 - len(coefficients))).tolist())
    return ()
