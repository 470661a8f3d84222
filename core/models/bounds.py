"""The limits that a quantity cannot pass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.quantities import natural_limits
from ..data.samples import Samples
from ..errors import GeostatError, require_between


@dataclass(frozen=True)
class Bounds:
    """What no prediction passes.

    Parameters
    ----------
    lower, upper
        In the data's own units. None is no limit.

    Examples
    --------
    >>> from geostatistics import core
    >>> import numpy as np
    >>> core.Bounds(0, 100).clip(np.array([-3.0, 40.0, 104.0]))
    array([  0.,  40., 100.])
    """

    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        require_between("lower_bound", self.lower, -1e300)
        require_between("upper_bound", self.upper, -1e300)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise GeostatError(
                tr(
                    "The lower bound ({lower}) must be below the upper bound ({upper}). Set both.",
                    lower=self.lower,
                    upper=self.upper,
                )
            )

    @classmethod
    def evident_in(cls, values: np.ndarray) -> Bounds:
        """Those that values suggest when nothing else is known of them."""
        return natural_bounds(Samples(np.empty((len(values), 2)), values=np.asarray(values, float)))

    @property
    def active(self) -> bool:
        return self.lower is not None or self.upper is not None

    def clip(self, values: np.ndarray) -> np.ndarray:
        return np.clip(values, self.lower, self.upper) if self.active else values


def natural_bounds(samples: Samples) -> Bounds:
    """Those that the samples' unit, name or values suggest."""
    limits = natural_limits(samples)
    return Bounds(limits.lower, limits.upper)
