"""A map and its standard error."""

from __future__ import annotations

from functools import partial

from ...core.data.samples import Samples
from ...core.progress import Progress
from ...core.report.maps import map_report
from ...core.tools.krige import MapResult, MapSettings, krige
from ...core.tools.map_series import Survey
from ..results import Results
from ..shared.job import Job
from ..shared.maps import (
    BLOCK,
    CHECKS,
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
from ..shared.predictor import (
    CIRCULAR,
    EDGE_VALUE,
    FOR_DIVISIONS,
    FOR_METHOD,
    of_their_kind,
)
from ..shared.samples import FIELD, FOR_READING, INPUT, read_samples
from ..tool import Inputs, Tool


def job(inputs: Inputs) -> Job:
    layer = read_samples(inputs, read_model_settings(inputs))
    settings = read_map_settings(inputs, layer)

    def mapper(samples: Samples, settings: MapSettings, progress: Progress) -> MapResult:
        return krige(samples, settings, progress, inputs.sink)

    def results(made: MapResult) -> Results[MapResult]:
        return with_maps(inputs, Results(made, made.notes, partial(map_report, made)), made)

    return Job(Survey(of_their_kind(inputs, layer), settings, mapper, plain=True), results)


def run(inputs: Inputs) -> Results[MapResult]:
    return job(inputs).run(inputs)


KRIGE = Tool(
    "krige",
    "Make a map (kriging)",
    "predict",
    help=(
        "Makes a map from point samples, with a second map of its standard error and a report that "
        "says how far to trust it. Choose a layer and a field; all else is automatic.",
        "Empty values are skipped and repeated positions averaged, and the report counts both. "
        "Longitude and latitude are projected to metres.",
        "Under the advanced parameters you can hand over rasters and polygons as covariates, in any "
        "CRS and resolution. The automatic model learns which of them help, and the report says how "
        "much. A trend gives universal kriging, and a known mean gives simple kriging.",
    ),
    settings=(
        INPUT,
        FIELD,
        *FOR_AREA,
        *FOR_DIVISIONS,
        EDGE_VALUE,
        CIRCULAR,
        *FOR_METHOD,
        *FOR_PREDICTOR,
        BLOCK,
        CHECKS,
        *FOR_READING,
        QUANTILE,
        RAMP,
        REVERSE,
        LIMIT,
    ),
    outputs=MAP_OUTPUTS,
    function=run,
    example="""
        >>> result = krige(sample_data("meuse.csv"), "zinc", crs="EPSG:28992", cell_size=50)
        >>> list(result.to_xarray())
        ['prediction', 'error']
    """,
)
