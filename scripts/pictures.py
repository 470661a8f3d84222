"""Regenerates the pictures of the docs. Usage: pictures.py [LANGUAGE [THEME]].

With arguments, the pictures stay in build/pictures for inspection.
"""

import sys

from desktop import SCRIPTS, run_in_desktop
from PIL import Image

FOLDER, DOCS = SCRIPTS.parent / "build" / "pictures", SCRIPTS.parent / "docs" / "images"
KEPT = ("qgis", "data", "variogram", "checks", "validation", "map", "layout", "yield_log", "zones")

language, theme = [*sys.argv[1:], *("en_US", "")[len(sys.argv) - 1 :]]
run_in_desktop(SCRIPTS / "tour_in_qgis.py", FOLDER, language, GEOSTAT_THEME=theme)
if not sys.argv[1:]:
    DOCS.mkdir(parents=True, exist_ok=True)
    for name in KEPT:
        Image.open(FOLDER / f"{name}.png").convert("RGB").quantize(256).save(
            DOCS / f"{name}.png", optimize=True
        )
