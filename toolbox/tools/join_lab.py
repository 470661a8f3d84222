"""A laboratory's results, joined to the sampling points."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...core.data.headers import is_zone
from ...core.data.points import PointTable
from ...core.errors import GeostatError, Note, distinct, warning
from ...core.report.sampling import lab_report
from ...core.tables.cells import Rows
from ...core.tables.ids import NoMatch, likely_ids
from ...core.tables.reader import read_results
from ...core.tables.settings import TableSettings
from ...core.tools.join_lab import LabJoin, join_lab
from ...i18n import tr
from ..layer import Layer, ids_of
from ..looks import WhitePoints
from ..outputs import REPORT, LayerOutput, Output
from ..results import CopiedLayer, Results
from ..settings import Features, Field, File, Text, advanced
from ..tool import Inputs, Tool
from .import_table import ANALYTES, SHEET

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
    source = inputs.layer(INPUT)
    notes: list[Note] = []
    settings = TableSettings(sheet=inputs[SHEET])
    rows, comma_locale = read_results(Path(inputs[TABLE]), settings, inputs.host.sheets, notes)
    fields = _id_fields(inputs, source)
    points = source.points(fields, inputs.progress(0, 0.3), areas=True)
    join = _first_to_match(inputs, points, fields, rows, comma_locale)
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


def _id_fields(inputs: Inputs, source: Layer) -> list[str]:
    """Those of zones come last."""
    names = source.fields()
    zones = [name for name in names if _is_of_zones(name)]
    zones.sort(key=lambda name: name == "polygon")
    fields = [inputs[ID_FIELD]] if inputs[ID_FIELD] else [*likely_ids(names), *zones[:1]]
    if not fields:
        raise GeostatError(
            tr("Choose the field with the points' ids: {fields}.", fields=", ".join(names))
        )
    return list(dict.fromkeys(fields))


def _is_of_zones(field: str) -> bool:
    """A sampling plan numbers the polygons that it was made for."""
    return field == "polygon" or (is_zone(field) and len(field) > 1)


def _first_to_match(
    inputs: Inputs, points: PointTable, fields: list[str], rows: Rows, comma_locale: bool
) -> LabJoin:
    """A layer may have a running number, the names that the laboratory used, and zones."""
    errors = []
    by_id = None
    for field in fields:
        by_zone = _is_of_zones(field)
        if by_id is not None and not (by_zone and by_id.matched < len(by_id.lone_points)):
            continue
        labels = points.classes(field).tolist()
        try:
            join = join_lab(
                labels, field, rows, inputs[ID_COLUMN], comma_locale, inputs[ANALYTES], by_zone
            )
        except NoMatch as error:
            errors.append(error)
            continue
        if not by_zone:
            by_id = join
        elif len(fields) == 1 or (join.names_zones and (by_id or join).names_zones):
            return join
        elif not (join.lone_points or join.lone_rows) and len(set(labels)) > 1:
            text = tr(
                "The table has one row for each zone, so its ids were taken for zones and not for "
                "points. If they are points, choose the field with the points' ids."
            )
            doubt = [] if join.names_zones else [warning(text, "ids_as_zones")]
            return replace(join, notes=(*join.notes, *doubt))
    if by_id is None:
        raise errors[0]
    return by_id


JOIN_LAB = Tool(
    "joinlab",
    "Join laboratory results",
    "farm",
    help=(
        "Adds a laboratory's results to the sampling points by their ids, whatever their case, "
        "spaces or leading zeros. Whatever does not match on either side is listed.",
        "A sample with several rows, such as one for each depth, gets a point for each. The "
        "table may have its units in a row, its samples in columns, or a row for each analyte.",
        "Results for zones, in rows such as “Zone 1”, go to all the points of their zone.",
    ),
    settings=(INPUT, TABLE, *advanced(ID_FIELD, ID_COLUMN, SHEET, ANALYTES)),
    outputs=(
        OUTPUT, REPORT,
        Output("MATCHED", "Points with results"),
        Output("LONE_POINTS", "Points without results"),
        Output("LONE_RESULTS", "Results without a point"),
    ),
    function=run,
    has_figures=False,
    example="""
        >>> points = sample_data("simulated_farm/sampling_points.csv")
        >>> joinlab(points, sample_data("simulated_farm/lab_results.csv"), crs=32722).matched
        59
    """,
)  # fmt: skip
