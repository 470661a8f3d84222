"""The empirical variogram."""

from __future__ import annotations

from ...core import limits
from ...core.report.variogram import variogram_report
from ...core.tools.variogram import VariogramResult, variogram
from ...i18n import tr
from ..outputs import REPORT, LayerOutput
from ..results import NewLayer, Results
from ..settings import Integer, advanced
from ..shared import model
from ..shared.samples import FIELD, FOR_READING, INPUT, estimated, read_samples
from ..tool import Inputs, Tool

REPLICATES = Integer(
    "REPLICATES",
    "Replicates for a quantile variogram (0 is none)",
    high=limits.REPLICATES,
    help="The pairs are resampled this many times, to give a band around the points.",
)
OUTPUT = LayerOutput("OUTPUT", "Variogram", geometry="none")


def run(inputs: Inputs) -> Results[VariogramResult]:
    settings = model.read_regression(inputs)
    samples = estimated(inputs, read_samples(inputs, settings).samples)
    result = variogram(samples, settings, inputs.progress(0.05, 0.95), inputs[REPLICATES])
    table = NewLayer(OUTPUT, tr("Variogram of {name}", name=samples.name), result.columns)
    return Results(result, result.notes, lambda _: variogram_report(result), layers=[table])


VARIOGRAM = Tool(
    "variogram",
    "Show the spatial pattern (variogram)",
    "model",
    help=(
        "Shows how much samples differ as the distance between them grows. A curve that rises and "
        "then levels off means that nearby samples can predict each other.",
        "Cressie–Hawkins and the median resist outliers. With several directions, azimuths are "
        "spread evenly, in degrees clockwise from north. Values are transformed only if you or the "
        "model file ask for it.",
    ),
    settings=(
        INPUT, FIELD, model.CUTOFF, model.LAGS, model.ESTIMATOR, model.DIRECTIONS,
        *advanced(model.AZIMUTH, model.TOLERANCE, REPLICATES, model.MODEL, *model.FOR_MEAN),
        *FOR_READING,
    ),
    outputs=(OUTPUT, REPORT),
    function=run,
    example="""
        >>> result = variogram(sample_data("meuse.csv"), "zinc", cutoff=1000, lags=10)
        >>> len(result["gamma"])
        10
    """,
)  # fmt: skip
