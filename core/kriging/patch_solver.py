"""The default for many samples: one system for each patch, blended where patches overlap."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.sparse import csr_matrix

from ..models.covariance import Covariance
from ..progress import Progress
from ..threads import parallel, slices
from .local_mean import LocalMean
from .local_solver import LocalSolver
from .patches import Patches
from .system import Estimate, Observations, Targets, gram

#: Leaving samples out needs a system for each, so it uses this many nearest instead.
LEAVE_OUT_NEIGHBORS = 48
_PATCHES_A_JOB, _TARGETS_A_JOB, _TARGETS_A_PRODUCT = 24, 30_000, 1000


class PatchSolver:
    def __init__(
        self,
        covariance: Covariance,
        observations: Observations,
        mean: LocalMean,
        metric: np.ndarray,
    ) -> None:
        self._covariance, self._observations, self._mean, self._metric = (
            covariance,
            observations,
            mean,
            metric,
        )
        self._patches: Patches | None = None

    @cached_property
    def _nearest(self) -> LocalSolver:
        return LocalSolver(
            self._covariance, self._observations, self._mean, self._metric, LEAVE_OUT_NEIGHBORS
        )

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        return self._nearest.leave_out(targets, hidden, progress)

    def solve(self, targets: Targets, progress: Progress) -> Estimate:
        patches = self._patches = self._patches or Patches(
            self._observations.points, self._metric, lambda _: progress(0)
        )
        placed = patches.place(targets.xy)
        order = np.argsort(placed[:, 0], kind="stable")
        east, north = placed[order].T.copy()
        own = targets.own_covariance(self._covariance)

        def work(group: np.ndarray) -> tuple[np.ndarray, np.ndarray, Estimate] | None:
            reach = patches.halves[group] + patches.margins[group, None]
            low, high = patches.centres[group] - reach, patches.centres[group] + reach
            members = [
                order[start:stop][(north[start:stop] > bottom) & (north[start:stop] < top)]
                for start, stop, bottom, top in zip(
                    east.searchsorted(low[:, 0]),
                    east.searchsorted(high[:, 0]),
                    low[:, 1],
                    high[:, 1],
                )
            ]
            counts = np.array([len(rows) for rows in members])
            if not counts.any():
                return None
            rows = np.concatenate(members)
            estimate = self._solve_patches(
                targets.take(rows), counts[counts > 0], patches.neighbors(group[counts > 0]), own
            )
            return rows, patches.weights(group.repeat(counts), placed[rows]), estimate

        found = patches.reaching(placed)
        size = min(
            _PATCHES_A_JOB, _TARGETS_A_JOB * len(found) // (len(targets) * self._mean.values)
        )
        result = Estimate.empty(len(targets), len(own), self._mean.values)
        sums = [
            part.reshape(len(targets), -1)
            for part in (result.mean, result.covariance, result.lagrange)
        ]
        total = np.zeros(len(targets))
        for part in sums:
            part[:] = 0
        for rows, weights, estimate in filter(
            None, parallel(work, [found[p] for p in slices(len(found), size)], progress)
        ):
            rows, local = np.unique(rows, return_inverse=True)
            blend = csr_matrix((weights, (local, np.arange(len(local)))))
            total[rows] += np.bincount(local, weights)
            for part, values in zip(sums, (estimate.mean, estimate.covariance, estimate.lagrange)):
                part[rows] += blend @ values.reshape(len(local), -1)
        for part in sums:
            part /= total[:, None]
        return result

    def _solve_patches(
        self, targets: Targets, counts: np.ndarray, neighbors: list[np.ndarray], own: np.ndarray
    ) -> Estimate:
        """`targets` are those of the first patch, then those of the second, and so on."""
        variables, width = len(own), self._mean.width
        inner = np.empty((len(counts), width, width))
        cross, explained = (
            np.empty((len(targets), variables, width)),
            np.empty((len(targets), variables, variables)),
        )
        for patch, (rows, end) in enumerate(zip(neighbors, counts.cumsum())):
            points = self._observations.points[rows]
            # In LAPACK's memory order the lower factor is an upper one, whose inverse is L⁻ᵀ.
            root = np.linalg.cholesky(self._covariance.between(points, points))
            whitener = dtrtri(root.T, overwrite_c=True)[0]
            columns = self._mean.columns(rows) @ whitener
            inner[patch] = columns @ columns.T
            for start in range(end - counts[patch], end, _TARGETS_A_PRODUCT):
                part = slice(start, min(start + _TARGETS_A_PRODUCT, end))
                whitened = (
                    targets.take(part)
                    .covariance_with(self._covariance, points)
                    .reshape(-1, len(rows))
                    @ whitener
                )
                cross[part] = (whitened @ columns.T).reshape(-1, variables, width)
                whitened = whitened.reshape(-1, variables, len(rows))
                explained[part] = gram(whitened, whitened)
        return self._mean.estimate(
            inner[:, self._mean.values :].repeat(counts, axis=0),
            cross,
            own - explained,
            targets.design,
        )
