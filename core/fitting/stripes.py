"""Samples logged along a machine's passes.

Each pass has its own sensor error, which looks like a pattern stretched along it. A model that
followed it would paint the passes into the map as stripes.
"""

from __future__ import annotations

import numpy as np

from ..data.passes import on_one_pass
from ..data.samples import Samples, pick_rows
from ..models.model import Model

_FROM, _IN_LINE, _SHARE, _DEGREES = 1000, -0.94, 0.12, 20


def pass_azimuths(samples: Samples) -> np.ndarray:
    """The heading at a number of samples, or nothing where they are not a dense log."""
    if len(samples) < _FROM:
        return np.empty(0)
    xy = samples.xy[pick_rows(len(samples), 2000)]
    distance, near = samples.tree.query(xy, [2, 3, 4])
    first, second = ((samples.xy[near[:, k]] - xy) / distance[:, k, None] for k in range(2))
    # On a square grid the third neighbour is as near as the first two.
    between = ((first * second).sum(axis=1) < _IN_LINE) & (distance[:, 2] > 1.01 * distance[:, 1])
    return (
        np.degrees(np.arctan2(*(first - second)[between].T))
        if between.mean() > 0.4
        else np.empty(0)
    )


def follows_passes(model: Model, azimuths: np.ndarray) -> bool:
    if not model.anisotropic or not len(azimuths):
        return False
    return bool(
        np.mean(np.abs((azimuths - model.structures[0].azimuth + 90) % 180 - 90) < _DEGREES)
        > _SHARE
    )


def shows_between_passes(model: Model, samples: Samples) -> bool:
    """Whether the next pass is near enough to tell a pass's error from the ground's own pattern."""
    if samples.track is None or model.pass_error is None:
        return False
    rows = pick_rows(len(samples), 200)
    distance, near = samples.tree.query(samples.xy[rows], min(400, len(samples)))
    other = ~on_one_pass(samples.track[near] - samples.track[rows, None], distance)
    gap = np.median(np.where(other, distance, distance[:, -1:]).min(axis=1))
    return bool(model.gamma(gap)[0] - model.nugget < 2 * model.pass_error.share * model.nugget)
