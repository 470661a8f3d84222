"""How much larger or smaller than the model says the errors are, from place to place.

Each sample is hidden in turn. The factor at a place is a distance-weighted mean of the squared
standardised errors nearby, drawn towards their overall mean as far as those errors themselves
favour.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial import cKDTree

from ..data.passes import on_one_pass
from ..threads import parallel, slices
from .search import untied

_NEIGHBORS, _NODES = 40, 1600
_PULLS = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95])
#: The model was fitted to the hidden samples too, which is worth about this many of them.
_SPENT = 7
#: How rough a place is beside others holds up to this many times the hidden samples' variance.
_BEYOND = 2.0


class Roughness:
    """From the errors at `xy` and their kriging variances, under a model of `count` samples.

    Places have any further coordinates after x and y.
    With a `track`, errors on one pass are alike, and so do not vouch for each other.
    """

    def __init__(
        self,
        xy: np.ndarray,
        track: np.ndarray | None,
        errors: np.ndarray,
        variances: np.ndarray,
        count: int,
    ) -> None:
        squares = errors**2 / variances
        self._tested = float(np.percentile(variances, 90))
        self._tree, self._squares, self._track = cKDTree(untied(xy)), squares, track
        self._overall = max(float(squares.mean()), 1e-6)
        self._in_gaps = 1.0
        self._allowance = 1 + _SPENT / count
        nearby = self._nearby(xy, np.zeros(len(xy)), track)
        factors = _PULLS[:, None] * self._overall + (1 - _PULLS[:, None]) * nearby
        self._pull = float(_PULLS[(np.log(factors) + squares / factors).sum(axis=1).argmin()])

    def allow_for_gaps(self, errors: np.ndarray, variances: np.ndarray) -> None:
        """From samples hidden with their neighbours. Few are independent, so they only widen."""
        weights = 1 - self._trust(variances)
        self._in_gaps = max(1.0, float(weights @ (errors**2 / variances) / (1 + weights.sum())))

    def at(self, xy: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """The factor on each kriging variance. It is read from a lattice, as maps have many cells."""
        if xy.shape[1] > 2:  # A lattice would blur the factor across barriers.
            nearby = self._nearby(np.nan_to_num(xy), None, None)
            return self._faded(np.log(self._factor(nearby)), variance)
        low, side, logs = self._lattice
        # Unlike clip, fmax also gives an unknown place a number.
        places = [
            np.minimum(np.fmax((position - start) / side, 0), nodes - 1)
            for position, start, nodes in zip(xy.T, low, logs.shape)
        ]
        return self._faded(map_coordinates(logs, places, order=1, mode="nearest"), variance)

    def at_hidden(
        self, xy: np.ndarray, variance: np.ndarray, radius: np.ndarray, track: np.ndarray | None
    ) -> np.ndarray:
        """At samples, without their own errors or those of others within `radius` or on their pass."""
        return self._faded(np.log(self._factor(self._nearby(xy, radius, track))), variance)

    def _trust(self, variance: np.ndarray) -> np.ndarray:
        return self._tested / np.maximum(variance, self._tested)

    def _faded(self, logs: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """Far from the samples their errors say little, least of all about the overall level."""
        trust, level = self._trust(variance), np.log(self._overall)
        local = np.sqrt(np.minimum(_BEYOND * trust, 1.0)) * (logs - level)
        return self._allowance * np.exp(trust * level + (1 - trust) * np.log(self._in_gaps) + local)

    @cached_property
    def _lattice(self) -> tuple[np.ndarray, float, np.ndarray]:
        low, high = np.percentile(self._tree.data, [1, 99], axis=0)
        low, span = low - 0.1 * (high - low), 1.2 * (high - low)
        nodes = max(_NODES, 2 * self._tree.n)
        side = float(max(np.sqrt(span.prod() / nodes), span.max() / 500))
        shape = np.maximum(np.round(span / side).astype(int) + 1, 2)
        places = low + side * np.indices(shape).reshape(2, -1).T
        factors = self._factor(self._nearby(places, None, None))
        return low, side, np.log(factors).reshape(shape)

    def _factor(self, nearby: np.ndarray) -> np.ndarray:
        return self._pull * self._overall + (1 - self._pull) * nearby

    def _nearby(
        self, xy: np.ndarray, radius: np.ndarray | None, track: np.ndarray | None
    ) -> np.ndarray:
        count = min(_NEIGHBORS + 1, self._tree.n)

        def work(part: slice) -> np.ndarray:
            distance, near = self._tree.query(xy[part], np.arange(1, count + 1))
            # Weights end at the last neighbour, so the mean does not jump when another enters.
            share = distance / np.maximum(distance[:, -1:], 1e-300)
            weights = (1 - share) / (share + 0.1)
            if radius is not None:
                weights[distance <= radius[part, None] + 1e-5 * distance[:, -1:]] = 0
            if track is not None and self._track is not None:
                weights[on_one_pass(self._track[near] - track[part, None], distance)] = 0
            total = (weights * self._squares[near]).sum(axis=1)
            return (total + 1e-9 * self._overall) / (weights.sum(axis=1) + 1e-9)

        return np.concatenate([np.empty(0), *parallel(work, slices(len(xy), 2500))])
