"""Covariances of many close targets in few terms.

Over a small block, the covariance with a distant sample is smooth, and a Chebyshev series gives it
closely (as in Fong and Darve 2009). Only the samples nearby need theirs worked out at each target.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .. import dense
from ..models.covariance import Covariance, Points


class Series:
    """Of this `degree`, for samples beyond `near` times the block's longer half side from its edge.

    It may miss by the share `agreement` of a standard error. A block covers the ground of about
    `samples` of them.
    """

    def __init__(self, degree: int, near: float, agreement: float, samples: int) -> None:
        self.degree = degree
        self.near = near
        self.agreement = agreement
        self.samples = samples
        axis = np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
        self.nodes = np.column_stack([np.repeat(axis, len(axis)), np.tile(axis, len(axis))])
        used = np.flatnonzero(np.add.outer(*2 * [np.arange(degree + 1)]) <= degree)
        #: From values at the nodes to the coefficients of the terms, and back.
        self.from_nodes = np.kron(*2 * [np.linalg.inv(chebvander(axis, degree))])[used].T
        self.to_nodes = np.kron(*2 * [chebvander(axis, degree)])[:, used]


#: The first is as good as the rounding of a raster, and the second takes half the time.
EXACT = Series(11, 1.8, 2e-6, 5)
QUICK = Series(6, 1.5, 3e-3, 8)


@dataclass(frozen=True, eq=False)
class Expansion:
    """`mixing @ terms` has a row for each observation, and a column for each target."""

    mixing: np.ndarray
    terms: np.ndarray
    #: What the series is fitted to: a column for each node, with zeros for the samples nearby.
    at_nodes: np.ndarray
    series: Series

    def misfit(self, weights: np.ndarray) -> float:
        """The most that the series misses, at any node, of a weighted sum over the observations."""
        sums = weights @ self.at_nodes
        return float(np.abs(sums - self.series.to_nodes @ (sums @ self.series.from_nodes)).max())


def expand(
    covariance: Covariance, points: Points, targets: Points, metric: np.ndarray, series: Series
) -> Expansion | None:
    """For targets of one variable, and on no sample. None where it would save little."""
    places = metric.T @ targets.xy.T
    low, high = places.min(axis=1), places.max(axis=1)
    centre, half = (low + high) / 2, np.maximum(high - low, 1e-3 * (high - low).max()) / 2
    gaps = np.maximum(np.abs(points.xy @ metric - centre) - half, 0)
    near = np.flatnonzero(np.hypot(*gaps.T) < series.near * half.max())
    count = series.from_nodes.shape[1]
    if not half.all() or count + len(near) > 1.1 * len(points):
        return None
    nodes = (centre + half * series.nodes) @ np.linalg.inv(metric)
    alike = targets[np.zeros(len(nodes), np.intp)]
    at_nodes = covariance.signal(points, Points(nodes, alike.variable, alike.site))
    at_nodes[near] = 0
    mixing = np.zeros((len(points), count + len(near)))
    mixing[:, :count] = dense.product(at_nodes, series.from_nodes)
    mixing[near, count + np.arange(len(near))] = 1
    within = (places - centre[:, None]) / half[:, None]
    east, north = chebvander(within, series.degree).swapaxes(1, 2)
    terms = np.empty((count + len(near), len(targets)))
    row = 0
    for degree, factor in enumerate(east):
        rows = series.degree + 1 - degree
        np.multiply(north[:rows], factor, out=terms[row : row + rows])
        row += rows
    terms[count:] = covariance.signal(points[near], targets)
    return Expansion(mixing, terms, at_nodes, series)
