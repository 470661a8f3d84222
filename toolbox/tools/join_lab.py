"""A laboratory's results, joined to the sampling points."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...core.data.cells import read_text
from ...core.data.table import SHEET_SUFFIXES
from ...core.errors import GeostatError, Note, distinct
from ...core.report.sampling import lab_report
from ...core.tools.join_lab import LabJoin, join_lab, lab_rows, likely_id
from ...i18n import tr
from ..layer import ids_of
from ..looks import WhitePoints
from ..outputs import REPORT, LayerOutput, Output
from ..results import CopiedLayer, Results
from ..settings import Features, Field, File, Text, advanced
from ..tool import Inputs, Tool
from .import_table import SHEET

INPUT = Features(
    "INPUT", "Sampling points", help="With an id for each sample.", required=True, areas=True
)
TABLE = File(
    "TABLE",
    "The laboratory's table",
    help="A CSV file or spreadsheet. It needs no coordinates.",
    required=True,
)
ID_FIELD = Field(
    "ID_FIELD", "Field with the points' ids", help="Empty takes sample_id, or its like."
)
ID_COLUMN = Text(
    "ID_COLUMN", "Column with the table's ids", help="Empty takes the one that matches the points."
)
OUTPUT = LayerOutput("OUTPUT", "Samples with results")


def run(inputs: Inputs) -> Results[LabJoin]:
    source, path, notes = inputs.layer(INPUT), Path(inputs[TABLE]), list[Note]()
    field = inputs[ID_FIELD] or likely_id(source.fields())
    if not field:
        raise GeostatError(
            tr(
                "Choose the field with the points' ids: {fields}.",
                fields=", ".join(source.fields()),
            )
        )
    points = source.points([field], inputs.progress(0, 0.3), areas=True)
    if path.suffix.lower() in SHEET_SUFFIXES:
        rows, comma_locale = inputs.host.sheet_rows(path, inputs[SHEET]), False
    else:
        rows, comma_locale = lab_rows(read_text(path, "", notes))
    join = join_lab(points.classes(field).tolist(), field, rows, inputs[ID_COLUMN], comma_locale)
    join = replace(join, notes=distinct(points.notes, notes, join.notes))
    title = tr("Samples with results")
    return Results(
        join,
        join.notes,
        lambda _: lab_report(join),
        [
            CopiedLayer(
                OUTPUT, title, join.columns, source, ids_of(points), join.rows, WhitePoints()
            )
        ],
        numbers={
            "MATCHED": join.matched,
            "LONE_POINTS": len(join.lone_points),
            "LONE_RESULTS": len(join.lone_rows),
        },
    )


JOIN_LAB = Tool(
    "joinlab",
    "Join laboratory results",
    "farm",
    help=(
        "Adds a laboratory's results to the sampling points by their ids, whatever their case, "
        "spaces or leading zeros. Whatever does not match on either side is listed.",
        "A sample with several rows, such as one for each depth, gets a point for each.",
    ),
    settings=(INPUT, TABLE, *advanced(ID_FIELD, ID_COLUMN, SHEET)),
    outputs=(
        OUTPUT, REPORT,
        Output("MATCHED", "Points with results"),
        Output("LONE_POINTS", "Points without results"),
        Output("LONE_RESULTS", "Results without a point"),
    ),
    function=run,
    example="""
        >>> points = sample_data("simulated_farm/sampling_points.csv")
        >>> joinlab(points, sample_data("simulated_farm/lab_results.csv"), crs=32722).matched
        59
    """,
)  # fmt: skip
