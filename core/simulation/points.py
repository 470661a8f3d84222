"""Simulation at scattered points, from a Cholesky factor."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from .. import dense, limits
from ..errors import GeostatError, require_between
from ..models.covariance import Covariance, Points
from ..models.model import Model


def simulate_points(
    model: Model, xy: np.ndarray, count: int = 1, seed: int | np.random.Generator = 0
) -> np.ndarray:
    """A row for each of `count` fields. Without a sill only their differences have meaning."""
    require_between("count", count, 1, limits.REPLICATES)
    if len(xy) > limits.GLOBAL_SAMPLES:
        raise GeostatError(
            tr(
                "Simulation at points takes up to {limit} of them, and there are {count}. "
                "Simulate on a grid.",
                limit=limits.GLOBAL_SAMPLES,
                count=len(xy),
            )
        )
    root = covariance_root(site_covariance(model, np.asarray(xy, float)))
    return dense.product(np.random.default_rng(seed).standard_normal((count, len(xy))), root.T)


def site_covariance(model: Model, xy: np.ndarray) -> np.ndarray:
    points = Points.of(xy - xy.mean(axis=0))
    return Covariance.of(model, float(np.hypot(*np.ptp(xy, axis=0)))).between(points, points)


def covariance_root(matrix: np.ndarray) -> np.ndarray:
    """R with RR′ = matrix, also where a very smooth model leaves it singular."""
    try:
        return dense.cholesky(matrix)
    except np.linalg.LinAlgError:
        values, vectors = dense.eigh(matrix)
        return vectors * np.sqrt(np.maximum(values, 0))
