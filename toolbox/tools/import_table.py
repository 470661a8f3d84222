"""A text file or a spreadsheet as points."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...core.data.points import PointTable
from ...core.data.table import SHEET_SUFFIXES, TableSettings, read_text_table, table_from_rows
from ...core.progress import step
from ...core.threads import interruptible
from ...i18n import phrase
from ..looks import WhitePoints
from ..outputs import LayerOutput
from ..results import NewLayer, Results
from ..settings import Choice, CrsCode, File, Text, advanced
from ..tool import Inputs, Tool

TABLE = File("INPUT", "Table", required=True)
CRS = CrsCode("CRS", "CRS of the coordinates")
X = Text("X", "Column of x or longitude")
Y = Text("Y", "Column of y or latitude")
SHEET = Text("SHEET", "Sheet")
ENCODING = Text("ENCODING", "Encoding")
DECIMAL = Choice(
    "DECIMAL",
    "Decimal mark",
    options={"": phrase("automatic"), ".": phrase("point"), ",": phrase("comma")},
)
OUTPUT = LayerOutput("OUTPUT", "Sample points")


def run(inputs: Inputs) -> Results[PointTable]:
    path, progress = Path(inputs[TABLE]), inputs.progress(0, 0.5)
    settings = TableSettings(inputs[X], inputs[Y], inputs[CRS], inputs[ENCODING], inputs[DECIMAL])

    def read() -> PointTable:
        if path.suffix.lower() not in SHEET_SUFFIXES:
            return read_text_table(path, settings, inputs.geodesy)
        rows = inputs.host.sheet_rows(path, inputs[SHEET])
        return table_from_rows(rows, settings, inputs.geodesy)

    table = interruptible(read, progress)
    columns = {
        name: interruptible(partial(table.typed, name), step(progress, index, len(table.columns)))
        for index, name in enumerate(table.columns)
    }
    points = NewLayer(OUTPUT, path.stem, columns, table.xy, table.crs, WhitePoints())
    return Results(table, table.notes, layers=[points])


IMPORT_TABLE = Tool(
    "importtable",
    "Import a table of samples",
    "model",
    help=(
        "Turns a CSV file or spreadsheet into points, however it was saved: with semicolons, "
        "decimal commas, title rows or another encoding. Coordinates are found by headers such as "
        "x/y, lon/lat or east/north.",
    ),
    settings=(TABLE, CRS, *advanced(X, Y, SHEET, ENCODING, DECIMAL)),
    outputs=(OUTPUT,),
    function=run,
    example="""
        >>> points = importtable(sample_data("meuse.csv"), crs="EPSG:28992").to_geodataframe()
        >>> len(points), points.crs.to_epsg()
        (155, 28992)
    """,
)
