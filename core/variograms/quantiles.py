"""The bootstrap quantile variogram of Louzada (2011).

Pairs are not independent, so its bands are too narrow to be confidence intervals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..progress import Progress, silent
from ..threads import parallel, slices
from .binned import BinnedPairs
from .empirical import Variogram, VariogramSettings

#: The names of the table's columns, and their probabilities.
QUANTILES = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}


@dataclass(frozen=True, eq=False)
class QuantileVariogram:
    """`quantiles` has a row for each of QUANTILES; `mean` is that of the resampled class means."""

    variogram: Variogram
    quantiles: np.ndarray
    mean: np.ndarray
    replicates: int

    @property
    def bias(self) -> np.ndarray:
        return self.mean - self.variogram.gamma

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {**dict(zip(QUANTILES, self.quantiles)), "bias": self.bias}


def quantile_variogram(
    data: Samples,
    settings: VariogramSettings,
    replicates: int,
    seed: int = 0,
    progress: Progress = silent,
) -> QuantileVariogram:
    pairs = BinnedPairs(data, settings)
    clouds = [
        (data.values[first] - data.values[second]) ** 2 / 2 for first, second in pairs.members
    ]
    jobs = [
        (index, part)
        for index, cloud in enumerate(clouds)
        for part in slices(replicates, 1_000_000 // len(cloud))
    ]

    def work(job: tuple[int, slice]) -> np.ndarray:
        index, part = job
        cloud, rng = clouds[index], np.random.default_rng([seed, index, part.start])
        return cloud.take(rng.integers(len(cloud), size=(part.stop - part.start, len(cloud)))).mean(
            axis=1
        )

    means = np.concatenate(list(parallel(work, jobs, progress))).reshape(len(clouds), replicates)
    return QuantileVariogram(
        pairs.variogram,
        np.quantile(means, list(QUANTILES.values()), axis=1),
        means.mean(axis=1),
        replicates,
    )
