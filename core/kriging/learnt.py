"""What is left of the samples once the effects that a model has learnt are taken out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..data.samples import Samples
from ..data.space import REGION
from ..errors import GeostatError
from ..models.model import Model
from ..models.transform import Transform
from ..progress import Progress, silent, step
from .predictor import Kriging


def less_effects(samples: Samples, model: Model, progress: Progress = silent) -> Samples:
    """The samples that the model's nugget and structures describe, in the data's unit.

    The effects are one draw from those that the samples allow. The likeliest ones would take some
    of the noise with them, and leave less variation than the model has.
    """
    samples = model.used(samples)
    if model.effects is None:
        return samples
    scaled = model.transform.forward(samples.responses)
    rest = scaled.copy()
    alone = replace(model, adaptive=False, damp_wild=False, coregionalization=None)
    for rows, kriging in kriged_apart(samples, alone, progress):
        learnt = kriging.terms.of_effects(0)
        mean, covariance = kriging.solver.posterior
        noise = np.random.default_rng(len(rows)).standard_normal(mean[learnt].shape)
        drawn = mean[learnt] + np.linalg.cholesky(covariance[learnt, learnt]) @ noise
        effects = kriging.observations.design[:, learnt] @ drawn
        rest[rows] -= effects - effects.mean(axis=0)
    plain = samples.without(model.effects.names)
    if samples.columns is not None:
        return plain.changed(values=rest[:, 0], columns=rest)
    # A constant is lost in the mean, and this one keeps the values within the transform's reach.
    return _with_scaled(plain, rest[:, 0] - rest.min() + scaled.min(), model.transform)


def kriged_apart(
    samples: Samples, model: Model, progress: Progress
) -> Iterator[tuple[np.ndarray, Kriging]]:
    """The rows and the kriging of each region that has enough samples for the model's mean."""
    factors = tuple(name for name in model.trend.factors if name != REGION)
    model = replace(model, trend=replace(model.trend, factors=factors))
    for index, (region, rows) in enumerate(samples.members.items()):
        part = step(progress, index, len(samples.members))
        try:
            kriging = Kriging(samples.in_region(region).without([REGION]), model, progress=part)
        except GeostatError:
            if samples.divided:
                continue
            raise
        yield rows, kriging


def _with_scaled(samples: Samples, scaled: np.ndarray, transform: Transform) -> Samples:
    """With these values on the model's scale, on which each sample keeps its own noise."""
    values = transform.inverse(scaled)
    stretch = np.exp(transform.log_slope(samples.values) - transform.log_slope(values))
    errors = None if samples.errors is None else samples.errors * stretch
    repeats = None if samples.repeats is None else samples.repeats * stretch[:, None] ** (0, 2)
    return samples.changed(
        values=values, errors=errors, repeats=repeats, censored=None, non_detects=None
    )
