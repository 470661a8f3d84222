"""A model and its cross-validation in plain words."""

from __future__ import annotations

import math

from ...i18n import percent, show, tr
from ..kriging.inverse_distance import InverseDistance
from ..models.model import Model
from ..predictors.analysis import Analysis
from ..tools.krige import MapResult
from .covariates import covariate_findings

#: The share of the variation that good predictions account for, and those of the broad pattern.
_GOOD = 0.5
_BROAD = 0.2
#: Errors that differ by less than this share are about the same.
_ALIKE = 0.02


def analysis_findings(analysis: Analysis) -> list[str]:
    coverage = [coverage_finding(analysis)] if analysis.predictor.has_errors else []
    return [accuracy_finding(analysis), *coverage, *model_findings(analysis)]


def model_findings(analysis: Analysis) -> list[str]:
    model = analysis.predictor.model
    if model is None:
        return []
    dependence = dependence_finding(model, analysis.samples.crs.unit, analysis.samples.diameter)
    if model.effects:
        dependence = tr("Apart from the covariates' effects: {finding}", finding=dependence)
    found = [*covariate_findings(analysis), dependence, *filter(None, [analysis.fit.explanation])]
    if model.transform.active and not model.median:
        found.append(
            tr(
                "The values were rescaled for the fit, and each prediction is a mean in their own unit."
            )
        )
    return found


def yardstick_findings(analysis: Analysis) -> list[str]:
    """How the predictor compares with the usual inverse distance, unless it is that."""
    if isinstance(analysis.predictor.method, InverseDistance):
        return []
    own = analysis.verdict.rmse
    theirs = analysis.by_inverse_distance().rmse
    error = analysis.samples.amount(theirs, 3)
    if abs(own - theirs) <= _ALIKE * theirs:
        return [tr("Inverse distance would have about the same error, {error}.", error=error)]
    share = percent(round(abs(own / theirs - 1), 2)) if theirs else "∞"
    if own < theirs:
        return [
            tr(
                "The RMSE is {share} smaller than that of inverse distance, {error}.",
                share=share,
                error=error,
            )
        ]
    return [
        tr(
            "The RMSE is {share} larger than that of inverse distance, {error}.",
            share=share,
            error=error,
        )
    ]


def dependence_finding(model: Model, unit: str, diameter: float) -> str:
    if not model.partial_sill:
        return tr(
            "Nearby samples are no more alike than distant ones, once the mean is allowed for."
        )
    if model.reach > diameter:
        text = tr("Samples keep growing more different with distance across the whole area.")
    else:
        text = tr(
            "Samples resemble each other up to about {distance} {unit} apart, and {share} of their "
            "variation is noise or too local to map.",
            distance=show(float(f"{model.reach:.2g}")),
            unit=unit,
            share=percent(round(model.nugget / model.sill, 2)),
        )
    if not model.anisotropic:
        return text
    longest = model.most_stretched
    direction = tr(
        "The model reaches {ratio} times as far along azimuth {azimuth}° as across it.",
        azimuth=round(longest.azimuth) % 180,
        ratio=show(longest.ratio, 2),
    )
    return f"{text} {direction}"


def accuracy_finding(analysis: Analysis) -> str:
    text, check = _verdict(analysis), analysis.verdict
    if check.scheme == analysis.hiding.label and not analysis.hiding.one_at_a_time:
        text += " " + tr("They were hidden {scheme}.", scheme=check.scheme)
    if check is analysis.validation:
        return text
    flattering = tr(
        "With their near neighbours at hand ({scheme}) the error is {error}, which does not "
        "describe a map.",
        scheme=analysis.validation.scheme,
        error=analysis.samples.amount(analysis.validation.rmse, 3),
    )
    return f"{text} {flattering}"


def _verdict(analysis: Analysis) -> str:
    check = analysis.verdict
    if analysis.of_medians:
        return tr(
            "The map shows the median, and hidden samples were typically missed by a factor of "
            "{factor}. Trust it near the samples.",
            factor=show(float(f"{math.exp(analysis.judged.rmse):.2g}")),
        )
    if not analysis.informative:
        return tr(
            "The map is not informative: hidden samples were predicted with a typical error of "
            "{error}, hardly better than by taking the mean.",
            error=analysis.samples.amount(check.rmse, 3),
        )
    if analysis.explained >= _GOOD:
        verdict = tr("The predictions are good.")
    elif analysis.explained >= _BROAD:
        verdict = tr("The predictions show the broad pattern, but miss much local detail.")
    else:
        verdict = tr("The predictions are weak: trust only the largest features.")
    detail = tr(
        "Hidden samples were predicted with a typical error (RMSE) of {error}, which accounts for "
        "{share} of their variation.",
        error=analysis.samples.amount(check.rmse, 3),
        share=percent(min(round(analysis.explained, 2), 0.99)),
    )
    return f"{verdict} {detail}"


def weak_verdict(analysis: Analysis) -> str:
    """What a reader of the map alone must know; nothing where all is well."""
    return _verdict(analysis) if analysis.explained < _GOOD or analysis.of_medians else ""


def coverage_finding(analysis: Analysis) -> str:
    return tr(
        "{coverage} of the hidden samples fell inside their {level} intervals; the closer these "
        "two are, the more the standard errors can be trusted.",
        coverage=percent(round(analysis.verdict.coverage, 2)),
        level=percent(analysis.verdict.level),
    )


def method_note(result: MapResult) -> str:
    """For the margin of a printed map."""
    analysis = result.analysis
    return tr(
        "Predicted from {count} samples by {predictor}, in cells of {size} {unit}. Typical error "
        "of a prediction: {error}.",
        count=len(analysis.samples),
        predictor=analysis.predictor.label,
        size=result.area.grid.cell_size,
        unit=result.area.grid.crs.unit,
        error=analysis.samples.amount(analysis.verdict.rmse, 3),
    )
