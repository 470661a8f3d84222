"""One report for the maps of several fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...i18n import percent, show, tr
from ..errors import Note
from ..tools.krige import MapResult
from .document import KRIGING, Report, Section, Table
from .findings import accuracy_finding


def summary_report(
    maps: Sequence[tuple[MapResult, Report]], failures: Sequence[Note] = ()
) -> Report:
    header = (
        tr("Field"),
        tr("Model"),
        tr("Samples"),
        tr("Mean"),
        "RMSE",
        "R²",
        tr("Inside the interval"),
    )
    findings, rows, sections, notes = [], [], [], list(failures)
    for result, report in maps:
        analysis = result.analysis
        name = result.analysis.samples.label
        check = result.analysis.verdict
        findings.append(f"{name}: {accuracy_finding(analysis)}")
        mean = result.summaries["prediction"].mean
        rows.append(
            (
                name,
                analysis.model.label,
                len(analysis.samples),
                mean,
                check.rmse,
                show(round(check.r_squared, 2)),
                percent(check.coverage),
            )
        )
        sections += [
            replace(section, title=f"{name}: {section.title}") for section in report.sections[:2]
        ]
        notes += [replace(note, text=f"{name}: {note.text}") for note in report.notes]
    overview = Section(
        tr("Overview"),
        [
            Table(
                header,
                rows,
                tr("Each field has its own model, and its own report beside its rasters."),
                labels=2,
            )
        ],
    )
    return Report(tr("Maps of several fields"), findings, [overview, *sections], notes, KRIGING)
