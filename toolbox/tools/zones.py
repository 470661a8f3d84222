"""Management zones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core import limits
from ...core.data.crs import Crs
from ...core.data.samples import Samples
from ...core.errors import GeostatError
from ...core.farm.classes import DISTANCES, METHODS, ClassSettings
from ...core.mapping.render import Summary
from ...core.rasters.raster import Raster
from ...core.report.about import About, run_id
from ...core.report.farm import zone_report
from ...core.tools.zones import ZoneResult, ZoneSettings, make_zones
from ...i18n import show, tr
from ..layer import companions_of, with_companions
from ..looks import Labelled, Stretched, WhitePoints
from ..outputs import REPORT, LayerOutput, Output, RasterOutput
from ..results import MapLayer, NewLayer, Results
from ..settings import Choice, Features, Field, Flag, Integer, Number, Numbers, Rasters, advanced
from ..shared.maps import CELL_SIZE, read_ground
from ..shared.model import SEED
from ..shared.predictor import BOUNDARY
from ..shared.samples import measured
from ..tool import Inputs, Tool

LAYERS = Rasters(
    "LAYERS",
    "Rasters",
    required=True,
    help="Maps that show how the field varies, such as yield, soil and elevation.",
)
COUNT = Integer(
    "ZONES",
    "Number of zones (0 is automatic)",
    high=limits.ZONES,
    help="Three to five suit most machines.",
)
MIN_AREA = Number(
    "MIN_AREA",
    "Smallest patch (ha)",
    ZoneSettings.min_area,
    low=0,
    help="Smaller patches join their most similar neighbour.",
)
SMOOTHING = Number(
    "SMOOTHING",
    "Smoothing (m; 0 is none)",
    ZoneSettings.smoothing,
    low=0,
    high=1000,
    help="Larger distances give rounder zones.",
)
METHOD = Choice(
    "METHOD",
    "Method",
    options=METHODS,
    help="Clustering uses all the rasters. Quantiles and breaks divide the first alone.",
)
BREAKS = Numbers(
    "BREAKS",
    "Breaks, separated by spaces",
    help="For that method: the values of the first raster at which one zone ends and the next begins.",
)
WEIGHTS = Numbers(
    "WEIGHTS",
    "A weight for each raster, separated by spaces",
    help="With 2 1, the first counts for more than the second. Empty weighs all alike.",
)
COMPONENTS = Flag(
    "COMPONENTS",
    "Merge rasters that say the same (principal components)",
    help="Useful with many similar rasters.",
)
DISTANCE = Choice(
    "DISTANCE",
    "How cells are compared (distance)",
    options=DISTANCES,
    help="Mahalanobis's allows for rasters that rise and fall together.",
)
EXPONENT = Number(
    "EXPONENT",
    "Softness of the zones (fuzziness exponent)",
    ClassSettings.exponent,
    low=1.05,
    high=4,
    help="Higher values let a cell belong partly to several zones.",
)
CHECK_POINTS = Features(
    "CHECK_POINTS",
    "Independent points to test the zones",
    areas=True,
    help="Samples that the zones were not drawn from. The report says whether the zones differ "
    "in them.",
)
CHECK_FIELD = Field(
    "CHECK_FIELD",
    "Field with the values",
    layer="CHECK_POINTS",
    help="The measurement in which the zones should differ.",
)
CHECK_RASTER = Rasters(
    "CHECK_RASTER",
    "Independent raster to test the zones",
    several=False,
    help="Such as the yield of another year.",
)
POINTS_PER_ZONE = Integer(
    "POINTS_PER_ZONE",
    "Sampling points in each zone",
    ZoneSettings.points_per_zone,
    low=1,
    high=100,
    help="They go to typical places, away from the borders.",
)
OUTPUT = LayerOutput("OUTPUT", "Zones", geometry="polygons")
RASTER = RasterOutput("OUTPUT_RASTER", "Zones as a raster", optional=True, key="zones")
CERTAINTY = RasterOutput("OUTPUT_CERTAINTY", "Certainty", optional=True, key="certainty")
POINTS = LayerOutput("OUTPUT_POINTS", "Sampling points", optional=True)


def run(inputs: Inputs) -> Results[ZoneResult]:
    rasters = inputs[LAYERS]
    crs, boundary = read_ground(inputs, rasters)
    settings = ZoneSettings(
        classes=ClassSettings(
            zones=inputs[COUNT],
            method=inputs[METHOD],
            breaks=inputs[BREAKS],
            weights=inputs[WEIGHTS],
            components=inputs[COMPONENTS],
            distance=inputs[DISTANCE],
            exponent=inputs[EXPONENT],
            seed=inputs[SEED],
        ),
        boundary=boundary,
        cell_size=inputs[CELL_SIZE] or None,
        smoothing=inputs[SMOOTHING],
        min_area=inputs[MIN_AREA],
        points_per_zone=inputs[POINTS_PER_ZONE],
        check=_check_data(inputs, crs, rasters[0].crs),
    )
    return _results(make_zones(rasters, inputs.geodesy, settings, inputs.progress(0.02, 0.92)))


def _check_data(inputs: Inputs, crs: Crs, declared: Crs) -> Samples | Raster | None:
    source, field = inputs[CHECK_POINTS], inputs[CHECK_FIELD]
    if source is None:
        return next(iter(inputs[CHECK_RASTER]), None)
    if not field or inputs[CHECK_RASTER]:
        raise GeostatError(
            tr("To test the zones, give either points and their field, or a raster.")
        )
    found = companions_of(source, [field])
    table = source.points(with_companions(found), inputs.progress(0, 0.02), areas=True)
    table = table.to_crs(crs, inputs.geodesy, declared)
    return measured(inputs, table, field, found[field]).samples(field)


def _results(result: ZoneResult) -> Results[ZoneResult]:
    grid, crs = result.stack.grid, result.stack.grid.crs
    labels = {
        number: tr("Zone {number} ({area} ha)", number=number, area=show(area, 3))
        for number, area in enumerate(result.areas, 1)
    }
    cells = np.where(result.zones > 0, result.zones, np.nan).astype(np.float32)
    certain = Stretched(Summary.of(grid, result.certainty).scale, "certainty")
    names = ", ".join(result.stack.names)
    note = tr("Made from: {names}.", names=names)
    sites, look = {"zone": result.point_zones}, Labelled("zone", labels)
    return Results(
        result,
        result.notes,
        lambda _: zone_report(result),
        layers=[
            NewLayer(POINTS, tr("Sampling points"), sites, result.points, crs, WhitePoints()),
            NewLayer(OUTPUT, tr("Management zones"), result.columns, result.shapes, crs, look),
        ],
        maps=[
            MapLayer(RASTER, tr("Zones as a raster"), Labelled("", labels), grid, cells),
            MapLayer(CERTAINTY, tr("Certainty"), certain, grid, result.certainty.astype("f4")),
        ],
        about=About(
            field=names,
            title=tr("Management zones"),
            note=note,
            run=run_id(result.areas.tolist(), names),
        ),
        numbers={"ZONE_COUNT": len(result.shapes)},
    )


ZONES = Tool(
    "zones",
    "Management zones",
    "farm",
    help=(
        "Divides a field into zones that are alike in the chosen rasters, which may have any grid "
        "and CRS. The zones are smoothed, small patches are merged, and zone 1 has the lowest mean "
        "of the first raster.",
        "Give independent samples or a yield raster under the advanced parameters, and the report "
        "says whether the zones really differ. It also suggests where to sample each zone.",
    ),
    settings=(
        LAYERS, BOUNDARY, COUNT, MIN_AREA,
        *advanced(SMOOTHING, replace(CELL_SIZE, help="Automatic takes the cells of the first raster.")),
        *advanced(METHOD, BREAKS, WEIGHTS, COMPONENTS),
        *advanced(DISTANCE, EXPONENT, CHECK_POINTS, CHECK_FIELD, CHECK_RASTER),
        *advanced(POINTS_PER_ZONE, SEED),
    ),
    outputs=(OUTPUT, RASTER, CERTAINTY, POINTS, REPORT, Output("ZONE_COUNT", "Number of zones")),
    function=run,
    example="""
        >>> result = zones(sample_data("simulated_farm/elevation.asc"), crs="EPSG:32722", zones=3)
        >>> result["zone"]
        array([1, 2, 3])
    """,
)  # fmt: skip
