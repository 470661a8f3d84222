"""Smooth models without a nugget give systems too near singular to solve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import tr
from .. import dense
from ..data.samples import Samples
from ..errors import Note, warning
from ..models.covariance import Covariance, Points
from ..models.model import Model

ADDED_SHARE = 1e-6
_SMALLEST_EIGENVALUE = 1e-10
_WHOLE, _NEIGHBORS = 1500, 160


def stabilise(model: Model, samples: Samples) -> tuple[Model, tuple[Note, ...]]:
    """The model itself where it is safe, and otherwise with a tiny nugget and a note of it."""
    covariance = Covariance.of(model, samples.diameter)
    variance = float(covariance.total[0, 0])
    if model.nugget >= 100 * _SMALLEST_EIGENVALUE * variance:
        return model, ()
    points = Points.of(samples.coordinates - samples.coordinates.mean(axis=0))
    if len(samples) <= _WHOLE:
        sets = [np.arange(len(samples))]
    else:
        probe = samples.xy[:: 1 + len(samples) // 100_000]
        crowded = np.argsort(samples.tree.query(probe, 3)[0][:, 2])[:16]
        sets = list(samples.tree.query(probe[crowded], _NEIGHBORS)[1])
    try:
        for rows in sets:
            matrix = covariance.among(points[rows])
            dense.cholesky(matrix - _SMALLEST_EIGENVALUE * variance * np.eye(len(rows)))
    except np.linalg.LinAlgError:
        # Without a sill the variance is mostly an arbitrary constant, so far less of it will do.
        nugget = (ADDED_SHARE if model.has_sill else 10 * _SMALLEST_EIGENVALUE) * variance
        text = tr(
            "The model is too smooth to solve without a nugget, so one of {nugget} was added. If "
            "the map overshoots, fit a real nugget or choose a rougher family.",
            nugget=nugget,
        )
        return replace(model, nugget=max(nugget, model.nugget)), (warning(text, "nugget_added"),)
    return model, ()
