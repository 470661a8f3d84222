"""Equally likely maps that agree with the samples."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core import limits
from ...core.report.about import About
from ...core.report.uncertainty import simulation_report
from ...core.tools.simulate import SimulationResult, SimulationSettings, simulate
from ...i18n import tr
from ..looks import Stretched
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, Output, RasterOutput
from ..results import Results
from ..settings import Integer, OptionalNumber, advanced
from ..shared.maps import FOR_AREA, RAMP, REVERSE, map_layer, read_map_settings
from ..shared.model import FOR_PREDICTOR, LEVEL, read_model_settings
from ..shared.predictor import EDGE_VALUE, FOR_DIVISIONS, of_their_kind
from ..shared.samples import FIELD, FOR_READING, INPUT, read_samples
from ..tool import Inputs, Tool

REALIZATIONS = Integer(
    "REALIZATIONS",
    "Number of possible maps (realisations)",
    100,
    low=1,
    high=limits.REALIZATIONS,
    help="Each agrees with the samples, and is as rough as the real ground.",
)
THRESHOLD = OptionalNumber(
    "THRESHOLD",
    "Threshold",
    help="With a limit, the report says how large an area exceeds it, and how surely.",
)
OUTPUT = RasterOutput("OUTPUT", "Realisations", key="realizations")


def run(inputs: Inputs) -> Results[SimulationResult]:
    layer = read_samples(inputs, read_model_settings(inputs))
    settings = SimulationSettings(
        read_map_settings(inputs, layer), inputs[REALIZATIONS], inputs[THRESHOLD], inputs[LEVEL]
    )
    result = simulate(
        of_their_kind(inputs, layer), settings, inputs.progress(0.05, 0.92), inputs.sink
    )
    name = layer.samples.label
    analysis = result.map.analysis
    numbers = {"RMSE": analysis.verdict.rmse}
    if len(result.areas):
        lower, upper = result.area_interval
        numbers.update(AREA=float(result.areas.mean()), AREA_LOWER=lower, AREA_UPPER=upper)
    look = Stretched(result.map.summaries["first"].scale, settings.map.ramp)
    note = tr("One of many equally likely maps, and not the best prediction.")
    return Results(
        result,
        result.map.notes,
        partial(simulation_report, result),
        maps=[map_layer(result.map, OUTPUT, tr("Simulation of {name}", name=name), look)],
        about=replace(About.of_map(result.map), note=note, rmse="", error=""),
        model=analysis.model,
        numbers=numbers,
    )


SIMULATE = Tool(
    "simulate",
    "Possible maps (conditional simulation)",
    "predict",
    help=(
        "Draws many equally likely maps that agree with the samples, one in each band. The same "
        "seed gives the same maps.",
        "A kriging map is smoother than reality, so it misjudges how much land is above a limit. "
        "Give a threshold to get that area with an interval, in hectares.",
    ),
    settings=(
        INPUT, FIELD, REALIZATIONS, THRESHOLD, *FOR_AREA, *FOR_DIVISIONS, EDGE_VALUE, *FOR_PREDICTOR,
        *advanced(LEVEL, *FOR_READING), RAMP, REVERSE,
    ),
    outputs=(
        OUTPUT, OUTPUT_MODEL, REPORT, RMSE,
        Output("AREA", "Area above the threshold"),
        Output("AREA_LOWER", "Lower limit"),
        Output("AREA_UPPER", "Upper limit"),
    ),
    function=run,
    example="""
        >>> meuse = sample_data("meuse.csv")
        >>> result = simulate(meuse, "zinc", realizations=20, threshold=500, cell_size=100)
        >>> len(result["realizations"]), result.area_lower < result.area < result.area_upper
        (20, True)
    """,
)  # fmt: skip
