"""How much there is: a volume or a mass."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qgis.core import QgsProject

from ....core.report.total import total_findings, total_panels
from ....core.tools.total import TotalResult
from ....i18n import phrase, tr
from ....toolbox.shared.amounts import DENSITY, THICKNESS
from ....toolbox.shared.predictor import EDGE_VALUE
from ....toolbox.shared.samples import FIELD, INPUT, UNIT
from ....toolbox.tools import total as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..editors import takes
from ..job import Action, Job, Step
from ..mapping.controls import choose_samples, samples_control
from ..print_step import PRINTED, print_step
from ..tool_step import ToolUse

_OF_ONE_LAYER = (UNIT, EDGE_VALUE, THICKNESS, DENSITY, tool.THRESHOLD, tool.BASE)
VOLUME = Section("total", (*tool.TOTAL.settings, PRINTED), per_layer=_OF_ONE_LAYER)
_SAMPLES = (FIELD, UNIT, tool.POLYGONS, EDGE_VALUE)
_AMOUNT = (THICKNESS, DENSITY, tool.THRESHOLD, tool.BASE)


def _load(bench: Bench, setup: Setup, outputs: Outputs[TotalResult]) -> Sequence[Offer]:
    source = QgsProject.instance().mapLayer(setup.layer)
    name = "" if source is None else source.name()
    totals, *_ = load_group(tr("Totals"), outputs.layers.values(), source=name)
    bench.change(VOLUME, {PRINTED: (totals.id(),)})
    return ()


_MEASURE = ToolUse(
    tool.TOTAL,
    VOLUME,
    phrase("Choose the samples and their field."),
    total_findings,
    lambda results: total_panels(results.outcome),
    {tool.OUTPUT: "totals.gpkg", tool.LEVELS: "levels.gpkg"},
    _load,
)
_RUN = Action(
    "measure",
    phrase("Measure"),
    phrase("Adds the polygons with their totals to the project, and writes a report."),
    partial(_MEASURE.run, name="measure"),
)

JOB = Job(
    "volume",
    phrase("Measure a volume or total"),
    phrase("A lake, a stockpile, or the tonnes in a soil, with an interval."),
    rank=16,
    steps=(
        Step(
            "samples",
            phrase("Samples"),
            VOLUME,
            (samples_control, *_SAMPLES),
            _MEASURE.view,
            [_RUN],
            _MEASURE.more(INPUT, *_SAMPLES, *_AMOUNT),
        ),
        Step("amount", phrase("Amount"), VOLUME, _AMOUNT, _MEASURE.view, [_RUN]),
        print_step(VOLUME),
    ),
    suits=lambda layer: int(takes(INPUT, layer)),
    take=lambda bench, layer: choose_samples(bench, VOLUME, layer),
    tools=(tool.TOTAL.id,),
)
