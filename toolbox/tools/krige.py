"""A map and its standard error."""

from __future__ import annotations

from functools import partial

from ...core.report.maps import map_report
from ...core.tools.krige import MapResult, krige
from ..results import Results
from ..shared.maps import (
    BLOCK,
    CHECKS,
    FOR_AREA,
    MAP_OUTPUTS,
    QUANTILE,
    RAMP,
    REVERSE,
    read_map_settings,
    with_maps,
)
from ..shared.model import FOR_PREDICTOR, MODEL
from ..shared.samples import EXCLUDE, FIELD, INPUT, MISSING, read_samples
from ..tool import Inputs, Tool


def run(inputs: Inputs) -> Results[MapResult]:
    layer = read_samples(inputs, inputs[MODEL])
    settings = read_map_settings(inputs, layer)
    result = krige(layer.samples, settings, inputs.progress(0.05, 0.92), inputs.sink)
    return with_maps(inputs, Results(result, result.notes, partial(map_report, result)), result)


KRIGE = Tool(
    "krige",
    "Kriging map",
    "predict",
    help=(
        "Makes a map from point samples, with a second map of its standard error and a report that "
        "says how far to trust it. Choose a layer and a field; all else is automatic.",
        "Empty values are skipped and repeated positions averaged, and the report counts both. "
        "Longitude and latitude are projected to metres.",
        "Under the advanced parameters, a trend gives universal kriging, a known mean gives simple "
        "kriging, and covariate rasters or polygons give regression kriging. They may have any CRS "
        "and resolution.",
    ),
    settings=(
        INPUT,
        FIELD,
        *FOR_AREA,
        *FOR_PREDICTOR,
        BLOCK,
        CHECKS,
        MISSING,
        EXCLUDE,
        QUANTILE,
        RAMP,
        REVERSE,
    ),
    outputs=MAP_OUTPUTS,
    function=run,
    example="""
        >>> result = krige(sample_data("meuse.csv"), "zinc", crs="EPSG:28992", cell_size=50)
        >>> list(result.to_xarray())
        ['prediction', 'error']
    """,
)
