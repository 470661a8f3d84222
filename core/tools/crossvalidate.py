"""How well a model predicts, beside its rivals and two yardsticks."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError
from ..fitting.comparison import candidates_of
from ..fitting.result import Candidate, Fit
from ..geometry.filling import places_in
from ..kriging.hiding import QUICK
from ..predictors.analysis import Analysis, analyse, under_scheme
from ..predictors.methods import Kriged
from ..predictors.plan import Plan
from ..predictors.yardsticks import yardsticks
from ..progress import Progress, silent, stage, step
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate, without

#: With more samples, folds are too slow to repeat for every candidate.
_ALL_RIVALS_UP_TO = 5000
_FEW_RIVALS = 2


@dataclass(frozen=True)
class CrossValidationSettings:
    plan: Plan = Plan()
    validation: ValidationSettings = ValidationSettings()


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of the ranking. Yardsticks have no fit."""

    label: str
    validation: Validation
    fit: Fit | None = None
    chosen: bool = False


@dataclass(frozen=True, eq=False)
class CrossValidationResult:
    analysis: Analysis
    ranking: tuple[Entry, ...]

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return residual_columns(self.analysis.validation)


def residual_columns(check: Validation) -> dict[str, np.ndarray]:
    """For the samples in `check.rows`."""
    return {
        "observed": check.observed,
        "pred": check.predicted,
        "stderr": check.standard_error,
        "residual": check.residual,
        "zscore": check.standardized,
    }


def crossvalidate(
    samples: Samples,
    settings: CrossValidationSettings = CrossValidationSettings(),
    progress: Progress = silent,
) -> CrossValidationResult:
    analysis = validated(samples, settings, stage(progress, 0, 0.45))
    return beside_rivals(analysis, settings, stage(progress, 0.45, 1))


def validated(samples: Samples, settings: CrossValidationSettings, progress: Progress) -> Analysis:
    """The predictor alone."""
    analysis = like_its_map(samples, settings.plan, stage(progress, 0, 0.7))
    return under_scheme(analysis, settings.validation, stage(progress, 0.7, 1))


def like_its_map(samples: Samples, plan: Plan, progress: Progress) -> Analysis:
    """Checked for a map of the boundary, or else of the samples' outline."""
    boundary = plan.ground.boundary
    return analyse(samples, plan, places_in(boundary.union()) if boundary else None, progress)


def beside_rivals(
    analysis: Analysis,
    settings: CrossValidationSettings,
    progress: Progress,
    automatic: Fit | None = None,
) -> CrossValidationResult:
    """With the ranking, for which the other families are fitted and validated too.

    The candidates of an `automatic` fit, made earlier, compete with a given model.
    """
    scheme = settings.validation
    rivals = _rivals(analysis, settings.plan, automatic, stage(progress, 0, 0.3))
    own = analysis.validation
    many = len(analysis.samples) > _ALL_RIVALS_UP_TO
    if many and scheme.scheme != "leave_one_out":
        rivals = rivals[:_FEW_RIVALS]
    elif many and rivals:
        scheme = replace(scheme, limit=QUICK)
        own = validate(analysis.predictor, scheme, stage(progress, 0.3, 0.3))
    neighbors = settings.plan.neighbors if analysis.predictor.has_errors else 0
    candidates = []
    for index, fit in enumerate(rivals):
        part = step(stage(progress, 0.3, 1), index, len(rivals))
        predictor = analysis.predictor.by(Kriged(fit, neighbors), part)
        candidates.append(Candidate(fit, validate(predictor, scheme, part)))
    ranking = interruptible(
        lambda: rank(analysis, own, candidates, scheme),
        stage(progress, 1, 1),
        len(analysis.samples),
    )
    return CrossValidationResult(analysis, ranking)


def _rivals(analysis: Analysis, plan: Plan, automatic: Fit | None, progress: Progress) -> list[Fit]:
    """A method without a model is ranked beside the automatic one, and cokriging beside kriging."""
    method = analysis.predictor.method
    own = method.fit
    if isinstance(method, Kriged) and method.start:
        return [method.start]
    if own is None:
        with suppress(GeostatError):  # Inverse distance needs fewer samples than a fit does.
            kriging = Plan(ground=plan.ground, surfaces=plan.surfaces)
            return [automatic or analyse(analysis.measured, kriging, None, progress).fit]
        return []
    curve = (own.model.nugget, own.model.structures)
    fits = [candidate.fit for candidate in candidates_of(automatic or own, progress)]
    return [fit for fit in fits if (fit.model.nugget, fit.model.structures) != curve]


def _name(rival: Fit, own: Fit | None) -> str:
    if own and own.model.effects and not rival.model.effects:
        return tr("{model}, without covariates", model=rival.model.label)
    return rival.model.label


def rank(
    analysis: Analysis, own: Validation, rivals: Sequence[Candidate], scheme: ValidationSettings
) -> tuple[Entry, ...]:
    """The predictor in use with its `own` check, its rivals and the yardsticks, by their RMSE."""
    predictor = analysis.predictor
    fit = predictor.method.fit
    plain = fit and not fit.model.coregionalization
    entries = [Entry(fit.model.label if fit and plain else predictor.main.label, own, fit, True)]
    entries += [Entry(_name(rival.fit, fit), rival.validation, rival.fit) for rival in rivals]
    entries += [Entry(label, check) for label, check in yardsticks(predictor, scheme).items()]
    # All are judged on the same samples.
    entries = [replace(e, validation=without(e.validation, predictor.wild)) for e in entries]

    def order(entry: Entry) -> tuple[float, float]:
        """The log-likelihood breaks ties."""
        likelihood = entry.fit.log_likelihood if entry.fit else None
        return float(f"{entry.validation.rmse:.4g}"), np.inf if likelihood is None else -likelihood

    return tuple(sorted(entries, key=order))
