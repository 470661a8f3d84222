"""A model that the user supplies, reconciled with the samples and the other settings."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, Note, warning
from ..models.model import Model
from ..models.transform import Transform
from ..models.trend import Trend
from .result import Fit
from .settings import Fixed, ModelSettings


def given_fit(model: Model, samples: Samples, settings: ModelSettings) -> Fit:
    """Settings left at their defaults defer to the model; others add to it, with a note."""
    notes = []
    own = model.trend
    idle = [name for name in model.idle if name in {**samples.covariates, **samples.factors}]
    if idle:
        text = tr(
            "These covariates did not help when the given model was fitted, and are not used: "
            "{names}.",
            names=", ".join(idle),
        )
        notes.append(Note(text, kind="covariates_not_used"))
    samples = samples.without(model.tried)
    trend = Trend(
        own.order if settings.trend == "constant" else settings.trend,
        tuple(dict.fromkeys([*own.covariates, *samples.covariates])),
        tuple(dict.fromkeys([*own.factors, *samples.factors])),
        own.mean if settings.mean is None else settings.mean,
    )
    if trend != own:
        text = tr(
            "The given model's mean ({old}) was changed to the one in the settings ({new}).",
            old=own.label,
            new=trend.label,
        )
        notes.append(Note(text, kind="model_mean_changed"))
    transform = _transform(model.transform, settings)
    if transform != model.transform:
        text = tr(
            "The given model was taken to describe the transformed values ({new}).",
            new=transform.label,
        )
        notes.append(Note(text, kind="model_transform_assumed"))
    metres = samples.crs.unit_metres
    if metres and model.unit_metres and abs(metres / model.unit_metres - 1) > 1e-12:
        model = model.in_unit(metres)
        notes.append(
            Note(
                tr("The model's distances were converted to {unit}.", unit=samples.crs.unit),
                kind="model_distances_converted",
            )
        )
    options = {settings.family, settings.method, settings.anisotropy}
    if (
        options != {"automatic"}
        or settings.nested
        or replace(settings.fixed, power=None) != Fixed()
    ):
        notes.append(
            warning(
                tr("A model was given, so the settings for fitting one were not used."),
                "fit_settings_not_used",
            )
        )
    return Fit(
        replace(model, trend=trend, transform=transform), "given", tr("given"), notes=tuple(notes)
    )


def _transform(own: Transform, settings: ModelSettings) -> Transform:
    power = 0.0 if settings.transform == "log" else settings.fixed.power
    if power is not None and not own.active and settings.transform != "none":
        return Transform(power, settings.shift)
    agrees = {"none": not own.active, "box_cox": own.active}.get(settings.transform, True)
    if agrees and power in (None, own.power):
        return own
    raise GeostatError(
        tr(
            "The given model's transform is “{own}”, and the settings ask for another. Leave the "
            "transform automatic, or fit a new model.",
            own=own.label,
        )
    )
