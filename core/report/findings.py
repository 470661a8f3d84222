"""A model and its cross-validation in plain words."""

from __future__ import annotations

from ...i18n import percent, show, tr
from ..models.model import Model
from ..tools.analysis import Analysis
from ..tools.krige import MapResult


def analysis_findings(analysis: Analysis) -> list[str]:
    dependence = dependence_finding(
        analysis.model, analysis.samples.crs.unit, analysis.samples.diameter
    )
    explanation = [analysis.fit.explanation] if analysis.fit.explanation else []
    return [accuracy_finding(analysis), coverage_finding(analysis), dependence, *explanation]


def dependence_finding(model: Model, unit: str, diameter: float) -> str:
    if not model.partial_sill:
        return tr(
            "Nearby samples are no more alike than distant ones, once the mean is allowed for."
        )
    if model.practical_range > diameter:
        text = tr("Samples keep growing more different with distance across the whole area.")
    else:
        text = tr(
            "Samples resemble each other up to about {distance} {unit} apart, and {share} of their "
            "variation is noise or too local to map.",
            distance=show(float(f"{model.practical_range:.2g}")),
            unit=unit,
            share=percent(round(model.nugget / model.sill, 2)),
        )
    if not model.anisotropic:
        return text
    longest = model.most_stretched
    direction = tr(
        "The pattern is stretched along azimuth {azimuth}°, {ratio} times as far as across it.",
        azimuth=round(longest.azimuth) % 180,
        ratio=show(longest.ratio, 2),
    )
    return f"{text} {direction}"


def accuracy_finding(analysis: Analysis) -> str:
    check = analysis.validation
    if not analysis.informative:
        return tr(
            "The map is not informative: hidden samples were predicted with a typical error of "
            "{error}, hardly better than by taking the mean.",
            error=show(check.rmse, 3),
        )
    if check.r_squared >= 0.5:
        verdict = tr("The predictions are good.")
    elif check.r_squared >= 0.2:
        verdict = tr("The predictions show the broad pattern, but miss much local detail.")
    else:
        verdict = tr("The predictions are weak: trust only the largest features.")
    detail = tr(
        "Hidden samples were predicted with a typical error (RMSE) of {error}, which accounts for "
        "{share} of their variation.",
        error=show(check.rmse, 3),
        share=percent(round(check.r_squared, 2)),
    )
    return f"{verdict} {detail}"


def coverage_finding(analysis: Analysis) -> str:
    return tr(
        "{coverage} of the hidden samples fell inside their {level} intervals; the closer these "
        "two are, the more the standard errors can be trusted.",
        coverage=percent(round(analysis.validation.coverage, 2)),
        level=percent(analysis.validation.level),
    )


def method_note(result: MapResult) -> str:
    """For the margin of a printed map."""
    analysis, grid = result.analysis, result.area.grid
    return tr(
        "Predicted from {count} samples by {predictor} ({model}), in cells of {size} {unit}. "
        "Typical error in cross-validation: {error}. CRS: {crs}.",
        count=len(analysis.samples),
        predictor=analysis.predictor.label,
        model=analysis.model.label,
        size=grid.cell_size,
        unit=grid.crs.unit,
        error=show(analysis.validation.rmse, 3),
        crs=grid.crs.name or tr("none"),
    )
