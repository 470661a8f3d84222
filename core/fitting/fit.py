"""The one way from samples and settings to a model."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import tr
from ..data.cleaning import require_variation
from ..data.samples import Samples
from ..errors import GeostatError, Note, distinct, warning
from ..models.families import FAMILIES
from ..models.trend import Design, Trend
from ..progress import Progress, silent, stage
from ..threads import interruptible, single_blas_thread
from .automatic import choose_by_likelihood, choose_by_validation
from .candidates import nugget_is_open, open_forms, transform_is_open
from .given import given_fit
from .likelihood import Likelihood
from .maximize import Surface, maximize
from .result import MANY_MODELS, ONE_MODEL, Fit
from .settings import ModelSettings
from .space import Form
from .variogram_fit import fit_least_squares

MIN_SAMPLES, FEW_SAMPLES = 6, 30


@single_blas_thread()
def fit_model(
    samples: Samples, settings: ModelSettings = ModelSettings(), progress: Progress = silent
) -> Fit:
    """The given model, or one fitted with whatever is automatic chosen from the data."""
    if settings.model is not None:
        return given_fit(settings.model, samples, settings)
    trend = trend_of(samples, settings)
    notes = interruptible(lambda: _check(samples, trend), progress, len(samples))
    forms = open_forms(samples, settings)
    if settings.fixed.shape is not None and forms[0].fixed.shape is None:
        notes.append(Note(tr("This family has no shape, so the given one was not used.")))
    sills = all(FAMILIES[family].has_sill for family in forms[0].families)
    if settings.method == "least_squares" or (settings.method == "automatic" and not sills):
        fit = _by_least_squares(samples, trend, forms, settings, progress)
    else:
        fit = _by_likelihood(samples, trend, forms, settings, progress)
    model = replace(fit.model, unit_metres=samples.crs.unit_metres)
    return replace(fit, model=model, notes=distinct(notes, fit.notes))


def trend_of(samples: Samples, settings: ModelSettings) -> Trend:
    return Trend(settings.trend, tuple(samples.covariates), tuple(samples.factors), settings.mean)


def _by_least_squares(
    samples: Samples, trend: Trend, forms: list[Form], settings: ModelSettings, progress: Progress
) -> Fit:
    def fit_form(form: Form, progress: Progress) -> Fit:
        return fit_least_squares(samples, trend, form, settings, progress)

    if len(forms) == 1:
        return fit_form(forms[0], progress)
    return choose_by_validation(samples, forms, fit_form, progress)


def _by_likelihood(
    samples: Samples, trend: Trend, forms: list[Form], settings: ModelSettings, progress: Progress
) -> Fit:
    restricted, try_transform = settings.method != "ml", transform_is_open(samples, settings)
    choosing = len(forms) > 1 or try_transform
    effort = MANY_MODELS if choosing else ONE_MODEL
    likelihood = Likelihood(samples, trend, restricted, effort, settings.seed, progress)
    main = stage(progress, 0, 0.95)
    if choosing:
        fit = choose_by_likelihood(likelihood, forms, try_transform, nugget_is_open(settings), main)
    else:
        fit = maximize(likelihood, forms[0], main)
    notes = Surface(likelihood, fit.form, stage(progress, 0.95, 1)).identification_notes(fit)
    return replace(fit, notes=(*fit.notes, *notes), effort=effort)


def _check(samples: Samples, trend: Trend) -> list[Note]:
    require_variation(samples)
    needed = MIN_SAMPLES + max(0, len(Design(trend, samples).names) - 1)
    if len(samples) < needed:
        raise GeostatError(
            tr(
                "Fitting this model needs at least {needed} samples, and there are {count}. Add "
                "samples, simplify the trend, or give a model file.",
                needed=needed,
                count=len(samples),
            )
        )
    if len(samples) >= FEW_SAMPLES:
        return []
    text = tr(
        "{count} samples say little about spatial dependence, so the model and its errors are "
        "rough. Aim for 100, and at least 30.",
        count=len(samples),
    )
    return [warning(text)]
