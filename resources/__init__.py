"""Where the shipped files are."""

import configparser
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
ICON = FOLDER / "icons" / "geostatistics.svg"
SAMPLE_DATA = FOLDER / "data"
TEMPLATES = FOLDER / "templates"


@cache
def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(FOLDER.parent / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
