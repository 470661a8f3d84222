"""Updating results and repeating them on other files. Their work is in each host."""

from __future__ import annotations

from ...core.errors import GeostatError
from ...i18n import tr
from ..outputs import REPORT, FileOutput, FolderOutput, Output
from ..results import Results
from ..settings import FileOrFolder, Flag, Pairs, Paths, Rasters, Text, advanced
from ..tool import Inputs, Tool
from .map_series import SHARED_LEGEND

RESULT = FileOrFolder(
    "INPUT", "Result", required=True, help="Any file that a tool wrote, or a folder of them."
)
DRY_RUN = Flag("DRY_RUN", "Only list what would be done", help="No file is changed.")
OVERWRITE = Flag(
    "OVERWRITE",
    "Replace results that were edited by hand",
    help="Otherwise they are kept, and what follows from them uses the edits.",
)
ALLOW_REMOTE = Flag(
    "ALLOW_REMOTE",
    "Allow networks and databases",
    help="Only for recipes that you trust. Such inputs are then read anew.",
)
RELINK = Pairs(
    "RELINK",
    "Inputs that have moved",
    help="Each name and its new file, as in soil.csv = D:/lab/soil_2.csv",
)
FILES = Paths("FILES", "Other files", required=True, help="Each gets a folder of its own results.")
REPLACE = Text(
    "REPLACE",
    "The input that they take the place of",
    help="Its file's name. Empty is the one that the chain began with.",
)
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the new results")
FAILED = Output("FAILED", "Number that failed")


def in_the_host(inputs: Inputs) -> Results[None]:
    """These tools run others, which only a host can do."""
    raise GeostatError(tr("This tool cannot be a step of a recipe."))


UPDATE = Tool(
    "update",
    "Update results",
    "present",
    help=(
        "Makes a result again if its inputs have changed, and first whatever it was made from. "
        "Results that are up to date are not touched.",
    ),
    settings=(RESULT, DRY_RUN, *advanced(OVERWRITE, RELINK, ALLOW_REMOTE)),
    outputs=(Output("REDONE", "Number of results that were made again, or would be"),),
    function=in_the_host,
)
REPEAT = Tool(
    "repeat",
    "Do the same for other files",
    "present",
    help=(
        "Runs all the steps that led to a result on other files, such as next year's samples or "
        "each of a farm's logs. A file that fails is named, and does not stop the rest.",
    ),
    settings=(RESULT, FILES, *advanced(REPLACE, ALLOW_REMOTE)),
    outputs=(FOLDER, FAILED),
    function=in_the_host,
)
MAPS = Rasters("RASTERS", "Maps")
TABLE = FileOutput("OUTPUT_TABLE", "Table", suffix=".csv")
#: What the Workbench makes of several maps. It is in no toolbox, but its recipe names it.
SUMMARY = Tool(
    "summary", "Series of maps", "present", (), (MAPS, SHARED_LEGEND), (REPORT, TABLE), in_the_host
)
