"""From a harvester's log to a map of the yield."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProject

from ....core.report.farm import cleaning_findings, cleaning_panels, rejections
from ....core.tools.clean_yield import CleaningResult
from ....i18n import phrase, tr
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import FIELD, INPUT, TITLE
from ....toolbox.tools import clean_yield as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Settings
from ..controls import DataControl
from ..farm.logs import harvest_title, suits_log
from ..job import Action, Job, Step
from ..mapping.controls import LayerCrs, samples_control
from ..mapping.declared import map_section
from ..mapping.steps import look_step, make_action, sample_panels
from ..mapping.view import MapView
from ..print_step import print_step
from ..same_ground import choose_data
from ..tool_step import ToolUse
from .zones import offer_zones

# A script's yields stay in t/ha, but a person expects the unit of the log.
_SETTINGS = {each.name: each for each in tool.CLEAN_YIELD.settings}
_SETTINGS[tool.YIELD_UNIT.name] = replace(tool.YIELD_UNIT, default="automatic")
_OF_ONE_LOG = ("CROP", "FLOW_DELAY", "WEIGHED_TOTAL", "MINIMUM", "MAXIMUM", "YIELD_UNIT")
CLEANING = Section("cleanyield", list(_SETTINGS.values()), (), [_SETTINGS[n] for n in _OF_ONE_LOG])
HARVEST = map_section("harvest")
_SHOWN = (FIELD, tool.CROP, tool.WEIGHED_TOTAL, BOUNDARY)


def _verdict(result: CleaningResult) -> list[str]:
    taken = [f"{text}: {share}" for text, _, count, share in rejections(result) if share and count]
    return [*cleaning_findings(result), tr("Rejected: {reasons}.", reasons="; ".join(taken or "0"))]


def _use_cleaned(bench: Bench, setup: Setup, outputs: Outputs[CleaningResult]) -> Sequence[Offer]:
    project = QgsProject.instance()
    log: Any = project.mapLayer(setup.layer)
    shown = [outputs.layers[each.name] for each in (tool.OUTPUT, tool.REJECTED, tool.OUTLINE)]
    name = "" if log is None else log.name()
    cleaned, _, outline = load_group(tr("Cleaned yield"), shown, on_top=True, source=name)
    raw = project.layerTreeRoot().findLayer(setup.layer)
    if raw is not None:
        raw.setItemVisibilityChecked(False)
    found = "" if outputs.results.outcome.outline.is_empty else outline.id()
    field = next(iter(shown[0].aliases))
    given: Settings = {
        FIELD: field,
        BOUNDARY: setup[BOUNDARY] or found,
        TITLE: harvest_title(cleaned, name),
    }
    choose_data(bench, HARVEST, cleaned, given)
    bench.going.emit("harvest", "samples")
    return ()


_CLEAN = ToolUse(
    tool.CLEAN_YIELD,
    CLEANING,
    phrase("Choose a harvester's log. The start page opens its file."),
    _verdict,
    lambda results: cleaning_panels(results.outcome),
    {tool.OUTPUT: "cleaned.gpkg", tool.REJECTED: "rejected.gpkg", tool.OUTLINE: "harvested.gpkg"},
    _use_cleaned,
)
_RUN = Action(
    "clean_log",
    phrase("Clean and use"),
    phrase("Adds the cleaned log and its outline to the project, ready for Make map."),
    partial(_CLEAN.run, name="clean_log"),
    leads_on=True,
)
_MAKE = make_action(HARVEST, onward=offer_zones)
(_MORE,) = _CLEAN.more(INPUT, *_SHOWN)

JOB = Job(
    "harvest",
    phrase("Map a harvest"),
    phrase("Cleans a harvester's log, and maps the yield."),
    rank=20,
    steps=(
        Step(
            "log",
            phrase("Yield log"),
            CLEANING,
            (partial(DataControl, setting=CLEANING.settings[0], choose=choose_data), *_SHOWN),
            _CLEAN.view,
            [_RUN],
            [replace(_MORE, inputs=(LayerCrs, *_MORE.inputs))],
        ),
        Step(
            "samples",
            phrase("Map"),
            HARVEST,
            (samples_control, FIELD, BOUNDARY),
            MapView,
            [_MAKE],
            sample_panels(FIELD, BOUNDARY),
        ),
        look_step(HARVEST, _MAKE),
        print_step(HARVEST),
    ),
    suits=suits_log,
    take=lambda bench, layer: choose_data(bench, CLEANING, layer),
    tools=(tool.CLEAN_YIELD.id,),
)
