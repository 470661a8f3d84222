"""The report of a fitted model."""

from __future__ import annotations

from functools import partial

from ...i18n import percent, show, tr
from ..diagnostics.envelopes import REPLICATES, Envelopes
from ..figures import likelihood, variograms
from ..figures.canvas import draw
from ..fitting.result import Fit
from ..fitting.settings import METHODS, parameter_label
from ..models.dependence import dependence_of, power_index
from ..progress import Progress, silent
from ..tools.fit import FitResult
from .covariates import covariate_sections
from .document import Picture, Report, Section, Table, facts
from .findings import analysis_findings
from .ranking import ranking_section
from .sections import criterion, model_section, p_text, validation_section


def fit_report(result: FitResult, progress: Progress = silent) -> Report:
    analysis, samples, fit = result.analysis, result.analysis.samples, result.analysis.fit
    opening = tr(
        "The model of “{name}” is “{model}”, from {count} samples ({method}).",
        name=samples.heading,
        model=fit.model.label,
        count=len(samples),
        method=fit.description,
    )
    sections = [model_section(samples, fit, fit.model, progress), *covariate_sections(analysis)]
    if fit.model.has_sill:
        sections.append(_strength(result))
    elif len(fit.model.structures) == 1:
        sections.append(_strength_without_sill(result))
    if len(fit.coefficients) > 1:
        sections.append(_covariances(fit))
    if result.materns:
        sections.append(_materns(result))
    if result.envelopes:
        sections.append(_envelopes(result, result.envelopes))
    if result.profiles:
        sections.append(_profiles(result))
    if result.tests:
        sections.append(_tests(result))
    progress(1.0)
    if result.ranking:
        sections.append(ranking_section(analysis, result.ranking))
    sections.append(validation_section(analysis))
    return Report(
        tr("Model of {name}", name=samples.heading),
        [opening, *analysis_findings(analysis)],
        sections,
        result.notes,
        methods=("variogram", "Oliveira"),
    )


def _strength(result: FitResult) -> Section:
    samples = result.analysis.samples
    found = dependence_of(result.analysis.fit.model, samples.spacing, samples.diameter)
    index = found.index
    rows = [
        (tr("Nugget's share of the sill"), percent(found.nugget_share)),
        (tr("Cambardella's class"), tr(found.strength)),
        (tr("Seidel's index"), f"{show(index.value, 3)} ({tr(index.strength)})"),
    ]
    caption = [
        tr(
            "The class looks only at the nugget; the index also sets the range against the size of "
            "the area."
        )
    ]
    if not found.reaches_sill:
        caption.append(no_sill_text(f"{show(samples.diameter / 2, 3)} {samples.crs.unit}"))
    if found.is_steep:
        caption.append(steep_text())
    if found.is_extended:
        caption.append(extended_index_text())
    return Section(tr("Strength of spatial dependence"), [facts(rows, " ".join(caption))])


def no_sill_text(distance: str) -> str:
    """What to say of a model that still rises at this distance."""
    return tr(
        "No sill is reached within {distance}, which is half the largest distance between samples. "
        "The sill and the range are extrapolated, so dependence is judged by the semivariance at "
        "that distance.",
        distance=distance,
    )


def steep_text() -> str:
    """What to say of a model that rises before the first samples."""
    return tr(
        "Part of the model's rise lies at shorter distances than were sampled, and counts as nugget "
        "in judging dependence."
    )


def extended_index_text() -> str:
    """What to say where Seidel's index is used beyond its three families."""
    return tr(
        "Seidel's index was made for the spherical, exponential and Gaussian families. Here it is "
        "carried over to another, by that family's mean correlation within its range."
    )


def _strength_without_sill(result: FitResult) -> Section:
    model, samples = result.analysis.fit.model, result.analysis.samples
    rows = [
        (label, f"{show(index.value, 3)} ({tr(index.strength)})")
        for label, index in (
            (tr("Spatial dependence index"), power_index(model)),
            (tr("The same at half the largest distance"), power_index(model, samples.diameter / 2)),
        )
    ]
    caption = tr(
        "Barbosa's index, which Campos uses, sets the rise over one unit of distance ({unit}) against "
        "the nugget, so it changes with that unit. The second form does not.",
        unit=samples.crs.unit,
    )
    return Section(tr("Strength of spatial dependence"), [facts(rows, caption)])


def _covariances(fit: Fit) -> Section:
    names = [coefficient.name for coefficient in fit.coefficients]
    rows = [(coefficient.name, *coefficient.covariances) for coefficient in fit.coefficients]
    return Section(tr("Covariance of the coefficients"), [Table(("", *names), rows)])


def _materns(result: FitResult) -> Section:
    header = (
        tr("Fitted by"), tr("Mean"), tr("Shape"), tr("Nugget"), tr("Partial sill"), tr("Scale"),
        tr("Log-likelihood"), "AIC", "BIC",
    )  # fmt: skip
    rows = [
        (
            fit.method.upper(),
            fit.model.trend.label,
            fit.model.structures[0].shape,
            round(fit.model.nugget / fit.model.sill, 6) * fit.model.sill,
            fit.model.partial_sill,
            fit.model.structures[0].scale,
            *map(criterion, (fit.log_likelihood, fit.aic, fit.bic)),
        )
        for fit in result.materns
    ]
    best = min(range(len(rows)), key=lambda i: (rows[i][0] != "ML", result.materns[i].aic))
    caption = tr(
        "The marked row has the lowest AIC by ML. REML values compare only models with the same mean."
    )
    return Section(tr("Matérn fits by mean and shape"), [Table(header, rows, caption, [best], 2)])


def _envelopes(result: FitResult, bands: Envelopes) -> Section:
    model, unit = result.analysis.fit.model, result.analysis.samples.crs.unit
    curve = None if model.anisotropic else model  # These points pool all directions.
    picture = draw(
        lambda axes: variograms.envelope(
            axes, bands.permutation, None, unit, tr("Values shuffled")
        ),
        lambda axes: variograms.envelope(axes, bands.model, curve, unit, tr("Model simulated")),
    )
    caption = tr(
        "Each band comes from {replicates} replicates at {sites} sites. Points outside the first "
        "show spatial dependence ({first} of {classes} here); points outside the second show a "
        "poor fit ({second}). About one in twenty falls outside by chance.",
        replicates=REPLICATES,
        sites=bands.sites,
        first=bands.permutation.outside,
        second=bands.model.outside,
        classes=len(bands.model.lower),
    )
    return Section(tr("Envelopes"), [Picture(picture, caption)])


def _profiles(result: FitResult) -> Section:
    panels = [partial(likelihood.profile, curve=curve) for curve in result.profiles]
    rows = [
        (
            parameter_label(p.name),
            p.estimate,
            *(tr("not reached") if end is None else end for end in (p.lower, p.upper)),
        )
        for p in result.profiles
    ]
    header = (tr("Parameter"), tr("Estimate"), tr("Lower 95% limit"), tr("Upper 95% limit"))
    caption = tr(
        "Each parameter is held in turn and the rest refitted. Values above the dashed line are "
        "within the interval."
    )
    if result.analysis.fit.form.priors:
        caption += " " + tr(
            "These include the automatic model's priors; sill and scale are its first structure's."
        )
    picture = Picture(draw(*panels, columns=3, height=2.3), caption)
    return Section(tr("Profile likelihoods"), [picture, Table(header, rows)])


def _tests(result: FitResult) -> Section:
    header = (tr("Part of the model"), tr("Fitted by"), tr("Ratio"), tr("Degrees of freedom"), "p")
    rows = [
        (
            t.label,
            tr(METHODS[t.method]),
            show(round(t.statistic, 2), 9),
            t.freedom,
            p_text(t.p_value),
        )
        for t in result.tests
    ]
    caption = tr(
        "A small p says that the part is needed. Parts of the mean are tested by ML, as REML "
        "values cannot be compared across means. The χ² reference is approximate, most of all "
        "for spatial dependence."
    )
    return Section(tr("Likelihood-ratio tests"), [Table(header, rows, caption, labels=2)])
