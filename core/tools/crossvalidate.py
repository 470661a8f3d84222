"""How well a model predicts, beside its rivals and two yardsticks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.samples import Samples
from ..fitting.comparison import candidates_of
from ..fitting.result import Candidate, Fit
from ..fitting.settings import ModelSettings
from ..kriging.hiding import QUICK
from ..kriging.predictor import Kriging
from ..progress import Progress, silent, stage, step
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate, without
from ..validation.yardsticks import yardsticks
from .analysis import Analysis, analyse, under_scheme

#: With more samples, folds are too slow to repeat for every candidate.
_ALL_RIVALS_UP_TO, _FEW_RIVALS = 5000, 2


@dataclass(frozen=True)
class CrossValidationSettings:
    model: ModelSettings = ModelSettings()
    validation: ValidationSettings = ValidationSettings()
    neighbors: int = 0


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
    automatic: Fit | None = None,
) -> CrossValidationResult:
    """The candidates of an `automatic` fit, made earlier, compete with a given model too."""
    known = automatic if settings.model.model is None else None
    analysis = validated(samples, settings, stage(progress, 0, 0.45), known)
    return beside_rivals(analysis, settings, stage(progress, 0.45, 1), automatic)


def validated(
    samples: Samples, settings: CrossValidationSettings, progress: Progress, fit: Fit | None = None
) -> Analysis:
    """The model alone. `fit` is the result of these same settings, where the caller has it."""
    analysis = analyse(
        samples, settings.model, settings.neighbors, stage(progress, 0, 0.7), fit=fit
    )
    return under_scheme(analysis, settings.validation, stage(progress, 0.7, 1))


def beside_rivals(
    analysis: Analysis,
    settings: CrossValidationSettings,
    progress: Progress,
    automatic: Fit | None = None,
) -> CrossValidationResult:
    """With the ranking, for which the other families are fitted and validated too."""
    scheme = settings.validation
    models = candidates_of(automatic or analysis.fit, stage(progress, 0, 0.3))
    # All are judged on the same values.
    samples = analysis.data
    rivals = [
        c.fit
        for c in models
        if (c.fit.model.nugget, c.fit.model.structures)
        != (analysis.fit.model.nugget, analysis.fit.model.structures)
    ]
    own = analysis.validation
    if len(samples) > _ALL_RIVALS_UP_TO and scheme.scheme != "leave_one_out":
        rivals = rivals[:_FEW_RIVALS]
    elif len(samples) > _ALL_RIVALS_UP_TO and rivals:
        scheme = replace(scheme, limit=QUICK)
        own = validate(analysis.predictor, scheme, stage(progress, 0.3, 0.3))
    candidates = [Candidate(analysis.fit, own)]
    for index, fit in enumerate(rivals):
        part = step(stage(progress, 0.3, 1), index, len(rivals))
        predictor = Kriging(samples, fit.model, settings.neighbors, part)
        candidates.append(Candidate(fit, validate(predictor, scheme, part)))
    ranking = interruptible(
        lambda: rank(analysis, candidates, scheme), stage(progress, 1, 1), len(samples)
    )
    return CrossValidationResult(analysis, ranking)


def rank(
    analysis: Analysis, candidates: Sequence[Candidate], scheme: ValidationSettings
) -> tuple[Entry, ...]:
    """By RMSE, the log-likelihood breaking ties. The first candidate is the chosen one."""
    entries = [
        Entry(c.fit.model.label, c.validation, c.fit, not i) for i, c in enumerate(candidates)
    ]
    entries += [Entry(label, check) for label, check in yardsticks(analysis.data, scheme).items()]
    entries = [
        replace(entry, validation=without(entry.validation, analysis.predictor.wild))
        for entry in entries
    ]

    def order(entry: Entry) -> tuple[float, float]:
        likelihood = entry.fit.log_likelihood if entry.fit else None
        return float(f"{entry.validation.rmse:.4g}"), np.inf if likelihood is None else -likelihood

    return tuple(sorted(entries, key=order))
