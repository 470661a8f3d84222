"""What every predicting tool starts with: a model, its predictor, and a check of both."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import percent, tr
from ..data.samples import Samples
from ..errors import Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.hiding import Hiding
from ..kriging.predictor import Kriging
from ..models.model import Model
from ..progress import Progress, stage
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate, validate_like_map
from .value_notes import model_notes, wild_notes

_USELESS = 0.05


@dataclass(frozen=True, eq=False)
class Analysis:
    fit: Fit
    predictor: Kriging
    validation: Validation
    #: How samples are hidden to stand for the map's cells, and the check that the verdict rests on.
    hiding: Hiding
    verdict: Validation

    @property
    def samples(self) -> Samples:
        return self.predictor.samples

    @property
    def data(self) -> Samples:
        """The samples with any wild values damped."""
        return self.predictor.data

    @property
    def model(self) -> Model:
        """As used, with any nugget that was added for stability."""
        return self.predictor.model

    @property
    def informative(self) -> bool:
        return self.verdict.r_squared >= _USELESS

    @property
    def notes(self) -> tuple[Note, ...]:
        sources = (self.samples, self.fit, self.predictor, self.validation)
        return distinct(
            wild_notes(self.samples, self.model.damp_wild),
            *(source.notes for source in sources),
            model_notes(self.model, self.data),
            self.warnings,
        )

    @property
    def warnings(self) -> list[Note]:
        """Those that the verdict gives."""
        check, notes = self.verdict, []
        spoilt = len(self.samples.wild.rows) and not self.model.damp_wild
        if not self.informative and spoilt:
            text = tr(
                "The model predicts hidden samples hardly better than their mean, which a wild "
                "value can cause. Correct or damp it before acting on the map."
            )
            notes.append(warning(text, "spoilt_by_wild_value"))
        elif not self.informative:
            text = tr(
                "No useful spatial structure was found: the model predicts hidden samples hardly "
                "better than their mean. Do not act on patterns in the map; sample more densely "
                "or add a covariate."
            )
            notes.append(warning(text, "no_structure"))
        chance = 3 * np.sqrt(check.level * (1 - check.level) / len(np.unique(check.rows)))
        if check.coverage < check.level - max(0.05, chance):
            text = tr(
                "The standard errors are too small: {level} intervals held only {coverage} of the "
                "hidden samples.",
                level=percent(check.level),
                coverage=percent(check.coverage),
            )
            if self.model.adaptive:
                remedy = tr("Go by the typical error (RMSE), and add samples in the gaps.")
            else:
                remedy = tr("Try a larger nugget, a transform, or the automatic model.")
            notes.append(warning(f"{text} {remedy}", "errors_too_small"))
        return notes


def analyse(
    samples: Samples,
    settings: ModelSettings,
    neighbors: int,
    progress: Progress,
    places: np.ndarray | None = None,
    fit: Fit | None = None,
) -> Analysis:
    """For predictions at `places`, or over the samples' outline.

    `fit` is the result of these same settings, where the caller has it already.
    """
    fit = fit or fit_model(samples, settings, stage(progress, 0, 0.7))
    predictor = Kriging(samples, fit.model, neighbors, stage(progress, 0.7, 0.8))
    return checked(fit, predictor, places, settings.seed, stage(progress, 0.8, 1))


def checked(
    fit: Fit, predictor: Kriging, places: np.ndarray | None, seed: int, progress: Progress
) -> Analysis:
    samples = predictor.samples

    def plan() -> Hiding:
        if places is None:
            return Hiding.over_outline(predictor, seed)
        return Hiding.like(places, predictor, seed)

    hiding = interruptible(plan, progress, len(samples))
    check = validate_like_map(predictor, hiding, progress)
    return Analysis(fit, predictor, check, hiding, check)


def under_scheme(analysis: Analysis, scheme: ValidationSettings, progress: Progress) -> Analysis:
    """With the validation that the user chose. It gives the verdict too, unless it would flatter."""
    done = analysis.hiding.one_at_a_time and len(analysis.hiding.rows) == len(analysis.samples)
    if done and scheme == ValidationSettings(folds=scheme.folds, seed=scheme.seed):
        return analysis
    check = validate(analysis.predictor, scheme, progress)
    fair = analysis.hiding.one_at_a_time or scheme.scheme == "spatial_blocks"
    return replace(analysis, validation=check, verdict=check if fair else analysis.verdict)
