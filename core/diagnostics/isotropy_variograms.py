"""TArea and TDe (Rossoni 2014), as published and calibrated.

As published, the largest departure among the directions is set against how far the replicates'
omnidirectional variograms lie from the data's curve. Calibrated, each replicate gets its own
curve and its own largest departure, relative to the size of that curve and to what its range and
nugget lead one to expect.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import dense
from ..data.samples import Samples
from ..fitting.batch import Curves, fit_curves
from ..models.model import Model
from ..progress import Progress, silent, step
from ..simulation.points import covariance_root, site_covariance
from ..threads import interruptible, parallel, slices
from ..variograms.binned import BinnedPairs
from ..variograms.empirical import VariogramSettings
from ..variograms.residuals import without_trend
from .monte_carlo import Outcome

PUBLISHED = ("tarea", "tde")
VARIOGRAM_TESTS = (*PUBLISHED, "tarea_calibrated", "tde_calibrated")
#: A direction with fewer classes cannot be fitted, and is left out.
LEAST_CLASSES = 3
_AREA_POINTS = (np.arange(60) + 0.5) / 60


@dataclass(frozen=True, eq=False)
class Departure:
    """A direction's own curve, and its TArea and TDe from the omnidirectional one."""

    azimuth: float
    model: Model
    area: float
    distance: float


def default_classes(test: str, classes: VariogramSettings, diameter: float) -> VariogramSettings:
    """The thesis names no lags, so the published tests take those of geoR, which it used."""
    if test in PUBLISHED:
        return replace(classes, cutoff=classes.cutoff or diameter, lags=classes.lags or 13)
    return replace(classes, cutoff=classes.cutoff or diameter / 2)


class DirectionalTests:
    def __init__(self, sites: Samples, design: np.ndarray, classes: VariogramSettings) -> None:
        self._sites, self._design = sites, design
        self._pooled = BinnedPairs(sites, replace(classes, directions=1, tolerance=None))
        self._split = BinnedPairs(sites, classes)
        self.pooled, self.directional = self._pooled.variogram, self._split.variogram
        columns = (self.directional.azimuth == azimuth for azimuth in classes.azimuths)
        self._directions = [
            (used, self.directional.take(used)) for used in columns if used.sum() >= LEAST_CLASSES
        ]

    @property
    def directions(self) -> int:
        return len(self._directions)

    def run(
        self,
        fields: np.ndarray,
        family: str,
        replicates: int,
        rng: np.random.Generator,
        progress: Progress = silent,
    ) -> dict[str, Outcome]:
        """All four tests, on the same replicates."""
        fields = without_trend(fields.T, self._design).T
        curves, observed = self._statistics(fields, family)[::2]
        table = np.empty((len(VARIOGRAM_TESTS), len(fields), 1 + replicates))
        for index in range(len(fields)):
            null = self._replicate(
                curves, index, replicates, rng, step(progress, index, len(fields))
            )
            both = np.column_stack([observed[:, index], null])
            table[:, index] = [*both[:2], *_given_the_fit(both[2:4], both[4:])]
        return {
            name: Outcome(table[k, :, 0], table[k, :, 1:]) for k, name in enumerate(VARIOGRAM_TESTS)
        }

    def departures(self, values: np.ndarray, family: str) -> tuple[Model, list[Departure]]:
        """The omnidirectional model of one field, and how each direction departs from it."""
        field = without_trend(values[:, None], self._design).T
        curves = fit_curves(self.pooled, self._pooled.gamma(field), family, self._sites)
        found = zip(self._directions, self._by_direction(field, curves))
        return curves.model(0), [
            Departure(float(classes.azimuth[0]), own.model(0), *statistics[:2, 0].tolist())
            for (_, classes), (own, statistics) in found
        ]

    def _replicate(
        self, curves: Curves, index: int, count: int, rng: np.random.Generator, progress: Progress
    ) -> np.ndarray:
        model, reach = curves.model(index), curves.reach[index]
        root = interruptible(
            lambda: covariance_root(site_covariance(model, self._sites.coordinates)), progress
        )
        parts = slices(count, 100)

        def work(job: tuple[slice, int]) -> np.ndarray:
            noise = np.random.default_rng(job[1]).standard_normal(
                (len(root), job[0].stop - job[0].start)
            )
            own, gamma, statistics = self._statistics(
                without_trend(dense.product(root, noise), self._design).T, curves.family
            )
            along, distance = reach * _AREA_POINTS, self.pooled.distance
            statistics[0] = reach * np.abs(own.gamma(along) - model.gamma(along)).mean(axis=1)
            statistics[1] = np.linalg.norm(
                (gamma - model.gamma(distance)) * _within(distance, reach), axis=1
            )
            return statistics

        return np.hstack(
            list(parallel(work, list(zip(parts, rng.integers(2**62, size=len(parts)))), progress))
        )

    def _statistics(self, fields: np.ndarray, family: str) -> tuple[Curves, np.ndarray, np.ndarray]:
        """Each field's omnidirectional curve and variogram, its four statistics and its fit."""
        pooled = self._pooled.gamma(fields)
        curves = fit_curves(self.pooled, pooled, family, self._sites)
        found = [statistics for _, statistics in self._by_direction(fields, curves)]
        share = curves.nugget / (curves.nugget + curves.partial_sill)
        return curves, pooled, np.vstack([np.max(found, axis=0), np.log(curves.reach), share])

    def _by_direction(self, fields: np.ndarray, curves: Curves) -> list[tuple[Curves, np.ndarray]]:
        """Each direction's curves, and its four statistics."""
        split, along = self._split.gamma(fields), curves.reach[:, None] * _AREA_POINTS
        level, found = curves.gamma(along), []
        for used, classes in self._directions:
            own = fit_curves(classes, split[:, used], curves.family, self._sites)
            area = np.abs(own.gamma(along) - level).mean(axis=1)
            expected = curves.gamma(classes.distance)
            within = _within(classes.distance, curves.reach[:, None])
            distance = np.linalg.norm((split[:, used] - expected) * within, axis=1)
            relative = (
                area / level.mean(axis=1),
                distance / np.linalg.norm(expected * within, axis=1),
            )
            found.append((own, np.array([area * curves.reach, distance, *relative])))
        return found


def _given_the_fit(statistics: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Statistics less the part that each field's own range and nugget explain.

    The data's fit is by construction typical of the replicates', whose fits scatter. Left in, that
    scatter widens the null distribution, and the test rejects about 1% where it should 5%.
    """
    centred = parameters - parameters.mean(axis=1, keepdims=True)
    design = np.column_stack([np.ones(centred.shape[1]), *centred, centred[0] ** 2])
    inverse, logs = np.linalg.pinv(design, 1e-8), np.log(np.maximum(statistics, 1e-12))
    leverage = np.minimum((design * inverse.T).sum(axis=1), 0.99)
    return np.exp(
        logs.mean(axis=1, keepdims=True)
        + (logs - logs @ inverse.T @ design.T) / np.sqrt(1 - leverage)
    )


def _within(distance: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """The classes inside the range, and at least the first."""
    return distance <= np.maximum(reach, distance[0])
