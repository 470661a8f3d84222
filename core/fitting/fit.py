"""The one way from samples and settings to a model."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...i18n import tr
from ..data.cleaning import require_variation
from ..data.samples import Samples
from ..errors import GeostatError, Note, distinct, warning
from ..kriging.learnt import less_effects
from ..models.families import FAMILIES
from ..models.trend import Design, Trend
from ..progress import Progress, silent, stage
from ..threads import interruptible, single_blas_thread
from .automatic import fit_automatic
from .candidates import nugget_is_open, open_forms, transform_is_open
from .comparison import Rivals, choose_by_likelihood, choose_by_validation
from .fixed_mean import complete_for
from .given import given_fit
from .learning import to_fit, with_effects
from .likelihood import Likelihood
from .maximize import Surface, maximize
from .result import MANY_MODELS, ONE_MODEL, Fit
from .settings import ModelSettings
from .space import Form
from .variogram_fit import fit_least_squares
from .wells import FEW_SAMPLES, over_orders

#: The priors of the automatic model carry it through with fewer samples than any other needs.
MIN_SAMPLES = 6
MIN_AUTOMATIC = 4


@single_blas_thread()
def fit_model(
    samples: Samples, settings: ModelSettings = ModelSettings(), progress: Progress = silent
) -> Fit:
    """The given model, or one fitted with whatever is automatic chosen from the data.

    Parameters
    ----------
    samples, settings
        The data, and how to arrive at a model.
    progress
        Gets the share done, and may raise `Cancelled`.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.fit_model(core.load_meuse("zinc")).model.transform.label
    'log'
    """
    samples = complete_for(samples, settings)
    names = settings.may_lack([*samples.covariates, *samples.factors])
    if settings.model is not None or not names:
        return _plain(samples, settings, progress)
    plain = _plain(samples.without(names), settings, stage(progress, 0, 0.4))
    fit = with_effects(samples, plain, names, settings, stage(progress, 0.4, 1))
    if not isinstance(plain.candidates, Rivals):
        return fit
    data = to_fit(samples, fit.model.damp_wild, stage(progress, 1, 1))
    return replace(fit, candidates=plain.candidates.beside(fit, data))


def without_learning(
    samples: Samples, settings: ModelSettings, progress: Progress = silent
) -> tuple[Samples, ModelSettings]:
    """For methods that know only a mean: what the automatic model learns is taken out beforehand."""
    samples = complete_for(samples, settings)
    names = settings.may_lack([*samples.covariates, *samples.factors])
    given = settings.model
    if given and (names or given.effects):
        model = given_fit(given, samples, settings).model
        settings = replace(settings, model=replace(given, effects=None, unused=()))
    elif names:
        model = fit_model(samples, settings, stage(progress, 0, 0.9)).model
    else:
        return samples, settings
    rest = less_effects(samples, replace(model, damp_wild=False), stage(progress, 0.9, 1))
    return rest, settings


def _plain(samples: Samples, settings: ModelSettings, progress: Progress) -> Fit:
    """A model that learns nothing new from covariates."""
    damp = interruptible(lambda: _damps(samples, settings), progress, len(samples))
    data = to_fit(samples, damp, progress)
    if settings.model is not None:
        fit = given_fit(settings.model, samples, settings)
    else:
        fit = _fitted(data, settings, progress)
        fit = replace(fit, model=replace(fit.model, unit_metres=samples.crs.unit_metres))
    bounds = settings.bounds_within(fit.model.bounds)
    # A lone spike in a machine's log is the machine's.
    peaks = damp and settings.keeps_peaks and fit.model.pass_error is None
    fit = replace(fit, model=replace(fit.model, bounds=bounds, damp_wild=damp, keep_peaks=peaks))
    if not settings.automatic or len(data) < MIN_SAMPLES + len(fit.coefficients) - 1:
        return fit
    compare = partial(_fitted, data, replace(settings, method="reml"))
    return replace(fit, candidates=Rivals(data, fit, compare))


def _damps(samples: Samples, settings: ModelSettings) -> bool:
    """Among a few wells that differ by orders of magnitude, no value is taken for wild unasked."""
    if settings.wild_values == "automatic" and settings.automatic:
        return not over_orders(samples.damped, settings)
    return settings.damps


def _fitted(samples: Samples, settings: ModelSettings, progress: Progress) -> Fit:
    trend = trend_of(samples, settings)
    notes = interruptible(lambda: _check(samples, trend, settings), progress, len(samples))
    if settings.automatic:
        fit = fit_automatic(samples, trend, settings, progress)
        return replace(fit, notes=distinct(notes, fit.notes))
    forms = open_forms(samples, settings)
    if settings.fixed.shape is not None and forms[0].fixed.shape is None:
        notes.append(
            Note(
                tr("This family has no shape, so the given one was not used."),
                kind="shape_not_used",
            )
        )
    sills = all(FAMILIES[family].has_sill for family in forms[0].families)
    if settings.method in ("least_squares", "classical") or (
        settings.method == "automatic" and not sills
    ):
        fit = _by_least_squares(samples, trend, forms, settings, progress)
    else:
        fit = _by_likelihood(samples, trend, forms, settings, progress)
    return replace(fit, notes=distinct(notes, fit.notes))


def trend_of(samples: Samples, settings: ModelSettings) -> Trend:
    """The mean that a fit with these settings has."""
    samples = samples.without(settings.may_lack([*samples.covariates, *samples.factors]))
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


def _check(samples: Samples, trend: Trend, settings: ModelSettings) -> list[Note]:
    require_variation(samples)
    fewest = MIN_AUTOMATIC if settings.automatic else MIN_SAMPLES
    needed = fewest + max(0, len(Design(trend, samples).names) - 1)
    if len(samples) < needed:
        raise GeostatError(
            tr(
                "Fitting this model needs at least {needed} samples, and there are {count}. Add "
                "samples, simplify the trend, or give a model file.",
                needed=needed,
                count=len(samples),
            )
        )
    count = int(samples.measured.sum())
    if count >= FEW_SAMPLES:
        return []
    text = tr(
        "{count} samples say little about spatial dependence, so the model and its errors are "
        "rough. Aim for 100, and at least 30.",
        count=count,
    )
    return [warning(text, "few_samples")]
