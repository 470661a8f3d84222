"""Maps as the pages of one PDF. It needs QGIS's layouts, so its work is in that host."""

from __future__ import annotations

from ...core.errors import GeostatError
from ...i18n import phrase, tr
from ..outputs import Output, PdfOutput
from ..results import Results
from ..settings import Choice, Field, File, Flag, Integer, Numbers, ProjectLayers, Text, advanced
from ..tool import Inputs, Tool

PAPERS = {
    "a4": "A4",
    "a3": "A3",
    "letter": phrase("Letter"),
    "a5": "A5",
    "a2": "A2",
    "a1": "A1",
    "a0": "A0",
    "tabloid": phrase("Tabloid"),
}
LAYERS = ProjectLayers(
    "LAYERS", "Maps", required=True, help="Each gets a page, in the colours that it has now."
)
PAGES = ProjectLayers(
    "PAGES",
    "Polygons that each get their own pages",
    help="Such as the fields of a farm. Each gets a page for each map, with its own areas.",
    polygons=True,
)
PAGE_NAME = Field(
    "PAGE_NAME",
    "Field with the polygons' names",
    layer="PAGES",
    help="For the heading of each page.",
)
TITLE = Text("TITLE", "Title", help="For the first page.")
AUTHOR = Text("AUTHOR", "Author", help="Empty takes the project's author.")
LOGO = File("LOGO", "Logo", help="A picture for the corner of each page.")
PAPER = Choice("PAPER", "Paper", options=PAPERS, help="Each page is turned to fit its ground.")
TEMPLATE = File(
    "TEMPLATE",
    "Layout template",
    help="A QGIS template (.qpt) for the pages of maps. Its items are filled by their ids: map, "
    "title, legend, areas, inset, date, author, logo, verdict and note.",
)
ARRANGEMENT = Choice(
    "ARRANGEMENT",
    "Pages",
    options={"book": phrase("a page for each map"), "sheet": phrase("one sheet of small maps")},
    help="Small maps of one quantity, such as its months or dates, get one legend.",
)
SURROUNDINGS = Flag(
    "SURROUNDINGS",
    "Include the project's visible layers",
    help="Such as imagery under the map, and towns and roads over it.",
)
SIZE = Numbers(
    "SIZE",
    "Or the page's width and height (mm)",
    help="Separated by a space, such as 180 120. Each is from 80 to 2000.",
)
DPI = Integer(
    "DPI",
    "Resolution (dots an inch)",
    200,
    low=50,
    high=1200,
    help="Of a PNG, and of the rasters in other formats.",
)
GEOPDF = Flag(
    "GEOPDF",
    "Write GeoPDFs",
    help="Each map gets a PDF of its own, which knows its coordinates.",
)
OUTPUT = PdfOutput("OUTPUT", "Map book")


def outside_qgis(inputs: Inputs) -> Results[None]:
    raise GeostatError(tr("A map book needs QGIS. Run: qgis_process run geostat:mapbook"))


MAP_BOOK = Tool(
    "mapbook",
    "Make a map book",
    "present",
    help=(
        "Makes one PDF with a summary and a page for each map: its legend, areas, uncertainty and "
        "how it was made. It takes maps, classes, zones and prescriptions, in the colours that "
        "they have.",
        "Where the maps are layers of the project, the book is also added to its layouts, to be "
        "edited and exported again. With polygons, it is an atlas.",
        "End the name in .svg or .png for a picture of each page. The second is then name_2, and so on.",
    ),
    settings=(
        LAYERS,
        PAGES,
        PAGE_NAME,
        TITLE,
        AUTHOR,
        LOGO,
        PAPER,
        ARRANGEMENT,
        SURROUNDINGS,
        *advanced(TEMPLATE, SIZE, DPI, GEOPDF),
    ),
    outputs=(OUTPUT, Output("PAGE_COUNT", "Number of pages")),
    function=outside_qgis,
)
