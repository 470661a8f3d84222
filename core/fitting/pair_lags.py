"""The pairs of samples that a likelihood looks at, and their correlations under a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..data.samples import Samples
from ..models.model import Model, Structure

#: Samples farther apart along the track than this many diameters are on different passes.
_ONE_PASS = 100


class PairLags:
    def __init__(self, samples: Samples, first: np.ndarray, second: np.ndarray) -> None:
        self._samples = samples
        self._rows = first, second
        east, north = (axis.take(first) - axis.take(second) for axis in samples.xy.T)
        self._squares = np.array([east * east, 2 * east * north, north * north])
        self._distance = np.hypot(east, north)
        self._detour = None
        if samples.further is not None:
            self._detour = np.sqrt(sum((e[first] - e[second]) ** 2 for e in samples.further.T))
        #: The correlations of the last model's structures. The next often shares some.
        self._latest: dict[Structure, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self._distance)

    def covariance(self, model: Model) -> np.ndarray:
        """Of each pair. It is not to be changed."""
        units = self._units(model.structures)
        total = None
        for structure, unit in zip(model.structures, units):
            term = unit if structure.partial_sill == 1 else unit * structure.partial_sill
            total = term if total is None else total + term
        total = np.zeros(len(self)) if total is None else total
        if model.pass_error is not None:
            total = total.copy()
            total[self._on_one_pass[0]] += self._along_passes(model)
        return total

    def weighted_change(self, weights: np.ndarray, model: Model, other: Model) -> float:
        """Of the weighted sum of the covariances, from a model to another of the same form."""
        change = 0.0
        units = self._units(model.structures)
        for before, after, unit in zip(model.structures, other.structures, units):
            if after.partial_sill != before.partial_sill:
                change += (after.partial_sill - before.partial_sill) * (weights @ unit)
            if _unit(after) != _unit(before):
                moved = self._correlation(after)
                moved -= unit
                change += after.partial_sill * (weights @ moved)
        alike = (model.nugget, model.pass_error) == (other.nugget, other.pass_error)
        if model.pass_error is not None and not alike:
            moved = self._along_passes(other) - self._along_passes(model)
            change += weights[self._on_one_pass[0]] @ moved
        return float(change)

    def _units(self, structures: Sequence[Structure]) -> list[np.ndarray]:
        known = self._latest  # Another thread may replace it meanwhile.
        keys = list(map(_unit, structures))
        found = {key: known[key] if key in known else self._correlation(key) for key in keys}
        self._latest = found
        return [found[key] for key in keys]

    def _correlation(self, structure: Structure) -> np.ndarray:
        if structure.ratio == 1:
            u = self._distance * (1 / structure.scale)
        else:
            metric = structure.metric
            u = (metric @ metric.T).ravel()[[0, 1, 3]] @ self._squares
            np.sqrt(np.abs(u, out=u), out=u)
        return structure.correlation_around(u, self._detour)

    def _along_passes(self, model: Model) -> np.ndarray:
        apart = self._on_one_pass[1]
        return model.nugget * model.pass_error.correlation(apart) if model.pass_error else 0 * apart

    @cached_property
    def _on_one_pass(self) -> tuple[np.ndarray, np.ndarray]:
        """The pairs that are, and their distance along it."""
        track = self._samples.track
        first, second = self._rows
        apart = np.empty(0) if track is None else np.abs(track[first] - track[second])
        pairs = np.flatnonzero(apart < _ONE_PASS * self._samples.diameter)
        return pairs, apart[pairs]


def _unit(structure: Structure) -> Structure:
    return structure if structure.partial_sill == 1 else replace(structure, partial_sill=1.0)
