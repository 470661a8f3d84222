"""What is left of the samples once the effects that a model has learnt are taken out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.samples import Samples
from ..models.model import Model
from ..models.transform import Transform
from ..progress import Progress, silent
from ..simulation.points import covariance_root
from .predictor import Kriging


def less_effects(samples: Samples, model: Model, progress: Progress = silent) -> Samples:
    """The samples that the model's nugget and structures describe, in the data's unit.

    The effects are one draw from those that the samples allow. The likeliest ones would take some
    of the noise with them, and leave less variation than the model has.
    """
    samples = model.used(samples)
    if model.effects is None:
        return samples
    alone = replace(model, adaptive=False, damp_wild=False, coregionalization=None)
    kriging = Kriging(samples, alone, progress=progress)
    own = kriging.observations
    learnt = kriging.terms.of_effects(0)
    mean, covariance = kriging.solver.posterior
    noise = np.random.default_rng(0).standard_normal(mean[learnt].shape)
    drawn = mean[learnt] + covariance_root(covariance[learnt, learnt]) @ noise
    rest = own.columns - own.design[:, learnt] @ drawn
    plain = samples.without(model.effects.names)
    if samples.columns is not None:
        return plain.changed(values=rest[:, 0], columns=rest)
    # A constant is lost in the mean, and this one keeps the values within the transform's reach.
    return _with_scaled(plain, rest[:, 0] - rest.min() + own.values.min(), model.transform)


def _with_scaled(samples: Samples, scaled: np.ndarray, transform: Transform) -> Samples:
    """With these values on the model's scale, on which each sample keeps its own noise."""
    values = transform.inverse(scaled)
    stretch = np.exp(transform.log_slope(samples.values) - transform.log_slope(values))
    errors = None if samples.errors is None else samples.errors * stretch
    repeats = None if samples.repeats is None else samples.repeats * stretch[:, None] ** (0, 2)
    return samples.changed(
        values=values, errors=errors, repeats=repeats, censored=None, non_detects=None
    )
