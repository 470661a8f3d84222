"""Cleaning a harvester's log."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.data.naming import labelled, title_and_unit
from ...core.farm.crops import CROPS
from ...core.farm.filters import Filters
from ...core.farm.log_settings import LogSettings
from ...core.farm.monitors import recognise, useful_fields
from ...core.farm.units import FLOWS, LENGTHS, SPEEDS, YIELDS
from ...core.report.about import About
from ...core.report.farm import cleaning_report
from ...core.tools import clean_yield as core
from ...i18n import phrase, tr
from ..layer import ids_of
from ..looks import Labelled, Outline, by_round_numbers
from ..outputs import REPORT, LayerOutput, Output
from ..results import CopiedLayer, NewLayer, Results
from ..settings import Choice, Field, Flag, Number, OptionalNumber, Setting, advanced
from ..shared.predictor import BOUNDARY, read_boundary
from ..shared.samples import FIELD, GAP, INPUT, MISSING, READING, TO_EDGE
from ..tool import Inputs, Tool

_AUTOMATIC = {"automatic": phrase("automatic")}
FLOW_UNIT = Choice(
    "FLOW_UNIT",
    "Unit of the mass flow",
    options={"": phrase("It is a yield already"), **{unit: unit for unit in FLOWS}},
    help="Give it if the field is a flow of grain, and not yet a yield.",
)
CROP = Choice(
    "CROP",
    "Crop",
    options=CROPS,
    help="It sets the standard moisture and the weight of a bushel, unless you give those. Of a "
    "log with several crops, only this one is kept.",
)
FLOW_DELAY = OptionalNumber(
    "FLOW_DELAY",
    "Flow delay still to correct (s)",
    low=-120,
    high=120,
    help="The time from cutting the crop to sensing its grain. Empty finds it, and 0 corrects none.",
)
WEIGHED_TOTAL = OptionalNumber(
    "WEIGHED_TOTAL",
    "Weighed total",
    low=0,
    help="The yields are scaled to it. Give it at the standard moisture, and in the yield's own "
    "unit: t for t/ha, bu for bu/ac.",
)
LEVEL = Flag(
    "LEVELLING",
    "Level machines, days and passes",
    True,
    help="Removes steps that come from the sensor. Turn it off for a trial in strips one pass wide.",
)
#: These three tables go by the names in `LogSettings` and `Filters`.
_LOG: dict[str, Setting[Any]] = {
    "time": Field(
        "TIME_FIELD", "Time (seconds, or date and time)", help="Empty finds it by its name."
    ),
    "speed": Field("SPEED_FIELD", "Speed", help="Empty finds it by its name."),
    "distance": Field(
        "DISTANCE_FIELD", "Distance travelled in each record", help="Empty finds it by its name."
    ),
    "interval": Field(
        "INTERVAL_FIELD", "Seconds in each record", help="Empty finds it by its name."
    ),
    "swath": Field("SWATH_FIELD", "Swath width", help="Empty finds it by its name."),
    "moisture": Field("MOISTURE_FIELD", "Moisture (%)", help="Empty finds it by its name."),
    "header": Field(
        "HEADER_FIELD", "Header status (up or down)", help="Empty finds it by its name."
    ),
    "machine": Field("MACHINE_FIELD", "Machine", help="Empty finds it by its name."),
    "swath_width": OptionalNumber(
        "SWATH",
        "Swath width, where it has no field",
        low=0,
        help="The width that the machine cuts, in the unit below.",
    ),
    "length_unit": Choice(
        "LENGTH_UNIT",
        "Unit of distance and swath",
        default="automatic",
        options={**{unit: unit for unit in LENGTHS}, **_AUTOMATIC},
        help="It is checked against the positions.",
    ),
    "speed_unit": Choice(
        "SPEED_UNIT",
        "Unit of speed",
        default="automatic",
        options={**{unit: unit for unit in SPEEDS}, **_AUTOMATIC},
        help="It is checked against the positions.",
    ),
}
YIELD_UNIT = Choice(
    "YIELD_UNIT",
    "Unit of a yield computed from flow",
    options={**{unit: unit for unit in YIELDS}, **_AUTOMATIC},
    help="A field that is a yield already keeps its own. Automatic gives bu/ac for any log of grain "
    "in US units.",
)
_YIELD: dict[str, Setting[Any]] = {
    "yield_unit": YIELD_UNIT,
    "bushel_pounds": OptionalNumber(
        "BUSHEL",
        "Pounds in a bushel",
        low=0,
        help="Empty is the crop's: 56 for maize, and 60 for wheat and soybeans.",
    ),
    "standard_moisture": OptionalNumber(
        "STANDARD_MOISTURE",
        "Moisture to correct to (%)",
        low=0,
        high=99,
        help="The moisture at which the crop is traded. Empty is the usual one for the crop.",
    ),
    "flow_delay": FLOW_DELAY,
}
FILTERS: tuple[Setting[Any], ...] = (
    Flag(
        "NON_POSITIVE",
        "Reject zero and negative yields",
        Filters.non_positive,
        help="A zero stays if the pass beside it has no yield either.",
    ),
    Flag(
        "SPEED",
        "Reject implausible speeds",
        Filters.speed,
        help="A machine that stops or speeds up records false yields.",
    ),
    OptionalNumber("MINIMUM", "Lowest yield to keep", help="Empty sets no limit."),
    OptionalNumber("MAXIMUM", "Highest yield to keep", help="Empty sets no limit."),
    Number(
        "STRIP",
        "Strip along the boundary to reject (m)",
        Filters.strip,
        help="For headlands. It needs a boundary.",
    ),
    Number(
        "PASS_START",
        "Seconds to reject at the start of a pass",
        Filters.pass_start,
        help="The flow of grain takes time to build up.",
    ),
    Number(
        "PASS_END",
        "Seconds to reject at the end of a pass",
        Filters.pass_end,
        help="The flow of grain ebbs as the crop runs out.",
    ),
    OptionalNumber("MIN_SPEED", "Lowest speed to keep", help="Empty is half the usual speed."),
    OptionalNumber(
        "MAX_SPEED", "Highest speed to keep", help="Empty is 1.7 times the usual speed."
    ),
    Number(
        "OVERLAP",
        "Largest overlap, as a share of the swath (0 is off)",
        Filters.overlap,
        help="A header that runs partly over cut ground records too little.",
    ),
    Number(
        "GLOBAL_LIMIT",
        "Unlike the whole field (global outliers; 0 is off)",
        Filters.global_limit,
        help="In interquartile ranges beyond the middle half of the yields. Lower rejects more.",
    ),
    Number(
        "LOCAL_LIMIT",
        "Unlike their neighbours (local outliers; 0 is off)",
        Filters.local_limit,
        help="In standard deviations from the records around. Lower rejects more.",
    ),
)
OUTPUT = LayerOutput("OUTPUT", "Cleaned yield")
OUTLINE = LayerOutput("OUTPUT_BOUNDARY", "Harvested ground", optional=True, geometry="polygons")
REJECTED = LayerOutput("REJECTED", "Rejected records", optional=True)


def run(inputs: Inputs) -> Results[core.CleaningResult]:
    described = {key: inputs[setting] for key, setting in {**_LOG, **_YIELD}.items()}
    described["swath_width"] = described["swath_width"] or None
    described.update(missing=inputs[MISSING], crop=inputs[CROP])
    given = LogSettings(inputs[FIELD], inputs[FLOW_UNIT], **described)
    filters = Filters(**{setting.keyword: inputs[setting] for setting in FILTERS})
    source = inputs.layer(INPUT)
    table = source.points(useful_fields(source.fields(), given), inputs.progress(0, 0.25))
    log, notes = recognise(table, source.fields(), given)
    table = replace(table, notes=(*table.notes, *notes)).planar(inputs.geodesy)
    boundary = read_boundary(inputs, table.crs, source.crs)
    settings = core.CleaningSettings(
        log, filters, boundary, inputs[LEVEL], inputs[WEIGHED_TOTAL] or None
    )
    result = core.clean_yield(table, settings, inputs.progress(0.25, 0.5))
    values, reasons = result.values[result.kept], result.reasons[~result.kept]
    labels = {key: tr(text) for key, text in core.REASONS.items() if (reasons == key).any()}
    unit = result.unit.name or title_and_unit(source.alias(log.field))[1]
    cleaned = CopiedLayer(
        OUTPUT,
        tr("{name}: cleaned", name=source.name),
        {
            "cleaned": values,
            "factor": result.factors[result.kept],
            TO_EDGE: result.to_edge[result.kept],
            **({} if result.readings is None else {READING: result.readings[result.kept]}),
            **({} if result.discs is None else dict(zip(GAP, result.discs[result.kept].T))),
        },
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
    shapes = [] if result.outline.is_empty else [result.outline]
    areas = {
        "area_ha": np.full(len(shapes), result.hectares),
        "unlogged": np.full(len(shapes), result.unlogged_hectares),
    }
    title = tr("{name}: harvested ground", name=source.name)
    outline = NewLayer(OUTLINE, title, areas, shapes, table.crs, Outline())
    return Results(
        result,
        result.notes,
        lambda _: cleaning_report(result),
        layers=[outline, cleaned, rejected],
        about=About(log.field, tr("Yield"), unit),
        numbers={"KEPT": len(values), "DELAY": result.delay or 0.0},
    )


CLEAN_YIELD = Tool(
    "cleanyield",
    "Clean a yield log",
    "farm",
    help=(
        "Copies a harvester's log without its faulty records. The yield to map is in the new field "
        "“cleaned”. Rejected records go to their own layer with a reason, and the input is not "
        "changed.",
        "Choose the log, or its file: Ag Leader's text export, John Deere's shapefile or ZIP, or a "
        "table. Fields and units that you leave as they are get recognised, and the report says how.",
        "The flow delay is found and corrected, and machines, days and single passes are levelled. "
        "A map of the cleaned log covers the field, with any passes that the log missed.",
    ),
    settings=(
        replace(INPUT, label="Yield log"),
        replace(FIELD, label="Field with the yield or mass flow", required=False),
        CROP, WEIGHED_TOTAL, BOUNDARY,
        *advanced(FLOW_UNIT, *_LOG.values(), *_YIELD.values(), LEVEL, *FILTERS, MISSING),
    ),
    outputs=(
        OUTPUT, REJECTED, OUTLINE, REPORT,
        Output("KEPT", "Records kept"),
        Output("DELAY", "Flow delay that was corrected (s)"),
    ),
    function=run,
    example="""
        >>> log = sample_data("simulated_farm/yield_log.csv")
        >>> result = cleanyield(log, crs="EPSG:32722")
        >>> len(result["cleaned"]) == result.kept
        True
    """,
)  # fmt: skip
