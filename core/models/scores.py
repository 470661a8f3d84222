"""Covariates as scores without units, held to the range of the samples."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.cleaning import reads_as_code
from ..data.samples import Samples
from ..data.sites import Sites
from .effects import Amount, Effects
from .gaps import Gaps

_KNOTS = 21
#: Only this many of the commonest classes are told apart. The others count as unsampled.
_MOST_CLASSES = 100


def amount_of(name: str, values: np.ndarray) -> Amount | None:
    """Scored as the standardised value plus the standardised rank. None if it does not vary."""
    values = np.sort(values[np.isfinite(values)])
    if not len(values) or np.ptp(values) <= 1e-12 * np.abs(values).max():
        return None
    knots = np.unique(np.quantile(values, np.linspace(0, 1, min(_KNOTS, len(values)))))
    ranks = np.searchsorted(values, knots, "left") + np.searchsorted(values, knots, "right")
    scores = np.zeros(len(knots))
    for part in ((knots - knots[0]) / np.ptp(knots), ranks):
        scores += part / np.interp(values, knots, part).std()
    at_samples = np.interp(values, knots, scores)
    scores = (scores - at_samples.mean()) / at_samples.std()
    return Amount(name, 1.0, tuple(knots.tolist()), tuple(scores.tolist()))


@dataclass(frozen=True, eq=False)
class Scored:
    """A row for each place."""

    #: The score of each amount, and then an indicator of each class; centred on the samples.
    columns: np.ndarray
    #: For each covariate, the variance of a score that is missing or of a class without samples.
    unknown: np.ndarray
    #: The amounts with their gaps filled, and how far each is past the samples' range.
    values: np.ndarray
    beyond: np.ndarray


class Scoring:
    """`owners` has for each column the number of its covariate among the effects' names."""

    def __init__(self, effects: Effects, samples: Samples) -> None:
        self._amounts = effects.amounts
        self._samples = samples
        self._levels = {name: _commonest(samples.factor(name)) for name in effects.factors}
        widths = [1] * len(self._amounts) + [len(levels) for levels, _ in self._levels.values()]
        self.owners = np.repeat(np.arange(len(widths)), widths)
        summaries = [_summary(each, samples.covariate(each.name)) for each in self._amounts]
        self.low, self.high, self._centre = np.reshape(summaries, (-1, 3)).T

    def of(self, sites: Sites) -> Scored:
        values = self._values(sites)
        values[reads_as_code(values, self.low, self.high)] = np.nan
        scores = self._scores(np.clip(values, self.low, self.high))
        unknown = np.zeros((len(sites), len(self._amounts) + len(self._levels)))
        lacking = np.isnan(values)
        rows = np.flatnonzero(lacking.any(axis=1))
        if len(rows):
            filled, variance = self._gaps.fill(np.nan_to_num(sites.xy[rows]), scores[rows])
            unknown[rows, : len(self._amounts)] = variance
            for index, amount in enumerate(self._amounts):
                guess = amount.value(filled[:, index] + self._centre[index])
                guess = np.clip(guess, self.low[index], self.high[index])
                values[rows, index] = np.where(lacking[rows, index], guess, values[rows, index])
            scores[rows] = self._scores(np.clip(values[rows], self.low, self.high))
        columns = [scores]
        for index, (name, (levels, shares)) in enumerate(self._levels.items(), len(self._amounts)):
            member = sites.factor(name)[:, None] == levels
            sampled = member.any(axis=1)
            columns.append((member - shares) * sampled[:, None])
            unknown[:, index] = ~sampled
        beyond = values - np.clip(values, self.low, self.high)
        return Scored(np.hstack(columns), unknown, values, beyond)

    def _values(self, sites: Sites) -> np.ndarray:
        values = np.empty((len(sites), len(self._amounts)), order="F")
        for index, amount in enumerate(self._amounts):
            values[:, index] = sites.covariate(amount.name)
        return values

    def _scores(self, values: np.ndarray) -> np.ndarray:
        scores = np.empty(values.shape, order="F")
        for index, amount in enumerate(self._amounts):
            scores[:, index] = amount.score(values[:, index])
        return scores - self._centre

    @cached_property
    def _gaps(self) -> Gaps:
        samples = self._samples
        return Gaps(samples.xy, self._scores(self._values(samples)), samples.tolerance)


def _summary(amount: Amount, values: np.ndarray) -> tuple[float, float, float]:
    """The lowest and highest value, and the mean score. A region's samples may have no value."""
    values = values[np.isfinite(values)]
    values = values if len(values) else amount.value(np.zeros(1))
    return values.min(), values.max(), amount.score(values).mean()


def _commonest(classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The classes that are told apart, and the share of each among them."""
    levels, counts = np.unique(classes[classes != ""], return_counts=True)
    kept = np.sort(np.argsort(-counts, kind="stable")[:_MOST_CLASSES])
    return levels[kept], counts[kept] / max(1, counts[kept].sum())
