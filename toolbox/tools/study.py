"""The tables and figures of a paper, for several fields in one run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ...core.errors import GeostatError
from ...core.figures.canvas import Drawing
from ...core.figures.files import FigureFile, can_draw
from ...core.figures.paper import map_figures, variogram_figures
from ...core.report import study as report
from ...core.tools.map_series import Survey
from ...core.tools.study import Study, study
from ...i18n import phrase, tr
from ..figures import FIGURE_DPI, FIGURE_GREY, FIGURES
from ..outputs import REPORT, FolderOutput, LayerOutput
from ..results import NewLayer, Results
from ..settings import Choice, Flag, advanced
from ..shared import maps, model, samples
from ..shared.predictor import BOUNDARY
from ..shared.samples import INPUT
from ..tool import Inputs, Tool
from . import krige
from .fit import FIT, PROFILES
from .map_series import FIELDS, members, read_table

TESTS = Flag(
    "TESTS",
    "Test normality and isotropy",
    True,
    help="The tests take most of the time.",
)
WIDTH = Choice(
    "WIDTH",
    "Width of the figures",
    options={"two": phrase("two columns (180 mm)"), "one": phrase("one column (88 mm)")},
    help="Their text is then 7 to 8 points tall in print.",
)
FORMAT = replace(
    FIGURES, help="The panels are always saved as SVG, and in this format too.", advanced=False
)
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the files")
OUTPUT = LayerOutput("OUTPUT", "Table", optional=True, geometry="none")
_FIRST = (
    INPUT,
    replace(FIELDS, help="Each gets a row of the table, a variogram and a map."),
    model.METHOD,
    model.TRANSFORM,
    BOUNDARY,
    TESTS,
    WIDTH,
    FORMAT,
)
_NOT_HERE = {each.name for each in (*_FIRST, samples.FIELD, samples.USE_Z, PROFILES)}
_TEXTS = ("field", "unit", "family", "problem", *report.WORDED)


def run(inputs: Inputs) -> Results[Study]:
    fields = list(dict.fromkeys(inputs[FIELDS]))
    inputs.claim(["study.csv", "study.xlsx", "variograms.svg", "maps.svg"])
    table = read_table(inputs, fields)
    surveys: dict[str, Survey | GeostatError] = {}
    for (field, _), own in members(inputs, table, {(field, ""): table for field in fields}).items():
        try:
            surveys[field] = krige.job(own).survey
        except GeostatError as error:
            surveys[field] = error
    made = study(surveys, inputs[TESTS], inputs.progress(0.05, 0.85))
    shown = list(made.fields.values())
    ramp = "greys" if inputs[FIGURE_GREY] else maps.read_ramp(inputs)
    variograms = variogram_figures(shown, inputs[WIDTH])
    pictures = map_figures(shown, inputs[WIDTH], ramp)
    files = {**_files(inputs, "variograms", variograms), **_files(inputs, "maps", pictures)}
    return Results(
        made,
        report.study_notes(made),
        lambda _: report.study_report(made, variograms, pictures),
        [NewLayer(OUTPUT, tr("Study"), _columns(made))],
        folder_texts={"study.csv": report.study_csv(made)},
        folder_files={"study.xlsx": partial(report.study_xlsx, made), **files},
        figures=tuple,
    )


def _files(
    inputs: Inputs, stem: str, drawings: Sequence[Drawing]
) -> dict[str, Callable[[], bytes]]:
    """None without matplotlib, which the report then says."""
    formats = {"svg", inputs[FIGURES]} - {"none"} if can_draw() else set()
    files: dict[str, Callable[[], bytes]] = {}
    for number, drawing in enumerate(drawings, 1):
        name = stem if number == 1 else f"{stem}_{number}"
        for each in sorted(formats):
            kind = FigureFile(each, inputs[FIGURE_DPI], inputs[FIGURE_GREY])
            files[f"{name}.{each}"] = partial(kind.of, drawing)
    return files


def _columns(made: Study) -> dict[str, np.ndarray]:
    rows = report.study_rows(made)
    return {
        key: np.array([row[key] or "" for row in rows], str)
        if key in _TEXTS
        else np.array([row[key] for row in rows], float)
        for key in report.COLUMNS
    }


STUDY = Tool(
    "study",
    "Tables and figures for a paper",
    "model",
    help=(
        "Describes, tests, models, validates and maps several fields in one run. The folder gets one "
        "table with a row for each field, as CSV and as a workbook, and lettered panels of the "
        "variograms and of the maps. The report has a paragraph on the methods, with its references.",
        "For the analysis that most reviewers in soil science expect, choose the classical fitting method.",
    ),
    settings=(
        *_FIRST,
        *advanced(maps.CELL_SIZE, maps.RAMP, maps.REVERSE),
        *advanced(*(each for each in FIT.settings if each.name not in _NOT_HERE)),
    ),
    outputs=(FOLDER, OUTPUT, REPORT),
    function=run,
    example="""
        >>> made = study(sample_data("meuse.csv"), ["zinc", "om"], method="classical", tests=False)
        >>> made.to_geodataframe()["count"].tolist()
        [155.0, 153.0]
    """,
)
