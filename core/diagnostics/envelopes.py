"""Bands for a variogram from permutations and from the fitted model (Diggle and Ribeiro 2007)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.samples import Samples
from ..models.model import Model
from ..models.trend import Design
from ..progress import Progress, silent
from ..simulation.points import simulate_points
from ..variograms.binned import MAX_SITES, BinnedPairs
from ..variograms.empirical import Variogram, VariogramSettings
from ..variograms.residuals import residuals, without_trend

REPLICATES = 199


@dataclass(frozen=True, eq=False)
class Envelope:
    """Limits that hold 95% of the replicates, class by class."""

    variogram: Variogram
    lower: np.ndarray
    upper: np.ndarray

    @property
    def outside(self) -> int:
        return int(
            ((self.variogram.gamma < self.lower) | (self.variogram.gamma > self.upper)).sum()
        )


@dataclass(frozen=True, eq=False)
class Envelopes:
    permutation: Envelope
    model: Envelope
    sites: int


def envelopes(
    samples: Samples,
    model: Model,
    classes: VariogramSettings,
    seed: int = 0,
    progress: Progress = silent,
) -> Envelopes:
    rng = np.random.default_rng(seed)
    data = residuals(samples, model.trend, model.transform).subsample(MAX_SITES, seed)
    pairs = BinnedPairs(data, replace(classes, directions=1, tolerance=None))
    progress(0.3)
    shuffled = np.array([rng.permutation(data.values) for _ in range(REPLICATES)])
    # The data lost some variance with their trend, so the replicates must lose it too.
    design = Design(model.trend, data, check=False).matrix(data)
    simulated = without_trend(simulate_points(model, data.coordinates, REPLICATES, rng).T, design).T
    progress(0.6)
    bands = (
        np.percentile(pairs.gamma(fields), [2.5, 97.5], axis=0) for fields in (shuffled, simulated)
    )
    permutation, fitted = (Envelope(pairs.variogram, *band) for band in bands)
    return Envelopes(permutation, fitted, len(data))
