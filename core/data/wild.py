"""Lone values that both their neighbours and the distribution contradict.

The test needs no model, as a wild value would spoil the one that is to judge it. Damping pulls
the value in towards its neighbours, after the robust kriging of Hawkins and Cressie (1984).
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import boxcox, inv_boxcox, ndtri

_FEWEST = 15
_NEIGHBORS = 8
_PROBES = 5000
#: With fewer samples for each term, covariates would explain any value away.
_SAMPLES_A_TERM = 8
#: In standard deviations: of the distribution, and of the neighbourhood.
_FENCE = 3.0
_LOCAL = 5.0
#: A neighbour beyond the fence bears a value out if it has come this share of the way.
_SUPPORT = 1 / 8
#: A neighbour is behind a barrier if the way to it is this many times the straight line.
_BEHIND = 1.5
#: A slipped decimal mark can be told only where likely values differ by less than this factor.
_NARROW = 6.0
#: Elsewhere only a value this many times the highest likely one is taken to be in another unit.
_OTHER_UNIT = 100.0
#: A blank that was saved as zero, a row of nines, or the end of an integer type.
_CODE = re.compile(r"-?(0|9{3,}(\.9*)?|3276[78]|65535)|-(1|9+(\.9+)?)")


@dataclass(frozen=True, eq=False)
class Wild:
    """Rows of the samples, the wildest first, the value that each counts as when damped, and
    whether it reads as a slip or a code."""

    rows: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))
    damped: np.ndarray = field(default_factory=lambda: np.empty(0))
    slip: np.ndarray = field(default_factory=lambda: np.empty(0, bool))

    @classmethod
    def among(cls, parts: Sequence[tuple[np.ndarray, Wild]]) -> Wild:
        """From those of several parts, each with its rows in the whole."""
        found = [(rows[wild.rows], wild.damped, wild.slip) for rows, wild in parts]
        return cls(*map(np.concatenate, zip(*found)))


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
        terms = _telling(terms, probe, scaled[probe])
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
    scatter = np.percentile(usual, 80) / ndtri(0.9)
    wild &= departure > limit * scatter
    # The neighbours' upper quartile for a high value: it may yet be a high place.
    low, high = np.percentile(values[near], [25, 75], axis=1)
    damped = np.where(side > 0, high, low)
    if errors is not None:
        wild &= np.abs(values[rows] - damped) > _FENCE * errors[rows]
    order = np.flatnonzero(wild)[np.argsort(-np.abs(remoteness[rows[wild]]), kind="stable")]
    around = scaled[near[order]]
    reach = _FENCE * np.maximum(scatter, around.std(axis=1, ddof=1))
    likely = np.median(around, axis=1) + np.outer([-1, 1], reach)
    if power != 1:
        likely = np.nan_to_num(inv_boxcox(likely, power)) - shift
    return Wild(rows[order], damped[order], _reads_as_slip(values[rows[order]], *likely))


def _telling(terms: np.ndarray, probe: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The constant, and as many of the best correlated others as the samples can bear.

    A missing value counts as the mean.
    """
    known = np.isfinite(terms)
    means = np.where(known, terms, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    terms = np.where(known, terms, means)
    most = max(2, len(probe) // _SAMPLES_A_TERM)
    if terms.shape[1] <= 1 + most:
        return terms
    centred = terms[probe, 1:] - means[1:]
    ranks = np.argsort(np.argsort(values)) - (len(values) - 1) / 2
    strength = np.abs(ranks @ centred) / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    return terms[:, np.r_[0, 1 + np.argsort(-strength, kind="stable")[:most]]]


def _reads_as_slip(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Whether each is a code, or would be as likely as its neighbours with another sign or decimal mark."""

    def likely(corrected: np.ndarray) -> np.ndarray:
        return (low <= corrected) & (corrected <= high)

    sizes = np.abs([low, high])
    # Among values that differ severalfold anyway, a factor of ten fits almost any peak.
    narrow = (low * high > 0) & (sizes.max(axis=0) < _NARROW * sizes.min(axis=0))
    decimal = np.any([likely(values * 10.0**k) for k in (-2, -1, 1, 2)], axis=0)
    unit = np.any([likely(values * 10.0**k) for k in (-6, -3, 3)], axis=0)
    unit &= narrow | (np.abs(values) > _OTHER_UNIT * sizes.max(axis=0))
    sign = likely(-values) | ((values < 0) & (low >= 0))
    code = np.array([bool(_CODE.fullmatch(f"{value:.10g}")) for value in values], bool)
    return (narrow & decimal) | unit | sign | code | (np.abs(values) >= 1e30)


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
