"""Means over cells and polygons, with their standard errors.

The nugget averages out over an area. After a transform, the mean is that of the back-transformed
points, and its error is carried back to first order.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.samples import pick_rows
from ..data.sites import Sites
from ..data.space import joined
from ..mapping.surfaces import Surface, sites_at
from ..models.covariance import Points
from ..progress import Progress, step
from ..threads import slices
from .global_solver import GlobalSolver
from .neighborhood import GLOBAL_UP_TO, solvable
from .prediction import Prediction
from .predictor import Kriging

#: Four by four points in a cell of side one.
CELL_POINTS = (np.indices((4, 4)).reshape(2, -1).T - 1.5) / 4


def kriged_cells(
    predictor: Kriging,
    centres: np.ndarray,
    size: float,
    surfaces: Sequence[Surface],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean over each cell, and its standard error."""
    found = np.empty((2, len(centres)))
    groups = predictor.batches(centres)
    for index, rows in enumerate(groups):
        part = step(progress, index, len(groups))
        found[:, rows] = _cells(predictor, centres[rows], size, surfaces, part)
    return found[0], found[1]


def _cells(
    predictor: Kriging,
    centres: np.ndarray,
    size: float,
    surfaces: Sequence[Surface],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    offsets = CELL_POINTS * size
    transformed = predictor.model.transform.active
    own = sites_at(centres, surfaces, size)
    middle = predictor.terms.at(own).matrix
    design = 0 * middle
    value, slope = np.zeros((2, len(centres)))
    for index, offset in enumerate(offsets):
        progress(index / 32)
        sites = sites_at(centres + offset, surfaces, size, size / 4)
        matrix = predictor.terms.at(sites).matrix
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


def variance_of_sum(
    predictor: Kriging, sites: Sites, points: Prediction, shares: np.ndarray | float = 1.0
) -> float:
    """That of the error of the sum of these predictions times their `shares`, in the data's units."""
    weights = shares * _slope(points)
    if points.roughness is not None:
        weights *= np.sqrt(points.roughness)
    with solvable():
        variance = _variance(predictor, sites, weights)
    basis = predictor.terms.bases[0]
    return variance + (basis.variance_of_sum(sites, weights) if basis else 0.0)


def _slope(points: Prediction) -> np.ndarray:
    """How much an error on the model's scale counts in the data's units."""
    if not points.transform.active:
        return np.ones(len(points.mean))
    variance = np.maximum(points.variance, 1e-12)
    return np.sqrt(points.moments(variance)[1] / variance)


def _variance(predictor: Kriging, sites: Sites, weights: np.ndarray) -> float:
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
        near = np.unique(predictor.samples.ways.query(joined(sites.xy, targets.further), count)[1])
        observations = observations.take(near[pick_rows(len(near), GLOBAL_UP_TO)])
        kept = [*observations.intercepts, *range(observations.fixed, len(design))]
        observations = replace(observations, design=observations.design[:, kept])
        design = design[kept]
        solver = GlobalSolver(covariance, observations)
    block = Points.of(targets.coordinates)
    own = sum(
        weights[part] @ covariance.signal(block[part], block) @ weights
        for part in slices(len(block), 100)
    )
    cross = weights @ covariance.signal(block, observations.points)
    estimate = solver.solve_for(
        cross[:, None], design[None, None], np.array([[own]]), np.arange(len(cross))
    )
    return max(float(estimate.covariance[0, 0, 0]), 0.0)
