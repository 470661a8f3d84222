"""The report of a map of classes."""

from __future__ import annotations

from ...i18n import percent, tr
from ..figures import maps
from ..figures.canvas import draw
from ..figures.coded import coded_raster
from ..tools.map_classes import ClassMap
from .covariates import covariate_findings, covariate_sections, extrapolation_sections
from .document import Picture, Report, Section, Table


def class_finding(result: ClassMap) -> str:
    return tr(
        "Mapped from {count} samples by {predictor}. Hidden samples got their true class "
        "{share} of the time, at a mean certainty of {certainty}.",
        count=len(result.map.analysis.samples),
        predictor=result.map.analysis.predictor.label,
        share=percent(round(result.accuracy, 2)),
        certainty=percent(round(result.certainty, 2)),
    )


def class_map_report(result: ClassMap) -> Report:
    grid = result.map.area.grid
    name = result.map.analysis.samples.heading
    summaries = result.map.summaries
    picture = draw(
        lambda axes: coded_raster(axes, grid, summaries["classes"], result.labels, name),
        lambda axes: maps.raster(axes, grid, summaries["certainty"], "certainty", tr("Certainty")),
        columns=2,
        height=maps.map_height(grid.bounds),
    )
    plane = result.map.analysis.samples.crs
    areas = plane.area(result.map.area.cell_size**2) * result.cells
    rows = [
        (label, str(code), int(count), percent(round(float(right), 2)), float(area))
        for (code, label), count, right, area in zip(
            result.labels.items(), result.counts, result.recall, areas
        )
    ]
    header = tr("Class"), tr("Code"), tr("Samples"), tr("Right when hidden"), plane.area_unit
    caption = tr("The certainty is the estimated chance that a cell is of the class shown.")
    section = Section(tr("Map"), [Picture(picture, caption), Table(header, rows, labels=2)])
    title = tr("Map of {name}", name=name)
    analysis = result.map.analysis
    sections = [section, *extrapolation_sections(result.map), *covariate_sections(analysis)]
    findings = [class_finding(result), *covariate_findings(analysis)]
    return Report(title, findings, sections, result.map.notes)
