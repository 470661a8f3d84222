"""REML for a linear model of coregionalisation, with its gradient.

Each matrix of sills is searched as a triangular root, so every model tried is valid. The
likelihood needs no shared sites, which a cross-variogram would.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist, squareform

from .. import dense
from ..data.samples import pick_rows
from ..models.covariance import Points
from ..models.model import Structure
from ..progress import Progress
from ..variograms.pairs import compact_groups

_WHOLE_UP_TO, _BLOCK, _BUDGET = 520, 260, 2000
_SCALE_FREEDOM = 2.0
_STEP = 1e-6
#: As a share of the variance. Without it, a noiseless raster would dictate the whole model.
_LEAST_NUGGET = 0.005


@dataclass(frozen=True, eq=False)
class JointFit:
    """`sills` holds the nugget's matrix and then each structure's."""

    structures: tuple[Structure, ...]
    sills: np.ndarray
    log_likelihood: float
    parameters: int
    converged: bool

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


class JointLikelihood:
    """Of standardised values. Many observations are split into blocks, treated as independent."""

    def __init__(self, points: Points, values: np.ndarray) -> None:
        self.variables = int(points.variable.max()) + 1
        self.exact = len(points) <= _WHOLE_UP_TO
        groups = [np.arange(len(points))] if self.exact else _blocks(points, self.variables)
        self._blocks = [(points[rows], values[rows]) for rows in groups]
        self.count = sum(map(len, groups))

    def maximize(
        self,
        structures: Sequence[Structure],
        start: np.ndarray,
        progress: Progress,
        *,
        spatial_cross: bool = True,
    ) -> JointFit:
        """Without `spatial_cross`, the variables share only their nugget."""
        free = np.broadcast_to(np.tri(self.variables, dtype=bool), start.shape).copy()
        if not spatial_cross:
            free[1:] &= np.eye(self.variables, dtype=bool)
        distances = [
            [pdist(points.xy @ s.metric) for s in structures] for points, _ in self._blocks
        ]
        detours = [None if p.further is None else pdist(p.further) for p, _ in self._blocks]
        shifts = len(structures)
        calls = 0

        def unpack(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            roots = np.zeros(start.shape)
            roots[free] = vector[shifts:]
            sills = roots @ roots.swapaxes(1, 2)
            sills[0] += _LEAST_NUGGET * np.eye(self.variables)
            return roots, sills

        def objective(vector: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal calls
            calls += 1
            roots, sills = unpack(vector)
            value, by_sill, by_scale = 0.0, np.zeros(start.shape), np.zeros(shifts)
            for block, lags, detour in zip(self._blocks, distances, detours):
                progress(calls / (calls + 40))
                curves = [
                    _fading(structure, u, detour, shift)
                    for structure, u, shift in zip(structures, lags, vector)
                ]
                part = _deviance(*block, curves, sills)
                value, by_sill, by_scale = value + part[0], by_sill + part[1], by_scale + part[2]
            return value / self.count, np.r_[by_scale, (2 * by_sill @ roots)[free]] / self.count

        initial = np.linalg.cholesky(start + 0.01 * np.eye(self.variables))[free]
        bounds = [(-_SCALE_FREEDOM, _SCALE_FREEDOM)] * shifts + [(-30.0, 30.0)] * len(initial)
        result = minimize(
            objective,
            np.r_[np.zeros(shifts), initial],
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"ftol": 1e-3 / self.count, "maxiter": 250, "maxcor": 30},
        )
        scaled = tuple(
            replace(s, scale=float(s.scale * np.exp(shift)))
            for s, shift in zip(structures, result.x)
        )
        sills = unpack(result.x)[1]
        return JointFit(
            scaled, sills, -result.fun * self.count / 2, len(result.x), result.status != 1
        )


def _fading(
    structure: Structure, u: np.ndarray, detour: np.ndarray | None, shift: float
) -> tuple[np.ndarray, np.ndarray]:
    """The correlations with the scale's logarithm shifted, and their slopes in that logarithm."""

    def at(shift: float) -> np.ndarray:
        factor = np.exp(-shift)
        return structure.correlation_around(u * factor, None if detour is None else detour * factor)

    correlation = at(shift)
    return correlation, (at(shift + _STEP) - correlation) / _STEP


def _deviance(
    points: Points,
    values: np.ndarray,
    curves: list[tuple[np.ndarray, np.ndarray]],
    sills: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """−2ℓ less a constant, and its slopes in the sills and in the logarithms of the scales."""
    member = np.eye(sills.shape[1])[points.variable]
    spread = [dense.product(member @ sill, member.T) for sill in sills]
    correlations = [1.0 * (points.site[:, None] == points.site)]
    for condensed, _ in curves:
        correlations.append(squareform(condensed, checks=False))
        np.fill_diagonal(correlations[-1], 1.0)
    known = np.diag(np.zeros(len(values)) if points.noise is None else points.noise)
    factor, failed = dpotrf(sum((s * r for s, r in zip(spread, correlations)), known), lower=True)
    if failed:
        return 1e3 * len(values), 0 * sills, np.zeros(len(curves))
    inverse = dpotri(factor, lower=True)[0]
    inverse += np.tril(inverse, -1).T
    duals = inverse @ member
    information = member.T @ duals
    projection = inverse - dense.product(duals, np.linalg.solve(information, duals.T))
    weights = projection @ values
    deviance = (
        2 * np.log(np.diag(factor)).sum() + np.linalg.slogdet(information)[1] + values @ weights
    )
    slope = projection - np.outer(weights, weights)
    by_sill = np.array([member.T @ (slope * correlation) @ member for correlation in correlations])
    by_scale = [
        2 * squareform(slope * sill, checks=False) @ change
        for (_, change), sill in zip(curves, spread[1:])
    ]
    return float(deviance), by_sill, np.array(by_scale)


def _blocks(points: Points, variables: int) -> list[np.ndarray]:
    """Groups of primary samples, each with the nearest samples of the other variables.

    With more than can be afforded, half the groups are dense patches, which see short distances,
    and half come from a thin spread, which sees long ones.
    """
    rows = [np.flatnonzero(points.variable == v) for v in range(variables)]
    primary, size, budget = rows[0], _BLOCK // variables, _BUDGET // variables
    groups = [primary[group] for group in compact_groups(points.xy[primary], size)]
    if len(primary) > budget:
        groups = [groups[i] for i in pick_rows(len(groups), max(1, budget // (2 * size)))]
        rest = np.setdiff1d(primary, np.concatenate(groups))
        thin = rest[pick_rows(len(rest), budget // 2)]
        groups += [thin[group] for group in compact_groups(points.xy[thin], size)]
    blocks = [[group] for group in groups]
    for others in rows[1:]:
        tree = cKDTree(points.xy[others], balanced_tree=False)
        # Where a variable is the denser one, some second neighbours show its short distances.
        ranks = [1, 2] if len(others) > 1.5 * len(primary) else [1]
        for block in blocks:
            near = tree.query(points.xy[block[0]], ranks)[1]
            block.append(others[np.unique(np.r_[near[:, 0], near[::2, -1]])])
    return [np.concatenate(block) for block in blocks]
