"""Where to map, and the rasters that come of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...core.colors import CHOICES, COMPASS, ramp_name
from ...core.data.crs import Crs, unknown_crs
from ...core.errors import GeostatError
from ...core.farm.stack import planar_crs
from ...core.geometry.grid import Bounds, Grid, reproject_bounds
from ...core.geometry.polygons import Polygons, rings
from ...core.mapping.area import AreaSettings
from ...core.mapping.globe import eastwards
from ...core.mapping.render import MemoryRasters
from ...core.mapping.scale import BEARINGS, Scale, for_ramp
from ...core.rasters.plane import plane_for
from ...core.rasters.raster import Raster
from ...core.report.about import About
from ...core.report.covariates import STANDING_COLORS, standing_labels
from ...core.threads import interruptible
from ...core.tools.krige import MapResult, MapSettings
from ...i18n import percent, tr
from ..looks import Labelled, Look, Stretched
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, LayerOutput, RasterOutput
from ..results import MapLayer, Results
from ..settings import Choice, CrsCode, Extent, Flag, Group, Number, OptionalNumber
from ..tool import Inputs
from .model import NEIGHBORS, read_model_settings
from .predictor import (
    BOUNDARY,
    EDGE_VALUE,
    INTERPOLATOR,
    POWER,
    SEPARATE,
    barriers_of,
    boundary_around,
    of_directions,
    read_boundary,
    samples_in,
)
from .sample_points import sample_points
from .samples import INPUT, SNAP_RASTER, SampleLayer

T = TypeVar("T")

CELL_SIZE = Number(
    "CELL_SIZE",
    "Cell size (0 is automatic)",
    low=0,
    help="In the layer's units, or in metres where it is in degrees or Web Mercator.",
)
EXTENT = Extent(
    "EXTENT",
    "Extent",
    advanced=True,
    help="A rectangle to map. With a boundary, only what is in both.",
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE",
    "Farthest from a sample to map (0 is any)",
    low=0,
    help="Cells beyond it are left empty. It is in the same unit as the cell size.",
    advanced=True,
)
OUTPUT_CRS = CrsCode(
    "OUTPUT_CRS",
    "CRS of the map",
    advanced=True,
    help="It may be in degrees. Each of its cells is predicted, and nothing is warped. The cell size "
    "is then in its unit. Empty is the CRS of the samples, or a local one in metres.",
)
LIMIT = OptionalNumber(
    "LIMIT",
    "Limit, such as a legal one",
    advanced=True,
    help="In the unit of the values. Samples above it stand out, and it is one of the contours.",
)
BLOCK = Flag(
    "BLOCK",
    "Predict the mean of each cell (block kriging)",
    advanced=True,
    help="Its error is smaller than that of a point, as the noise averages out.",
)
CHECKS = Flag(
    "CHECKS",
    "Test isotropy and normality for the report",
    advanced=True,
    help="Says whether the pattern is stretched one way, and whether the intervals can be trusted.",
)
QUANTILE = Number(
    "QUANTILE",
    "Probability of the quantile map",
    0.9,
    low=0,
    high=1,
    help="The quantile map shows the value that is not exceeded with this probability.",
    advanced=True,
)
RAMP = Choice(
    "RAMP",
    "Colours",
    options=CHOICES,
    help="All can be read with colour blindness.",
    advanced=True,
)
REVERSE = Flag(
    "REVERSE",
    "Reverse the colours",
    advanced=True,
    help="For values where low is good, such as a pollutant.",
)
FOR_AREA: Group = (
    replace(BOUNDARY, help="Without one, the map follows an outline of the samples."),
    CELL_SIZE,
    EXTENT,
    MAX_DISTANCE,
    SNAP_RASTER,
    OUTPUT_CRS,
)

PREDICTION = RasterOutput("OUTPUT", "Prediction")
ERROR = RasterOutput("OUTPUT_ERROR", "Standard error", optional=True, key="error")
QUANTILE_MAP = RasterOutput(
    "OUTPUT_QUANTILE",
    "Quantile map",
    optional=True,
    by_default=False,
    key="quantile",
    asked_by=QUANTILE.name,
)
SAMPLES = LayerOutput(
    "OUTPUT_SAMPLES", "Samples in the map's colours", optional=True, by_default=False
)
EXTRAPOLATION = RasterOutput(
    "OUTPUT_EXTRAPOLATION",
    "Where the covariates are unlike the samples'",
    optional=True,
    key="extrapolation",
)
MAP_OUTPUTS = (PREDICTION, ERROR, QUANTILE_MAP, SAMPLES, OUTPUT_MODEL, REPORT, EXTRAPOLATION, RMSE)


def read_ground(inputs: Inputs, rasters: Sequence[Raster]) -> tuple[Crs, Polygons | None]:
    """The plane that suits the area of work on these rasters, and the boundary in it."""
    source = inputs[BOUNDARY]
    declared = rasters[0].crs
    geodesy = inputs.geodesy
    if source is None or not declared.definition:
        crs = planar_crs(rasters, geodesy)[0]
        return crs, read_boundary(inputs, crs, declared)
    own = source.crs if source.crs.definition else declared
    corners = np.vstack(rings(source.polygons(own, geodesy, declared).union()))
    crs, notes = plane_for(declared, corners[:: 1 + len(corners) // 5000], own, geodesy)
    boundary = source.polygons(crs, geodesy, declared)
    return crs, replace(boundary, notes=(*notes, *boundary.notes))


def read_area(inputs: Inputs, layer: SampleLayer) -> AreaSettings:
    boundary = boundary_around(inputs, layer)
    extent = _extent_around(inputs, layer)
    if boundary is None and extent is None:
        boundary = interruptible(lambda: layer.harvested, inputs.progress(0.05, 0.05))
    if boundary is not None:
        boundary = replace(boundary, notes=(*boundary.notes, *layer.unlogged_notes(boundary)))
    grid = None
    for raster in inputs[SNAP_RASTER]:
        if inputs[CELL_SIZE]:
            raise GeostatError(tr("The raster to match sets the cells. Leave out the cell size."))
        grid = raster.as_grid()
        if not raster.crs.definition:
            grid = replace(grid, crs=layer.source.crs)
    crs = _output_crs(inputs, layer, grid)
    return AreaSettings(
        boundary,
        extent,
        inputs[CELL_SIZE] or None,
        inputs[MAX_DISTANCE] or None,
        inputs[SEPARATE],
        grid,
        inputs.geodesy,
        crs,
        _extent_in(crs, inputs, layer) if crs else None,
    )


def _output_crs(inputs: Inputs, layer: SampleLayer, grid: Grid | None) -> Crs | None:
    if not inputs[OUTPUT_CRS]:
        return None
    crs = inputs.geodesy.describe(inputs[OUTPUT_CRS])
    if not crs.definition:
        raise unknown_crs(inputs[OUTPUT_CRS])
    if not layer.samples.crs.definition:
        raise GeostatError(
            tr("The samples have no CRS, so the map cannot have another. Assign theirs first.")
        )
    if grid is not None and grid.crs != crs:
        raise GeostatError(tr("The raster to match sets the CRS. Leave out the CRS of the map."))
    return crs


def _extent_in(crs: Crs, inputs: Inputs, layer: SampleLayer) -> Bounds | None:
    box = inputs[EXTENT]
    if box is None:
        return None
    own = box.crs if box.crs.definition else layer.source.crs
    bounds = eastwards(box.bounds, samples_in(own, inputs, layer)) if own.geographic else box.bounds
    return reproject_bounds(bounds, own, crs, inputs.geodesy)


def _extent_around(inputs: Inputs, layer: SampleLayer) -> Bounds | None:
    box = inputs[EXTENT]
    if box is None:
        return None
    crs, bounds = box.crs if box.crs.definition else layer.source.crs, box.bounds
    if crs.geographic and layer.samples.crs.definition:
        bounds = eastwards(bounds, samples_in(crs, inputs, layer))
    return reproject_bounds(bounds, crs, layer.samples.crs, inputs.geodesy)


def read_ramp(inputs: Inputs) -> str:
    return COMPASS if of_directions(inputs) else ramp_name(inputs[RAMP], inputs[REVERSE])


def read_map_settings(inputs: Inputs, layer: SampleLayer) -> MapSettings:
    return MapSettings(
        model=read_model_settings(inputs),
        area=read_area(inputs, layer),
        neighbors=inputs[NEIGHBORS],
        surfaces=layer.surfaces,
        block=inputs[BLOCK],
        quantile=inputs[QUANTILE] if inputs.wants(QUANTILE_MAP) else None,
        checks=inputs[CHECKS],
        ramp=read_ramp(inputs),
        interpolator=inputs[INTERPOLATOR],
        power=inputs[POWER],
        separate=inputs[SEPARATE],
        barriers=barriers_of(inputs, layer),
        edge_value=inputs[EDGE_VALUE],
    )


def map_layer(result: MapResult, output: RasterOutput, title: str, look: Look) -> MapLayer:
    held = result.rasters[output.key] if isinstance(result.rasters, MemoryRasters) else None
    return MapLayer(output, title, look, result.area.grid, held)


def extrapolation_layers(result: MapResult) -> list[MapLayer]:
    """None for a map without covariates."""
    if EXTRAPOLATION.key not in result.summaries:
        return []
    title = tr("{name}: extrapolation", name=result.analysis.samples.heading)
    look = Labelled("", standing_labels(), colors=STANDING_COLORS)
    return [map_layer(result, EXTRAPOLATION, title, look)]


def _scale(result: MapResult, output: RasterOutput, ramp: str) -> Scale:
    return BEARINGS if ramp == COMPASS else for_ramp(result.summaries[output.key].scale, ramp)


def with_origin(about: About, inputs: Inputs) -> About:
    """With the name of its data, and any limit."""
    limit = "" if inputs[LIMIT] is None else repr(inputs[LIMIT])
    return replace(about, source=inputs.layer(INPUT).name, limit=limit)


def with_maps(inputs: Inputs, results: Results[T], result: MapResult) -> Results[T]:
    """With the rasters, the samples, the model and the typical error of a prediction map."""
    samples = result.analysis.samples
    ramp = result.settings.ramp
    name = samples.label
    share = percent(result.settings.quantile or 0)
    maps = []
    for output, title, colors in (
        (PREDICTION, tr("{name}: prediction", name=name), ramp),
        (ERROR, tr("{name}: standard error", name=name), "error"),
        (QUANTILE_MAP, f"{name}: " + tr("{share} quantile", share=share), ramp),
    ):
        if output.key in result.summaries:
            look = Stretched(_scale(result, output, colors), colors)
            maps.append(map_layer(result, output, title, look))
    layers = []
    if inputs.wants(SAMPLES):
        look = Stretched(_scale(result, PREDICTION, ramp), ramp)
        layers.append(
            sample_points(inputs.layer(INPUT), samples, SAMPLES, name, look, inputs[LIMIT])
        )
    return replace(
        results,
        maps=maps + extrapolation_layers(result),
        layers=layers,
        about=with_origin(About.of_map(result), inputs),
        model=result.analysis.predictor.model,
        numbers={**results.numbers, "RMSE": result.analysis.verdict.rmse},
    )
