"""Simulation at scattered points, from a Cholesky factor."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from .. import dense, limits
from ..errors import GeostatError, require_between
from ..models.covariance import Covariance, Points
from ..models.model import Model, as_model


def simulate_points(
    model: Model, xy: np.ndarray, count: int = 1, seed: int | np.random.Generator = 0
) -> np.ndarray:
    """Unconditional fields with mean zero, a row each. Without a sill only differences have meaning.

    Parameters
    ----------
    model, xy
        A `Model` or a `Fit`, and rows of x and y.
    count, seed
        How many fields. The same seed gives the same ones.

    Examples
    --------
    >>> from geostatistics import core
    >>> model = core.Model(0.1, (core.Structure("spherical", 1.0, 300),))
    >>> core.simulate_points(model, [(0, 0), (50, 0), (0, 80)], count=2).shape
    (2, 3)
    """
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
    root = covariance_root(site_covariance(as_model(model), np.asarray(xy, float)))
    return dense.product(np.random.default_rng(seed).standard_normal((count, len(xy))), root.T)


def site_covariance(model: Model, xy: np.ndarray) -> np.ndarray:
    """Among places, which may have further coordinates after x and y."""
    points = Points.of(xy - xy.mean(axis=0))
    return Covariance.of(model, float(np.linalg.norm(np.ptp(xy, axis=0)))).between(points, points)


def covariance_root(matrix: np.ndarray) -> np.ndarray:
    """R with RR′ = matrix, also where a very smooth model leaves it singular."""
    try:
        return dense.cholesky(matrix)
    except np.linalg.LinAlgError:
        values, vectors = dense.eigh(matrix)
        return vectors * np.sqrt(np.maximum(values, 0))
