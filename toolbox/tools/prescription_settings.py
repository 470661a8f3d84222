"""The settings and outputs of a prescription."""

from __future__ import annotations

from dataclasses import replace

from ...core.farm.formulas import FORMULAS
from ...core.farm.terminals import TERMINALS
from ...core.farm.units import RATE_LABELS
from ..outputs import FolderOutput, JsonOutput, LayerOutput
from ..settings import (
    Choice,
    Expression,
    Features,
    Field,
    File,
    Flag,
    Integer,
    Number,
    Numbers,
    OptionalNumber,
    Pairs,
    Rasters,
    Text,
)
from ..shared import maps, predictor

INPUT = Features("INPUT", "Zones", polygons=True, help="Each polygon gets one rate.")
RATES = Numbers(
    "RATES",
    "A rate for each zone, from zone 1 up, separated by spaces",
    help="Such as 120 150 180. Leave it empty for an expression or a formula.",
)
RASTER = Rasters("RASTER", "One map, called “value”", several=False, help="For the expression.")
RASTERS = Rasters(
    "RASTERS",
    "Maps",
    help="The expression calls them by their layer names, in double quotes if these have spaces. "
    "With zones, it gets each map's mean in the zone.",
)
EXPRESSION = Expression(
    "EXPRESSION",
    "Or an expression for the rate",
    help="Such as 200 - 4 * phosphorus. With a formula, it takes the place of the formula's own.",
)
FORMULA = Choice(
    "FORMULA",
    "Or a formula",
    options={key: formula.name for key, formula in FORMULAS.items()},
    help="Lime needs V1, V2, CEC and PRNT. Replacement needs YIELD, REMOVAL and STRENGTH.",
)
VALUES = Pairs(
    "VALUES",
    "The formula's values",
    help="Numbers, maps or fields, as in V1 = saturation; V2 = 70; CEC = cec; PRNT = 85. For "
    "classes, as in Low = 120; High = 40.",
)
FORMULA_FILE = File("FORMULA_FILE", "Saved formula", help="From an earlier run, with its values.")
UNIT = Choice(
    "UNIT", "Unit of the rates", options=RATE_LABELS, help="A formula's result is converted to it."
)
MINIMUM = OptionalNumber("MINIMUM", "Lowest rate", low=0, help="Lower ones are raised to it.")
MAXIMUM = OptionalNumber("MAXIMUM", "Highest rate", low=0, help="Higher ones are lowered to it.")
ROUNDING = OptionalNumber(
    "ROUNDING",
    "Round to steps of",
    low=0,
    help="Empty rounds only where a map gives too many rates.",
)
PRODUCT = Text("PRODUCT", "Product", help="The name that the terminal will show.")
PRICE = OptionalNumber(
    "PRICE", "Price", low=0, help="Of one kg, t, L or whatever the unit of the rates counts."
)
ADD = Flag(
    "ADD",
    "Add to the export in the folder",
    help="For several products or fields on one drive: run once for each, with the same folder.",
)
TERMINAL = Choice(
    "TERMINAL",
    "Terminal",
    options={key: terminal.label for key, terminal in TERMINALS.items()},
    help="The shapefile goes to the folder in which it looks. ISOBUS terminals read TASKDATA, "
    "which is always written.",
)
ZONE_FIELD = Field(
    "ZONE_FIELD", "Field with the zone numbers", help="For a list of rates. Empty is “zone”."
)
BOUNDARY = replace(predictor.BOUNDARY, help="The rates fill it, and end at it.")
NAME_FIELD = Field(
    "NAME_FIELD",
    "Field with the farm fields' names",
    help="Each name in the boundary gets a task and a shapefile of its own.",
    layer="BOUNDARY",
)
WIDTH = OptionalNumber(
    "WIDTH", "Working width (m)", low=0, help="The rates are averaged over squares of this side."
)
HEADING = OptionalNumber(
    "HEADING",
    "Heading of the passes (°)",
    low=-360,
    high=360,
    help="Clockwise from the map's north. Empty follows the field's long side.",
)
MAX_POLYGONS = Integer(
    "MAX_POLYGONS",
    "Most polygons in a field (0 is any)",
    help="For older controllers. Small patches are merged at their mean rate.",
)
CELL_SIZE = Number("CELL_SIZE", "Cell size for a map (0 is 10 m)", low=0, help=maps.CELL_SIZE.help)
UNIFORM = OptionalNumber(
    "UNIFORM",
    "Uniform rate to compare with",
    low=0,
    help="Empty is the rate that the field's mean would get.",
)
OUT_OF_FIELD = Number(
    "OUT_OF_FIELD",
    "Rate outside the field",
    low=0,
    help="What the terminal applies beyond the edge.",
)
LOST_POSITION = OptionalNumber(
    "LOST_POSITION", "Rate when the position is lost", low=0, help="Empty is the mean rate."
)
FIELD_NAME = Text("FIELD_NAME", "Farm field", help=PRODUCT.help)
FARM = Text("FARM", "Farm", help=PRODUCT.help)
CUSTOMER = Text("CUSTOMER", "Customer", help=PRODUCT.help)
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the machine's files")
OUTPUT = LayerOutput("OUTPUT", "Prescription", optional=True, geometry="polygons")
SAVED = JsonOutput(
    "OUTPUT_FORMULA", "Saved formula", optional=True, by_default=False, echoes=FORMULA_FILE.name
)
