"""A first look at the samples."""

from __future__ import annotations

import numpy as np

from ...core.diagnostics.descriptive import STATISTICS, statistics
from ...core.report.explore import explore_report
from ...core.tools.explore import ExploreResult, explore
from ...i18n import tr
from ..outputs import REPORT, LayerOutput, Output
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
    numbers = {key.upper(): value for key, value in statistics(result.data.values).items()}
    numbers["OUTLIER_COUNT"] = len(found.rows)
    numbers["SHAPIRO_P"] = result.tests[0].p_value if result.tests else None
    return Results(
        result, result.notes, lambda _: explore_report(result), [outliers], numbers=numbers
    )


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
    outputs=(
        REPORT,
        OUTLIERS,
        *(Output(key.upper(), label) for key, label in STATISTICS.items()),
        Output("OUTLIER_COUNT", "Number of possible outliers"),
        Output("SHAPIRO_P", "Shapiro–Wilk's p-value"),
    ),
    function=run,
    example="""
        >>> outliers = explore(sample_data("meuse.csv"), "zinc").to_geodataframe()
        >>> int(outliers["zinc"].max())
        1839
    """,
)
