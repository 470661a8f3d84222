"""The reports of predictions at points and of cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..errors import Note
from ..figures import maps
from ..figures.canvas import Panel, draw
from ..predictors.analysis import Analysis
from ..progress import Progress, silent
from ..tools.crossvalidate import CrossValidationResult, Entry
from ..tools.predict_points import PointResult
from ..tools.predict_polygons import PolygonResult
from .document import Block, Picture, Report, Section, Table, facts
from .findings import analysis_findings
from .ranking import methods_table, ranking_section
from .sections import credited, data_rows, model_sections, validation_section

_LISTED = 50


def point_report(result: PointResult, progress: Progress = silent) -> Report:
    analysis = result.analysis
    samples = analysis.samples
    prediction = result.prediction
    xy = result.targets.xy
    unit = samples.crs.unit
    opening = tr(
        "“{name}” was predicted at {targets} points from {count} samples by {predictor}.",
        name=samples.heading,
        targets=np.isfinite(prediction.value).sum(),
        count=len(samples),
        predictor=analysis.predictor.label,
    )
    panels: list[Panel] = [lambda axes: maps.dots(axes, xy, prediction.value, samples.label, unit)]
    if analysis.predictor.has_errors:
        opening += " " + tr(
            "The fields “lower” and “upper” bound a {level} interval.", level=percent(result.level)
        )
        name = labelled(tr("Standard error"), samples.unit)
        panels.append(lambda axes: maps.dots(axes, xy, prediction.standard_error, name, unit))
    blocks: list[Block] = [Picture(draw(*panels), tr("The targets.")), facts(data_rows(analysis))]
    return _prediction_report(analysis, opening, blocks, result.notes, progress)


def polygon_report(result: PolygonResult, progress: Progress = silent) -> Report:
    analysis = result.analysis
    samples = analysis.samples
    opening = tr(
        "The mean of “{name}” was predicted for each polygon from {count} samples by {predictor}. "
        "A mean is known more closely than the value at a point, which the figures below describe.",
        name=samples.heading,
        count=len(samples),
        predictor=analysis.predictor.label,
    )
    shapes = result.polygons.shapes
    unit = samples.crs.unit
    means, errors, *_ = result.columns.values()
    panels: list[Panel] = [lambda axes: maps.polygons(axes, shapes, means, samples.label, unit)]
    header = (tr("Polygon"), tr("Mean"), tr("Standard error"), tr("Lower limit"), tr("Upper limit"))
    rows = list(zip(range(1, _LISTED + 1), *result.columns.values()))
    if analysis.predictor.has_errors:
        name = labelled(tr("Standard error"), samples.unit)
        panels.append(lambda axes: maps.polygons(axes, shapes, errors, name, unit, "error"))
        caption = tr(
            "The first polygons, in the layer's order, with {level} intervals.",
            level=percent(result.level),
        )
        table = Table(header, rows, caption)
    else:
        caption = tr("The first polygons, in the layer's order.")
        table = Table(header[:2], [row[:2] for row in rows], caption)
    picture = Picture(draw(*panels), tr("The targets."))
    blocks: list[Block] = [picture, table, facts(data_rows(analysis))]
    return _prediction_report(analysis, opening, blocks, result.notes, progress)


def _prediction_report(
    analysis: Analysis, opening: str, blocks: list[Block], notes: Sequence[Note], progress: Progress
) -> Report:
    sections = [
        Section(tr("Predictions"), blocks),
        *model_sections(analysis, progress),
        validation_section(analysis),
    ]
    title = tr("Predictions of {name}", name=analysis.samples.heading)
    findings = [opening, *analysis_findings(analysis)]
    return Report(title, findings, sections, notes, methods=credited(analysis))


def _methods(result: CrossValidationResult) -> list[Entry]:
    """The ranking with one row for kriging: the model in use, or else the best."""
    fitted = [entry for entry in result.ranking if entry.fit]
    kriging = next((entry for entry in fitted if entry.chosen), fitted[0] if fitted else None)
    return [
        replace(entry, label=tr("kriging")) if entry.fit else entry
        for entry in result.ranking
        if entry is kriging or not entry.fit
    ]


def crossvalidation_report(result: CrossValidationResult, progress: Progress = silent) -> Report:
    analysis = result.analysis
    chosen = next(entry for entry in result.ranking if entry.chosen)
    methods = _methods(result)
    comparison = tr(
        "The RMSE of {predictor} is {own}. Beside it: {others}.",
        predictor=analysis.predictor.label,
        own=chosen.validation.rmse,
        others="; ".join(f"{e.label} {show(e.validation.rmse)}" for e in methods if not e.chosen),
    )
    ranking = ranking_section(analysis, result.ranking)
    accuracy, *others = analysis_findings(analysis)
    sections = [
        Section(tr("Methods compared"), [methods_table(methods)]),
        validation_section(analysis, detailed=True),
        replace(ranking, blocks=[*ranking.blocks, facts(data_rows(analysis))]),
        *model_sections(analysis, progress),
    ]
    title = tr("Cross-validation of {name}", name=analysis.samples.heading)
    return Report(
        title,
        [accuracy, comparison, *others],
        sections,
        analysis.notes,
        methods=(*credited(analysis), "Döhl"),
    )
