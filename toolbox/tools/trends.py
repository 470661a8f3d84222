"""Whether a site is getting better: trends at its wells, and its plume over time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from ...core.data.cleaning import is_code, make_samples
from ...core.data.naming import labelled, title_and_unit
from ...core.data.points import PointTable, find_field
from ...core.errors import GeostatError, Note, distinct, said_once, warning
from ...core.figures.histories import COLORS
from ...core.geometry.polygons import Polygons
from ...core.mapping.outline import outline
from ...core.progress import Progress, stage, step
from ...core.report.about import About, warning_lines
from ...core.report.trends import CHANGES, Trends, change_scale, trend_report
from ...core.tables.monitoring import Places, date_text, days_of, places_of, rounds_of
from ...core.tools.map_series import not_mapped
from ...core.tools.plume import Plume, plume
from ...core.tools.total import TotalSettings
from ...core.tools.trends import VERDICTS, Analyte, histories
from ...i18n import tr
from ..layer import companions_of, rows_of_table
from ..looks import Labelled, Stretched
from ..outputs import REPORT, LayerOutput, Output, RasterOutput
from ..results import MapLayer, NewLayer, Results
from ..settings import Field, Fields, Flag, Numbers, Text, advanced
from ..shared import maps, samples
from ..shared.amounts import FOR_AMOUNTS, read_amounts
from ..shared.model import LEVEL
from ..shared.predictor import BOUNDARY, FOR_DIVISIONS
from ..shared.sample_points import naming_fields
from ..shared.samples import FIELD, INPUT
from ..tool import Inputs, Tool
from . import krige
from .map_series import GROUP_FIELD, members, read_table

DATE_FIELD = Field("DATE_FIELD", "Field with the dates", required=True, help="Dates or years.")
MORE_FIELDS = Fields("MORE_FIELDS", "Further analytes", help="Each gets its own trends.")
LIMIT = replace(
    maps.LIMIT,
    advanced=False,
    help="In the unit of the values. The charts show it, and the plume is the area above it.",
)
MORE_LIMITS = Numbers(
    "MORE_LIMITS", "Limits of the further analytes", help="In their order, separated by spaces."
)
PLUME = Flag(
    "PLUME",
    "Also follow the plume between the places",
    True,
    help="Maps each round, for its area, its mass and its change.",
)
FIRST = Text(
    "FIRST_DATE",
    "Change from this date",
    help="As year-month-day. The nearest round is taken, and empty is the first full one.",
)
LAST = Text(
    "LAST_DATE",
    "Change to this date",
    help="As year-month-day. The nearest round is taken, and empty is the last full one.",
)
OUTPUT = LayerOutput("OUTPUT", "Trends")
ROUNDS = LayerOutput("OUTPUT_PLUME", "The plume by date", optional=True, geometry="none")
CHANGE = RasterOutput("OUTPUT_CHANGE", "Change of the first analyte", optional=True, key="change")
CLEAR = RasterOutput(
    "OUTPUT_CLEAR", "Where the change exceeds its error", optional=True, key="clear"
)
#: A round with fewer places cannot be mapped.
_FEWEST_PLACES = 4
_LABELLED = 60
_GREYS = {
    "steady": "#87929b",
    "few_dates": "#ffffff",
    "few_detections": "#d5dce2",
    "not_detected": "#009e73",
}


def run(inputs: Inputs) -> Results[Trends]:
    known = list(inputs.layer(INPUT).fields())
    named = (inputs[FIELD], *inputs[MORE_FIELDS])
    if len(inputs[MORE_LIMITS]) >= len(named):
        raise GeostatError(
            tr("There are more limits than further analytes. Give at most one for each.")
        )
    limits: dict[str, float | None] = {}
    for name, limit in zip_longest(named, [inputs[LIMIT], *inputs[MORE_LIMITS]]):
        field = find_field(name, known)
        if limits.get(field) is None:
            limits[field] = limit
    fields = list(limits)
    table = read_table(inputs.changed({GROUP_FIELD: inputs[DATE_FIELD]}), fields)
    days = days_of(table, inputs[DATE_FIELD])
    places = places_of(table, next(iter(naming_fields(inputs.layer(INPUT))), ""))
    lost = np.isnan(days) | (places.of_row < 0)
    notes = list(table.notes)
    if lost.any():
        text = tr("Rows without a date or a position were left out: {count}.", count=lost.sum())
        notes.append(warning(text, "no_date", table.ids_where(lost)))
    days[lost] = np.nan
    analytes = []
    plumes = {}
    found: dict[str, list[Note]] = {}
    for index, (field, limit) in enumerate(limits.items()):
        # A title and a unit that were typed are those of the first analyte.
        own = inputs.changed({samples.TITLE: "", samples.UNIT: ""} if index else {})
        progress = step(inputs.progress(0.05, 0.85), index, len(fields))
        said = found[field] = []
        analyte, has_value = _analyte(
            own, table, field, limit, places, days, said, stage(progress, 0, 0.1)
        )
        analytes.append(analyte)
        if inputs[PLUME]:
            rounds = rounds_of(np.where(has_value, days, np.nan), places.of_row)
            made = _plume(own, table, analyte, places, rounds, said, stage(progress, 0.1, 1))
            plumes.update({field: made} if made else {})
    result = Trends(places, analytes, plumes, inputs[LEVEL], distinct(notes, said_once(found)))
    verdicts = [each.verdict for analyte in analytes for each in analyte.histories]
    first = analytes[0]
    return Results(
        result,
        result.notes,
        partial(trend_report, result),
        [_points(result, table), *_rounds(result)],
        _maps(first, plumes.get(first.name)),
        About(
            first.name,
            tr("Trends of {name}", name=first.title),
            first.unit,
            warnings=warning_lines(result.notes),
            source=inputs.layer(INPUT).name,
        ),
        numbers={"RISING": verdicts.count("rising"), "FALLING": verdicts.count("falling")},
    )


def _analyte(
    inputs: Inputs,
    table: PointTable,
    field: str,
    limit: float | None,
    places: Places,
    days: np.ndarray,
    notes: list[Note],
    progress: Progress,
) -> tuple[Analyte, np.ndarray]:
    """With the rows that have a value of it."""
    source = inputs.layer(INPUT)
    read = samples.measured(
        inputs,
        replace(table, notes=()),
        field,
        companions_of(source, [field])[field],
        inputs[samples.UNIT],
    )
    values = read.numbers(field)
    values = np.where(is_code(values, inputs[samples.MISSING]) | np.isinf(values), np.nan, values)
    limits = read.detection.limits if read.detection else np.full(len(values), np.nan)
    below = np.isfinite(limits)
    notes += [note for note in read.notes if note.kind not in ("non_detects", "many_non_detects")]
    if np.isnan(values).any():
        text = tr("Rows without a value: {count}.", count=np.isnan(values).sum())
        notes.append(Note(text, kind="no_value", rows=table.ids_where(np.isnan(values))))
    if below.any():
        text = tr(
            "Non-detects: {count}. At each place, they and all values under "
            "its highest detection limit count as equal.",
            count=below.sum(),
        )
        notes.append(Note(text, kind="non_detects", rows=table.ids_where(below)))
    found = histories(
        places, days, np.where(below, limits, values), below, inputs[LEVEL], notes, progress
    )
    if not found:
        raise GeostatError(
            tr("No row has both a date and a value of “{name}”. Choose other fields.", name=field)
        )
    title, unit = title_and_unit(source.alias(field) or field)
    unit = inputs[samples.UNIT] or next(iter(read.units.values()), "") or unit
    return Analyte(field, inputs[samples.TITLE] or title, unit, limit, found), np.isfinite(values)


def _plume(
    inputs: Inputs,
    table: PointTable,
    analyte: Analyte,
    places: Places,
    rounds: dict[str, np.ndarray],
    notes: list[Note],
    progress: Progress,
) -> Plume | None:
    """None where fewer than two rounds have enough places."""
    enough = {
        name: rows
        for name, rows in rounds.items()
        if len(set(places.of_row[rows])) >= _FEWEST_PLACES
    }
    if len(enough) < len(rounds):
        text = tr(
            "Rounds with too few places to be mapped: {count} of {total}.",
            count=len(rounds) - len(enough),
            total=len(rounds),
        )
        notes.append(Note(text, kind="rounds_not_mapped"))
    if len(enough) < 2:
        return None
    inputs = inputs.changed({samples.UNIT: analyte.unit})
    xy = places.xy[[each.place for each in analyte.histories]]
    around = Polygons((outline(make_samples(xy, xy[:, 0], crs=table.crs)),), automatic=True)
    groups = {(analyte.name, name): rows_of_table(table, rows) for name, rows in enough.items()}
    surveys = {}
    for (_, name), own in members(inputs, table, groups).items():
        try:
            survey = krige.job(own).survey
        except GeostatError as error:
            notes.append(not_mapped(name, error))
            continue
        area = replace(survey.settings.area, boundary=survey.settings.area.boundary or around)
        surveys[name] = replace(survey, settings=replace(survey.settings, area=area))
    if len(surveys) < 2:
        return None
    thickness, density = read_amounts(inputs, table.crs, notes)
    settings = TotalSettings(
        level=inputs[LEVEL], threshold=analyte.limit, thickness=thickness, density=density
    )
    ends = (_nearest(inputs, FIRST, list(surveys)), _nearest(inputs, LAST, list(surveys)))
    made = plume(surveys, ends, settings, progress)
    notes += made.notes
    return made


def _nearest(inputs: Inputs, setting: Text, rounds: Sequence[str]) -> str:
    if not inputs[setting]:
        return ""
    name = tr(setting.label)
    wanted, *days = days_of(PointTable(np.empty((0, 2)), {name: [inputs[setting], *rounds]}), name)
    return rounds[int(np.argmin(np.abs(np.array(days) - wanted)))]


def _points(result: Trends, table: PointTable) -> NewLayer:
    """One for each place and analyte."""
    pairs = [(analyte, each) for analyte in result.analytes for each in analyte.histories]
    changes = [each.tested for _, each in pairs]

    def texts(values: list[str]) -> np.ndarray:
        return np.array(values, object)

    columns: dict[str, Any] = {
        "name": texts([result.name_of(each) for _, each in pairs]),
        "analyte": texts([analyte.name for analyte, _ in pairs]),
        "trend": texts([each.verdict for _, each in pairs]),
        "verdict": texts([tr(VERDICTS[each.verdict]) for _, each in pairs]),
        **{
            key: np.array([getattr(each, key, np.nan) for each in changes])
            for key in ("slope", "lower", "upper", "p_value")
        },
        "unit": texts([analyte.unit for analyte, _ in pairs]),
        "dates": np.array([len(each.days) for _, each in pairs]),
        "detections": np.array([int((~each.below).sum()) for _, each in pairs]),
        "last_date": texts([date_text(each.days[-1]) for _, each in pairs]),
        "last": np.array([each.values[-1] for _, each in pairs]),
        "last_below": np.array([int(each.below[-1]) for _, each in pairs]),
        "exceeds": np.array([int(each.exceeds(analyte.limit)) for analyte, each in pairs]),
    }
    present = [key for key in VERDICTS if key in set(columns["trend"])]
    look = Labelled(
        "trend",
        {key: tr(VERDICTS[key]) for key in present},
        colors=[{**COLORS, **_GREYS}[key] for key in present],
        arrows={"rising": 0, "falling": 180},
        label="name" if len(pairs) <= _LABELLED else "",
    )
    title = tr("Trends of {name}", name=", ".join(analyte.title for analyte in result.analytes))
    xy = result.places.xy[[each.place for _, each in pairs]]
    return NewLayer(OUTPUT, title, columns, xy, table.crs, look)


def _rounds(result: Trends) -> list[NewLayer]:
    rows = [
        (name, date, made, row)
        for name, made in result.plumes.items()
        for date, row in made.rounds.items()
    ]
    columns: dict[str, Any] = {
        "analyte": np.array([name for name, *_ in rows], object),
        "date": np.array([date for _, date, *_ in rows], object),
        **{
            key: np.array([row.get(key, np.nan) for *_, row in rows])
            for key in ("samples", "area_above", "total", "lower", "upper")
        },
        "unit": np.array([made.unit.name for _, _, made, _ in rows], object),
    }
    return [NewLayer(ROUNDS, tr(ROUNDS.label), columns)] if rows else []


def _maps(analyte: Analyte, made: Plume | None) -> list[MapLayer]:
    if made is None or made.difference is None:
        return []
    found = made.difference
    name = labelled(analyte.title, analyte.unit)
    title = tr(
        "{name}: change from {first} to {last}", name=name, first=found.first, last=found.last
    )
    clear = Labelled("", {code: tr(words) for code, words in CHANGES.items()}, "diverging")
    return [
        MapLayer(
            CHANGE, title, Stretched(change_scale(found), "diverging"), found.grid, found.change
        ),
        MapLayer(
            CLEAR, tr("{name}: clear change", name=analyte.title), clear, found.grid, found.clear
        ),
    ]


TRENDS = Tool(
    "trends",
    "Trends over time",
    "predict",
    help=(
        "For each well or station, says whether its values rise or fall, by how much a year, and how "
        "surely. It takes a row for each place and date. "
"Non-detects are allowed for, and a place needs five dates.",
        "It also maps each round of sampling, to give the plume's area and mass over time, and where it "
        "has changed by more than its error.",
    ),
    settings=(
        INPUT, FIELD, DATE_FIELD, LIMIT, MORE_FIELDS, PLUME, BOUNDARY,
        *advanced(MORE_LIMITS, FIRST, LAST, *FOR_AMOUNTS, maps.CELL_SIZE, *FOR_DIVISIONS, LEVEL),
        *advanced(*samples.FOR_FIELDS, samples.TITLE, samples.UNIT),
    ),
    outputs=(
        OUTPUT, ROUNDS, CHANGE, CLEAR, REPORT,
        Output("RISING", "Number of rising trends"),
        Output("FALLING", "Number of falling trends"),
    ),
    function=run,
    example="""
        >>> wells = sample_data("simulated_examples/wells.csv")
        >>> found = trends(wells, "benzene", "date", limit=5, plume=False)
        >>> found.rising > 0, found.falling > 0
        (True, True)
    """,
)  # fmt: skip
