"""Regenerates the pictures of the docs. Usage: pictures.py [LANGUAGE [THEME]].

With arguments, only the tutorial's are made, and they stay in build/pictures for inspection.
"""

import shutil
import sys

from desktop import SCRIPTS, run_in_desktop
from PIL import Image

FOLDER, DOCS = SCRIPTS.parent / "build" / "pictures", SCRIPTS.parent / "docs" / "images"
TOUR, TESTS = SCRIPTS / "tour_in_qgis.py", SCRIPTS.parent / "tests" / "qgis_geostat" / "desktop"
TUTORIAL = ("start", "samples", "look", "qgis", "layout", "variogram", "checks", "validation")
RUNS = (
    (TOUR, "en_US", (*TUTORIAL, "yield_log", "zones")),
    (TOUR, "pt_BR", ("samples", "variogram", "look")),
    (
        TESTS / "how_tos.py",
        "en_US",
        ("soil_report", "covariates", "rainfall", "climate", "limit", "lake"),
    ),
    (TESTS / "client_job.py", "en_US", ("table_preview",)),
    (TESTS / "whole_season.py", "en_US", ("sampling", "stability", "rates")),
    (TESTS / "paper.py", "en_US", ("paper",)),
    (TESTS / "monitoring.py", "en_US", ("trends", "volume")),
    (TESTS / "findings.py", "en_US", ("finding",)),
    (TESTS / "updating.py", "en_US", ("stale",)),
)

if sys.argv[1:]:
    run_in_desktop(TOUR, FOLDER, sys.argv[1], GEOSTAT_THEME="".join(sys.argv[2:]))
else:
    for script, language, names in RUNS:
        folder = FOLDER / f"{script.stem}_{language}"
        shutil.rmtree(folder, ignore_errors=True)
        run_in_desktop(script, folder, language, PYTHONPATH=str(TESTS.parents[1]))
        suffix = ".png" if language == "en_US" else f".{language}.png"
        for name in names:
            picture = Image.open(folder / f"{name}.png").convert("RGB").quantize(256)
            picture.save(DOCS / (name + suffix), optimize=True)
