"""What every predicting tool starts with: a model, its predictor, and a check of both."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import percent, tr
from ..data.samples import Samples
from ..errors import Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.predictor import Kriging
from ..models.model import Model
from ..progress import Progress, stage
from ..validation.criteria import Validation
from ..validation.schemes import QUICK, ValidationSettings, validate

_USELESS = 0.05


@dataclass(frozen=True, eq=False)
class Analysis:
    fit: Fit
    predictor: Kriging
    validation: Validation

    @property
    def samples(self) -> Samples:
        return self.predictor.samples

    @property
    def model(self) -> Model:
        """As used, with any nugget that was added for stability."""
        return self.predictor.model

    @property
    def informative(self) -> bool:
        return self.validation.r_squared >= _USELESS

    @property
    def notes(self) -> tuple[Note, ...]:
        sources = (self.samples, self.fit, self.predictor, self.validation)
        return distinct(*(source.notes for source in sources), self._warnings())

    def _warnings(self) -> list[Note]:
        check, notes = self.validation, []
        if not self.informative:
            text = tr(
                "No useful spatial structure was found: the model predicts hidden samples hardly "
                "better than their mean. Do not act on patterns in the map; sample more densely "
                "or add a covariate."
            )
            notes.append(warning(text))
        chance = 3 * np.sqrt(check.level * (1 - check.level) / len(check.rows))
        if check.coverage < check.level - max(0.05, chance):
            text = tr(
                "The standard errors are too small: {level} intervals held only {coverage} of the "
                "hidden samples. Try a larger nugget, a transform, or check for outliers.",
                level=percent(check.level),
                coverage=percent(check.coverage),
            )
            notes.append(warning(text))
        return notes


def analyse(
    samples: Samples,
    settings: ModelSettings,
    neighbors: int,
    progress: Progress,
    validation: ValidationSettings | None = None,
    fit: Fit | None = None,
) -> Analysis:
    """`fit` is the result of these same settings, where the caller has it already."""
    fit = fit or fit_model(samples, settings, stage(progress, 0, 0.7))
    predictor = Kriging(samples, fit.model, neighbors, stage(progress, 0.7, 0.8))
    validation = validation or ValidationSettings(seed=settings.seed, limit=QUICK)
    return Analysis(fit, predictor, validate(predictor, validation, stage(progress, 0.8, 1)))


def negative_warning(samples: Samples, count: int) -> list[Note]:
    if not count or samples.values.min() < 0:
        return []
    text = tr(
        "Predictions below zero, although no sample is: {count}. They were left as computed. A "
        "log transform keeps them positive; with zeros in the data it needs a shift.",
        count=count,
    )
    return [warning(text)]
