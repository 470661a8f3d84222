"""Cleaning a harvester's log."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.data.naming import labelled, title_and_unit
from ...core.farm.harvest import LogSettings
from ...core.farm.units import FLOWS, LENGTHS, SPEEDS, YIELDS
from ...core.report.about import About
from ...core.report.farm import cleaning_report
from ...core.tools import clean_yield as core
from ...core.tools.clean_yield import Filters
from ...i18n import phrase, tr
from ..layer import ids_of
from ..looks import Labelled, by_round_numbers
from ..outputs import REPORT, LayerOutput, Output
from ..results import CopiedLayer, Results
from ..settings import Choice, Field, Flag, Number, OptionalNumber, Setting, advanced
from ..shared.maps import BOUNDARY, read_boundary
from ..shared.samples import FIELD, INPUT, MISSING
from ..tool import Inputs, Tool

FLOW_UNIT = Choice(
    "FLOW_UNIT",
    "Unit of the mass flow",
    options={"": phrase("It is a yield already"), **{unit: unit for unit in FLOWS}},
)
#: These three tables go by the names in `LogSettings` and `Filters`.
_LOG: dict[str, Setting[Any]] = {
    "time": Field("TIME_FIELD", "Time (seconds, or date and time)"),
    "speed": Field("SPEED_FIELD", "Speed"),
    "distance": Field("DISTANCE_FIELD", "Distance travelled in each record"),
    "interval": Field("INTERVAL_FIELD", "Seconds in each record"),
    "swath": Field("SWATH_FIELD", "Swath width"),
    "moisture": Field("MOISTURE_FIELD", "Moisture (%)"),
    "swath_width": OptionalNumber("SWATH", "Swath width, where it has no field", low=0),
    "length_unit": Choice(
        "LENGTH_UNIT", "Unit of distance and swath", options={unit: unit for unit in LENGTHS}
    ),
    "speed_unit": Choice("SPEED_UNIT", "Unit of speed", options={unit: unit for unit in SPEEDS}),
}
_YIELD: dict[str, Setting[Any]] = {
    "yield_unit": Choice(
        "YIELD_UNIT", "Unit of a yield computed from flow", options={unit: unit for unit in YIELDS}
    ),
    "bushel_pounds": Number("BUSHEL", "Pounds in a bushel", LogSettings.bushel_pounds, low=0),
    "standard_moisture": Number(
        "STANDARD_MOISTURE",
        "Moisture to correct to (%)",
        LogSettings.standard_moisture,
        low=0,
        high=99,
    ),
    "flow_delay": Number("FLOW_DELAY", "Flow delay still to correct (s)", low=-120, high=120),
}
_FILTERS: tuple[Setting[Any], ...] = (
    Flag("NON_POSITIVE", "Reject zero and negative yields", Filters.non_positive),
    Flag("SPEED", "Reject implausible speeds", Filters.speed),
    OptionalNumber("MINIMUM", "Lowest yield to keep"),
    OptionalNumber("MAXIMUM", "Highest yield to keep"),
    Number("STRIP", "Strip along the boundary to reject (m)", Filters.strip),
    Number("PASS_START", "Seconds to reject at the start of a pass", Filters.pass_start),
    Number("PASS_END", "Seconds to reject at the end of a pass", Filters.pass_end),
    OptionalNumber("MIN_SPEED", "Lowest speed to keep"),
    OptionalNumber("MAX_SPEED", "Highest speed to keep"),
    Number("OVERLAP", "Largest overlap, as a share of the swath (0 is off)", Filters.overlap),
    Number(
        "GLOBAL_LIMIT", "Global outliers, in interquartile ranges (0 is off)", Filters.global_limit
    ),
    Number("LOCAL_LIMIT", "Local outliers, in standard deviations (0 is off)", Filters.local_limit),
)
OUTPUT = LayerOutput("OUTPUT", "Cleaned yield")
REJECTED = LayerOutput("REJECTED", "Rejected records", optional=True)


def run(inputs: Inputs) -> Results[core.CleaningResult]:
    described = {key: inputs[setting] for key, setting in {**_LOG, **_YIELD}.items()}
    described["swath_width"] = described["swath_width"] or None
    log = LogSettings(inputs[FIELD], inputs[FLOW_UNIT], missing=inputs[MISSING], **described)
    filters = Filters(**{setting.keyword: inputs[setting] for setting in _FILTERS})
    source = inputs.layer(INPUT)
    table = source.points(log.fields, inputs.progress(0, 0.25)).planar(inputs.geodesy)
    settings = core.CleaningSettings(log, filters, read_boundary(inputs, table.crs, source.crs))
    result = core.clean_yield(table, settings, inputs.progress(0.25, 0.5))
    values, reasons = result.values[result.kept], result.reasons[~result.kept]
    labels = {key: tr(text) for key, text in core.REASONS.items() if (reasons == key).any()}
    unit = (
        log.yield_unit if log.flow_unit else title_and_unit(source.alias(log.field) or log.field)[1]
    )
    cleaned = CopiedLayer(
        OUTPUT,
        tr("{name}: cleaned", name=source.name),
        {"cleaned": values},
        source=source,
        ids=ids_of(table),
        rows=np.flatnonzero(result.kept),
        look=by_round_numbers("cleaned", values),
        aliases={"cleaned": labelled(tr("Yield"), unit)},
    )
    rejected = replace(
        cleaned,
        output=REJECTED,
        title=tr("{name}: rejected", name=source.name),
        columns={"reason": reasons},
        rows=np.flatnonzero(~result.kept),
        look=Labelled("reason", labels, "classes"),
        visible=False,
        aliases={},
    )
    return Results(
        result,
        result.notes,
        lambda _: cleaning_report(result),
        layers=[cleaned, rejected],
        about=About(log.field, tr("Yield"), unit),
        numbers={"KEPT": len(values)},
    )


CLEAN_YIELD = Tool(
    "cleanyield",
    "Clean a yield log",
    "farm",
    help=(
        "Copies a harvester's log without its faulty records. The yield to map is in the new field "
        "“cleaned”. Rejected records go to their own layer with a reason, and the input is not "
        "changed.",
        "Name whichever other fields the log has: time finds the starts and ends of passes, speed "
        "finds stops and jolts, and the swath finds overlaps. Each filter can be turned off under "
        "the advanced parameters.",
        "If the field is a mass flow, choose its unit, and the yield is computed from speed and "
        "swath.",
    ),
    settings=(
        replace(INPUT, label="Yield log"),
        replace(FIELD, label="Field with the yield or mass flow"),
        FLOW_UNIT, BOUNDARY, *_LOG.values(),
        *advanced(*_YIELD.values(), *_FILTERS, MISSING),
    ),
    outputs=(OUTPUT, REJECTED, REPORT, Output("KEPT", "Records kept")),
    function=run,
    example="""
        >>> log = sample_data("simulated_farm/yield_log.csv")
        >>> result = cleanyield(log, "yield", crs="EPSG:32722", time_field="time")
        >>> len(result["cleaned"]) == result.kept
        True
    """,
)  # fmt: skip
