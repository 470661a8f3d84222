"""Means over cells and polygons, with their standard errors.

The nugget averages out over an area. After a transform, the mean is that of the back-transformed
points, and its error is carried back to first order.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.samples import Sites, pick_rows
from ..mapping.filling import fill
from ..mapping.polygons import Shape
from ..mapping.surfaces import Surface, sites_at
from ..models.covariance import Points
from ..progress import Progress, silent, step
from ..threads import slices
from .global_solver import GlobalSolver
from .neighborhood import GLOBAL_UP_TO, solvable
from .prediction import Prediction
from .predictor import Kriging

#: Four by four points in a cell of side one.
CELL_POINTS = (np.indices((4, 4)).reshape(2, -1).T - 1.5) / 4
_FEWEST_POINTS, _MOST_POINTS, _MOST_FOR_MEAN = 400, 2500, 40_000


def cell_means(
    predictor: Kriging,
    centres: np.ndarray,
    size: float,
    surfaces: Sequence[Surface],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    offsets, transformed = CELL_POINTS * size, predictor.model.transform.active
    own = sites_at(centres, surfaces, size)
    middle = predictor.design.matrix(own)
    design, value, slope = 0 * middle, np.zeros(len(centres)), np.zeros(len(centres))
    for index, offset in enumerate(offsets):
        progress(index / 32)
        sites = sites_at(centres + offset, surfaces, size, size / 4)
        matrix = predictor.design.matrix(sites)
        # At the edge of a covariate, the centre stands in for the parts that it lacks.
        matrix = np.where(np.isnan(matrix).any(axis=1, keepdims=True), middle, matrix)
        design += matrix / len(offsets)
        if transformed:
            known = {
                k: np.where(np.isnan(v), own.covariates[k], v) for k, v in sites.covariates.items()
            }
            moved = replace(own, xy=sites.xy, covariates=known)
            point = predictor.predict(
                moved, step(progress, index, 32), honor_samples=False, design=matrix
            )
            value += point.value / len(offsets)
            slope += _slope(point) / len(offsets)
    block = predictor.predict(own, step(progress, 1, 2), block=offsets, design=design)
    return (
        (value, slope * np.sqrt(block.variance))
        if transformed
        else (block.value, block.standard_error)
    )


def polygon_mean(
    predictor: Kriging, shape: Shape, surfaces: Sequence[Surface], progress: Progress = silent
) -> tuple[float, float, float]:
    """The mean, its standard error, and the share of the polygon that has all covariates."""
    if shape.is_empty:
        return np.nan, np.nan, 0.0
    xy, (west, south, east, north) = predictor.samples.xy, shape.bounds
    inside = int(((xy >= (west, south)) & (xy <= (east, north))).all(axis=1).sum())
    count = int(np.clip(8 * inside, _FEWEST_POINTS, _MOST_FOR_MEAN))
    sites, points, covered = _predicted(predictor, shape, count, surfaces, progress)
    if not covered:
        return np.nan, np.nan, 0.0
    mean = float(points.value.mean())
    if count > _MOST_POINTS:
        sites, points, _ = _predicted(
            predictor, shape, _MOST_POINTS, surfaces, lambda _: progress(1)
        )
    with solvable():
        weights = _slope(points) / max(len(sites), 1)
        if points.roughness is not None:
            weights *= np.sqrt(points.roughness)
        return mean, _error(predictor, sites, weights), covered


def _predicted(
    predictor: Kriging, shape: Shape, count: int, surfaces: Sequence[Surface], progress: Progress
) -> tuple[Sites, Prediction, float]:
    sites = sites_at(fill(shape, count), surfaces)
    known = np.isfinite(predictor.design.matrix(sites)).all(axis=1)
    return (
        sites.take(known),
        predictor.predict(sites.take(known), progress, honor_samples=False),
        float(known.mean()),
    )


def _slope(points: Prediction) -> np.ndarray:
    """How much an error on the model's scale counts in the data's units."""
    if not points.transform.active:
        return np.ones(len(points.mean))
    variance = np.maximum(points.variance, 1e-12)
    return np.sqrt(points.moments(variance)[1] / variance)


def _error(predictor: Kriging, sites: Sites, weights: np.ndarray) -> float:
    """Of the weighted sum over the sites.

    Beyond a global neighbourhood it uses a subset of the samples, which can only overstate it.
    """
    covariance = predictor.covariance
    observations = predictor.observations
    solver = predictor.solver
    targets = predictor.targets(sites)
    design = weights @ targets.design[:, 0]
    if not isinstance(solver, GlobalSolver):
        count = min(len(observations), max(8, predictor.neighbors))
        near = np.unique(predictor.samples.tree.query(sites.xy, count)[1])
        observations = observations.take(near[pick_rows(len(near), GLOBAL_UP_TO)])
        levels = list(observations.intercepts)
        observations = replace(observations, design=observations.design[:, levels])
        design = design[levels]
        solver = GlobalSolver(covariance, observations)
    block = Points.of(targets.xy)
    own = sum(
        weights[part] @ covariance.signal(block[part], block) @ weights
        for part in slices(len(block), 100)
    )
    cross = weights @ covariance.signal(block, observations.points)
    estimate = solver.solve_for(
        cross[:, None], design[None, None], np.array([[own]]), np.arange(len(cross))
    )
    return float(np.sqrt(max(estimate.covariance[0, 0, 0], 0.0)))
