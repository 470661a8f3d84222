"""The model families. Each is its correlation function of u = distance / scale.

The formulas are the standard ones; see Chilès and Delfiner (2012) and Diggle and Ribeiro (2007).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Callable

import numpy as np
from scipy.optimize import brentq

from ...i18n import phrase
from .matern import matern


@dataclass(frozen=True)
class Family:
    #: Its FAMILY option, which scripts depend on. A new family takes the next that is free.
    number: int
    label: str
    correlation: Callable[[np.ndarray, float], np.ndarray]
    #: For families with a shape: the largest valid one, the span that fits search, a typical one.
    max_shape: float | None = None
    shape_span: tuple[float, float] = (1.0, 1.0)
    typical_shape: float = 1.0
    has_sill: bool = True
    #: The correlation is zero from u = 1 on.
    compact: bool = False
    #: The likelihood often has several peaks along the scale.
    many_peaks: bool = False
    #: It swings about its sill, and fits need a finer search of the scale.
    oscillates: bool = False
    #: Up to this shape the surface is rough enough to be factorised without a trace of nugget.
    rough_up_to: float = 0.0
    #: It can be so smooth that it must win a comparison by a margin.
    smooth: bool = False
    #: It is valid in the plane, but not among the further coordinates that barriers add.
    planar: bool = False
    #: The factor and the limits of “weak” and “strong” in Campos's (2018) dependence index.
    dependence: tuple[float, float, float] | None = None

    def practical_range(self, shape: float) -> float:
        """The u at which the correlation first falls to 0.05, or ends."""
        if not self.has_sill:
            return np.inf
        return 1.0 if self.compact else _fading_point(self.correlation, shape)


@lru_cache(maxsize=256)
def _fading_point(correlation: Callable[[np.ndarray, float], np.ndarray], shape: float) -> float:
    def excess(log_u: float) -> float:
        return float(correlation(np.exp([log_u]), shape)[0]) - 0.05

    high = 0.0
    while excess(high) > 0:
        high += 0.5
        if high > 300:
            return np.inf
    return 0.0 if excess(-300.0) < 0 else float(np.exp(brentq(excess, -300.0, high, xtol=1e-13)))


def spherical(u: np.ndarray, shape: float) -> np.ndarray:
    """1 − 1.5u + 0.5u³ up to u = 1 (Matheron)."""
    u = np.minimum(u, 1.0)
    result = u * u
    result *= 0.5
    result -= 1.5
    result *= u
    result += 1.0
    return result


def exponential(u: np.ndarray, shape: float) -> np.ndarray:
    """exp(−u)."""
    return _decay(u)


def gaussian(u: np.ndarray, shape: float) -> np.ndarray:
    """exp(−u²)."""
    return _decay(u * u)


def powered_exponential(u: np.ndarray, shape: float) -> np.ndarray:
    """exp(−u^κ), 0 < κ ≤ 2."""
    return _decay(u**shape)


def cauchy(u: np.ndarray, shape: float) -> np.ndarray:
    """(1 + u²)^−κ."""
    return (1.0 + u * u) ** -shape


def cubic(u: np.ndarray, shape: float) -> np.ndarray:
    """1 − 7u² + 8.75u³ − 3.5u⁵ + 0.75u⁷ up to u = 1."""
    u = np.minimum(u, 1.0)
    square = u * u
    return 1.0 + square * (-7.0 + u * (8.75 + square * (-3.5 + 0.75 * square)))


def wave(u: np.ndarray, shape: float) -> np.ndarray:
    """sin(u) / u."""
    return np.sinc(u / np.pi)


def power(u: np.ndarray, shape: float) -> np.ndarray:
    """1 − u^κ, 0 < κ < 2: not a correlation, but it gives γ = w·u^κ like the others."""
    return 1.0 - u**shape


def linear(u: np.ndarray, shape: float) -> np.ndarray:
    """The power family with κ = 1."""
    return 1.0 - u


def _decay(x: np.ndarray) -> np.ndarray:
    # Stopping at e⁻⁶⁰ keeps subnormal numbers, which are very slow, out of factorisations.
    result = np.negative(x if x.max(initial=0) < 60 else np.minimum(x, 60.0))
    return np.exp(result, out=result)


#: The number of the option that has no structure.
PURE_NUGGET = 11
FAMILIES = {
    "spherical": Family(
        1,
        phrase("spherical"),
        spherical,
        compact=True,
        many_peaks=True,
        rough_up_to=np.inf,
        planar=True,
        dependence=(0.375, 7, 15),
    ),
    "exponential": Family(
        2, phrase("exponential"), exponential, rough_up_to=np.inf, dependence=(0.317, 6, 13)
    ),
    "gaussian": Family(3, phrase("Gaussian"), gaussian, smooth=True, dependence=(0.504, 9, 20)),
    "matern": Family(4, phrase("Matérn"), matern, 30.0, (0.1, 10.0), rough_up_to=0.5, smooth=True),
    "powered_exponential": Family(
        5, phrase("powered exponential"), powered_exponential, 2.0, (0.2, 2.0)
    ),
    "cauchy": Family(6, phrase("Cauchy"), cauchy, 100.0, (0.2, 20.0)),
    "cubic": Family(7, phrase("cubic"), cubic, compact=True, many_peaks=True, planar=True),
    "wave": Family(8, phrase("wave"), wave, many_peaks=True, oscillates=True, planar=True),
    "power": Family(9, phrase("power"), power, 1.9999, (0.05, 1.95), has_sill=False),
    "linear": Family(10, phrase("linear"), linear, has_sill=False),
}
