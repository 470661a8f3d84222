"""Fitting a model, with what a researcher needs to judge it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...i18n import phrase, tr
from ..data.samples import Samples
from ..diagnostics.envelopes import Envelopes, envelopes
from ..errors import Note, distinct, require_choice
from ..fitting.comparison import candidates_of
from ..fitting.likelihood import Likelihood
from ..fitting.matern_table import matern_table
from ..fitting.profiles import Profile, free_parameters, profile
from ..fitting.ratio_tests import RatioTest, ratio_tests
from ..fitting.result import Fit
from ..fitting.settings import AUTOMATIC, ModelSettings
from ..fitting.variogram_fit import classes_for
from ..kriging.learnt import less_effects
from ..models.dependence import dependence_of
from ..predictors.analysis import Analysis, analyse
from ..predictors.plan import Plan
from ..progress import Progress, silent, stage, step
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings
from .crossvalidate import Entry, rank

INFERENCE = {"automatic": AUTOMATIC, "always": phrase("always"), "never": phrase("never")}
#: Profiles and ratio tests refit the model some hundred times.
INFERENCE_UP_TO = 500


@dataclass(frozen=True)
class FitSettings:
    model: ModelSettings = ModelSettings()
    #: Whether to compute profiles and ratio tests. “never” also leaves out envelopes and rivals.
    inference: str = "automatic"

    def __post_init__(self) -> None:
        require_choice("inference", self.inference, INFERENCE)


@dataclass(frozen=True, eq=False)
class FitResult:
    analysis: Analysis
    notes: tuple[Note, ...]
    envelopes: Envelopes | None = None
    tests: tuple[RatioTest, ...] = ()
    profiles: tuple[Profile, ...] = ()
    ranking: tuple[Entry, ...] = ()
    #: Where the Matérn family was asked for.
    materns: tuple[Fit, ...] = ()


def fit_and_assess(
    samples: Samples, settings: FitSettings = FitSettings(), progress: Progress = silent
) -> FitResult:
    brief = settings.inference == "never"
    analysis = analyse(samples, Plan(settings.model), None, stage(progress, 0, 1 if brief else 0.2))
    fit, seed = analysis.fit, settings.model.seed
    result = FitResult(analysis, analysis.notes)
    if brief:
        return result
    samples = less_effects(analysis.data, fit.model) if fit.model.effects else analysis.data
    candidates = candidates_of(fit, stage(progress, 0.2, 0.4))
    if candidates:
        scheme = ValidationSettings(limit=len(candidates[0].validation.rows))
        result = replace(
            result, ranking=rank(analysis, candidates[0].validation, candidates[1:], scheme)
        )
    classes = classes_for(fit.model, samples, settings.model.variogram)
    result = replace(
        result, envelopes=envelopes(samples, fit.model, classes, seed, stage(progress, 0.4, 0.45))
    )
    if fit.model.effects:
        text = tr(
            "Coefficients, AIC, profiles and ratio tests belong to classical regression. Ask for "
            "that to have them."
        )
        note = Note(text, kind="inference_needs_regression", remedy={"regression": True})
        return replace(result, notes=distinct(result.notes, [note]))
    if fit.log_likelihood is None:
        return result
    if settings.inference == "automatic" and len(samples) > INFERENCE_UP_TO:
        text = tr(
            "Profiles and ratio tests are slow beyond {limit} samples and were left out. Set them "
            "to “always” to have them.",
            limit=INFERENCE_UP_TO,
        )
        note = Note(text, kind="profiles_left_out", remedy={"inference": "always"})
        return replace(result, notes=distinct(result.notes, [note]))
    likelihood = Likelihood.of(fit, samples, seed, stage(progress, 0.45, 0.45))
    tests = ratio_tests(likelihood, fit, seed, stage(progress, 0.45, 0.6))
    names, rest = free_parameters(fit), stage(progress, 0.6, 0.9)
    profiles = [
        profile(likelihood, fit, name, progress=step(rest, i, len(names)))
        for i, name in enumerate(names)
    ]
    if settings.model.family == "matern" and not settings.model.nested:
        result = replace(
            result, materns=tuple(matern_table(samples, fit, seed, stage(progress, 0.9, 1)))
        )
    return replace(result, tests=tuple(tests), profiles=tuple(profiles))


def model_numbers(analysis: Analysis) -> dict[str, Any]:
    """What a paper says of a fitted model, by fixed names. Its words are in English."""
    fit = analysis.fit
    model = fit.model
    found: dict[str, Any] = {
        "nugget": model.nugget,
        "fit_r2": fit.r_squared,
        "fit_rss": fit.residual_squares,
    }
    if not model.has_sill:
        return {**found, "sill_reached": "no"}
    dependence = dependence_of(model, analysis.samples.spacing, analysis.samples.diameter)
    return {
        **found,
        "sill": model.sill,
        "practical_range": model.reach if model.adaptive else model.practical_range,
        "sill_reached": "yes" if dependence.reaches_sill else "no",
        "nugget_share": 100 * dependence.nugget_share,
        "cambardella": dependence.strength,
        "seidel_index": dependence.index.value,
        "seidel": dependence.index.strength,
    }


def validation_numbers(check: Validation) -> dict[str, float]:
    """What a paper says of a cross-validation, by fixed names."""
    return {
        "mean_error": check.mean_error,
        "rmse": check.rmse,
        "slope": check.slope,
        "r2": check.r_squared,
    }
