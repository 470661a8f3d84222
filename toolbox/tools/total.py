"""A volume or a mass, with its interval."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import Note, distinct
from ...core.report.about import About, warning_lines
from ...core.report.findings import weak_verdict
from ...core.report.total import total_findings, total_report
from ...core.tools.total import TotalResult, TotalSettings, total
from ...i18n import tr
from ..looks import Labelled, Look, by_round_numbers
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, LayerOutput, Output, TextOutput
from ..results import CopiedLayer, NewLayer, Results
from ..settings import Number, OptionalNumber, advanced
from ..shared.amounts import FOR_AMOUNTS, read_amounts
from ..shared.model import FOR_PREDICTOR, LEVEL, read_model_settings
from ..shared.predictor import (
    BOUNDARY,
    EDGE_VALUE,
    FOR_DIVISIONS,
    FOR_METHOD,
    of_their_kind,
    read_boundary,
    read_plan,
)
from ..shared.samples import FIELD, FOR_READING, INPUT, read_samples
from ..tool import Inputs, Tool

POLYGONS = replace(
    BOUNDARY,
    help="Each polygon gets its own total. Without any, an outline of the samples is used.",
)
THRESHOLD = OptionalNumber(
    "THRESHOLD",
    "Threshold",
    help="In the unit of the values. The area, volume and mass above it are given too.",
)
BASE = Number(
    "BASE",
    "Base level",
    help="It is taken from the values first. For a stockpile's heights, give the height of its floor.",
    advanced=True,
)
OUTPUT = LayerOutput("OUTPUT", "Totals", geometry="polygons")
LEVELS = LayerOutput("OUTPUT_LEVELS", "Area and volume by level", optional=True, geometry="none")
#: The numbers of all the polygons together, by their keys in core.
_NUMBERS = {
    "total": Output("TOTAL", "Total"),
    "lower": Output("TOTAL_LOWER", "Total: Lower limit"),
    "upper": Output("TOTAL_UPPER", "Total: Upper limit"),
    "area_above": Output("AREA", "Area above the threshold, or without one the whole area (ha)"),
    "area_above_lower": Output("AREA_LOWER", "Area: Lower limit"),
    "area_above_upper": Output("AREA_UPPER", "Area: Upper limit"),
    "volume_above": Output("VOLUME_ABOVE", "Volume above the threshold (m³)"),
    "total_above": Output("TOTAL_ABOVE", "Total above the threshold"),
}
#: Up to this many polygons each have their total in the legend.
_NAMED = 12
_UNIT = TextOutput("TOTAL_UNIT", "Unit of the total")


def run(inputs: Inputs) -> Results[TotalResult]:
    layer = read_samples(inputs, read_model_settings(inputs))
    samples = of_their_kind(inputs, layer)
    notes: list[Note] = []
    thickness, density = read_amounts(inputs, samples.crs, notes)
    settings = TotalSettings(
        read_plan(inputs, layer), inputs[LEVEL], inputs[THRESHOLD], thickness, density, inputs[BASE]
    )
    polygons = read_boundary(inputs, samples.crs, layer.source.crs) or layer.harvested
    result = total(samples, polygons, settings, inputs.progress(0.05, 0.9))
    result = replace(result, notes=distinct(result.notes, notes))
    layers = [_totals(inputs, result)]
    if result.levels:
        layers.append(NewLayer(LEVELS, tr("{name}: by level", name=samples.heading), result.levels))
    whole = {"area_above": result.whole["area"], **result.whole}
    numbers: dict[str, Any] = {
        output.name: whole[key]
        for key, output in _NUMBERS.items()
        if np.isfinite(whole.get(key, np.nan))
    }
    about = About(
        samples.name,
        tr("Total of {name}", name=samples.heading),
        result.unit.shown[0],
        note=" ".join(total_findings(result)),
        verdict=weak_verdict(result.analysis),
        warnings=warning_lines(result.notes),
    )
    return Results(
        result,
        result.notes,
        partial(total_report, result),
        layers,
        about=about,
        model=result.analysis.predictor.model,
        numbers={**numbers, _UNIT.name: result.unit.name, RMSE.name: result.analysis.verdict.rmse},
    )


def _totals(inputs: Inputs, result: TotalResult) -> NewLayer | CopiedLayer:
    """The user's own polygons with their fields, where each of its features is one."""
    samples = result.analysis.samples
    count = len(result.polygons.shapes)
    columns = {**result.columns, "unit": np.full(count, result.unit.name, object)}
    shown = "total"
    if result.unit.plain:
        name, factor = result.unit.plain
        shown = f"total_{name.replace('³', '3')}"
        columns[shown] = factor * columns["total"]
    title = tr("Total of {name}", name=samples.heading)
    look: Look = by_round_numbers(shown, columns[shown])
    if count <= _NAMED:
        amounts = columns["amount"] = np.array(
            list(map(result.unit.amount, columns["total"])), object
        )
        look = Labelled("amount", {each: each for each in amounts[np.argsort(columns["total"])]})
    source = inputs[BOUNDARY]
    if source is None or any(note.kind == "closed_lines" for note in result.polygons.notes):
        return NewLayer(OUTPUT, title, columns, result.polygons.shapes, samples.crs, look)
    return CopiedLayer(OUTPUT, title, columns, source, source.ids(), np.arange(count), look)


TOTAL = Tool(
    "total",
    "Measure a volume or total",
    "predict",
    help=(
        "Gives a lake's volume, a stockpile, or the tonnes of carbon or of a contaminant, for each "
        "polygon and overall, with an interval.",
        "Depths in metres give m³. Values in mg/kg with a thickness and a density give kg, and so do "
        "values in mg/L with a thickness. "
"Without a thickness, the total is in the value's unit times square metres.",
    ),
    settings=(
        INPUT, FIELD, POLYGONS, replace(EDGE_VALUE, advanced=False), *FOR_AMOUNTS, THRESHOLD, BASE,
        *FOR_DIVISIONS, *FOR_METHOD, *FOR_PREDICTOR, *advanced(LEVEL, *FOR_READING),
    ),
    outputs=(OUTPUT, LEVELS, OUTPUT_MODEL, REPORT, *_NUMBERS.values(), _UNIT, RMSE),
    function=run,
    example="""
        >>> meuse, area = sample_data("meuse.csv"), sample_data("meuse_area.csv")
        >>> zinc = total(meuse, "zinc", unit="mg/kg", boundary=area, thickness=0.2, density=1.4)
        >>> zinc.total_unit, zinc.total_lower < zinc.total < zinc.total_upper
        ('kg', True)
    """,
)  # fmt: skip
