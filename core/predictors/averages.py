"""Means over cells and polygons. Only kriging gives them a standard error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtri

from ..data.sites import Sites
from ..geometry.filling import fill
from ..geometry.polygons import Shape
from ..kriging.blocks import CELL_POINTS, kriged_cells, variance_of_sum
from ..kriging.fitted import Fitted
from ..kriging.global_solver import GlobalSolver
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.surfaces import Surface, sites_at
from ..models.model import Model
from ..progress import Progress, stage, step
from .predictor import Predictor

#: Points that stand for a polygon: for each sample in its box, at least, and at most.
_POINTS_A_SAMPLE = 8
_FEWEST_POINTS = 400
_MOST_POINTS = 40_000
#: The error needs every pair of points, so it makes do with this many.
_MOST_FOR_ERROR = 2500


@dataclass(frozen=True)
class PolygonMean:
    mean: float = np.nan
    error: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    #: The shares of the polygon that have a sample on their side, and that have a prediction.
    reached: float = 1.0
    predicted: float = 1.0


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


def polygon_mean(
    predictor: Predictor,
    shape: Shape,
    surfaces: Sequence[Surface],
    level: float,
    progress: Progress,
) -> PolygonMean:
    """Over the part of it that can be predicted, with the limits of an interval at this `level`."""
    if shape.is_empty:
        return PolygonMean()
    xy = predictor.samples.xy
    inside = ((xy >= shape.bounds[:2]) & (xy <= shape.bounds[2:])).all(axis=1).sum()
    count = int(np.clip(_POINTS_A_SAMPLE * inside, _FEWEST_POINTS, _MOST_POINTS))
    sites = sites_at(fill(shape, count), surfaces)
    pieces = _pieces(predictor, sites, progress)
    values = np.concatenate([np.empty(0), *(points.value for _, _, points in pieces)])
    reached = float(predictor.reaches(sites.xy).mean())
    if not len(values):
        return PolygonMean(reached=reached, predicted=0.0)
    mean = float(values.mean())
    predicted = len(values) / len(sites)
    if count > _MOST_FOR_ERROR and predictor.has_errors:
        fewer = sites_at(fill(shape, _MOST_FOR_ERROR), surfaces)
        pieces = _pieces(predictor, fewer, stage(progress, 1, 1)) or pieces
    kriged = [
        (fitted, own, points) for fitted, own, points in pieces if isinstance(fitted, Kriging)
    ]
    if not kriged:
        return PolygonMean(mean, reached=reached, predicted=predicted)
    # The errors of different regions are independent.
    variance = sum(variance_of_sum(*piece) for piece in kriged)
    error = float(np.sqrt(variance)) / sum(len(own) for _, own, _ in kriged)
    model = max(kriged, key=lambda piece: len(piece[1]))[0].model
    lower, upper = (_quantile(model, mean, error, (1 + side * level) / 2) for side in (-1, 1))
    return PolygonMean(mean, error, lower, upper, reached, predicted)


def errors_from_subsets(predictor: Predictor) -> bool:
    """Whether the errors of polygons' means rest on only some of the samples."""
    kriged = [part.fitted for part in predictor.parts if isinstance(part.fitted, Kriging)]
    return not all(isinstance(kriging.solver, GlobalSolver) for kriging in kriged)


def _pieces(
    predictor: Predictor, sites: Sites, progress: Progress
) -> list[tuple[Fitted[Prediction], Sites, Prediction]]:
    """For each part, the sites that it can predict and their predictions."""
    pieces = []
    for part, rows in predictor.among_parts(sites.xy):
        own = sites.take(rows[part.covers(sites.take(rows))])
        if len(own):
            pieces.append(
                (part.fitted, own, part.fitted.predict(own, progress, honor_samples=False))
            )
    return pieces


def _quantile(model: Model, mean: float, error: float, probability: float) -> float:
    """Of a normal distribution; or of a gamma, for skewed values above a lower bound."""
    score = ndtri(probability)
    if model.bounds.lower is not None and model.transform.active:
        height = mean - model.bounds.lower
        shape = np.clip(height / max(error, 1e-9 * height + 1e-300), 0.5, 1e6) ** 2
        score = (gammaincinv(shape, probability) - shape) / np.sqrt(shape)
    return float(model.bounds.clip(mean + score * error))
