"""What the automatic model has learnt about covariates, as a term of its covariance.

Two places are alike as far as their covariates are. docs/methods.md gives the formula.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, require_between


@dataclass(frozen=True)
class Amount:
    """A numeric covariate. Its score runs straight from each of the `knots` to the next."""

    name: str
    weight: float
    knots: tuple[float, ...]
    scores: tuple[float, ...]
    #: That of a straight line which the values plainly follow, on the model's scale; or zero.
    slope: float = 0.0
    #: How far the line carries on past the samples, in multiples of the range of the knots.
    below: float = 0.0
    above: float = 0.0

    def __post_init__(self) -> None:
        for name in ("weight", "below", "above"):
            require_between(name, getattr(self, name), 0)
        require_between("slope", self.slope, -1e300)
        rising = (np.diff(self.knots) > 0).all() and (np.diff(self.scores) > 0).all()
        if not (rising and len(self.knots) == len(self.scores) > 1):
            raise GeostatError(
                tr(
                    "The “knots” and “scores” of “{name}” must be two rising lists of one length. "
                    "Mend them or fit again.",
                    name=self.name,
                )
            )

    @property
    def span(self) -> float:
        """The range that was sampled when the model was fitted."""
        return self.knots[-1] - self.knots[0]

    @property
    def unit(self) -> float:
        """How much of the covariate makes one unit of its score, on average."""
        return self.span / (self.scores[-1] - self.scores[0])

    def score(self, values: np.ndarray) -> np.ndarray:
        inside = np.clip(values, self.knots[0], self.knots[-1])
        return np.interp(inside, self.knots, self.scores) + (values - inside) / self.unit

    def value(self, scores: np.ndarray) -> np.ndarray:
        inside = np.clip(scores, self.scores[0], self.scores[-1])
        return np.interp(inside, self.scores, self.knots) + (scores - inside) * self.unit


@dataclass(frozen=True)
class Category:
    """A covariate that holds classes. They are those of whichever samples are kriged."""

    name: str
    weight: float

    def __post_init__(self) -> None:
        require_between("weight", self.weight, 0)


@dataclass(frozen=True)
class Effects:
    """The variances of a straight and of a curved part, and the scale on which that one bends."""

    amounts: tuple[Amount, ...]
    classes: tuple[Category, ...]
    linear_sill: float
    curved_sill: float
    scale: float

    def __post_init__(self) -> None:
        require_between("linear_sill", self.linear_sill, 0)
        require_between("curved_sill", self.curved_sill, 0, strict=True)
        require_between("scale", self.scale, 0, strict=True)
        if not self.names or len(set(self.names)) < len(self.names):
            raise GeostatError(
                tr("“effects” needs at least one covariate, and each only once. Fit again.")
            )

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.amounts)

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.classes)

    @property
    def names(self) -> tuple[str, ...]:
        return self.covariates + self.factors

    def scaled(self, ratio: float) -> Effects:
        """For values whose variance is this many times as large."""
        return replace(
            self,
            amounts=tuple(replace(each, slope=each.slope * ratio**0.5) for each in self.amounts),
            linear_sill=ratio * self.linear_sill,
            curved_sill=ratio * self.curved_sill,
        )

    @property
    def weights(self) -> np.ndarray:
        """In the order of the `names`."""
        return np.array([each.weight for each in self.amounts] + [c.weight for c in self.classes])
