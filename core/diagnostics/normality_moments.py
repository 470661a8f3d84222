"""A Monte Carlo test of normality for correlated samples.

The statistic is the most extreme of three standardised moments: the skewness and kurtosis after
whitening, and the raw skewness. Each replicate has its mean and covariance estimated afresh.
"""

from __future__ import annotations

import numpy as np

from ..data.moments import skewness_and_kurtosis
from ..progress import Progress, silent, stage
from .model_grid import ModelGrid
from .monte_carlo import Outcome

MAX_SITES = 500


def moment_test(
    grid: ModelGrid,
    fields: np.ndarray,
    replicates: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> tuple[Outcome, np.ndarray]:
    """Also the standardised whitened values, as (fields, 1 + replicates, sites)."""
    models = grid.fit(fields, progress=stage(progress, 0, 0.3))
    batch = np.vstack(
        [[field, *grid.simulate(model, replicates, rng)] for field, model in zip(fields, models)]
    )
    whitened = grid.whiten(batch, stage(progress, 0.3, 1))
    skewness, kurtosis = skewness_and_kurtosis(whitened)
    moments = np.array(
        [skewness, np.log(kurtosis + 3), skewness_and_kurtosis(grid.residuals(batch))[0]]
    )
    moments = moments.reshape(3, len(fields), 1 + replicates)
    # Standardising over data and replicates together keeps them exchangeable.
    scores = np.abs(moments - moments.mean(axis=2, keepdims=True)) / moments.std(
        axis=2, keepdims=True
    )
    statistic = scores.max(axis=0)
    whitened /= whitened.std(axis=1, keepdims=True)
    return Outcome(statistic[:, 0], statistic[:, 1:]), whitened.reshape(
        len(fields), 1 + replicates, -1
    )
