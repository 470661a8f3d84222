"""How much each covariate moves the predictions, and which way."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import pick_rows
from ..data.sites import Sites
from ..models.basis import Basis
from .predictor import Kriging

#: The samples over which effects are averaged, and how often each is paired with another's value.
_ROWS = 200
_SHUFFLES = 3
_STEPS = 25
_MOST_CLASSES = 12
#: The normal score of a 90% band.
_BAND = 1.645


@dataclass(frozen=True, eq=False)
class Curve:
    """The typical value, in the data's unit, as one covariate runs through these `places`."""

    name: str
    places: np.ndarray
    middle: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    #: The covariate at the samples, where it is an amount.
    sampled: np.ndarray | None


class Influence:
    """Of the effects that a `Kriging` has learnt, in its `basis`."""

    def __init__(self, kriging: Kriging, basis: Basis) -> None:
        self._kriging = kriging
        self._basis = basis
        samples = kriging.samples
        self._rows = pick_rows(len(samples), _ROWS)
        self._sites = Sites(samples.xy, samples.covariates, samples.factors).take(self._rows)
        learnt = kriging.terms.of_effects(0)
        mean, covariance = kriging.solver.posterior
        self._coefficients = mean[learnt]
        self._covariance = covariance[learnt, learnt]
        self._own = kriging.observations.design[self._rows, learnt]
        self.effects = basis.effects
        #: The share of each covariate in all that they do, the largest first.
        self.shares = self._shares()

    def curve(self, name: str) -> Curve:
        """With the other covariates as they are at the samples (Friedman 2001)."""
        kriging = self._kriging
        sampled = None
        if name in self.effects.covariates:
            sampled = kriging.samples.covariate(name)
            sampled = sampled[np.isfinite(sampled)]
            places = np.linspace(sampled.min(), sampled.max(), _STEPS)
        else:
            classes = kriging.samples.factor(name)
            levels, counts = np.unique(classes[classes != ""], return_counts=True)
            places = levels[np.sort(np.argsort(-counts, kind="stable")[:_MOST_CLASSES])]
        rows = [self._with(name, np.full(len(self._rows), place)).mean(axis=0) for place in places]
        changes = np.array(rows) - self._own.mean(axis=0)
        middle = kriging.observations.values[self._rows].mean() + changes @ self._coefficients[:, 0]
        reach = _BAND * np.sqrt(((changes @ self._covariance) * changes).sum(axis=1).clip(0))
        model = kriging.model
        middle, lower, upper = (
            model.bounds.clip(model.transform.inverse(middle + side * reach)) for side in (0, -1, 1)
        )
        return Curve(name, places, middle, lower, upper, sampled)

    def _shares(self) -> dict[str, float]:
        """By how much the effects change when a covariate is shuffled (Breiman 2001)."""
        rng = np.random.default_rng(0)
        orders = [rng.permutation(len(self._rows)) for _ in range(_SHUFFLES)]
        columns = {**self._sites.factors, **self._sites.covariates}
        squares = {}
        for name in self.effects.names:
            moved = np.array([self._with(name, columns[name][order]) for order in orders])
            squares[name] = float(np.mean(((moved - self._own) @ self._coefficients) ** 2))
        total = sum(squares.values()) or 1.0
        return {name: squares[name] / total for name in sorted(squares, key=lambda k: -squares[k])}

    def _with(self, name: str, column: np.ndarray) -> np.ndarray:
        sites = self._sites
        if name in self.effects.covariates:
            changed = Sites(sites.xy, {**sites.covariates, name: column}, sites.factors)
        else:
            changed = Sites(sites.xy, sites.covariates, {**sites.factors, name: column})
        return self._basis.at(changed).matrix
