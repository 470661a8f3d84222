"""Fitting models to samples that fences or barriers set apart."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.space import NOWHERE, PLANE, REGION
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.comparison import with_models
from ..fitting.fit import MIN_SAMPLES, fit_model, trend_of
from ..fitting.result import Fit, Gain
from ..fitting.settings import ModelSettings
from ..models.model import Model, PolygonModel
from ..models.trend import Design
from ..progress import Progress, stage, step
from .methods import polygon_model

#: A fenced polygon with this many samples gets a model of its own.
OWN_MODEL_FROM = 100
#: More regions than this add little to a shared model, and each costs a term of its mean.
_MOST_POOLED = 100


def fit_on_ground(samples: Samples, settings: ModelSettings, progress: Progress) -> Fit:
    """The model that the regions share, which holds those of the polygons that have their own."""
    given = settings.model
    if given is not None:
        return _given(fit_model(samples, settings, progress), samples, settings)
    large = [region for region, rows in samples.members.items() if len(rows) >= OWN_MODEL_FROM]
    if not samples.space.fenced or len(samples.members) == 1:
        large = []
    split = 1 / (1 + len(large))
    fit = without_regions(fit_model(pooled(samples, settings), settings, stage(progress, 0, split)))
    polygons = []
    gains: dict[int, Gain | None] = dict.fromkeys(samples.members, fit.gain)
    for index, region in enumerate(large):
        part = step(stage(progress, split, 1), index, len(large))
        with suppress(GeostatError):  # Such as a polygon whose samples are all the same.
            own = fit_model(samples.in_region(region), settings, part)
            polygons.append(PolygonModel(*samples.space.anchor(region), own.model))
            fit = replace(fit, notes=distinct(fit.notes, own.notes))
            gains[region] = own.gain
    if polygons:
        fit = _with_one_verdict(fit, list(gains.values()))
    if samples.space.fenced and len(samples.members) > 1:
        text = tr(
            "Polygons mapped from their own samples: {count}. Those with fewer than {fewest} share "
            "one model.",
            count=len(samples.members),
            fewest=OWN_MODEL_FROM,
        )
        fit = replace(fit, notes=(*fit.notes, Note(text, kind="polygons_mapped_apart")))
    return replace(fit, model=replace(fit.model, polygons=tuple(polygons)))


def _with_one_verdict(fit: Fit, gains: list[Gain | None]) -> Fit:
    """Each polygon's own model has tried the covariates for itself."""
    helped = sorted(filter(None, gains), key=lambda gain: gain.share)
    notes = [note for note in fit.notes if note.kind != "covariates_helped"]
    if helped:
        text = tr(
            "The covariates helped in {count} of the {total} polygons, and were used only there. They "
            "lowered the error on hidden samples by up to {share}.",
            count=len(helped),
            total=len(gains),
            share=helped[-1].label,
        )
        notes = [note for note in notes if note.kind != "covariates_did_not_help"]
        notes.append(Note(text, kind="covariates_helped"))
    return replace(fit, notes=tuple(notes), gain=None)


def on_the_ground(samples: Samples) -> Samples:
    """Without those that are in no region."""
    placed = samples.regions != NOWHERE
    return samples if placed.all() else samples.take(placed)


def pooled(samples: Samples, settings: ModelSettings) -> Samples:
    """The samples to fit a shared model to. The steps between regions must not count for it."""
    samples = on_the_ground(samples)
    if not samples.divided:
        return samples
    regions = sorted(samples.members, key=lambda region: -len(samples.members[region]))
    # The extremes settle the bounds, and whether a transform can be used.
    extremes = samples.regions[[samples.values.argmin(), samples.values.argmax()]]
    chosen = samples.take(np.isin(samples.regions, [*regions[:_MOST_POOLED], *extremes]))
    spare = len(chosen) - len(chosen.members) + 1
    if spare < MIN_SAMPLES or not any(chosen.take(rows).varies for rows in chosen.members.values()):
        # The regions say nothing of how values vary within one, so their differences must.
        return samples.changed(space=PLANE)
    with suppress(GeostatError):  # A known mean, or a factor that follows the regions.
        apart = with_regions(chosen)
        terms = len(Design(trend_of(apart, settings), apart).names)
        if len(apart) >= MIN_SAMPLES + terms:
            return apart
    return chosen


def with_regions(samples: Samples) -> Samples:
    """With the factor of the regions, which are numbered as the samples reach them."""
    numbers = np.zeros(len(samples), np.intp)
    for number, rows in enumerate(samples.members.values(), 1):
        numbers[rows] = number
    return samples.changed(factors={**samples.factors, REGION: numbers.astype(str)})


def without_regions(fit: Fit) -> Fit:
    """For use in one region at a time."""
    if REGION not in fit.model.trend.factors:
        return fit

    def plain(model: Model) -> Model:
        factors = tuple(name for name in model.trend.factors if name != REGION)
        return replace(model, trend=replace(model.trend, factors=factors))

    # Each region estimates its own.
    return replace(with_models(fit, plain), coefficients=())


def _given(fit: Fit, samples: Samples, settings: ModelSettings) -> Fit:
    """The polygons' own models are reconciled with the settings, as the shared one has been."""
    model = fit.model
    parts = (samples.in_region(region) for region in samples.members)
    if model.polygons and not any(polygon_model(model, part) for part in parts):
        text = tr(
            "The given model holds models for separate polygons, and none of those is mapped on "
            "its own here. Only the model that they share was used."
        )
        fit = replace(fit, notes=(*fit.notes, warning(text, "polygon_models_not_used")))
    polygons = tuple(
        replace(own, model=fit_model(samples, replace(settings, model=own.model)).model)
        for own in model.polygons
    )
    return replace(fit, model=replace(model, polygons=polygons))
