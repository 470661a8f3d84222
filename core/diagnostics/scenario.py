"""The rule of Campos (2018) for choosing a predictor from three correlations."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase
from ..models.dependence import MODERATE, STRONG, WEAK, DependenceIndex, dependence_index
from ..models.model import Model

#: From the simplest up.
PREDICTORS = {
    "mean": phrase("the mean"),
    "linear_regression": phrase("linear regression"),
    "ordinary_kriging": phrase("ordinary kriging"),
    "universal_kriging": phrase("universal kriging"),
    "regression_kriging": phrase("regression kriging"),
    "cokriging": phrase("cokriging"),
    "cokriging_with_regression": phrase("cokriging with regression"),
}
_BY_SCENARIO = (
    "mean",
    "linear_regression",
    "ordinary_kriging",
    "regression_kriging",
    "cokriging",
    "cokriging_with_regression",
)
#: A cross-variogram counts only when it differs from zero at this level, shared among covariates.
GUARD_LEVEL = 0.02


@dataclass(frozen=True)
class Measures:
    """Of one covariate: CS is `correlation`, and CC is `cross`. A coordinate has no CC."""

    name: str
    correlation: float
    cross: DependenceIndex | None = None
    cross_p: float = 1.0
    #: The level that `cross_p` has to reach.
    level: float = GUARD_LEVEL

    @property
    def site_strength(self) -> str:
        size = abs(self.correlation)
        return STRONG if size >= 0.7 else WEAK if size <= 0.4 else MODERATE

    @property
    def guarded(self) -> bool:
        """The index alone says strong, but the cross-variogram cannot be told from zero."""
        return (
            self.cross is not None and self.cross.strength == STRONG and self.cross_p > self.level
        )

    @property
    def cross_counts(self) -> bool:
        return self.cross is not None and self.cross.strength == STRONG and not self.guarded


@dataclass(frozen=True)
class Scenario:
    number: int
    predictor: str
    #: CC without AC, for which the rule has no scenario.
    irregular: bool = False


def scenario(auto: DependenceIndex, covariates: list[Measures]) -> Scenario:
    strong = [measures for measures in covariates if measures.site_strength == STRONG]
    cross = any(measures.cross_counts for measures in covariates)
    number = (1 if auto.strength != STRONG else 5 if cross else 3) + bool(strong)
    coordinates = number == 4 and all(measures.cross is None for measures in strong)
    return Scenario(
        number,
        "universal_kriging" if coordinates else _BY_SCENARIO[number - 1],
        cross and number < 3,
    )


def cross_index(model: Model, diameter: float) -> DependenceIndex:
    """The index of the cross-variogram of a two-variable model, whatever its sign."""
    joint = model.coregionalization
    if joint is None:
        return DependenceIndex(0.0, WEAK)
    structures = [
        replace(s, partial_sill=abs(sills[0][1]))
        for s, sills in zip(model.structures, joint.partial_sills)
    ]
    return dependence_index(abs(joint.nugget[0][1]), structures, diameter)


def model_correlation(model: Model) -> float:
    """Between the two variables at one site, for those that share too few sites to measure it."""
    total = model.coregionalization.total if model.coregionalization else np.eye(2)
    return float(total[0, 1] / np.sqrt(total[0, 0] * total[1, 1]))
