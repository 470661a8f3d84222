"""The report of a map."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..data.samples import Samples
from ..figures import maps
from ..figures.canvas import Panel, draw
from ..mapping.render import Summary
from ..progress import Progress, silent, stage
from ..threads import parallel
from ..tools.krige import MapResult
from .checks import with_verdicts
from .covariates import extrapolation_sections
from .document import Picture, Report, Section, facts
from .findings import analysis_findings, method_note, yardstick_findings
from .sections import credited, data_rows, model_sections, validation_section


def map_report(result: MapResult, progress: Progress = silent) -> Report:
    analysis = result.analysis
    samples = analysis.samples
    opening = _opening(result)
    titles = {name: text for name, text in map_titles(samples).items() if name in result.summaries}
    if result.settings.quantile is not None:
        titles["quantile"] = tr("{share} quantile", share=percent(result.settings.quantile))
    if result.settings.block:
        opening += " " + tr("Each cell holds the mean over its area.")
    remarks = _range_remark(result, result.summaries["prediction"])
    if "error" in titles:
        text = tr(
            "The standard error is the likely size of a prediction's miss. It grows away from the "
            "samples."
        )
        remarks.insert(0, text)
    caption = " ".join(remarks)
    # One figure is packed, or its variogram summed, while another is drawn.
    parts = [
        lambda: [map_section(result, titles, caption)],
        lambda: analysis_sections(result, progress),
    ]
    sections = [section for part in parallel(lambda build: build(), parts) for section in part]
    title = tr("Map of {name}", name=samples.heading)
    accuracy, *others = analysis_findings(analysis)
    report = Report(
        title,
        [opening, accuracy, *yardstick_findings(analysis), *others],
        sections,
        result.notes,
        methods=credited(analysis),
    )
    return with_verdicts(report, result.checks, analysis.model) if result.checks else report


def _opening(result: MapResult) -> str:
    samples = result.analysis.samples
    if samples.circular:  # Directions have no range, and no plain mean.
        return method_note(result)
    prediction = result.summaries["prediction"]
    text = tr(
        "“{name}” was mapped from {count} samples by {predictor}. Predictions run from {low} to "
        "{high}, with a mean of {mean}.",
        name=samples.heading,
        count=len(samples),
        predictor=result.analysis.predictor.label,
        low=prediction.minimum,
        high=samples.amount(prediction.maximum),
        mean=samples.amount(prediction.mean),
    )
    # Among errors that span orders of magnitude, the mean says nothing.
    if "error" not in result.summaries or result.analysis.of_medians:
        return text
    error = samples.amount(result.summaries["error"].mean, 3)
    return text + " " + tr("The mean standard error is {error}.", error=error)


def map_titles(samples: Samples) -> dict[str, str]:
    return {"prediction": samples.label, "error": labelled(tr("Standard error"), samples.unit)}


def map_section(result: MapResult, titles: dict[str, str], caption: str) -> Section:
    """The rasters named in `titles`, with the samples on the first."""
    grid = result.area.grid

    def panel(name: str, first: bool) -> Panel:
        dots = result.analysis.samples if first else None
        kind = name if name in ("error", "probability") else result.settings.ramp
        return lambda axes: maps.raster(
            axes, grid, result.summaries[name], kind, titles[name], dots
        )

    panels = [panel(name, not index) for index, name in enumerate(titles)]
    rows = [
        *data_rows(result.analysis),
        (tr("Cell size"), f"{show(grid.cell_size)} {grid.crs.unit}"),
        (tr("Columns × rows"), f"{show(grid.columns)} × {show(grid.rows)}"),
    ]
    picture = draw(
        *panels,
        columns=2,
        height=maps.map_height(grid.bounds),
        width=4.0 * min(2, len(panels)),
    )
    return Section(tr("Map"), [Picture(picture, caption), facts(rows)])


def analysis_sections(result: MapResult, progress: Progress) -> list[Section]:
    sections = model_sections(result.analysis, stage(progress, 0.3, 0.6))
    progress(0.7)
    return [*extrapolation_sections(result), *sections, validation_section(result.analysis)]


def _range_remark(result: MapResult, prediction: Summary) -> list[str]:
    if result.analysis.samples.circular:
        return []
    values = np.array(result.analysis.predictor.range)
    margin = 0.1 * (values.max() - values.min())
    if prediction.maximum > values.max() + margin or prediction.minimum < values.min() - margin:
        text = tr(
            "The samples run from {low} to {high}. Predictions beyond that continue a slope "
            "past the last samples, and are the least certain.",
            low=values.min(),
            high=values.max(),
        )
        return [text]
    if result.analysis.of_medians or prediction.maximum - prediction.minimum > 0.9 * np.ptp(values):
        return []
    text = tr(
        "The samples run from {low} to {high}. The map's range is narrower because each prediction "
        "is a weighted mean that sets noise aside.",
        low=values.min(),
        high=values.max(),
    )
    return [text]
