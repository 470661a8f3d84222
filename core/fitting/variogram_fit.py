"""Least squares from samples: choosing the variogram, and iterating the generalised weights."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import boxcox

from ...i18n import tr
from ..data.samples import Samples
from ..errors import Note
from ..models.model import Model
from ..models.noise import SampleNoise
from ..models.transform import POWER_SPAN, Transform
from ..models.trend import Trend
from ..progress import Progress, stage
from ..simulation.points import site_covariance
from ..variograms.binned import MAX_SITES, BinnedPairs
from ..variograms.empirical import VariogramSettings, empirical_variogram
from ..variograms.residuals import residuals
from .least_squares import Weights, fit_variogram
from .result import Fit
from .settings import ModelSettings
from .space import Form

#: More pairs than this change neither a fit nor a figure.
ENOUGH_PAIRS = 1e7


def fit_least_squares(
    samples: Samples, trend: Trend, form: Form, settings: ModelSettings, progress: Progress
) -> Fit:
    transform = marginal_transform(samples, form)
    data = residuals(samples, trend, transform)
    classes = settings.variogram
    if not form.anisotropic:
        classes = replace(classes, directions=1, tolerance=None)
    elif classes.directions < 3:
        classes = replace(classes, directions=4, tolerance=None)
    weights = Weights(settings.weighting, settings.distance_power)

    def fit_to(classes: VariogramSettings, progress: Progress) -> Fit:
        variogram = empirical_variogram(data, classes, progress, max_pairs=ENOUGH_PAIRS)
        return fit_variogram(variogram, data, form, weights)

    fit = fit_to(classes, stage(progress, 0, 0.5))
    closer = classes_for(fit.model, data, classes)
    if closer != classes:
        fit = fit_to(closer, stage(progress, 0.5, 1))
    if settings.weighting == "generalized":
        fit = _generalized(fit, data, form, closer, stage(progress, 0.5, 1))
    model = replace(fit.model, trend=trend, transform=transform)
    noise = SampleNoise.of(samples, transform, repeats=False)
    if noise is not None and form.fixed.nugget is None:
        # The variogram includes the measurement errors, which kriging adds to the nugget again.
        least = 0.0 if model.partial_sill else 1e-6 * model.nugget
        model = replace(model, nugget=max(model.nugget - float(noise.measured.mean()), least))
    return replace(fit, model=model)


def classes_for(model: Model, samples: Samples, settings: VariogramSettings) -> VariogramSettings:
    """Shorten an automatic cutoff that would squeeze the model's rise into the first classes."""
    cutoff = max(
        3 * (model.reach if model.adaptive else model.practical_range), 20 * samples.spacing
    )
    if settings.cutoff is None and cutoff < 0.6 * settings.classes(samples)[0]:
        return replace(settings, cutoff=cutoff)
    return settings


def make_transform(samples: Samples, form: Form, power: float | None) -> Transform:
    if not form.transformed:
        return Transform()
    size = float(np.median(np.abs(samples.values + form.shift)))
    tiny = 0 < size < 1e-3 and form.fixed.power != 0
    return Transform(power, form.shift, float(10 ** np.floor(np.log10(size))) if tiny else 1.0)


def marginal_transform(samples: Samples, form: Form) -> Transform:
    """A variogram cannot choose a Box-Cox power, so the values' own distribution does."""
    if not form.transformed or form.fixed.power is not None:
        return make_transform(samples, form, form.fixed.power)
    logs = Transform(0.0, form.shift).forward(samples.values[:: 1 + len(samples) // 20_000])
    values = np.exp(logs - logs.mean())
    # With a geometric mean of one the Jacobian vanishes, and the least variance is the likeliest.
    power = min(np.linspace(*POWER_SPAN, 41), key=lambda power: boxcox(values, power).var())
    return make_transform(samples, form, float(power))


def _generalized(
    fit: Fit, data: Samples, form: Form, classes: VariogramSettings, progress: Progress
) -> Fit:
    some = data.subsample(MAX_SITES)
    pairs = BinnedPairs(some, classes)
    variogram = empirical_variogram(some, classes)
    for round_ in range(4):
        progress(round_ / 4)
        sites = site_covariance(fit.model, some.coordinates)
        fit = fit_variogram(
            variogram, some, form, Weights("generalized", 0, pairs.covariance(sites))
        )
    if some is data:
        return fit
    text = tr(
        "The variogram uses a random {count} of the {total} samples.",
        count=len(some),
        total=len(data),
    )
    return replace(fit, notes=(*fit.notes, Note(text, kind="variogram_subsampled")))
