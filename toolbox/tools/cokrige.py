"""A map with the help of other variables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.report.cokriging import cokriging_report
from ...core.tools.cokrige import CokrigeSettings, cokrige
from ...core.tools.krige import MapResult
from ..results import Results
from ..settings import Numbers, Rasters
from ..shared.maps import (
    FOR_AREA,
    MAP_OUTPUTS,
    QUANTILE,
    RAMP,
    REVERSE,
    read_map_settings,
    with_maps,
)
from ..shared.model import FOR_PREDICTOR, MODEL
from ..shared.samples import (
    FIELD,
    FOR_READING,
    INPUT,
    SECONDARY,
    SECONDARY_FIELDS,
    raster_surfaces,
    read_samples,
    read_secondary,
)
from ..tool import Inputs, Tool

SECONDARY_RASTERS = Rasters("SECONDARY_RASTERS", "Secondary variables (rasters)")
SECONDARY_MEANS = Numbers(
    "SECONDARY_MEANS", "Known means of the secondary variables, separated by spaces", advanced=True
)


def run(inputs: Inputs) -> Results[MapResult]:
    layer = read_samples(inputs, inputs[MODEL])
    notes = list(layer.samples.notes)
    collocated = raster_surfaces(inputs, SECONDARY_RASTERS, layer.samples.crs, notes)
    result = cokrige(
        replace(layer.samples, notes=tuple(notes)),
        read_secondary(inputs, layer),
        CokrigeSettings(
            read_map_settings(inputs, layer), tuple(collocated), inputs[SECONDARY_MEANS]
        ),
        inputs.progress(0.05, 0.92),
        inputs.sink,
    )
    report = partial(cokriging_report, result)
    return with_maps(inputs, Results(result.map, result.map.notes, report), result.map)


COKRIGE = Tool(
    "cokrige",
    "Cokriging map",
    "predict",
    help=(
        "Maps a variable with few samples with the help of related ones that have more. They may "
        "be measured at the same sites, at other sites, or everywhere as rasters.",
        "The joint model is fitted automatically and saved in the model file. The report says "
        "whether the secondary variables helped. Covariates give cokriging with regression, and "
        "known means give simple cokriging.",
    ),
    settings=(
        INPUT, FIELD, SECONDARY, SECONDARY_FIELDS, SECONDARY_RASTERS, *FOR_AREA,
        *FOR_PREDICTOR, SECONDARY_MEANS, *FOR_READING, QUANTILE, RAMP, REVERSE,
    ),
    outputs=MAP_OUTPUTS,
    function=run,
    example="""
        >>> result = cokrige(sample_data("meuse.csv"), "om", secondary_fields="zinc", cell_size=100)
        >>> result.model.coregionalization.secondary[0].name
        'zinc'
    """,
)  # fmt: skip
