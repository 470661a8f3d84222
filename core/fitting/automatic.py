"""The automatic model: one flexible form, held by weak priors. docs/automatic.md gives the reasons."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.moments import skewness_and_kurtosis
from ..data.quantities import natural_limits
from ..data.samples import Samples
from ..errors import Note
from ..kriging.predictor import Kriging
from ..models.bounds import Bounds, natural_bounds
from ..models.model import Model, Structure
from ..models.noise import PassError
from ..models.trend import Trend
from ..progress import Progress, stage, step
from ..threads import interruptible
from ..validation.schemes import ValidationSettings, validate
from .candidates import base_form
from .guard import guarded
from .likelihood import Likelihood
from .maximize import Surface, maximize
from .priors import ROUGH, SMOOTH, Priors
from .result import MANY_MODELS, Fit
from .settings import ModelSettings
from .space import Form
from .stripes import shows_between_passes
from .wells import over_orders, shortest_scale, well_form

#: The gain in log-likelihood, priors included, that each of these must bring. The log is held
#: against the root. A flat map needs `_FOR_FLAT` ÷ samples − `_FOR_PATTERN`.
_FOR_ROOT = 1.0
_FOR_LOG = 4.0
_FOR_ANISOTROPY = 1.0
_FOR_PASSES = 6.0
_FOR_PATTERN = 1.8
_FOR_FLAT = 90.0
#: Beyond this gain the anisotropy is beyond doubt, and its prior is widened.
_EVIDENT = 8.0
_WIDE = Priors(stretch=1.0)
#: A ratio up to this changes no map.
_SLIGHT = 1.15
#: A transform is tried beyond this skewness, and from this many samples.
_SKEWED = 0.2
_TRANSFORM_FROM = 10
_MANY_ZEROS = 0.03
#: Beyond this many samples only the likelier part is kept, which halves the work for every cell.
#: Two would fit such samples better, but can predict worse across wide gaps.
_TWO_PARTS_UP_TO = 10_000
_PRECISION = 1e-2
#: The scales of the two structures as shares of the diameter, and the nugget's ratio to each.
_STARTS = ((0.17, 0.35, 0.2), (0.03, 0.3, 0.5), (0.3, 0.03, 0.05), (0.02, 0.004, 0.05))


def fit_automatic(
    samples: Samples, trend: Trend, settings: ModelSettings, progress: Progress
) -> Fit:
    """The likeliest model, less any guess that hidden samples clearly reject."""
    likelihood = Likelihood(
        samples, trend, True, MANY_MODELS, settings.seed, progress, repeats=True
    )
    search = _Search(likelihood, settings)
    if over_orders(samples, settings):
        fit = search.of_wells(progress)
    else:
        fit = search.without((), stage(progress, 0, 0.85))
        fit = guarded(samples, fit, search.guesses, search.without, stage(progress, 0.85, 1))
    description = tr("REML with weak priors, {likelihood}", likelihood=likelihood.description)
    return replace(fit, description=description, explanation=_explain(fit.model))


class _Search:
    """Transform, error along passes and anisotropy are settled in turn, each from the last fit."""

    def __init__(self, likelihood: Likelihood, settings: ModelSettings) -> None:
        self._likelihood = likelihood
        self._samples = likelihood.samples
        self._settings = settings
        self._base = base_form(self._samples, settings)
        #: The last fit that had an error along passes, refitted without.
        self._off_passes: Fit | None = None

    def of_wells(self, progress: Progress) -> Fit:
        form = well_form(self._samples, self._base)
        form = replace(form, anisotropic=self._settings.anisotropy == "geometric")
        fit = maximize(self._likelihood, form, stage(progress, 0, 0.5), precision=_PRECISION)
        shortest = shortest_scale(self._samples)
        if fit.model.structures[0].scale < shortest:
            form = replace(form, fixed=replace(form.fixed, scale=shortest))
            fit = maximize(self._likelihood, form, stage(progress, 0.5, 1), precision=_PRECISION)
        fit = self._finished(fit)
        return replace(fit, model=replace(fit.model, median=True))

    def guesses(self, fit: Fit) -> list[str]:
        """What a fit has that the user did not ask for."""
        made = {
            "passes": fit.form.passes,
            "transform": fit.form.transformed and not self._base.transformed,
            "anisotropy": fit.form.anisotropic and self._settings.anisotropy == "automatic",
            "smoothness": SMOOTH in fit.form.families,
            "flatness": not fit.form.families,
        }
        return [guess for guess in made if made[guess]]

    def without(self, barred: Collection[str], progress: Progress) -> Fit:
        """The likeliest model that makes none of these guesses."""
        asked = self._settings.anisotropy == "geometric"
        if list(barred) == ["passes"] and self._off_passes is not None and not asked:
            # Stretching stays out, since the passes are still there for it to mimic.
            return self._finished(self._off_passes)
        fit = self._on_best_scale(barred, stage(progress, 0, 0.6))

        def refit(fit: Fit, part: int, **changes: Any) -> Fit:
            form = replace(fit.form, **changes)
            within = step(stage(progress, 0.6, 1), part, 4)
            return maximize(self._likelihood, form, within, start=fit.model, precision=_PRECISION)

        # Before anisotropy, which could mimic the passes and paint them into the map.
        if fit.form.passes:
            plain = self._off_passes = refit(fit, 0, passes=False)
            shown = shows_between_passes(fit.model, self._samples)
            fit = fit if shown and fit.height - plain.height >= _FOR_PASSES else plain
        notes = []
        free = self._settings.anisotropy == "automatic" and "anisotropy" not in barred
        if fit.form.passes and self._settings.anisotropy == "automatic":
            text = tr(
                "A machine leaves traces along passes and at their ends, so no stretched pattern "
                "was fitted. Set the anisotropy to geometric if there is a real one."
            )
            remedy = {"anisotropy": "geometric"}
            notes.append(Note(text, kind="anisotropy_along_passes", remedy=remedy))
        elif asked or (free and len(self._samples.hull) > 2):
            stretched = refit(fit, 1, anisotropic=True)
            gain = stretched.height - fit.height
            if gain > _EVIDENT:
                stretched = refit(stretched, 2, priors=_WIDE)
            if asked or (gain > _FOR_ANISOTROPY and stretched.model.most_stretched.ratio > _SLIGHT):
                fit = stretched
        may_be_flat = self._settings.try_nugget and self._samples.edge is None
        if may_be_flat and not asked and "flatness" not in barred:
            flat = refit(fit, 3, families=(), anisotropic=False, passes=False, priors=None)
            # A few samples cannot show that there is no pattern, so for them the flat map must win.
            margin = _FOR_FLAT / len(self._samples) - _FOR_PATTERN
            fit = flat if flat.height > fit.height - fit.log_prior + margin else fit
        return self._finished(fit, notes)

    def _on_best_scale(self, barred: Collection[str], progress: Progress) -> Fit:
        samples = self._samples
        track = interruptible(lambda: samples.track, progress, len(samples))
        smooth = "smoothness" not in barred
        two_parts = smooth and len(samples) <= _TWO_PARTS_UP_TO
        form = replace(
            self._base,
            families=(ROUGH, SMOOTH) if two_parts else (ROUGH,),
            fixed=replace(self._base.fixed, shape=1.5),
            passes=track is not None and "passes" not in barred,
            priors=Priors(),
        )
        plain = "transform" in barred or natural_limits(samples).signed
        forms = [form] if plain else _scales(samples, self._settings, form)
        fit = _best_scale(self._likelihood, forms, stage(progress, 0, 0.85))
        if two_parts or not smooth:
            return fit
        form = replace(fit.form, families=(SMOOTH,))
        other = _from_scratch(self._likelihood, form, [], stage(progress, 0.85, 1))
        return max(fit, other, key=lambda each: each.height)

    def _finished(self, fit: Fit, notes: Sequence[Note] = ()) -> Fit:
        bounds = natural_bounds(self._samples)
        return replace(
            fit, model=replace(fit.model, adaptive=True, bounds=bounds), notes=tuple(notes)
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
    if model.median:
        return tr(
            "These few samples span orders of magnitude, so the automatic model is “{model}” "
            "without a nugget, which passes through each of them.",
            model=model.label,
        )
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
