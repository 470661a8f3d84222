"""A map of the chance of passing a threshold."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.mapping.scale import CHANCES
from ...core.report.about import About
from ...core.report.uncertainty import probability_report, probability_title
from ...core.tools import probability as core
from ...i18n import tr
from ..looks import Stretched
from ..outputs import OUTPUT_MODEL, REPORT, RasterOutput
from ..results import Results
from ..settings import Choice, Number
from ..shared.maps import (
    EXTRAPOLATION,
    FOR_AREA,
    extrapolation_layers,
    map_layer,
    read_map_settings,
)
from ..shared.model import FOR_PREDICTOR, read_model_settings
from ..shared.predictor import EDGE_VALUE, FOR_DIVISIONS, of_their_kind
from ..shared.samples import FIELD, FOR_READING, INPUT, read_samples
from ..tool import Inputs, Tool

THRESHOLD = Number(
    "THRESHOLD", "Threshold", required=True, help="The limit, in the unit of the values."
)
SIDE = Choice(
    "SIDE", "Chance of being", options=core.SIDES, help="Which side of the limit the map is of."
)
APPROACH = Choice(
    "APPROACH",
    "Computed",
    options=core.APPROACHES,
    help="The usual way uses the values. The indicator way uses only whether each is past the limit.",
)
OUTPUT = RasterOutput("OUTPUT", "Probability", key="probability")


def run(inputs: Inputs) -> Results[core.ProbabilityResult]:
    layer = read_samples(inputs, read_model_settings(inputs))
    settings = core.ProbabilitySettings(
        inputs[THRESHOLD],
        read_map_settings(inputs, layer),
        inputs[APPROACH],
        inputs[SIDE],
    )
    result = core.probability(
        of_their_kind(inputs, layer), settings, inputs.progress(0.05, 0.92), inputs.sink
    )
    title, look = probability_title(result), Stretched(CHANCES, "probability")
    note = tr(
        "The chance from 0 (impossible) to 1 (certain), from {count} samples.",
        count=len(layer.samples),
    )
    return Results(
        result,
        result.map.notes,
        partial(probability_report, result),
        maps=[map_layer(result.map, OUTPUT, title, look), *extrapolation_layers(result.map)],
        about=replace(
            About.of_map(result.map),
            field=result.name,
            title=title,
            unit="",
            note=note,
            rmse="",
            error="",
        ),
        model=result.map.analysis.model,
    )


PROBABILITY = Tool(
    "probability",
    "Probability map",
    "predict",
    help=(
        "Maps the chance, from 0 to 1, that the value is above or below a threshold such as a "
        "legal limit.",
        "The Gaussian model uses the values themselves and assumes that they are normal after any "
        "transform. Indicator kriging assumes nothing of their distribution, but needs many "
        "samples on each side; a model file given with it must describe the 0 and 1 values.",
    ),
    settings=(
        INPUT,
        FIELD,
        THRESHOLD,
        SIDE,
        APPROACH,
        *FOR_AREA,
        *FOR_DIVISIONS,
        EDGE_VALUE,
        *FOR_PREDICTOR,
        *FOR_READING,
    ),
    outputs=(OUTPUT, OUTPUT_MODEL, REPORT, EXTRAPOLATION),
    function=run,
    example="""
        >>> result = probability(sample_data("meuse.csv"), "zinc", 500, cell_size=50)
        >>> float(result.to_xarray()["probability"].max()) > 0.95
        True
    """,
)
