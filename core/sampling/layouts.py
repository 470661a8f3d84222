"""Points that cover a field evenly, or on a grid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.filling import fill
from ..geometry.owners import contains
from ..geometry.polygons import Shape
from ..progress import Progress


@dataclass(frozen=True, eq=False)
class Plot:
    """A polygon to sample. `allowed` is the part clear of its edge.

    Distances count after `metric`, and `existing` are the samples in and near it.
    """

    shape: Shape
    allowed: Shape
    count: int
    existing: np.ndarray
    metric: np.ndarray

    @cached_property
    def places(self) -> np.ndarray:
        """They stand for the ground."""
        wanted = self.count + min(len(self.existing), 20 * self.count)
        return fill(self.shape, int(np.clip(14 * wanted, 2500, 150_000)))

    @cached_property
    def open_places(self) -> np.ndarray:
        """Where a point may go; never fewer than `count`."""
        wanted = max(len(self.places), 4 * self.count)
        while len(found := fill(self.allowed, wanted)) < self.count and wanted < 1e7:
            wanted *= 4
        return found

    def gaps(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each place, the distance to the nearest sample and its row. New points come first."""
        samples = np.vstack([points, self.existing])
        return cKDTree(samples @ self.metric).query(self.places @ self.metric)


def farthest_first(plot: Plot, progress: Progress, points: np.ndarray | None = None) -> np.ndarray:
    """Each next point where the samples so far are farthest."""
    found = [] if points is None else list(points)
    places = plot.open_places
    east, north = (places @ plot.metric).T.copy()
    taken = np.vstack([plot.existing, *found])
    if len(taken):
        squares = cKDTree(taken @ plot.metric).query(places @ plot.metric)[0] ** 2
    else:
        squares = 1e30 / (1 + (east - east.mean()) ** 2 + (north - north.mean()) ** 2)
    while len(found) < plot.count:
        progress(len(found) / plot.count)
        row = squares.argmax()
        found.append(places[row])
        np.minimum(squares, (east - east[row]) ** 2 + (north - north[row]) ** 2, out=squares)
    return np.array(found)


def settled(plot: Plot, points: np.ndarray, rounds: int, progress: Progress) -> np.ndarray:
    """Each point moves to the middle of the ground that is nearest to it (Walvoort et al. 2010)."""
    points, inside = points.copy(), cKDTree(plot.open_places)
    for index in range(rounds):
        progress(index / rounds)
        owner = plot.gaps(points)[1]
        sums = [np.bincount(owner, w, len(points))[: len(points)] for w in (None, *plot.places.T)]
        served = sums[0] > 0
        goals = np.column_stack(sums[1:])[served] / sums[0][served, None]
        outside = ~contains(plot.allowed, goals)
        goals[outside] = plot.open_places[inside.query(goals[outside])[1]]
        if np.array_equal(goals, points[served]):
            break
        points[served] = goals
    # Two may have been sent to one place at the edge.
    distinct = np.unique(points, axis=0)
    return points if len(distinct) == len(points) else farthest_first(plot, progress, distinct)


def lattice(
    plot: Plot, progress: Progress, staggered: bool = False, turn: float = 0.0
) -> np.ndarray:
    """The square or staggered grid that covers best with `count` points, or with the next fewer.

    It is turned clockwise by `turn` degrees.
    """
    sine, cosine = np.sin(np.radians(turn)), np.cos(np.radians(turn))
    rotation = np.array([[cosine, sine], [-sine, cosine]])
    turned = plot.places @ rotation
    centre, half = (turned.min(axis=0) + turned.max(axis=0)) / 2, np.ptp(turned, axis=0) / 2
    cell = np.array([1.0, 0.75**0.5 if staggered else 1.0])
    usual = np.sqrt(plot.shape.area / plot.count / cell[1])

    def grid(step: float, offset: np.ndarray) -> np.ndarray:
        reach = np.minimum(half / (step * cell), 1500).astype(int) + 1
        nodes = np.indices(2 * reach + 1).reshape(2, -1).T - reach
        shifts = np.outer(nodes[:, 1] % 2, (0.5 * staggered, 0))
        xy = (centre + (nodes + shifts + offset) * step * cell) @ rotation.T
        return xy[contains(plot.allowed, xy)]

    quarters = (0, 0.5, 0.25, 0.75) if plot.count <= 300 else (0, 0.5)
    offsets, found = [np.array((x, y)) for x in quarters for y in quarters], []
    for index, offset in enumerate(offsets):
        progress(index / len(offsets))
        tried, low, high = [grid(usual, offset)], usual / 3, usual * 3
        for _ in range(14):
            if len(tried[-1]) == plot.count:
                break
            step = np.sqrt(low * high)
            tried.append(grid(step, offset))
            low, high = (step, high) if len(tried[-1]) > plot.count else (low, step)
        found += sorted((xy for xy in tried if 0 < len(xy) <= plot.count), key=len)[-1:]
    if not found:
        return np.empty((0, 2))
    most = max(map(len, found))
    return min((xy for xy in found if len(xy) == most), key=lambda xy: unevenness(plot, xy))


def unevenness(plot: Plot, points: np.ndarray) -> float:
    """The mean squared distance from the ground to its nearest sample."""
    return float(np.mean(plot.gaps(points)[0] ** 2))
