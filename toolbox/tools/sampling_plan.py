"""Where to take samples."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...core import limits
from ...core.data.crs import Crs
from ...core.data.naming import title_and_unit
from ...core.errors import Note, distinct, warning
from ...core.fitting.fit import fit_model
from ...core.report.about import About
from ...core.report.sampling import plan_findings, plan_report
from ...core.sampling.expected import ErrorScale
from ...core.sampling.waypoints import waypoint_files
from ...core.tools.sampling_plan import LAYOUTS, Plan, PlanSettings, plan_samples
from ...i18n import tr
from ..layer import companions_of, planar_polygons, with_companions
from ..looks import WhitePoints
from ..outputs import REPORT, RMSE, FileOutput, LayerOutput, Output
from ..results import Columns, NewLayer, Results
from ..settings import Choice, Features, Field, Integer, OptionalNumber
from ..shared import model
from ..shared.samples import estimated, measured
from ..tool import Inputs, Tool

BOUNDARY = Features(
    "BOUNDARY",
    "Fields or zones",
    help="Each polygon gets its share of the samples.",
    required=True,
    polygons=True,
    lines=True,
)
COUNT = Integer(
    "COUNT",
    "Number of new samples",
    high=limits.PLANNED_SAMPLES,
    help="In all the polygons together. With 0 and no density it is one a hectare, from 30 to 150.",
)
DENSITY = OptionalNumber(
    "DENSITY", "Or new samples for each hectare", low=0, help="0.5 is one for every 2 ha."
)
LAYOUT = Choice(
    "LAYOUT",
    "Layout",
    options=LAYOUTS,
    help="Even coverage gives the best map. For zones, give them as the polygons.",
)
EXISTING = Features(
    "EXISTING",
    "Existing samples",
    help="The new ones go where they lower the map's error most.",
    areas=True,
)
EXISTING_FIELD = Field(
    "EXISTING_FIELD",
    "Field with their values",
    help="A model is fitted to it, if none is given, to say how large the error will be.",
    layer="EXISTING",
)
MODEL = replace(
    model.MODEL,
    help="Saved by an earlier map of like ground. The report then says how dense to sample.",
)
EDGE = OptionalNumber(
    "EDGE",
    "Least distance from the edge (m)",
    low=0,
    help="Empty is 10 m, or less where the samples are close together.",
    advanced=True,
)
OUTPUT = LayerOutput("OUTPUT", "Sampling plan")
FILES = (
    FileOutput("OUTPUT_GPX", "For a GPS receiver (GPX)", optional=True, suffix=".gpx"),
    FileOutput("OUTPUT_KML", "For a phone (KML)", optional=True, suffix=".kml"),
    FileOutput("OUTPUT_CSV", "For a spreadsheet (CSV)", optional=True, suffix=".csv"),
)
SAMPLE_ID = "sample_id"


def run(inputs: Inputs) -> Results[Plan]:
    source, notes = inputs.layer(BOUNDARY), list[Note]()
    boundary, crs = planar_polygons(source, inputs.geodesy)
    existing, first, scale = _existing(inputs, crs, notes)
    settings = PlanSettings(
        inputs[COUNT], inputs[DENSITY] or None, inputs[LAYOUT], inputs[EDGE], existing, scale
    )
    plan = plan_samples(boundary, crs, settings, inputs.progress(0.1, 0.92))
    ids = first + np.arange(len(plan.xy))
    columns: Columns = {SAMPLE_ID: ids, "polygon": plan.polygons + 1}
    if source.has("zone"):
        columns = {**columns, "zone": np.array(list(source.column("zone")))[plan.polygons]}
    files = waypoint_files(ids, plan.xy, crs, inputs.geodesy)
    if not crs.definition and any(inputs.wants(out) for out in FILES if out.suffix not in files):
        notes.append(
            warning(
                tr("The boundary has no CRS, so no GPX or KML file was written."), "no_waypoints"
            )
        )
    plan = replace(plan, notes=distinct(plan.notes, notes))
    title = tr("Sampling plan")
    return Results(
        plan,
        plan.notes,
        lambda _: plan_report(plan, first),
        layers=[
            NewLayer(OUTPUT, title, columns, plan.xy, crs, WhitePoints(SAMPLE_ID), texts=files)
        ],
        texts={out.name: files[out.suffix] for out in FILES if out.suffix in files},
        about=About(title=title, note=plan_findings(plan)[0]),
        numbers={"SAMPLE_COUNT": len(ids), RMSE.name: plan.error},
    )


def _existing(
    inputs: Inputs, crs: Crs, notes: list[Note]
) -> tuple[np.ndarray, int, ErrorScale | None]:
    """Their positions, the first id after theirs, and the model that is given or fitted to them."""
    source, field, given, unit = inputs[EXISTING], inputs[EXISTING_FIELD], inputs[MODEL], ""
    if given and given.unit_metres and crs.unit_metres:
        given = given.in_unit(crs.unit_metres)
    if source is None:
        return np.empty((0, 2)), 1, ErrorScale(given) if given else None
    found = companions_of(source, [field] if field else [])
    names = [*with_companions(found), *filter(source.has, [SAMPLE_ID])]
    table = source.points(names, inputs.progress(0, 0.02), areas=True)
    table = table.to_crs(crs, inputs.geodesy, inputs.layer(BOUNDARY).crs)
    xy, first = table.xy, 1
    notes += table.notes
    if table.has(SAMPLE_ID):
        numbers = (re.findall(r"\d{1,9}", label) for label in table.classes(SAMPLE_ID))
        first += max((int(found[-1]) for found in numbers if found), default=0)
    if field:
        samples = estimated(inputs, measured(inputs, table, field, found[field]).samples(field))
        xy, unit = samples.xy, title_and_unit(source.alias(field) or field)[1]
        notes += samples.notes
        if given is None:
            fit = fit_model(samples, progress=inputs.progress(0.02, 0.1))
            given = fit.model
            notes += fit.notes
    return xy, first, ErrorScale(given, unit) if given else None


SAMPLING_PLAN = Tool(
    "samplingplan",
    "Plan where to sample",
    "farm",
    help=(
        "Places samples in one field or many: evenly, on a grid or by zone, and clear of the edge. "
        "They are numbered in a short walking order, and saved for a receiver or a phone.",
        "Given existing samples, it adds those that lower the map's error most. Given a model, the "
        "report shows how the error falls with the number of samples.",
    ),
    settings=(BOUNDARY, COUNT, DENSITY, LAYOUT, EXISTING, EXISTING_FIELD, MODEL, EDGE),
    outputs=(
        OUTPUT, *FILES, REPORT,
        Output("SAMPLE_COUNT", "Number of new samples"),
        replace(RMSE, label="Expected error of the map"),
    ),
    function=run,
    example="""
        >>> plan = samplingplan(sample_data("simulated_farm/boundary.csv"), crs=32722, count=5)
        >>> plan["sample_id"]
        array([1, 2, 3, 4, 5])
    """,
)  # fmt: skip
