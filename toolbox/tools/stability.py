"""Yield maps of several years."""

from __future__ import annotations

import numpy as np

from ...core.mapping.render import Summary
from ...core.report.about import About, run_id
from ...core.report.stability import stability_findings, stability_report, titles
from ...core.tools.stability import CLASSES, COLORS, Stability, StabilitySettings, yield_stability
from ...i18n import show, tr
from ..looks import Labelled, Stretched
from ..outputs import REPORT, Output, RasterOutput
from ..results import MapLayer, Results
from ..settings import Number, Rasters, advanced
from ..shared.maps import CELL_SIZE, read_ground
from ..shared.predictor import BOUNDARY
from ..tool import Inputs, Tool

LAYERS = Rasters(
    "LAYERS", "Yield maps", help="One for each year, in any crops, units and grids.", required=True
)
UNSTABLE = Number(
    "UNSTABLE",
    "Variation that is unstable (%)",
    StabilitySettings.unstable,
    low=0,
    help="A cell's spread between years, as a share of its mean (coefficient of variation).",
)
AVERAGE = Number(
    "AVERAGE",
    "Width of the average class (± %)",
    StabilitySettings.average,
    low=0,
    high=100,
    help="Stable cells this near to the field's mean are neither high nor low.",
)
OUTPUT = RasterOutput("OUTPUT", "Yield stability", key="classes")
MEAN = RasterOutput("OUTPUT_MEAN", "Mean yield (% of the field's)", optional=True, key="mean")
VARIATION = RasterOutput(
    "OUTPUT_VARIATION", "Variation between years (%)", optional=True, key="variation"
)


def run(inputs: Inputs) -> Results[Stability]:
    rasters, geodesy = inputs[LAYERS], inputs.geodesy
    boundary = read_ground(inputs, rasters)[1]
    settings = StabilitySettings(
        boundary, inputs[CELL_SIZE] or None, inputs[UNSTABLE], inputs[AVERAGE]
    )
    result = yield_stability(rasters, geodesy, settings, inputs.progress(0.02, 0.9))
    grid, names = result.stack.grid, titles()
    labels = {
        code: f"{tr(CLASSES[code])} ({show(area, 3)} ha)" for code, area in result.areas.items()
    }
    maps = [
        MapLayer(output, names[output.key], look, grid, values.astype(np.float32))
        for output, values, look in (
            (OUTPUT, result.classes, Labelled("", labels, colors=COLORS)),
            (MEAN, result.mean, Stretched(Summary.of(grid, result.mean).scale)),
            (
                VARIATION,
                result.variation,
                Stretched(Summary.of(grid, result.variation).scale, "error"),
            ),
        )
    ]
    note = " ".join(stability_findings(result))
    return Results(
        result,
        result.notes,
        lambda _: stability_report(result, [About.of_tags(raster.tags) for raster in rasters]),
        maps=maps,
        about=About(
            title=names[OUTPUT.key], note=note, run=run_id(result.areas, result.stack.names)
        ),
        numbers={"AGREEMENT": result.agreement},
    )


STABILITY = Tool(
    "stability",
    "Yield stability over the years",
    "farm",
    help=(
        "Compares the yield maps of several years, each as a share of its own mean. It gives the "
        "mean, the variation between years, and four classes: 1 stably low, 2 average, 3 stably "
        "high and 4 unstable.",
        "Ground that is missing in some years uses the others. The mean and the variation can go "
        "straight to Management zones.",
    ),
    settings=(LAYERS, BOUNDARY, *advanced(UNSTABLE, AVERAGE, CELL_SIZE)),
    outputs=(OUTPUT, MEAN, VARIATION, REPORT, Output("AGREEMENT", "Mean correlation of the years")),
    function=run,
    example="""
        >>> years = sorted(sample_data("simulated_farm").glob("yield_20*.asc"))
        >>> list(stability(years).to_xarray())
        ['classes', 'mean', 'variation']
    """,
)
