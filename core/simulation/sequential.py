"""Fields at any places: each is drawn given its nearest predecessors (Vecchia 1988).

It needs no grid and no stationarity, so it serves where barriers bend the distances.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_matrix, identity
from scipy.sparse.linalg import splu

from ..kriging.ordering import conditioning_sets
from ..models.covariance import Covariance, Points
from ..threads import parallel, slices
from .points import covariance_root

_NEIGHBORS = 30
_BATCH = 500
#: Added to each variance, as a share of it, so that close places and smooth models can be solved.
_JITTER = 1e-7


class Sequential:
    """Of the covariance without its nugget."""

    def __init__(self, covariance: Covariance, points: Points) -> None:
        count = len(points)
        head, sets = conditioning_sets(points.coordinates, _NEIGHBORS, count, np.empty(0, np.intp))

        def regress(part: slice) -> tuple[np.ndarray, np.ndarray]:
            """The weights of the predecessors, and the deviation that they leave."""
            own = points[sets[part]]
            matrices = covariance.signal(own, own)
            matrices *= 1 + _JITTER * np.eye(sets.shape[1])
            weights = np.linalg.solve(matrices[:, :-1, :-1], matrices[:, :-1, -1:])[..., 0]
            left = matrices[:, -1, -1] - (weights * matrices[:, -1, :-1]).sum(axis=1)
            return weights, np.sqrt(left.clip(0))

        found = zip(*parallel(regress, slices(len(sets), _BATCH)))
        weights, self._deviation = map(np.concatenate, found)
        self._root = covariance_root(covariance.signal(points[head], points[head]))
        self._rank = np.argsort(np.r_[head, sets[:, -1]])
        ranks = self._rank[sets]
        entries = ranks[:, -1].repeat(_NEIGHBORS), ranks[:, :-1].ravel()
        system = identity(count) - coo_matrix((weights.ravel(), entries), (count, count))
        # It is triangular already, so this only readies it for solving.
        self._system = splu(system.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)

    def fields(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        while True:
            head = self._root @ rng.standard_normal(len(self._root))
            rest = self._deviation * rng.standard_normal(len(self._deviation))
            yield self._system.solve(np.r_[head, rest])[self._rank]
