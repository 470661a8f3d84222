"""Where to sample, and the laboratory's results."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

from qgis.core import QgsProject

from ....core.figures.season import plan_panels
from ....core.report.sampling import lab_findings, plan_findings
from ....core.tools.join_lab import LabJoin
from ....core.tools.sampling_plan import Plan
from ....i18n import phrase, tr
from ....toolbox.results import Results
from ....toolbox.tools import join_lab as lab
from ....toolbox.tools import sampling_plan as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..editors import takes
from ..job import Action, Job, Step
from ..mapping.controls import choose_samples
from ..mapping.declared import MAP
from ..print_step import PRINTED, print_step
from ..tool_step import ToolUse

PLAN = Section("samplingplan", (*tool.SAMPLING_PLAN.settings, PRINTED))
LAB = Section("joinlab", lab.JOIN_LAB.settings)
_PLANNING = (
    tool.BOUNDARY,
    tool.COUNT,
    tool.DENSITY,
    tool.LAYOUT,
    tool.EXISTING,
    tool.EXISTING_FIELD,
)
_JOINING = (lab.INPUT, lab.TABLE)


def _plan_figures(results: Results[Plan]) -> Sequence[Any]:
    return plan_panels(results.outcome, int(results.layers[0].columns[tool.SAMPLE_ID][0]))


def _load_plan(bench: Bench, setup: Setup, outputs: Outputs[Plan]) -> Sequence[Offer]:
    field = QgsProject.instance().mapLayer(setup[tool.BOUNDARY])
    name = "" if field is None else field.name()
    (layer,) = load_group(tr("Sampling plan"), outputs.layers.values(), True, name)
    bench.change(PLAN, {PRINTED: (layer.id(),)})
    bench.change(LAB, {lab.INPUT: layer.id()})
    return ()


def _load_results(bench: Bench, setup: Setup, outputs: Outputs[LabJoin]) -> Sequence[Offer]:
    table = PurePath(setup[lab.TABLE]).stem
    (layer,) = load_group(tr("Laboratory results"), outputs.layers.values(), True, table)
    identifier = layer.id()

    def go() -> None:
        bench.going.emit("map", "")
        choose_samples(bench, MAP, QgsProject.instance().mapLayer(identifier))

    return [Offer("to_map", tr("Map them"), go)]


_PLAN = ToolUse(
    tool.SAMPLING_PLAN,
    PLAN,
    phrase("Choose the field's boundary."),
    plan_findings,
    _plan_figures,
    {output: f"plan{output.suffix}" for output in (tool.OUTPUT, *tool.FILES)},
    _load_plan,
)
_JOIN = ToolUse(
    lab.JOIN_LAB,
    LAB,
    phrase("Choose the sampling points and the laboratory's table."),
    lab_findings,
    lambda _: (),
    {lab.OUTPUT: "samples.gpkg"},
    _load_results,
)
_RUN_PLAN = Action(
    "plan_samples",
    phrase("Plan the samples"),
    phrase("Adds the points to the project, and saves them as GPX, KML and CSV."),
    partial(_PLAN.run, name="plan_samples"),
)
_RUN_JOIN = Action(
    "join_lab",
    phrase("Join the results"),
    lab.JOIN_LAB.help[0],
    partial(_JOIN.run, name="join_lab"),
)

JOB = Job(
    "sampling",
    phrase("Plan sampling"),
    phrase("Says where to take samples, and later joins the laboratory's results to them."),
    rank=60,
    steps=(
        Step(
            "plan", phrase("Plan"), PLAN, _PLANNING, _PLAN.view, [_RUN_PLAN], _PLAN.more(*_PLANNING)
        ),
        print_step(PLAN),
        Step(
            "lab",
            phrase("Laboratory results"),
            LAB,
            _JOINING,
            _JOIN.view,
            [_RUN_JOIN],
            _JOIN.more(*_JOINING),
        ),
    ),
    suits=lambda layer: 2 * takes(tool.BOUNDARY, layer),
    take=lambda bench, layer: bench.change(PLAN, {tool.BOUNDARY: layer.id(), tool.EXISTING: ""}),
    tools=(tool.SAMPLING_PLAN.id,),
)
