"""The empirical variogram of a field, or of its residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.cleaning import require_variation
from ..data.samples import Samples
from ..diagnostics.model_grid import GRID_FAMILIES
from ..diagnostics.monte_carlo import subsample_notes
from ..diagnostics.tggeo import quantile_models
from ..errors import GeostatError, Note, distinct, require_between
from ..fitting.batch import closest_family
from ..fitting.candidates import base_form
from ..fitting.fit import trend_of, without_learning
from ..fitting.given import given_fit
from ..fitting.settings import ModelSettings
from ..fitting.variogram_fit import marginal_transform
from ..models.model import Model
from ..models.transform import Transform
from ..models.trend import Trend
from ..progress import Progress, silent
from ..variograms.binned import MAX_SITES
from ..variograms.empirical import Variogram, empirical_variogram
from ..variograms.quantiles import QuantileVariogram, quantile_variogram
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
class Bootstrap:
    """A quantile variogram, and a model for each of its curves where they are omnidirectional."""

    quantiles: QuantileVariogram
    family: str
    models: list[Model]


@dataclass(frozen=True, eq=False)
class VariogramResult:
    view: Prepared
    variogram: Variogram
    notes: tuple[Note, ...]
    bootstrap: Bootstrap | None = None

    @property
    def columns(self) -> dict[str, np.ndarray]:
        own = {
            name: getattr(self.variogram, name)
            for name in ("azimuth", "pairs", "distance", "gamma")
        }
        return {**own, **self.bootstrap.quantiles.columns} if self.bootstrap else own


def prepared(samples: Samples, settings: ModelSettings) -> Prepared:
    """For tools that fit nothing: an automatic transform is that of the given model, or none."""
    require_variation(samples)
    samples, settings = without_learning(samples, settings)
    model, notes = None, samples.notes
    if settings.model is not None:
        fit = given_fit(settings.model, samples, settings)
        model = fit.model
        trend = fit.model.trend
        transform = fit.model.transform
        notes = notes + fit.notes
    else:
        trend = trend_of(samples, settings)
        transform = marginal_transform(samples, base_form(samples, settings))
    return Prepared(residuals(samples, trend, transform), trend, transform, model, notes)


def variogram(
    samples: Samples,
    settings: ModelSettings = ModelSettings(),
    progress: Progress = silent,
    replicates: int = 0,
) -> VariogramResult:
    """With `replicates`, the bootstrap quantile variogram."""
    view = prepared(samples, settings)
    if replicates:
        data = view.data.subsample(MAX_SITES, settings.seed)
        resampled = bootstrap(data, settings, replicates, progress)
        points = resampled.quantiles.variogram
        return VariogramResult(
            view,
            points,
            distinct(view.notes, subsample_notes(data, samples), _thin_classes(points)),
            resampled,
        )
    result = empirical_variogram(view.data, settings.variogram, progress)
    return VariogramResult(view, result, distinct(view.notes, result.notes, _thin_classes(result)))


def bootstrap(
    data: Samples, settings: ModelSettings, replicates: int, progress: Progress
) -> Bootstrap:
    require_between("replicates", replicates, 19, limits.REPLICATES)
    if settings.variogram.estimator != "matheron":
        raise GeostatError(
            tr(
                "The quantile variogram resamples Matheron's estimator. Choose that one, or no "
                "replicates."
            )
        )
    quantiles = quantile_variogram(data, settings.variogram, replicates, settings.seed, progress)
    points = quantiles.variogram
    family = (
        settings.family
        if settings.family in GRID_FAMILIES
        else closest_family(points, data, GRID_FAMILIES)
    )
    return Bootstrap(
        quantiles, family, [] if points.directional else quantile_models(quantiles, data, family)
    )


def _thin_classes(result: Variogram) -> list[Note]:
    thin = int((result.pairs < FEW_PAIRS).sum())
    text = tr(
        "Classes with fewer than {least} pairs, which are unreliable: {count}. Use fewer lags "
        "or directions for steadier points.",
        least=FEW_PAIRS,
        count=thin,
    )
    return [Note(text, warning=thin > len(result.pairs) / 3, kind="thin_classes")] if thin else []
