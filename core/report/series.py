"""The summary of a series of maps, as a report and as a table for spreadsheets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..errors import Note, said_once
from ..figures import maps
from ..figures.canvas import Panel, draw
from ..mapping.scale import Scale
from ..tables.cells import to_csv
from ..tools.map_series import Key, Series, key_name
from .document import Picture, Report, Section, Table
from .findings import accuracy_finding

#: The mean, minimum and maximum are the map's.
_COLUMNS = (
    "field", "group", "samples", "mean", "minimum", "maximum", "rmse", "r2", "problem",
    "sample_minimum", "sample_maximum",
)  # fmt: skip
#: Up to these many maps are pictured, and have their accuracy told even where it is good.
_PICTURED, _TOLD = 24, 6


def series_rows(series: Series) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for key, each in series.maps.items():
        values = each.rasters["prediction"]
        measures = (np.nanmean, np.nanmin, np.nanmax)
        spread = (None if each.samples.circular else float(of(values)) for of in measures)
        check = each.result.analysis.verdict if each.result else None
        errors = (check.rmse, round(check.r_squared, 2)) if check else (None, None)
        sampled = (
            None if each.samples.circular else float(of(each.samples.values))
            for of in (np.min, np.max)
        )
        rows.append((*key, len(each.samples), *spread, *errors, "", *sampled))
    return rows + [(*key, *[None] * 6, cause, None, None) for key, cause in series.failures.items()]


def series_table(series: Series) -> str:
    return to_csv([_COLUMNS, *series_rows(series)])


def series_notes(series: Series) -> list[Note]:
    """Its own, and those of its maps."""
    return [
        *series.notes,
        *said_once({key_name(key): each.notes for key, each in series.maps.items()}),
    ]


def series_report(series: Series, scales: Mapping[str, Scale], ramp: str) -> Report:
    def panel(key: Key) -> Panel:
        grid, values = series.maps[key].grid, series.maps[key].rasters["prediction"]
        return lambda axes: maps.thumbnail(axes, grid, values, ramp, key_name(key), scales[key[0]])

    findings = [tr("Maps made: {count}.", count=len(series.maps))]
    used = [each.result.analysis.predictor.label for each in series.maps.values() if each.result]
    if used:
        findings[0] += " " + tr(
            "They are by {predictor}.", predictor="; ".join(dict.fromkeys(used))
        )
    findings += [
        f"{key_name(key)}: {accuracy_finding(each.result.analysis)}"
        for key, each in series.maps.items()
        if each.result and (len(series.maps) <= _TOLD or not each.result.analysis.informative)
    ]
    header = (
        tr("Field"),
        tr("Group"),
        tr("Samples"),
        tr("Lowest sample"),
        tr("Highest sample"),
        tr("Mean of the map"),
        tr("Lowest on the map"),
        tr("Highest on the map"),
        "RMSE",
        "R²",
    )
    rows = [(*row[:3], *row[-2:], *row[3:8]) for row in series_rows(series)]
    table = Table(header, rows, labels=2)
    shown = list(series.maps)[:_PICTURED]
    picture = draw(*map(panel, shown), columns=min(3, len(shown)), height=2.4)
    caption = tr("The first {count} maps. Those of one field share a legend.", count=len(shown))
    sections = [Section(tr("Overview"), [table]), Section(tr("Map"), [Picture(picture, caption)])]
    return Report(tr("Series of maps"), findings, sections, series_notes(series))


def with_details(summary: Report, reports: Sequence[Report]) -> Report:
    """Followed by the report of each map, so that one document serves the client."""
    sections = list(summary.sections)
    for report in reports:
        blocks = [block for section in report.sections for block in section.blocks]
        sections.append(Section(report.title, [*report.findings, *blocks]))
    methods = [method for report in reports for method in report.methods]
    return replace(summary, sections=sections, methods=methods)
