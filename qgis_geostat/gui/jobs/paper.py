"""The tables and figures of a paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Callable

from ....core.figures.canvas import Panel as Figure
from ....core.figures.paper import map_panel, variogram_panel
from ....core.report.study import study_findings
from ....core.tools.study import Study
from ....i18n import phrase, tr
from ....toolbox.figures import FIGURE_DPI, FIGURE_GREY
from ....toolbox.results import Results
from ....toolbox.shared.model import METHOD, TRANSFORM
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import INPUT
from ....toolbox.tools import study as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Settings
from ..controls import DataControl
from ..editors import takes
from ..job import Action, Job, Step
from ..reports import open_file
from ..same_ground import choose_data
from ..tool_step import ToolUse

PAPER = Section("study", tool.STUDY.settings)
_FIELDS = tool.STUDY.settings[1]
_MODELS = (_FIELDS, METHOD, TRANSFORM, tool.TESTS)
_FIGURES = (BOUNDARY, tool.WIDTH, tool.FORMAT, FIGURE_DPI, FIGURE_GREY)
#: The preview has room for this many fields.
_SHOWN = 2


def _without_tests(setup: Setup) -> Settings:
    """They would keep the preview waiting."""
    if not (setup[INPUT] and setup[_FIELDS]):
        return {}
    return {**{each: setup[each] for each in PAPER.settings}, tool.TESTS: False}


def _first(panel: Callable[..., None], results: Results[Study]) -> Sequence[Figure]:
    return [partial(panel, field=each) for each in results.outcome.fields.values()][:_SHOWN]


def _load(bench: Bench, setup: Setup, outputs: Outputs[Any]) -> Sequence[Offer]:
    load_group(tr("Study"), outputs.layers.values(), True, "")
    folder = outputs.values[tool.FOLDER.name]
    return [Offer("open_folder", tr("Open the folder"), partial(open_file, folder))]


_VARIOGRAMS = ToolUse(
    tool.STUDY,
    PAPER,
    phrase("Choose the samples, and tick their fields."),
    study_findings,
    partial(_first, variogram_panel),
    {tool.FOLDER: "", tool.OUTPUT: "study.gpkg"},
    _load,
    _without_tests,
)
_MAPS = replace(_VARIOGRAMS, figures=partial(_first, map_panel))
_RUN = Action(
    "write_study",
    phrase("Write the tables and figures"),
    tool.STUDY.help[0],
    lambda bench: _MAPS.run(bench, "write_study", {tool.TESTS: bench.setup(PAPER)[tool.TESTS]}),
)

JOB = Job(
    "paper",
    phrase("Prepare a paper's tables and figures"),
    phrase(
        "Statistics, models, variograms and maps of several fields, with a paragraph on the methods."
    ),
    rank=80,
    steps=(
        Step(
            "models",
            phrase("Models"),
            PAPER,
            (partial(DataControl, setting=INPUT, choose=choose_data), *_MODELS),
            _VARIOGRAMS.view,
            [_RUN],
            _VARIOGRAMS.more(INPUT, *_MODELS, *_FIGURES),
        ),
        Step("figures", phrase("Figures"), PAPER, _FIGURES, _MAPS.view, [_RUN]),
    ),
    suits=lambda layer: int(takes(INPUT, layer)),
    take=lambda bench, layer: choose_data(bench, PAPER, layer),
)
