"""The correlation of Matérn (1960), fast for any shape."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, kv

_LOW, _HIGH, _STEPS = -16.0, 5.0, 8192
_STEP = (_HIGH - _LOW) / _STEPS


def matern(u: np.ndarray, shape: float) -> np.ndarray:
    """u^κ K_κ(u) / (2^(κ−1) Γ(κ))."""
    if shape in (0.5, 1.5, 2.5):
        u = u if u.max(initial=0) < 70 else np.minimum(u, 70.0)
        result = np.negative(u)
        np.exp(result, out=result)
        if shape > 1:
            result *= 1.0 + (u if shape < 2 else u + u * u / 3.0)
        return result
    return _bessel(u, shape) if u.size < 2 * _STEPS else _interpolated(u, shape)


def _bessel(u: np.ndarray, shape: float, lower_order: float = 0.0) -> np.ndarray:
    u = np.minimum(u, np.exp(_HIGH))
    with np.errstate(all="ignore"):
        factor = np.exp(shape * np.log(u) - (shape - 1.0) * np.log(2.0) - gammaln(shape))
        result = factor * kv(shape - lower_order, u)
    return np.where(np.isfinite(result), result, 1.0 - lower_order)


@lru_cache(maxsize=8)
def _table(shape: float) -> tuple[np.ndarray, ...]:
    """Cubic Hermite pieces in ln u: good to 1e-11, and ten times as fast as the Bessel function."""
    u = np.exp(np.linspace(_LOW, _HIGH, _STEPS + 1))
    value = _bessel(u, shape)
    slope = -_STEP * u * _bessel(u, shape, 1.0)
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return left + right - 2.0 * rise, 3.0 * rise - 2.0 * left - right, left, value[:-1]


def _interpolated(u: np.ndarray, shape: float) -> np.ndarray:
    position = np.log(np.clip(u, np.exp(_LOW), np.exp(_HIGH - 1e-9)))
    position -= _LOW
    position /= _STEP
    piece = position.astype(np.intp)
    position -= piece
    first, *rest = _table(shape)
    result = first.take(piece)
    for coefficients in rest:
        result *= position
        result += coefficients.take(piece)
    tiny = u < np.exp(_LOW)
    result[tiny] = _bessel(u[tiny], shape)
    return result
