"""The REML likelihood-ratio test of geometric anisotropy, calibrated by a parametric bootstrap.

Data and replicates alike are replaced by their normal scores, so that skewness and outliers do
not pass for anisotropy. The ratio is always that of an exponential model, whose likelihood has one
peak and so gives more power than the spherical even on spherical fields; the replicates come from
the family that fits best.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ..progress import Progress, silent, stage
from .model_grid import GRID_FAMILIES, ISOTROPIC, ModelGrid
from .monte_carlo import Outcome

MAX_SITES = 500
#: The alternatives: rings of azimuths at three ratios.
_SHAPES = [
    ((k + turn) * 180 / count, ratio)
    for ratio, count, turn in ((1.35, 6, 0), (2.1, 10, 0.5), (4.0, 10, 0))
    for k in range(count)
]


def likelihood_test(
    grid: ModelGrid,
    fields: np.ndarray,
    replicates: int,
    rng: np.random.Generator,
    families: Sequence[str] = GRID_FAMILIES,
    progress: Progress = silent,
) -> Outcome:
    scores = normal_scores(grid.residuals(fields))
    models = grid.fit(scores, families, stage(progress, 0, 0.1))
    batch = np.vstack(
        [
            [own, *normal_scores(grid.residuals(grid.simulate(model, replicates, rng)))]
            for own, model in zip(scores, models)
        ]
    )
    heights = grid.heights(batch, "exponential", [ISOTROPIC, *_SHAPES], stage(progress, 0.1, 1))[0]
    # The ratio is left negative where isotropy fits best, so that it has no ties at zero.
    ratios = 2 * (heights[1:].max(axis=0) - heights[0]).reshape(len(fields), -1)
    return Outcome(ratios[:, 0], ratios[:, 1:])


def normal_scores(fields: np.ndarray) -> np.ndarray:
    """Equal values share a score: ranking them by position would invent a direction."""
    count, order = fields.shape[1], fields.argsort(axis=1)
    ordered, places = np.take_along_axis(fields, order, axis=1), np.arange(count)
    rises = np.diff(ordered, axis=1) > 1e-10
    edge = np.ones((len(fields), 1), bool)
    first = np.maximum.accumulate(np.where(np.hstack([edge, rises]), places, 0), axis=1)
    last = np.minimum.accumulate(
        np.where(np.hstack([rises, edge]), places, count)[:, ::-1], axis=1
    )[:, ::-1]
    scores = np.empty_like(fields)
    np.put_along_axis(
        scores,
        order,
        ndtri((np.arange(2 * count - 1) / 2 + 0.625) / (count + 0.25))[first + last],
        axis=1,
    )
    return scores
