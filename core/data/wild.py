"""Lone values that both their neighbours and the distribution contradict.

The test needs no model, as a wild value would spoil the one that is to judge it. Damping pulls
the value in towards its neighbours, after the robust kriging of Hawkins and Cressie (1984).
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import boxcox, ndtri

_FEWEST, _NEIGHBORS, _PROBES = 15, 8, 5000
#: In standard deviations: of the distribution, and of the neighbourhood.
_FENCE, _LOCAL = 3.0, 5.0
#: A neighbour beyond the fence bears a value out if it has come this share of the way.
_SUPPORT = 1 / 8
#: A neighbour is behind a barrier if the way to it is this many times the straight line.
_BEHIND = 1.5


@dataclass(frozen=True, eq=False)
class Wild:
    """Rows of the samples, the wildest first, and the value that each counts as when damped."""

    rows: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))
    damped: np.ndarray = field(default_factory=lambda: np.empty(0))


def find_wild(
    tree: cKDTree, values: np.ndarray, terms: np.ndarray, errors: np.ndarray | None
) -> Wild:
    """A value is not wild if the covariates in `terms` explain it, or its own standard error does."""
    probe = np.arange(0, len(values), 1 + len(values) // _PROBES)
    bulk = _without_floor(values[probe])
    if len(np.unique(bulk)) < _FEWEST // 3 or len(bulk) < _FEWEST:
        return Wild()
    power, shift = _symmetric_scale(bulk, values.min())
    scaled = values if power == 1 else boxcox(values + shift, power)
    remoteness = _remoteness(scaled, _without_floor(scaled[probe]))
    alone = _alone(values)
    suspect = alone | (np.abs(remoteness) > _FENCE)
    if terms.shape[1] > 1 and suspect.any():
        slopes = np.linalg.lstsq(terms[probe], scaled[probe], rcond=None)[0]
        left = scaled - terms @ slopes
        suspect &= np.abs(_remoteness(left, left[probe])) > _FENCE
    rows = np.flatnonzero(suspect)
    if not len(rows):
        return Wild()

    def neighbors(rows: np.ndarray) -> np.ndarray:
        return tree.query(tree.data[rows], _NEIGHBORS + 1)[1][:, 1:]

    near, side = neighbors(rows), np.sign(remoteness[rows])
    departure = side * (scaled[rows] - np.median(scaled[near], axis=1))
    # A hot spot raises its neighbours too.
    support = np.maximum(_FENCE, _SUPPORT * np.abs(remoteness[rows]))
    lone = (side[:, None] * remoteness[near]).max(axis=1) < support
    lone &= ~_cut_off(tree, rows, near)
    limit = np.where(alone[rows], _FENCE, _LOCAL)
    wild = lone & (departure > limit * scaled[near].std(axis=1, ddof=1))
    if not wild.any():
        return Wild()
    # A few neighbours can be alike by chance.
    usual = np.abs(scaled[probe] - np.median(scaled[neighbors(probe)], axis=1))
    wild &= departure > limit * (np.percentile(usual, 80) / ndtri(0.9))
    # The neighbours' upper quartile for a high value: it may yet be a high place.
    low, high = np.percentile(values[near], [25, 75], axis=1)
    damped = np.where(side > 0, high, low)
    if errors is not None:
        wild &= np.abs(values[rows] - damped) > _FENCE * errors[rows]
    order = np.flatnonzero(wild)[np.argsort(-np.abs(remoteness[rows[wild]]), kind="stable")]
    return Wild(rows[order], damped[order])


def _cut_off(tree: cKDTree, rows: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Whether most neighbours are behind a barrier, and so cannot contradict the value."""
    offsets = tree.data[near] - tree.data[rows, None]
    way = np.linalg.norm(offsets, axis=2)
    straight = np.linalg.norm(offsets[..., :2], axis=2)
    return np.median(way / straight, axis=1) > _BEHIND


def _alone(values: np.ndarray) -> np.ndarray:
    """The largest value, if it lies twice the others' range above them. A log would excuse it."""
    second = np.partition(values, -2)[-2]
    return values - second > 2 * (second - values.min())


def _without_floor(values: np.ndarray) -> np.ndarray:
    """Dry gauges or a detection limit say nothing of how far the other values spread."""
    floor = values == values.min()
    return values[~floor] if floor.mean() > 0.1 else values


def _symmetric_scale(bulk: np.ndarray, smallest: float) -> tuple[float, float]:
    """The Box-Cox power and shift under which the middle of the values is least skewed."""
    if smallest < 0:
        return 1.0, 0.0
    shift = float(np.percentile(bulk[bulk > 0], 10)) / 10
    quantiles = np.percentile(bulk, [5, 10, 20, 50, 80, 90, 95])

    def skew(power: float) -> float:
        scaled = boxcox(quantiles / (10 * shift) + 0.1, power)
        return abs(scaled.mean() - scaled[3]) / (np.ptp(scaled) or 1.0)

    return min((1.0, 0.5, 0.0), key=skew), shift


def _remoteness(values: np.ndarray, bulk: np.ndarray) -> np.ndarray:
    """Signed distance from the median, in the standard deviations that the wider side implies."""
    low, middle, high = np.percentile(bulk, [10, 50, 90])
    spread = max(high - middle, middle - low) / ndtri(0.9) or bulk.std() or 1.0
    return (values - middle) / spread
