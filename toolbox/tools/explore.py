"""A first look at the samples."""

from __future__ import annotations

import numpy as np

from ...core.report.explore import explore_report
from ...core.tools.explore import ExploreResult, explore
from ...i18n import tr
from ..outputs import REPORT, LayerOutput
from ..results import CopiedLayer, Results
from ..settings import advanced
from ..shared.model import FOR_MEAN, read_model_settings
from ..shared.samples import FIELD, FOR_READING, INPUT, estimated, read_samples
from ..tool import Inputs, Tool

OUTLIERS = LayerOutput("OUTLIERS", "Outliers", optional=True, by_default=False)


def run(inputs: Inputs) -> Results[ExploreResult]:
    layer = read_samples(inputs)
    samples = estimated(inputs, layer.samples)
    result = explore(samples, read_model_settings(inputs), inputs.progress(0.05, 0.7))
    found = result.outliers
    outliers = CopiedLayer(
        OUTLIERS,
        tr("{name}: outliers", name=layer.samples.name),
        {
            "reason": np.array(found.reasons, str),
            "neighbors": found.neighbors,
            "score": found.scores,
        },
        source=layer.source,
        ids=layer.ids,
        rows=layer.samples.input_rows[found.rows],
    )
    return Results(result, result.notes, lambda _: explore_report(result), layers=[outliers])


EXPLORE = Tool(
    "explore",
    "Explore samples",
    "model",
    help=(
        "A first look before mapping: statistics, histogram, box and quantile plots, a map by "
        "quartile, trends, the variogram cloud and map, and possible outliers. Nothing is changed "
        "or removed.",
    ),
    settings=(INPUT, FIELD, *advanced(*FOR_MEAN), *FOR_READING),
    outputs=(REPORT, OUTLIERS),
    function=run,
    example="""
        >>> outliers = explore(sample_data("meuse.csv"), "zinc").to_geodataframe()
        >>> int(outliers["zinc"].max())
        1839
    """,
)
