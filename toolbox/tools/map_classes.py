"""A map of soil types, land uses or other classes."""

from __future__ import annotations

from dataclasses import replace

from ...core.data.points import PointTable
from ...core.mapping.scale import CHANCES
from ...core.mapping.stored_outline import outline_text
from ...core.report.about import About
from ...core.report.class_map import class_finding, class_map_report
from ...core.tools.map_classes import ClassMap, map_classes, with_codes
from ...i18n import tr
from ..looks import Labelled, Stretched
from ..outputs import REPORT, Output, RasterOutput
from ..results import Results
from ..settings import advanced
from ..shared.covariates import FOR_COVARIATES
from ..shared.maps import (
    EXTRAPOLATION,
    FOR_AREA,
    extrapolation_layers,
    map_layer,
    read_map_settings,
)
from ..shared.model import read_model_settings
from ..shared.predictor import FOR_DIVISIONS
from ..shared.samples import EXCLUDE, FIELD, INPUT, MISSING, TITLE, read_samples
from ..tool import Inputs, Tool

OUTPUT = RasterOutput("OUTPUT", "Classes", key="classes")
CERTAINTY = RasterOutput("OUTPUT_CERTAINTY", "Certainty", optional=True, key="certainty")


def run(inputs: Inputs) -> Results[ClassMap]:
    labels: dict[int, str] = {}

    def coded(table: PointTable) -> PointTable:
        table, found = with_codes(table, inputs[FIELD], inputs[MISSING])
        labels.update(found)
        return table

    layer = read_samples(inputs, read_model_settings(inputs), as_numbers=coded)
    result = map_classes(
        layer.samples,
        layer.table.numbers(inputs[FIELD]),
        labels,
        read_map_settings(inputs, layer),
        inputs.progress(0.05, 0.92),
        inputs.sink,
    )
    name = layer.samples.heading
    certainty = f"{name}: {tr('Certainty')}"
    return Results(
        result,
        result.map.notes,
        lambda _: class_map_report(result),
        maps=[
            map_layer(result.map, OUTPUT, name, Labelled("", labels, "classes")),
            map_layer(result.map, CERTAINTY, certainty, Stretched(CHANCES, "certainty")),
            *extrapolation_layers(result.map),
        ],
        about=About(
            layer.samples.name,
            name,
            note=class_finding(result),
            source=layer.source.name,
            outline=outline_text(result.map.area),
        ),
        numbers={"ACCURACY": result.accuracy},
    )


MAP_CLASSES = Tool(
    "mapclasses",
    "Map of classes",
    "predict",
    help=(
        "Maps the likeliest class from samples of soil types, land uses or the like, with a second "
        "map of how certain that is.",
        "Whole-number codes are kept. Text labels are numbered from 1 in alphabetical order, and "
        "the legend and the report name them.",
    ),
    settings=(
        INPUT, replace(FIELD, label="Field with the classes"),
        *FOR_AREA, *FOR_DIVISIONS, TITLE, MISSING, EXCLUDE, *advanced(*FOR_COVARIATES),
    ),
    outputs=(
        OUTPUT, CERTAINTY, REPORT, EXTRAPOLATION,
        Output("ACCURACY", "Share of hidden samples that were right"),
    ),
    function=run,
    example="""
        >>> result = mapclasses(sample_data("meuse.csv"), "soil", crs="EPSG:28992", cell_size=50)
        >>> result.accuracy > 0.8
        True
    """,
)  # fmt: skip
