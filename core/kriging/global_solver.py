"""Kriging from all the samples: one factorisation, then matrix products."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .. import dense, triangular
from ..models.covariance import Covariance, Points
from ..models.single import SingleCovariance
from ..progress import Progress
from ..threads import parallel, slices
from ..variograms.pairs import compact_groups
from .far_field import CLOSE, EXACT, QUICK, Series, System, blocks_of, by_series, may_expand
from .system import Estimate, Observations, Targets, column_gram, gram, times

_PANEL = 128
_NEGLIGIBLE = 1e-10
#: Observations out of range are skipped where less than this share is in range.
_SPARSE = 0.8
_BLOCK, _IN_CACHE = 700_000, 100_000
#: Where `far_field` pays.
_MANY_SAMPLES = 90
_MOST_SAMPLES = 2500
#: The fewest targets in one of its blocks.
_LEAST_BLOCK = 800
#: Single precision is safe where each sample keeps this share of the variance, given the others.
_OWN_SHARE = 3e-3


class GlobalSolver:
    """With Σ = LL′ and W = L⁻¹, it keeps W, Σ⁻¹F, A = (F′Σ⁻¹F + P)⁻¹, β̂ and Σ⁻¹(z − Fβ̂).

    P is the prior precision of the learnt coefficients.
    """

    def __init__(
        self, covariance: Covariance, observations: Observations, quick: bool = False
    ) -> None:
        self._covariance, self._observations = covariance, observations
        self._quick = quick
        points, count = observations.points, len(observations)
        matrix = np.zeros((count, count))
        for part in slices(count, _IN_CACHE // count):
            rows = covariance.between(points[part], points[: part.stop])
            matrix[part, : part.stop] = np.tril(rows, part.start)
        self._whitener = whitener = triangular.invert(triangular.factorize(matrix[None]))[0]
        design, values = (
            dense.product(whitener, m) for m in (observations.design, observations.columns)
        )
        self._width = values.shape[1]
        self._fixed = observations.fixed
        information = dense.product(design.T, design) + observations.prior
        #: R′R is A.
        self._root = np.tril(np.linalg.inv(np.linalg.cholesky(information)))
        self.coefficient_covariance = self._root.T @ self._root
        self.coefficients = self.coefficient_covariance @ (design.T @ values)
        self._duals = dense.product(
            whitener.T, np.column_stack([values - design @ self.coefficients, design])
        )

    @property
    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        return self.coefficients, self.coefficient_covariance

    def solve(self, targets: Targets, progress: Progress) -> Estimate:
        result = Estimate.empty(len(targets), len(targets.variables), self._width)
        own = targets.own_covariance(self._covariance)
        points = self._observations.points
        smooth = may_expand(self._covariance, targets)
        smooth = smooth and _MANY_SAMPLES <= len(points) <= _MOST_SAMPLES
        if smooth:
            metric = self._covariance.terms[0][0].metric
            low, high = np.transpose([(axis.min(), axis.max()) for axis in targets.xy.T])
            within = (points.xy >= low) & (points.xy <= high)
            to_each = len(targets) / (1 + within.all(axis=1).sum())
            first = self._series[0]
            size = int(np.clip(first.samples * to_each, _LEAST_BLOCK, first.targets))
            parts = blocks_of(metric.T @ targets.xy.T, size)
        else:
            parts = compact_groups(targets.xy, max(64, _BLOCK // len(points) // len(own)))

        def work(part: np.ndarray) -> Estimate:
            for series in self._series if smooth else ():
                found = self._by_series(targets.take(part), own, series)
                if found is not None:
                    return found
            return self._directly(targets, part, own)

        for estimate, part in zip(parallel(work, parts, progress), parts):
            result.put(part, estimate)
        return result

    def _directly(self, targets: Targets, part: np.ndarray, own: np.ndarray) -> Estimate:
        points = self._observations.points
        margin = 0.0 if targets.offsets is None else np.hypot(*targets.offsets.T).max()
        near = self._covariance.within_range(points, targets.xy[part], margin)
        near = near if len(near) < _SPARSE * len(points) else np.arange(len(points))
        cross = np.empty((len(near), len(part) * len(own)))
        for rows in slices(len(near), _IN_CACHE // cross.shape[1]):
            cross[rows] = targets.covariance_from(self._covariance, points[near[rows]], part)
        return self.solve_for(cross, targets.design[part], own, near)

    @cached_property
    def _series(self) -> list[Series]:
        """Each is tried on a block of many targets, until one is close enough."""
        if not self._quick:
            return [EXACT]
        own_share = 1 / (self._precisions.max() * self._covariance.total.max())
        safe = SingleCovariance.serves(self._covariance) and own_share > _OWN_SHARE
        return [QUICK, CLOSE] if safe else [CLOSE]

    @cached_property
    def _single_whitener(self) -> np.ndarray:
        # Entries too small to count would become subnormal numbers, which are very slow.
        least = _NEGLIGIBLE * self._whitener.diagonal().min()
        return np.where(np.abs(self._whitener) < least, 0, self._whitener).astype(np.float32)

    def _by_series(self, targets: Targets, own: np.ndarray, series: Series) -> Estimate | None:
        points = self._observations.points
        whitener = self._single_whitener if series.single else self._whitener
        system = System(self._covariance, points, whitener, self._duals, self._width)
        places = Points(targets.xy, targets.variables.repeat(len(targets)), targets.site)
        found = by_series(system, places, own[0, 0], series)
        if found is None:
            return None
        products, explained = found
        return self._estimate(products, explained.reshape(-1, 1, 1), targets.design, own)

    def solve_for(
        self, cross: np.ndarray, design: np.ndarray, own: np.ndarray, near: np.ndarray
    ) -> Estimate:
        """From the targets' trend terms, own covariance and `covariance_from`, which is used up.

        The rows of `cross` are the observations in `near`. With the others it is zero.
        """
        products = dense.product(self._duals[near].T, cross)
        return self._estimate(products, self._explained(cross, near, len(own)), design, own)

    def _estimate(
        self, products: np.ndarray, explained: np.ndarray, design: np.ndarray, own: np.ndarray
    ) -> Estimate:
        """From the duals times the targets' covariances, and c′Σ⁻¹c."""
        count, variables, terms = design.shape
        rows = design.reshape(count * variables, terms)
        mean = dense.product(rows, self.coefficients) + products[: self._width].T
        # A row for each term, and a column for each variable of each target.
        gap = np.subtract(rows.T, products[self._width :], order="C")
        weighted = self.coefficient_covariance[: self._fixed] @ gap
        weighted = weighted.T.reshape(count, variables, self._fixed)
        if terms:
            triangular.multiply(self._root[None], gap[None])
        return Estimate(
            mean.reshape(count, -1),
            own - explained + column_gram(gap, variables),
            (weighted * design[:, :1, : self._fixed]).sum(axis=2),
        )

    def _explained(self, cross: np.ndarray, near: np.ndarray, variables: int) -> np.ndarray:
        """c′Σ⁻¹c for each target."""
        if len(near) == len(self._whitener):
            return column_gram(triangular.multiply(self._whitener[None], cross[None])[0], variables)
        explained = np.zeros((cross.shape[1] // variables, variables, variables))
        # Panels skip the zero half of W.
        for panel in slices(len(self._whitener), _PANEL):
            weights = self._whitener[panel].take(near[near < panel.stop], axis=1)
            if weights.size:
                explained += column_gram(
                    dense.product(weights, cross[: weights.shape[1]]), variables
                )
        return explained

    def leave_out(self, targets: Targets, hidden: np.ndarray, progress: Progress) -> Estimate:
        points = self._observations.points
        row_of = np.full((points.site.max() + 1, self._covariance.variables), -1)
        row_of[points.site, points.variable] = np.arange(len(points))
        rows = row_of[targets.site][:, hidden]
        result = Estimate.empty(len(targets), columns=self._width)
        for part in slices(len(targets), _BLOCK // len(points)):
            result.put(part, self._leave_out(rows[part], targets.design[part, 0]))
            progress(part.stop / len(targets))
        if points.noise is not None:  # As at any target, a sample's own noise is no part of it.
            result.covariance[:, 0, 0] -= points.noise[rows[:, 0]]
        return result

    @cached_property
    def _precisions(self) -> np.ndarray:
        """The diagonal of Σ⁻¹."""
        return np.einsum("ij,ij->j", self._whitener, self._whitener)

    def _leave_out(self, rows: np.ndarray, design: np.ndarray) -> Estimate:
        """Dubrule (1983): with Q = Σ⁻¹ − Σ⁻¹FAF′Σ⁻¹, a left-out group g errs by Q_gg⁻¹ (Qz)_g."""
        present, identity = rows >= 0, np.eye(rows.shape[1])
        if rows.shape[1] == 1:
            plain = (self._precisions[rows] * present)[..., None]
        else:
            columns = self._whitener.T[rows] * present[..., None]
            plain = gram(columns, columns)
        plain += identity * ~present[..., None]
        duals = self._duals[rows] * present[..., None]
        of_values, of_design = np.split(duals, [self._width], axis=2)
        weighted = times(of_design, self.coefficient_covariance)
        precision = plain - gram(weighted, of_design)
        # The only sample of a class cannot be predicted from the others.
        lost = precision[:, 0, 0] <= 1e-10 * plain[:, 0, 0]
        precision[lost] = identity
        first = np.linalg.inv(precision)[:, 0]
        first[lost] = np.nan
        fixed = slice(self._fixed)
        return Estimate(
            self._observations.columns[rows[:, 0]] - (first[..., None] * of_values).sum(axis=1),
            first[:, :1, None],
            np.einsum("mg,mgp,mp->m", first, weighted[..., fixed], design[:, fixed])[:, None],
        )

    def leave_out_groups(self, groups: Iterable[np.ndarray], count: int) -> Estimate:
        """The first observation of each group, from all that are not in the group."""
        observations = self._observations
        of_values, of_design = np.hsplit(self._duals, [self._width])
        weighted = dense.product(of_design, self.coefficient_covariance)
        precision = dense.product(self._whitener.T, self._whitener)
        precision -= dense.product(weighted, of_design.T)
        noise = observations.points.noise
        fixed = slice(self._fixed)
        result = Estimate.empty(count, columns=self._width)
        for index, group in enumerate(groups):
            # Those that are left may not determine the mean.
            if (
                np.linalg.matrix_rank(np.delete(observations.design[:, fixed], group, 0))
                < fixed.stop
            ):
                continue
            row = group[0]
            first = np.linalg.solve(precision[np.ix_(group, group)], np.eye(len(group), 1))[:, 0]
            result.mean[index] = observations.columns[row] - first @ of_values[group]
            result.covariance[index] = first[0] - (0.0 if noise is None else noise[row])
            result.lagrange[index] = (
                first @ weighted[group, fixed] @ observations.design[row, fixed]
            )
        return result
