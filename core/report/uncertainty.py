"""The reports of probability maps and of simulations."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..figures import distributions
from ..figures.canvas import draw
from ..progress import Progress, silent
from ..tools.probability import APPROACHES, SIDES, ProbabilityResult
from ..tools.simulate import SimulationResult
from .document import KRIGING, Picture, Report, Section, Table
from .findings import analysis_findings, model_findings
from .maps import analysis_sections, map_section


def probability_title(result: ProbabilityResult) -> str:
    sign = ">" if result.settings.side == "above" else "≤"
    limit = f"{show(result.settings.threshold, 8)} {result.unit}".rstrip()
    return tr("Chance of {event}", event=f"{result.title or result.name} {sign} {limit}")


def probability_report(result: ProbabilityResult, progress: Progress = silent) -> Report:
    summary = result.map.summaries["probability"]
    settings = result.settings
    title = probability_title(result)
    findings = [
        tr(
            "The chance that “{name}” is {side} of {threshold} was mapped {approach} "
            "({predictor}). That is expected on {share} of the area.",
            name=result.name,
            side=tr(SIDES[settings.side]),
            threshold=settings.threshold,
            predictor=result.map.analysis.predictor.label,
            approach=tr(APPROACHES[settings.approach]),
            share=percent(round(summary.mean, 3)),
        ),
        tr(
            "On hidden samples the Brier score is {score}, against {plain} for the same chance "
            "everywhere. Lower is better.",
            score=show(result.brier_score, 3),
            plain=show(float(result.happened.var()), 3),
        ),
        *model_findings(result.map.analysis),
    ]
    classes = np.minimum((result.chance * 5).astype(int), 4)
    rows = [
        (
            f"{percent(k / 5)} – {percent((k + 1) / 5)}",
            int((classes == k).sum()),
            percent(result.chance[classes == k].mean()),
            percent(result.happened[classes == k].mean()),
        )
        for k in np.unique(classes)
    ]
    header = (tr("Chance"), tr("Samples"), tr("Predicted"), tr("Observed"))
    sections = [
        map_section(result.map, {"probability": title}, tr("0 is impossible and 1 is certain.")),
        Section(
            tr("Reliability"),
            [
                Table(
                    header,
                    rows,
                    tr(
                        "Hidden samples by their predicted chance. The last two columns should "
                        "agree."
                    ),
                )
            ],
        ),
        *analysis_sections(result.map, progress),
    ]
    return Report(title, findings, sections, result.map.notes, methods=KRIGING)


def simulation_report(result: SimulationResult, progress: Progress = silent) -> Report:
    samples, settings = result.map.analysis.samples, result.settings
    findings = [
        tr(
            "{count} equally likely maps of “{name}” were drawn. Each is as rough as the data; "
            "their mean approaches the smooth map by {predictor}.",
            predictor=result.map.analysis.predictor.label,
            count=settings.realizations,
            name=samples.heading,
        )
    ]
    titles = {
        "first": labelled(tr("One realisation"), samples.unit),
        "mean": labelled(tr("Mean of all"), samples.unit),
    }
    sections = [map_section(result.map, titles, tr("Each band of the raster is one realisation."))]
    if len(result.areas):
        unit, (lower, upper) = samples.crs.area_unit, result.area_interval
        finding = tr(
            "The area above {threshold} is about {area} {unit} of {total}, and with {level} "
            "probability between {lower} and {upper}.",
            threshold=samples.amount(settings.threshold or 0, 8),
            area=show(result.areas.mean(), 3),
            unit=unit,
            total=show(result.total_area, 3),
            level=percent(settings.level),
            lower=show(lower, 3),
            upper=show(upper, 3),
        )
        findings.insert(0, finding)
        picture = draw(
            lambda axes: distributions.histogram(
                axes, result.areas, tr("Area ({unit})", unit=unit)
            ),
            height=2.6,
        )
        caption = tr(
            "The area in each realisation. The model itself is taken as known, so the true spread "
            "is somewhat wider."
        )
        sections.append(Section(tr("Area above the threshold"), [Picture(picture, caption)]))
    findings += analysis_findings(result.map.analysis)
    sections += analysis_sections(result.map, progress)
    return Report(
        tr("Simulation of {name}", name=samples.heading),
        findings,
        sections,
        result.map.notes,
        methods=(*KRIGING, "simulation"),
    )
