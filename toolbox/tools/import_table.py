"""A text file or a spreadsheet as points."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...core.data.points import PointTable
from ...core.errors import Note, distinct
from ...core.progress import Progress, step
from ...core.tables.places import with_places
from ...core.tables.reader import read_points, read_results
from ...core.tables.settings import TableSettings
from ...core.tables.tidying import tidied
from ...core.tables.whereabouts import checked, nowhere
from ...core.threads import interruptible
from ...i18n import phrase
from ..layer import Layer
from ..looks import WhitePoints
from ..outputs import LayerOutput
from ..results import NewLayer, Results
from ..settings import Choice, CrsCode, Features, File, Text, advanced
from ..tool import Inputs, Tool

TABLE = File(
    "INPUT",
    "Table",
    required=True,
    help="A CSV file, a spreadsheet, a GPX track, a monitor's export or a zipped shapefile.",
)
CRS = CrsCode(
    "CRS",
    "CRS of the coordinates",
    help="Empty takes longitude and latitude as WGS 84, and x and y as local metres.",
)
X = Text("X", "Column of x or longitude", help="Its name or number. Empty finds it by its header.")
Y = Text("Y", "Column of y or latitude", help="Its name or number. Empty finds it by its header.")
SHEET = Text("SHEET", "Sheet", help="Needed only where several sheets could be meant.")
ENCODING = Text(
    "ENCODING", "Encoding", help="Such as utf-8 or cp1252. Give it only if accents come out wrong."
)
DECIMAL = Choice(
    "DECIMAL",
    "Decimal mark",
    options={"": phrase("automatic"), ".": phrase("point"), ",": phrase("comma")},
    help="Give it only where numbers such as 1.234 could be read both ways.",
)
LOCATIONS = Features(
    "LOCATIONS",
    "Places of the samples",
    help="A table or layer with the id and position of each well or point, for results that have no "
    "coordinates. A second sheet of the same workbook is found without it.",
    areas=True,
    tables=True,
)
ANALYTES = Text(
    "ANALYTES",
    "Column that names the analytes",
    help="In a table with a row for each result, each of its values becomes a field. Empty finds "
    "it by its header, and “-” leaves the rows as they are.",
)
OUTPUT = LayerOutput("OUTPUT", "Sample points")


def run(inputs: Inputs) -> Results[PointTable]:
    path = Path(inputs[TABLE])
    progress = inputs.progress(0, 0.5)
    read = _read(inputs, path, progress)
    table = interruptible(lambda: tidied(read, inputs[ANALYTES]), progress)
    columns = {
        name: interruptible(partial(table.typed, name), step(progress, index, len(table.columns)))
        for index, name in enumerate(table.columns)
    }
    table = replace(table, columns=columns, notes=distinct(table.notes, nowhere(table)))
    points = NewLayer(
        OUTPUT, path.stem.removesuffix(".txt"), columns, table.xy, table.crs, WhitePoints()
    )
    return Results(table, table.notes, layers=[points])


def _read(inputs: Inputs, path: Path, progress: Progress) -> PointTable:
    settings = TableSettings(
        inputs[X], inputs[Y], inputs[CRS], inputs[ENCODING], inputs[DECIMAL], inputs[SHEET]
    )
    sheets = inputs.host.sheets
    locations = inputs[LOCATIONS]
    if path.suffix.lower() in (".shp", ".zip"):
        return _of_layer(inputs, inputs.host.vector_layer(path), progress, relabel=True)
    if locations is None:
        return interruptible(lambda: read_points(path, settings, inputs.geodesy, sheets), progress)
    places = _of_layer(inputs, locations, progress, relabel=not locations.crs.definition)

    def joined() -> PointTable:
        notes: list[Note] = []
        rows, comma_locale = read_results(path, settings, sheets, notes)
        return with_places(rows, places, settings.decimal, comma_locale, notes)

    return interruptible(joined, progress)


def _of_layer(inputs: Inputs, layer: Layer, progress: Progress, relabel: bool) -> PointTable:
    table = layer.points(layer.fields(), progress, areas=layer is inputs[LOCATIONS])
    if relabel and inputs[CRS]:
        table = replace(table, crs=inputs.geodesy.describe(inputs[CRS]))
    return checked(table, inputs.geodesy)


IMPORT_TABLE = Tool(
    "importtable",
    "Import a table of samples",
    "model",
    help=(
        "Turns a CSV file or spreadsheet into points, however it was saved: with semicolons, "
        "decimal commas, title rows or another encoding. Coordinates are found by headers such as "
        "x/y, lon/lat or east/north, and the log says where on Earth the points lie.",
        "A table with a row for each well, date and analyte gets a field for each analyte. "
        "Qualifiers and units in columns of their own are read with the results.",
        "It also reads Ag Leader's text export and zipped shapefiles. For another table without a "
        "header, give the columns of x and y by number.",
    ),
    settings=(TABLE, CRS, LOCATIONS, *advanced(X, Y, SHEET, ENCODING, DECIMAL, ANALYTES)),
    outputs=(OUTPUT,),
    function=run,
    has_figures=False,
    example="""
        >>> points = importtable(sample_data("meuse.csv"), crs="EPSG:28992").to_geodataframe()
        >>> len(points), points.crs.to_epsg()
        (155, 28992)
    """,
)
