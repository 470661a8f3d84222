"""Covariances of many close targets in few terms.

Over a small block, the covariance with a distant sample is smooth, and a Chebyshev series gives it to
about 1e-8 (as in Fong and Darve 2009). Only the samples nearby need theirs worked out at each target.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .. import dense
from ..models.covariance import Covariance, Points

_DEGREE = 11
_AXIS = np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_NODES = np.column_stack([np.repeat(_AXIS, len(_AXIS)), np.tile(_AXIS, len(_AXIS))])
_EAST, _NORTH = np.nonzero(np.add.outer(*2 * [np.arange(_DEGREE + 1)]) <= _DEGREE)
#: From values at the nodes to the coefficients of the terms.
_TO_SERIES = np.kron(*2 * [np.linalg.inv(chebvander(_AXIS, _DEGREE))])[
    _EAST * len(_AXIS) + _NORTH
].T
_TO_NODES = np.kron(*2 * [chebvander(_AXIS, _DEGREE)])[:, _EAST * len(_AXIS) + _NORTH]
#: A sample is near within this many of the block's longer half sides from its edge.
_NEAR = 1.8


@dataclass(frozen=True, eq=False)
class Expansion:
    """`mixing @ terms` has a row for each observation, and a column for each target."""

    mixing: np.ndarray
    terms: np.ndarray
    #: What the series is fitted to: a column for each node, with zeros for the samples nearby.
    at_nodes: np.ndarray

    def misfit(self, weights: np.ndarray) -> float:
        """The most that the series misses, at any node, of a weighted sum over the observations."""
        sums = weights @ self.at_nodes
        return float(np.abs(sums - _TO_NODES @ (sums @ _TO_SERIES)).max())


def expand(
    covariance: Covariance, points: Points, targets: Points, metric: np.ndarray
) -> Expansion | None:
    """For targets of one variable, and on no sample. None where it would save little."""
    places = metric.T @ targets.xy.T
    low, high = places.min(axis=1), places.max(axis=1)
    centre, half = (low + high) / 2, np.maximum(high - low, 1e-3 * (high - low).max()) / 2
    gaps = np.maximum(np.abs(points.xy @ metric - centre) - half, 0)
    near = np.flatnonzero(np.hypot(*gaps.T) < _NEAR * half.max())
    series = len(_EAST)
    if not half.all() or series + len(near) > 1.1 * len(points):
        return None
    nodes = (centre + half * _NODES) @ np.linalg.inv(metric)
    alike = targets[np.zeros(len(nodes), np.intp)]
    at_nodes = covariance.signal(points, Points(nodes, alike.variable, alike.site))
    at_nodes[near] = 0
    mixing = np.zeros((len(points), series + len(near)))
    mixing[:, :series] = dense.product(at_nodes, _TO_SERIES)
    mixing[near, series + np.arange(len(near))] = 1
    east, north = chebvander((places - centre[:, None]) / half[:, None], _DEGREE).swapaxes(1, 2)
    terms, row = np.empty((series + len(near), len(targets))), 0
    for degree, factor in enumerate(east):
        count = _DEGREE + 1 - degree
        np.multiply(north[:count], factor, out=terms[row : row + count])
        row += count
    terms[series:] = covariance.signal(points[near], targets)
    return Expansion(mixing, terms, at_nodes)
