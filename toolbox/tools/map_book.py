"""Maps as the pages of one PDF. It needs QGIS's layouts, so its work is in that host."""

from __future__ import annotations

from ...core.errors import GeostatError
from ...i18n import phrase, tr
from ..outputs import Output, PdfOutput
from ..results import Results
from ..settings import Choice, Field, File, ProjectLayers, Text, advanced
from ..tool import Inputs, Tool

PAPERS = {"a4": "A4", "a3": "A3", "letter": phrase("Letter")}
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
    ),
    settings=(LAYERS, PAGES, PAGE_NAME, TITLE, AUTHOR, LOGO, PAPER, *advanced(TEMPLATE)),
    outputs=(OUTPUT, Output("PAGE_COUNT", "Number of pages")),
    function=outside_qgis,
)
