"""A map of soil types, land uses or other classes."""

from __future__ import annotations

from dataclasses import replace

from ...core.data.points import PointTable
from ...core.mapping.render import MemoryRasters
from ...core.mapping.scale import CHANCES
from ...core.report.about import About
from ...core.report.class_map import class_finding, class_map_report
from ...core.tools.map_classes import ClassMap, map_classes, with_codes
from ...i18n import tr
from ..looks import Labelled, Look, Stretched
from ..outputs import REPORT, Output, RasterOutput
from ..results import MapLayer, Results
from ..shared.maps import BARRIERS, FOR_AREA, SEPARATE, read_area, read_divisions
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

    layer = read_samples(inputs, as_numbers=coded)
    result = map_classes(
        layer.samples,
        layer.table.numbers(inputs[FIELD]),
        labels,
        read_area(inputs, layer),
        read_divisions(inputs, layer),
        inputs.progress(0.05, 0.92),
        inputs.sink,
    )
    name, held = (
        layer.samples.heading,
        result.rasters if isinstance(result.rasters, MemoryRasters) else MemoryRasters(),
    )
    shown: list[tuple[RasterOutput, str, Look]] = [
        (OUTPUT, name, Labelled("", labels, "classes")),
        (CERTAINTY, f"{name}: {tr('Certainty')}", Stretched(CHANCES, "certainty")),
    ]
    return Results(
        result,
        result.notes,
        lambda _: class_map_report(result),
        maps=[MapLayer(*each, result.area.grid, held.get(each[0].key)) for each in shown],
        about=About(layer.samples.name, name, note=class_finding(result)),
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
        *FOR_AREA, SEPARATE, BARRIERS, TITLE, MISSING, EXCLUDE,
    ),
    outputs=(OUTPUT, CERTAINTY, REPORT, Output("ACCURACY", "Share of hidden samples that were right")),
    function=run,
    example="""
        >>> result = mapclasses(sample_data("meuse.csv"), "soil", crs="EPSG:28992", cell_size=50)
        >>> result.accuracy > 0.8
        True
    """,
)  # fmt: skip
