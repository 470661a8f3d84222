"""Kriging from each target's nearest samples, in batches on all cores."""

from __future__ import annotations

import numpy as np

from ..models.covariance import Covariance
from ..progress import Progress
from ..threads import parallel
from ..variograms.pairs import compact_groups
from .local_mean import LocalMean
from .search import Search
from .system import Estimate, Observations, Targets
from .whitening import whiten

_BATCH = 400_000
_NOTHING = np.empty(0, np.intp)


class LocalSolver:
    def __init__(
        self,
        covariance: Covariance,
        observations: Observations,
        mean: LocalMean,
        search: Search,
        neighbors: int,
    ) -> None:
        self._covariance, self._points, self._mean = covariance, observations.points, mean
        self._search, self._neighbors = search, neighbors
        count = neighbors * covariance.variables
        self._batch = max(1, _BATCH // (count + min(mean.width, count) + 1) ** 2)

    @property
    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        return self._mean.posterior

    def solve(self, targets: Targets, progress: Progress) -> Estimate:
        return self.leave_out(targets, _NOTHING, progress)

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        result = Estimate.empty(len(targets), len(targets.variables), self._mean.values)
        own = targets.own_covariance(self._covariance)

        def work(group: np.ndarray) -> Estimate:
            some = targets.take(group)
            rows = self._search.nearest(some, self._neighbors, hidden)
            cross = some.covariance_with(self._covariance, self._points[rows])
            border = np.concatenate([self._mean.columns(rows), cross], axis=1)
            whitened = whiten(self._covariance, self._points, rows, border)
            return self._mean.from_whitened(whitened, own, some, len(hidden) > 0)

        groups = compact_groups(targets.xy, self._batch)
        for estimate, group in zip(parallel(work, groups, progress), groups):
            result.put(group, estimate)
        return result
