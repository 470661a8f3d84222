"""The automatic model: one flexible form, held by weak priors. docs/methods.md gives the reasons."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.moments import skewness_and_kurtosis
from ..data.samples import Samples
from ..errors import Note
from ..kriging.predictor import Kriging
from ..models.bounds import Bounds
from ..models.model import Model, Structure
from ..models.noise import PassError
from ..models.trend import Trend
from ..progress import Progress, stage, step
from ..threads import interruptible
from ..validation.schemes import ValidationSettings, validate
from .candidates import base_form
from .likelihood import Likelihood
from .maximize import Surface, maximize
from .priors import ROUGH, SMOOTH, Priors
from .result import MANY_MODELS, Fit
from .settings import ModelSettings
from .space import Form
from .stripes import shows_between_passes

#: The gain in log-likelihood, priors included, that each of these must bring.
_FOR_ROOT, _FOR_LOG, _FOR_ANISOTROPY, _FOR_PASSES = 1.0, 4.0, 1.0, 6.0
_FOR_PATTERN, _FOR_FLAT = 1.8, 90.0
#: Beyond this gain the anisotropy is beyond doubt, and its prior is widened.
_EVIDENT, _WIDE = 8.0, Priors(stretch=1.0)
#: A ratio up to this changes no map.
_SLIGHT = 1.15
_SKEWED, _TRANSFORM_FROM, _MANY_ZEROS = 0.2, 10, 0.03
#: Beyond this many samples only the likelier part is kept, which halves the work for every cell.
_TWO_PARTS_UP_TO = 10_000
_PRECISION = 1e-2
#: The scales of the two structures as shares of the diameter, and the nugget's ratio to each.
_STARTS = ((0.17, 0.35, 0.2), (0.03, 0.3, 0.5), (0.3, 0.03, 0.05), (0.02, 0.004, 0.05))


def fit_automatic(
    samples: Samples, trend: Trend, settings: ModelSettings, progress: Progress
) -> Fit:
    """Transform, error along passes and anisotropy are settled in turn, each from the last fit."""
    likelihood = Likelihood(
        samples, trend, True, MANY_MODELS, settings.seed, progress, repeats=True
    )
    base = base_form(samples, settings)
    form = replace(
        base,
        families=(ROUGH, SMOOTH) if len(samples) <= _TWO_PARTS_UP_TO else (ROUGH,),
        fixed=replace(base.fixed, shape=1.5),
        passes=interruptible(lambda: samples.track, progress, len(samples)) is not None,
        priors=Priors(),
    )
    fit = _best_scale(likelihood, _scales(samples, settings, form), stage(progress, 0, 0.5))

    def refit(fit: Fit, part: int, **changes: Any) -> Fit:
        form, within = replace(fit.form, **changes), step(stage(progress, 0.5, 1), part, 5)
        return maximize(likelihood, form, within, start=fit.model, precision=_PRECISION)

    if len(form.families) == 1:
        other = replace(fit.form, families=(SMOOTH,))
        fit = max(
            fit,
            _from_scratch(likelihood, other, [], stage(progress, 0.5, 0.6)),
            key=lambda f: f.height,
        )

    # Before anisotropy, which could mimic the passes and paint them into the map.
    if fit.form.passes:
        plain = refit(fit, 1, passes=False)
        if fit.height - plain.height < _FOR_PASSES or not shows_between_passes(fit.model, samples):
            fit = plain
    notes, asked = [], settings.anisotropy == "geometric"
    if fit.form.passes and settings.anisotropy == "automatic":
        text = tr(
            "A machine leaves traces along passes and at their ends, so no stretched pattern was "
            "fitted. Set the anisotropy to geometric if there is a real one."
        )
        notes.append(Note(text, kind="anisotropy_along_passes", remedy={"anisotropy": "geometric"}))
    elif asked or (settings.anisotropy == "automatic" and len(samples.hull) > 2):
        stretched = refit(fit, 2, anisotropic=True)
        gain = stretched.height - fit.height
        if gain > _EVIDENT:
            stretched = refit(stretched, 3, priors=_WIDE)
        if asked or (gain > _FOR_ANISOTROPY and stretched.model.most_stretched.ratio > _SLIGHT):
            fit = stretched
    if settings.try_nugget and not asked:
        flat = refit(fit, 4, families=(), anisotropic=False, passes=False, priors=None)
        # A few samples cannot show that there is no pattern, so for them the flat map must win.
        if flat.height > fit.height - fit.log_prior + _FOR_FLAT / len(samples) - _FOR_PATTERN:
            fit = flat
    model = replace(fit.model, adaptive=True, bounds=Bounds.evident_in(samples.values))
    return replace(
        fit,
        model=model,
        description=tr("REML with weak priors, {likelihood}", likelihood=likelihood.description),
        notes=tuple(notes),
        explanation=_explain(model),
    )


def _scales(samples: Samples, settings: ModelSettings, form: Form) -> list[Form]:
    """The form as it is and, for skewed values without negatives, under square root and log."""
    values = samples.values + settings.shift
    if (
        settings.transform != "automatic"
        or form.transformed
        or settings.mean is not None
        or len(values) < _TRANSFORM_FROM
        or values.min() < 0
        or skewness_and_kurtosis(values)[0] < _SKEWED
    ):
        return [form]
    shift = settings.shift + (0.0 if values.min() else np.percentile(values[values > 0], 10))
    return [form] + [
        replace(form, transformed=True, shift=float(shift), fixed=replace(form.fixed, power=power))
        for power in (0.5, 0.0)
    ]


def _best_scale(likelihood: Likelihood, forms: list[Form], progress: Progress) -> Fit:
    samples = likelihood.samples
    fits: list[Fit] = []
    for index, form in enumerate(forms):
        fits.append(_from_scratch(likelihood, form, fits, step(progress, index, len(forms))))
        if index == 1 and fits[1].height < fits[0].height + _FOR_ROOT:
            return fits[0]
    if len(fits) == 1:
        return fits[0]
    root, logged = fits[1:]
    if logged.height < root.height + _FOR_LOG:
        return root
    if np.mean(samples.values == 0) < _MANY_ZEROS:
        return logged
    # Ties at zero flatter the likelihood of the log, so hidden samples decide.
    return min(root, logged, key=lambda fit: _loss(samples, fit.model, stage(progress, 1, 1)))


def _from_scratch(
    likelihood: Likelihood, form: Form, earlier: list[Fit], progress: Progress
) -> Fit:
    """Starting at the likeliest of the last fit and a few typical models."""
    samples = likelihood.samples
    surface = Surface(likelihood, form, stage(progress, 0, 0))
    sill = float(samples.responses.var(axis=0).mean()) / 2
    models = [fit.model for fit in earlier[-1:]]
    shared = PassError(0.7, 8 * samples.spacing) if form.passes else None
    for rough, smooth, nugget in _STARTS:
        parts = {
            ROUGH: Structure(ROUGH, sill, rough * samples.diameter),
            SMOOTH: Structure(SMOOTH, sill, smooth * samples.diameter, form.fixed.shape),
        }
        structures = tuple(parts[family] for family in form.families)
        models.append(Model(nugget * sill, structures, pass_error=shared))
    return maximize(likelihood, form, progress, start=surface.highest(models), precision=_PRECISION)


def _loss(samples: Samples, model: Model, progress: Progress) -> float:
    model = replace(model, adaptive=True, bounds=Bounds(0.0))
    predictor = Kriging(samples, model, progress=progress)
    check = validate(predictor, ValidationSettings(limit=1000), progress)
    return check.rmse * check.interval_score


def _explain(model: Model) -> str:
    if len(model.structures) == 1:
        return tr(
            "The automatic model is “{model}”, the likelier of a rough and a smooth one.",
            model=model.label,
        )
    if not model.structures:
        return tr(
            "No model with spatial dependence described the samples better than pure noise, so "
            "the pure nugget was chosen."
        )
    return tr(
        "The automatic model is “{model}”: a rough and a smooth part, fitted together and kept "
        "near typical values where the samples say little.",
        model=model.label,
    )
