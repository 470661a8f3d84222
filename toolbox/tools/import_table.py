"""A text file or a spreadsheet as points."""

from __future__ import annotations

from dataclasses import replace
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

TABLE = File(
    "INPUT",
    "Table",
    required=True,
    help="A CSV file, a spreadsheet, a monitor's export or a zipped shapefile.",
)
CRS = CrsCode(
    "CRS",
    "CRS of the coordinates",
    help="Empty takes longitude and latitude as WGS 84, and x and y as local metres.",
)
X = Text("X", "Column of x or longitude", help="Its name or number. Empty finds it by its header.")
Y = Text("Y", "Column of y or latitude", help="Its name or number. Empty finds it by its header.")
SHEET = Text("SHEET", "Sheet", help="Needed only where the spreadsheet has several.")
ENCODING = Text(
    "ENCODING", "Encoding", help="Such as utf-8 or cp1252. Give it only if accents come out wrong."
)
DECIMAL = Choice(
    "DECIMAL",
    "Decimal mark",
    options={"": phrase("automatic"), ".": phrase("point"), ",": phrase("comma")},
    help="Give it only where numbers such as 1.234 could be read both ways.",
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

    if path.suffix.lower() in (".shp", ".zip"):
        layer = inputs.host.vector_layer(path)
        table = layer.points(layer.fields(), progress)
        table = replace(table, crs=inputs.geodesy.describe(inputs[CRS])) if inputs[CRS] else table
    else:
        table = interruptible(read, progress)
    columns = {
        name: interruptible(partial(table.typed, name), step(progress, index, len(table.columns)))
        for index, name in enumerate(table.columns)
    }
    points = NewLayer(
        OUTPUT, path.stem.removesuffix(".txt"), columns, table.xy, table.crs, WhitePoints()
    )
    return Results(table, table.notes, layers=[points])


IMPORT_TABLE = Tool(
    "importtable",
    "Import a table of samples",
    "model",
    help=(
        "Turns a CSV file or spreadsheet into points, however it was saved: with semicolons, "
        "decimal commas, title rows or another encoding. Coordinates are found by headers such as "
        "x/y, lon/lat or east/north.",
        "It also reads Ag Leader's text export and zipped shapefiles. For another table without a "
        "header, give the columns of x and y by number.",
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
