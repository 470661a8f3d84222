"""A map with the help of other variables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.data.samples import Samples
from ...core.errors import Note
from ...core.mapping.surfaces import RasterSurface
from ...core.predictors.plan import Plan
from ...core.predictors.secondary import with_secondary
from ...core.progress import Progress
from ...core.report.cokriging import cokriging_report
from ...core.tools.cokrige import CokrigeResult, CokrigeSettings, cokrige, secondary_variables
from ...core.tools.krige import MapResult, MapSettings
from ...core.tools.map_series import Survey
from ..results import Results
from ..settings import Numbers, Rasters
from ..shared.covariates import raster_surfaces
from ..shared.job import Job
from ..shared.maps import (
    BLOCK,
    FOR_AREA,
    LIMIT,
    MAP_OUTPUTS,
    QUANTILE,
    RAMP,
    REVERSE,
    read_map_settings,
    with_maps,
)
from ..shared.model import FOR_PREDICTOR, read_model_settings
from ..shared.predictor import FOR_DIVISIONS, of_their_kind, read_plan
from ..shared.samples import (
    FIELD,
    FOR_READING,
    INPUT,
    SECONDARY,
    SECONDARY_FIELDS,
    SampleLayer,
    read_samples,
    read_secondary,
)
from ..tool import Inputs, Tool

SECONDARY_RASTERS = Rasters(
    "SECONDARY_RASTERS",
    "Secondary variables (rasters)",
    help="Related variables that are known everywhere.",
)
SECONDARY_MEANS = Numbers(
    "SECONDARY_MEANS",
    "Known means of the secondary variables, separated by spaces",
    advanced=True,
    help="Only for simple cokriging, together with the known mean of the values.",
)


def _collocated(inputs: Inputs, layer: SampleLayer, notes: list[Note]) -> list[RasterSurface]:
    rasters = inputs[SECONDARY_RASTERS]
    return raster_surfaces(inputs, rasters, layer.samples.crs, layer.source.crs, notes)


def read_joint_plan(inputs: Inputs, layer: SampleLayer) -> Plan:
    """The same predictor as a map with these settings has."""
    rasters = _collocated(inputs, layer, [])
    variables = secondary_variables(layer.samples, read_secondary(inputs, layer), rasters)
    return with_secondary(read_plan(inputs, layer), variables, inputs[SECONDARY_MEANS])


def job(inputs: Inputs) -> Job:
    layer = read_samples(inputs, read_model_settings(inputs))
    notes = list(of_their_kind(inputs, layer).notes)
    if inputs[SECONDARY_FIELDS] and (inputs[SECONDARY] or layer.source).name == layer.source.name:
        # These rows are not lost, as they serve the secondary variables.
        notes = [replace(n, warning=False) if n.kind == "no_value" else n for n in notes]
    collocated = tuple(_collocated(inputs, layer, notes))
    secondary = read_secondary(inputs, layer)
    made: list[CokrigeResult] = []

    def mapper(samples: Samples, settings: MapSettings, progress: Progress) -> MapResult:
        joint = CokrigeSettings(settings, collocated, inputs[SECONDARY_MEANS])
        made.append(cokrige(samples, secondary, joint, progress, inputs.sink))
        return made[-1].map

    def results(mapped: MapResult) -> Results[MapResult]:
        report = partial(cokriging_report, made[-1])
        return with_maps(inputs, Results(mapped, mapped.notes, report), mapped)

    samples = layer.samples.changed(notes=tuple(notes))
    return Job(Survey(samples, read_map_settings(inputs, layer), mapper), results)


def run(inputs: Inputs) -> Results[MapResult]:
    return job(inputs).run(inputs)


COKRIGE = Tool(
    "cokrige",
    "Map with related variables (cokriging)",
    "predict",
    help=(
        "Maps a variable with few samples with the help of related ones that have more. They may "
        "be measured at the same sites, at other sites, or everywhere as rasters.",
        "The joint model is fitted automatically and saved in the model file. The report says "
        "whether the secondary variables helped. Covariates give cokriging with regression, and "
        "known means give simple cokriging.",
    ),
    settings=(
        INPUT, FIELD, SECONDARY, SECONDARY_FIELDS, SECONDARY_RASTERS, *FOR_AREA, *FOR_DIVISIONS,
        *FOR_PREDICTOR, SECONDARY_MEANS, BLOCK, *FOR_READING, QUANTILE, RAMP, REVERSE, LIMIT,
    ),
    outputs=MAP_OUTPUTS,
    function=run,
    example="""
        >>> result = cokrige(sample_data("meuse.csv"), "om", secondary_fields="zinc", cell_size=100)
        >>> result.model.coregionalization.secondary[0].name
        'zinc'
    """,
)  # fmt: skip
