"""Means over cells. Only kriging gives them a standard error."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.sites import Sites
from ..kriging.blocks import CELL_POINTS, kriged_cells
from ..kriging.fitted import Fitted
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.surfaces import Surface
from ..progress import Progress, step
from .predictor import Predictor


def cell_means(
    predictor: Predictor,
    centres: np.ndarray,
    size: float,
    surfaces: Sequence[Surface],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean over each cell, and its standard error."""
    means, errors = np.full((2, len(centres)), np.nan)
    held = list(predictor.among_parts(centres, size))
    for index, (part, rows) in enumerate(held):
        share = step(progress, index, len(held))
        if isinstance(part.fitted, Kriging):
            means[rows], errors[rows] = kriged_cells(
                part.fitted, centres[rows], size, surfaces, share
            )
        else:
            means[rows] = _mean_of_points(part.fitted, centres[rows], size, share)
    return means, errors


def _mean_of_points(
    fitted: Fitted[Prediction], centres: np.ndarray, size: float, progress: Progress
) -> np.ndarray:
    total = np.zeros(len(centres))
    for index, offset in enumerate(size * CELL_POINTS):
        share = step(progress, index, len(CELL_POINTS))
        total += fitted.predict(Sites(centres + offset), share, honor_samples=False).value
    return total / len(CELL_POINTS)
