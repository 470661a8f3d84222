"""The reports of predictions at points and of cross-validation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import percent, tr
from ..data.naming import labelled
from ..figures import maps
from ..figures.canvas import draw
from ..progress import Progress, silent
from ..tools.crossvalidate import CrossValidationResult
from ..tools.predict_points import PointResult
from ..tools.predict_polygons import PolygonResult
from .document import KRIGING, Picture, Report, Section, Table, facts
from .findings import analysis_findings
from .ranking import ranking_section
from .sections import data_rows, model_section, validation_section


def point_report(result: PointResult, progress: Progress = silent) -> Report:
    analysis, samples, prediction = result.analysis, result.analysis.samples, result.prediction
    xy, unit = result.targets.xy, samples.crs.unit
    opening = tr(
        "“{name}” was predicted at {targets} points from {count} samples by {predictor}. The "
        "fields “lower” and “upper” bound a {level} interval.",
        name=samples.heading,
        targets=np.isfinite(prediction.mean).sum(),
        count=len(samples),
        predictor=result.method or analysis.predictor.label,
        level=percent(result.level),
    )
    picture = draw(
        lambda axes: maps.dots(axes, xy, prediction.value, samples.label, unit),
        lambda axes: maps.dots(
            axes, xy, prediction.standard_error, labelled(tr("Standard error"), samples.unit), unit
        ),
    )
    sections = [
        Section(
            tr("Predictions"), [Picture(picture, tr("The targets.")), facts(data_rows(analysis))]
        ),
        validation_section(analysis),
    ]
    if not result.method:  # A plain variogram would not be that of its model.
        sections.insert(1, model_section(samples, analysis.fit, analysis.model, progress))
    title = tr("Predictions of {name}", name=samples.heading)
    return Report(
        title, [opening, *analysis_findings(analysis)], sections, result.notes, methods=KRIGING
    )


def polygon_report(result: PolygonResult, progress: Progress = silent) -> Report:
    analysis, samples = result.analysis, result.analysis.samples
    opening = tr(
        "The mean of “{name}” was predicted for each polygon from {count} samples. A mean is "
        "known more closely than the value at a point, which the figures below describe.",
        name=samples.heading,
        count=len(samples),
    )
    shapes, unit = result.polygons.shapes, samples.crs.unit
    picture = draw(
        lambda axes: maps.polygons(axes, shapes, result.columns["pred"], samples.label, unit),
        lambda axes: maps.polygons(
            axes,
            shapes,
            result.columns["stderr"],
            labelled(tr("Standard error"), samples.unit),
            unit,
            "error",
        ),
    )
    header = (tr("Polygon"), tr("Mean"), tr("Standard error"), tr("Lower limit"), tr("Upper limit"))
    rows = list(zip(range(1, 51), *result.columns.values()))
    caption = tr(
        "The first polygons, in the layer's order, with {level} intervals.",
        level=percent(result.level),
    )
    sections = [
        Section(
            tr("Predictions"),
            [
                Picture(picture, tr("The targets.")),
                Table(header, rows, caption),
                facts(data_rows(analysis)),
            ],
        ),
        model_section(samples, analysis.fit, analysis.model, progress),
        validation_section(analysis),
    ]
    return Report(
        tr("Predictions of {name}", name=samples.heading),
        [opening, *analysis_findings(analysis)],
        sections,
        result.notes,
        methods=KRIGING,
    )


def crossvalidation_report(result: CrossValidationResult, progress: Progress = silent) -> Report:
    analysis, samples = result.analysis, result.analysis.samples
    chosen = next(entry for entry in result.ranking if entry.chosen)
    first, second = (entry for entry in result.ranking if entry.fit is None)
    comparison = tr(
        "The model's RMSE is {own}, against {first} for {first_name} and {second} for "
        "{second_name}.",
        own=chosen.validation.rmse,
        first=first.validation.rmse,
        first_name=first.label,
        second=second.validation.rmse,
        second_name=second.label,
    )
    ranking = ranking_section(analysis, result.ranking)
    accuracy, *others = analysis_findings(analysis)
    sections = [
        validation_section(analysis, detailed=True),
        replace(ranking, blocks=[*ranking.blocks, facts(data_rows(analysis))]),
        model_section(samples, analysis.fit, analysis.model, progress),
    ]
    title = tr("Cross-validation of {name}", name=samples.heading)
    return Report(
        title, [accuracy, comparison, *others], sections, analysis.notes, methods=(*KRIGING, "Döhl")
    )
