"""The empirical variogram of a field, or of its residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.cleaning import require_variation
from ..data.samples import Samples
from ..errors import Note, distinct
from ..fitting.candidates import base_form
from ..fitting.fit import trend_of
from ..fitting.given import given_fit
from ..fitting.settings import ModelSettings
from ..fitting.variogram_fit import marginal_transform
from ..models.model import Model
from ..models.transform import Transform
from ..models.trend import Trend
from ..progress import Progress, silent
from ..variograms.empirical import Variogram, empirical_variogram
from ..variograms.residuals import describe_residuals, residuals

FEW_PAIRS = 30


@dataclass(frozen=True, eq=False)
class Prepared:
    """Samples after the transform and trend removal that the settings ask for."""

    data: Samples
    trend: Trend
    transform: Transform
    #: A given model, to draw beside them.
    model: Model | None
    notes: tuple[Note, ...]

    @property
    def description(self) -> list[str]:
        return describe_residuals(self.trend, self.transform)


@dataclass(frozen=True, eq=False)
class VariogramResult:
    view: Prepared
    variogram: Variogram
    notes: tuple[Note, ...]

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {
            name: getattr(self.variogram, name)
            for name in ("azimuth", "pairs", "distance", "gamma")
        }


def prepared(samples: Samples, settings: ModelSettings) -> Prepared:
    """For tools that fit nothing: an automatic transform is that of the given model, or none."""
    require_variation(samples)
    model, notes = None, samples.notes
    if settings.model is not None:
        fit = given_fit(settings.model, samples, settings)
        model, trend, transform, notes = (
            fit.model,
            fit.model.trend,
            fit.model.transform,
            notes + fit.notes,
        )
    else:
        trend = trend_of(samples, settings)
        transform = marginal_transform(samples, base_form(samples, settings))
    return Prepared(residuals(samples, trend, transform), trend, transform, model, notes)


def variogram(
    samples: Samples, settings: ModelSettings = ModelSettings(), progress: Progress = silent
) -> VariogramResult:
    view = prepared(samples, settings)
    result = empirical_variogram(view.data, settings.variogram, progress)
    return VariogramResult(view, result, distinct(view.notes, result.notes, _thin_classes(result)))


def _thin_classes(result: Variogram) -> list[Note]:
    thin = int((result.pairs < FEW_PAIRS).sum())
    text = tr(
        "Classes with fewer than {least} pairs, which are unreliable: {count}. Use fewer lags "
        "or directions for steadier points.",
        least=FEW_PAIRS,
        count=thin,
    )
    return [Note(text, warning=thin > len(result.pairs) / 3)] if thin else []
