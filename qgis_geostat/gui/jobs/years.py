"""Yields over the years."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ....core.report.stability import stability_findings, stability_panels
from ....core.tools.stability import Stability
from ....i18n import phrase, tr
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.tools import stability as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..editors import takes
from ..job import Action, Job, Step
from ..print_step import PRINTED, print_step
from ..tool_step import ToolUse
from .zones import offer_zones

YEARS = Section("stability", (*tool.STABILITY.settings, PRINTED))
_SHOWN = (tool.LAYERS, BOUNDARY)


def _load(bench: Bench, setup: Setup, outputs: Outputs[Stability]) -> Sequence[Offer]:
    classes, *others = load_group(tr("Yield stability"), outputs.layers.values())
    bench.change(YEARS, {PRINTED: (classes.id(),)})
    return offer_zones(bench, setup, tuple(layer.id() for layer in others))


_COMPARE = ToolUse(
    tool.STABILITY,
    YEARS,
    phrase("Give the yield maps of at least two years."),
    stability_findings,
    lambda results: stability_panels(results.outcome)[:1],
    {tool.OUTPUT: "stability.tif", tool.MEAN: "mean.tif", tool.VARIATION: "variation.tif"},
    _load,
)
_RUN = Action(
    "compare_years",
    phrase("Compare the years"),
    phrase("Adds maps of the stable areas, the mean and the variation to the project."),
    partial(_COMPARE.run, name="compare_years"),
)

JOB = Job(
    "years",
    phrase("Compare harvests over the years"),
    phrase("Finds where yields are always high or low, and where they vary."),
    rank=50,
    steps=(
        Step(
            "years", phrase("Years"), YEARS, _SHOWN, _COMPARE.view, [_RUN], _COMPARE.more(*_SHOWN)
        ),
        print_step(YEARS),
    ),
    suits=lambda layer: int(takes(tool.LAYERS, layer)),
    take=lambda bench, layer: bench.change(YEARS, {tool.LAYERS: (layer.id(),), BOUNDARY: ""}),
    tools=(tool.STABILITY.id,),
)
