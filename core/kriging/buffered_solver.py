"""Predicting samples with those around them hidden too: all within a radius, or on their pass."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..data.passes import on_one_pass
from ..models.covariance import Covariance, Points
from ..progress import Progress
from ..threads import parallel, slices
from .local_mean import LocalMean
from .search import Indexed, Search, thinned
from .system import Estimate, Observations, Targets
from .whitening import whiten_muted

#: Of each variable: the nearest that are left, and others from a thinned set that reaches far.
_NEAR, _FAR = 36, 20
_CANDIDATES, _BATCH = 64, 64


class BufferedSolver:
    def __init__(self, covariance: Covariance, observations: Observations) -> None:
        self._covariance, self._points = covariance, observations.points
        self._mean = LocalMean(covariance, observations, False)
        variables = Search(self._points, np.eye(2)).variables
        self._pyramids = {variable: _pyramid(own) for variable, own in variables.items()}

    def leave_out(
        self,
        targets: Targets,
        hidden: np.ndarray,
        radius: np.ndarray,
        track: np.ndarray | None,
        progress: Progress,
    ) -> Estimate:
        """Without the `hidden` variables at each target's site.

        The primary is also hidden within `radius` and, with the samples' `track`, along the pass.
        """
        covariance, points, mean = self._covariance, self._points, self._mean
        own = targets.own_covariance(covariance)

        def work(part: slice) -> Estimate:
            some = targets.take(np.arange(part.start, part.stop))
            chosen = [
                _neighbors(
                    levels,
                    points,
                    some,
                    radius[part] if variable == 0 else np.zeros(len(some)),
                    track if variable == 0 else None,
                    variable in hidden,
                )
                for variable, levels in self._pyramids.items()
            ]
            rows, muted = (np.hstack(column) for column in zip(*chosen))
            cross = some.covariance_with(covariance, points[rows])
            border = np.concatenate([mean.columns(rows), cross], axis=1)
            whitened = whiten_muted(covariance, points[rows], border, muted)
            estimate = mean.from_whitened(whitened, own, some, left_out=True)
            estimate.mean[muted[:, 0]] = np.nan
            return estimate

        result = Estimate.empty(len(targets), columns=mean.values)
        parts = slices(len(targets), _BATCH)
        for estimate, part in zip(parallel(work, parts, progress), parts):
            result.put(part, estimate)
        return result


def hidden_groups(
    points: Points,
    rows: np.ndarray,
    hidden: np.ndarray,
    radius: np.ndarray,
    track: np.ndarray | None,
) -> Iterator[np.ndarray]:
    """Each of these samples, followed by the observations that are hidden along with it."""
    primary = points.coordinates[points.variable == 0]
    unknown = np.isin(points.variable, hidden)
    for row, reach in zip(rows, radius):
        distance = np.linalg.norm(primary - primary[row], axis=1)
        along = unknown & (points.site == row)
        along[: len(primary)] |= distance < reach
        if track is not None:
            along[: len(primary)] |= on_one_pass(track - track[row], distance)
        along[row] = False
        yield np.r_[row, np.flatnonzero(along)]


def _pyramid(whole: Indexed) -> list[Indexed]:
    """All the samples, then ever fewer: each level has at most a third of the last one's."""
    levels, tree = [whole], whole.tree
    size = np.median(tree.query(tree.data[:: 1 + tree.n // 500], [min(2, tree.n)])[0])
    while levels[-1].tree.n > _CANDIDATES:
        size *= np.sqrt(2)
        rows, xy = thinned(levels[-1], tree.mins, size)
        if 3 * len(rows) <= levels[-1].tree.n:
            levels.append(Indexed.of(rows, xy))
    return levels


def _neighbors(
    levels: list[Indexed],
    points: Points,
    targets: Targets,
    radius: np.ndarray,
    track: np.ndarray | None,
    own_site: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Rows for each target, and which of them only fill up the row and are to have no say."""
    places = targets.coordinates
    found = [
        level.rows[level.tree.query(places, np.arange(1, min(_CANDIDATES, level.tree.n) + 1))[1]]
        for level in levels
    ]
    rows = np.sort(np.hstack(found), axis=1)
    offsets = points.xy[rows] - targets.xy[:, None]
    distance = np.hypot(offsets[..., 0], offsets[..., 1])
    if points.further is not None and targets.further is not None:
        detour = np.linalg.norm(points.further[rows] - targets.further[:, None], axis=2)
        distance = np.hypot(distance, detour)
    unusable = (np.diff(rows, axis=1, prepend=-1) == 0) | (distance < radius[:, None])
    if own_site:
        unusable |= points.site[rows] == targets.site[:, None]
    if track is not None:
        unusable |= on_one_pass(track[rows] - track[targets.site, None], distance)
    # Rounded, so that ties on a grid fall alike in any unit.
    rank = np.round(distance / distance.max(axis=1, keepdims=True).clip(1e-300), 9)
    order = np.argsort(np.where(unusable, np.inf, rank), axis=1, kind="stable")
    # Candidates thin out with distance, so even steps through them reach far.
    left = np.clip((~unusable).sum(axis=1) - _NEAR, _FAR, 6 * _FAR)
    far = _NEAR + np.arange(_FAR) * left[:, None] // _FAR
    ranks = np.hstack([np.tile(np.arange(_NEAR), (len(rows), 1)), far])
    picked = np.take_along_axis(order, np.minimum(ranks, rows.shape[1] - 1), axis=1)
    muted = np.take_along_axis(unusable, picked, axis=1) | (ranks >= rows.shape[1])
    return np.take_along_axis(rows, picked, axis=1), muted
