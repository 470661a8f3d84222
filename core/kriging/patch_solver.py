"""The default for many samples: one system for each patch, blended where patches overlap."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix

from .. import dense, triangular
from ..models.covariance import Covariance, Points
from ..models.single import SingleCovariance
from ..progress import Progress
from ..threads import parallel, slices
from ..variograms.pairs import compact_groups
from .local_mean import LocalMean
from .local_solver import LocalSolver
from .patches import Patches
from .search import Search
from .system import MANY_TARGETS, Estimate, Observations, Targets, column_gram

#: Leaving samples out needs a system for each, so it uses this many nearest instead. The automatic
#: model leaves out thousands to scale its errors, and takes fewer.
LEAVE_OUT_NEIGHBORS = 48
_QUICK_LEAVE_OUT_NEIGHBORS = 32
#: Patches and targets in a job, and covariances in a step. Larger ones keep threads from waiting for
#: each other, and their memory hardly counts beside that of very many samples.
_SIZES, _LARGER_SIZES, _LARGER_FROM = (72, 20_000, 300_000), (128, 20_000, 400_000), 500_000
#: From this many samples on, and for a quick map, patches are solved in single precision where that
#: is safe.
SINGLE_FROM = 100_000
#: It is, to a hundredth of a standard error, where each sample of a patch keeps this share of the
#: variance, given the others.
_OWN_SHARE = 1e-3


class PatchSolver:
    def __init__(
        self,
        covariance: Covariance,
        observations: Observations,
        mean: LocalMean,
        search: Search,
        quick: bool = False,
    ) -> None:
        self._covariance, self._points, self._mean = covariance, observations.points, mean
        self._search = search
        nearest = _QUICK_LEAVE_OUT_NEIGHBORS if quick else LEAVE_OUT_NEIGHBORS
        self._nearest = LocalSolver(covariance, observations, mean, search, nearest)
        self._patches: Patches | None = None
        sizes = _LARGER_SIZES if len(observations) >= _LARGER_FROM else _SIZES
        self._most_patches, self._most_targets, self._stack = sizes
        self._quick = quick

    @property
    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        return self._mean.posterior

    def with_values(self, observations: Observations) -> PatchSolver:
        """For other values at the same sites. It keeps the search tree and the patches."""
        mean = LocalMean(self._covariance, observations, False)
        other = PatchSolver(self._covariance, observations, mean, self._search, self._quick)
        other._patches = self._patches
        return other

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        return self._nearest.leave_out(targets, hidden, progress)

    def solve(self, targets: Targets, progress: Progress) -> Estimate:
        wide = self._covariance.pass_error is not None and self._points.track is not None
        if self._patches is None:
            self._patches = Patches(self._planar_search(), lambda _: progress(0), wide)
        patches = self._patches
        placed = patches.place(targets.xy)
        own = targets.own_covariance(self._covariance)
        large = len(self._points) >= SINGLE_FROM or (self._quick and len(targets) >= MANY_TARGETS)
        single = large and SingleCovariance.serves(self._covariance)

        def work(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The targets around these patches, with the sums of weights and weighted results."""
            rows, inside = patches.members(group, placed)
            patch, member = np.divmod(np.flatnonzero(inside), max(1, len(rows)))
            weights = patches.weights(group[patch], placed.T.take(rows, axis=1).T, member)
            # A wide patch has no say on most of the sampled ground that it overlaps.
            patch, member, weights = (column[weights > 0] for column in (patch, member, weights))
            if not len(patch):
                return rows, np.zeros((len(rows), sums.shape[1]))
            counts, held = np.bincount(patch, minlength=len(group)), rows[member]
            neighbors = patches.neighbors(group[counts > 0])
            counts = counts[counts > 0]
            estimate = self._solve_patches(targets.take(held), counts, neighbors, own, single)
            blend = csc_matrix((weights, member, np.arange(len(held) + 1)), (len(rows), len(held)))
            return rows, blend @ np.column_stack([np.ones(len(held)), estimate.flat])

        found = patches.reaching(placed)
        size = self._most_targets * len(found) // (len(targets) * self._mean.values)
        groups = [
            alike[group]
            for alike in (found[patches.wide[found]], found[~patches.wide[found]])
            if len(alike)
            for group in compact_groups(
                patches.centres[alike], max(1, min(self._most_patches, size))
            )
        ]
        sums = np.zeros((len(targets), 1 + len(own) * (self._mean.values + len(own) + 1)))
        for rows, part in parallel(work, groups, progress):
            sums[rows] += part
        sums[:, 1:] /= sums[:, :1].copy()
        return Estimate.from_flat(sums[:, 1:], len(own))

    def _planar_search(self) -> Search:
        """Patches ignore barriers in choosing neighbours. The covariance then gives them their due."""
        if self._points.further is None:
            return self._search
        return Search(replace(self._points, further=None), self._search.metric)

    def _factors(self, points: Points, single: bool) -> tuple[Covariance, np.ndarray]:
        """Of a stack of patches, with the covariance in the precision that they have."""
        if single:
            covariance = SingleCovariance(self._covariance)
            matrices = covariance.among(points).astype(np.float32, copy=False)
            least = _OWN_SHARE * np.einsum("...ii->...i", matrices)
            with suppress(np.linalg.LinAlgError):
                roots = triangular.factorize(matrices, mirrored=True)
                if (np.einsum("...ii->...i", roots) ** 2 > least).all():
                    return covariance, roots
        return self._covariance, triangular.factorize(self._covariance.among(points), mirrored=True)

    def _solve_patches(
        self,
        targets: Targets,
        counts: np.ndarray,
        neighbors: np.ndarray,
        own: np.ndarray,
        single: bool,
    ) -> Estimate:
        """`targets` are those of the first patch, then those of the second, and so on.

        Patches are stacked, as threads that take many short steps mostly wait for each other.
        """
        variables, width, size = len(own), self._mean.width, neighbors.shape[1]
        starts = counts.cumsum() - counts
        local = self._mean.local
        inner = np.empty((len(counts), local.stop - local.start, width))
        cross = np.empty((len(targets), variables, width))
        explained = np.empty((len(targets), variables, variables))
        waiting = np.argsort(-counts, kind="stable")
        while len(waiting):
            most = counts[waiting[0]]
            stack, waiting = np.split(
                waiting, [max(1, self._stack // size // max(size, most * variables))]
            )
            points = self._points[neighbors[stack]]
            covariance, roots = self._factors(points, single)
            columns = self._mean.columns(neighbors[stack]).swapaxes(1, 2)
            for part in slices(most, self._stack // (size * variables)):
                # Patches with fewer targets repeat their last. Spare ones make room for the
                # mean's columns, which saves those a solve of their own.
                ranks = np.arange(part.start, part.stop + math.ceil(width / variables))
                rows = starts[stack, None] + np.minimum(ranks, counts[stack, None] - 1)
                whitened = targets.covariance_from(covariance, points, rows)
                whitened = whitened.astype(roots.dtype, copy=False)
                whitened[..., -width:] = columns
                triangular.solve(roots, whitened, mirrored=True)
                products = dense.product(whitened[..., -width:].swapaxes(1, 2), whitened)
                rows = rows[:, : part.stop - part.start]
                own_columns = slice(rows.shape[1] * variables)
                inner[stack] = products[:, local, -width:]
                cross[rows] = (
                    products[..., own_columns].swapaxes(1, 2).reshape(*rows.shape, -1, width)
                )
                explained[rows] = column_gram(whitened[..., own_columns], variables)
        inner = inner.repeat(counts, axis=0)
        return self._mean.estimate(inner, cross, own - explained, targets.design)
