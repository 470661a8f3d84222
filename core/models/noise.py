"""How the nugget and the measurement errors fall on each sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..errors import require_between
from .matern import matern
from .transform import Transform


@dataclass(frozen=True)
class PassError:
    """Error that samples on one pass or line have in common.

    Parameters
    ----------
    share, scale
        Its share of the nugget, and the distance along the pass over which it fades.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.Model(nugget=1.0, pass_error=core.PassError(0.5, 200)).pass_error.share
    0.5
    """

    share: float
    scale: float

    def __post_init__(self) -> None:
        require_between("share", self.share, 0, 0.999999)
        require_between("scale", self.scale, 0, strict=True)

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        """Between the nuggets of two samples, at this distance along their pass."""
        result = matern(distance / self.scale, 1.5)
        result *= self.share
        return result

    def draw(self, track: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Errors with that correlation at these distances along the passes, as a sum of waves."""
        total = np.zeros(len(track))
        frequencies = rng.standard_t(3, 32) / np.sqrt(3)  # The spectrum of Matérn 1.5 on a line.
        for frequency, phase in zip(frequencies, rng.uniform(0, 2 * np.pi, 32)):
            total += np.cos(track * (frequency / self.scale) + phase)
        return total * np.sqrt(self.share / 16)


@dataclass(frozen=True, eq=False)
class SampleNoise:
    """What sets one sample's noise apart from another's, as variances on the model's scale."""

    measured: np.ndarray
    #: Between repeats at one position, and the share of it that each sample's mean is rid of.
    scatter: float
    averaged_out: np.ndarray

    @classmethod
    def of(cls, samples: Samples, transform: Transform, repeats: bool) -> SampleNoise | None:
        """None where all samples are alike. Errors that are given already allow for `repeats`."""
        errors, repeated = samples.errors, samples.repeats if repeats else None
        if errors is None and repeated is None:
            return None
        slopes, nothing = np.exp(2 * transform.log_slope(samples.values)), np.zeros(len(samples))
        if repeated is None:
            return cls(slopes * errors * errors, 0.0, nothing)
        counts, squares = repeated.T
        return cls(nothing, float(squares @ slopes / (counts - 1).sum()), 1 - 1 / counts)

    def take(self, rows: np.ndarray) -> SampleNoise:
        return SampleNoise(self.measured[rows], self.scatter, self.averaged_out[rows])

    def beyond(self, nugget: float, pass_error: PassError | None) -> np.ndarray:
        """Each sample's variance less the nugget. Only what differs between repeats averages out."""
        independent = nugget * (1 - pass_error.share) if pass_error else nugget
        return self.measured - min(self.scatter, independent) * self.averaged_out
