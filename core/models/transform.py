"""The transforms of Box and Cox (1964), and the way back to the data's own units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox

from ...i18n import tr
from ..errors import GeostatError, require_between

#: Below zero the back-transformed mean is infinite.
POWER_SPAN = (0.0, 2.0)
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@dataclass(frozen=True)
class Transform:
    """y = (v^power − 1) / power with v = (z + shift) / reference (Box and Cox 1964).

    Parameters
    ----------
    power, shift
        0 is ln v, and None is no transform; and a number to add first.
    reference
        Keeps the digits of very small values, which the “− 1” would otherwise swallow.

    Examples
    --------
    >>> from geostatistics import core
    >>> import numpy as np
    >>> core.Transform(0.5).forward(np.array([1.0, 9.0]))
    array([0., 4.])
    """

    power: float | None = None
    shift: float = 0.0
    reference: float = 1.0

    def __post_init__(self) -> None:
        require_between("power", self.power, *POWER_SPAN)
        require_between("shift", self.shift, -1e300)
        require_between("reference", self.reference, 0, strict=True)

    @property
    def active(self) -> bool:
        return self.power is not None

    @property
    def label(self) -> str:
        if self.power is None:
            return tr("none")
        if self.power == 0.5:
            return tr("square root")
        return tr("Box-Cox {power}", power=round(self.power, 2)) if self.power else tr("log")

    def forward(self, values: np.ndarray) -> np.ndarray:
        if self.power is None:
            return values
        shifted = values + self.shift
        if (shifted <= 0).any():
            raise GeostatError(
                tr(
                    "The log and Box-Cox transforms need values above zero, and {count} are not "
                    "(the smallest is {smallest}). Use no transform, or set a shift to add first.",
                    count=int((shifted <= 0).sum()),
                    smallest=float(values.min()),
                )
            )
        return boxcox(shifted / self.reference, self.power)

    def inverse(self, values: np.ndarray) -> np.ndarray:
        if self.power is None:
            return values
        if self.power == 0.5:
            return self.reference * np.maximum(1 + values / 2, 0.0) ** 2 - self.shift
        with np.errstate(divide="ignore"):
            if self.power:
                values = np.log1p(np.maximum(self.power * values, -1.0)) / self.power
        return self.reference * np.exp(np.minimum(values, 300.0)) - self.shift

    def log_slope(self, values: np.ndarray) -> np.ndarray:
        """ln dy/dz, whose sum is the Jacobian term of the likelihood."""
        if self.power is None:
            return np.zeros(len(values))
        logs = np.log((values + self.shift) / self.reference)
        return (self.power - 1.0) * logs - np.log(self.reference)

    def moments(self, mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mean and variance in the data's units of a normal variable on the transformed scale."""
        if self.power is None:
            return mean, variance
        if self.power == 0:
            result = self.inverse(mean + variance / 2)
            with np.errstate(over="ignore"):
                return result, (result + self.shift) ** 2 * np.expm1(np.minimum(variance, 300.0))
        centre, deviation = self.inverse(mean), np.sqrt(variance)
        first, second = np.zeros_like(centre), np.zeros_like(centre)
        for node, weight in zip(_NODES, _WEIGHTS):
            offset = self.inverse(mean + node * deviation) - centre
            first += weight * offset
            second += weight * offset**2
        return centre + first, np.maximum(second - first**2, 0.0)
