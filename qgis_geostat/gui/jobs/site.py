"""A monitored site: trends at its wells, and a figure for each round and analyte."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsProject

from ....core.data.headers import is_date
from ....core.figures.canvas import Panel as Figure
from ....core.report.trends import Trends, chart_panels, trend_findings
from ....i18n import phrase, tr
from ....toolbox.results import Results
from ....toolbox.shared.amounts import FOR_AMOUNTS, THICKNESS
from ....toolbox.shared.maps import LIMIT
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import FIELD, INPUT
from ....toolbox.tools import trends as tool
from ....toolbox.tools.map_series import GROUP_FIELD
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Settings
from ..controls import DataControl
from ..job import Action, Entry, Job, Panel, Step, the_rest
from ..mapping.controls import choose_samples, suits_samples
from ..mapping.declared import MORE_FIELDS, WITH_CONTOURS, map_section
from ..mapping.settings import for_predictor, members_of
from ..mapping.steps import look_step, make_action, sample_panels
from ..mapping.view import MapView
from ..print_step import print_step
from ..tool_step import ToolUse

SITE = map_section("site")
#: The trends take all that they share with the maps from those.
_FROM_THE_MAPS = (*SITE.settings, tool.DATE_FIELD, tool.MORE_LIMITS)
TRENDS = Section("trends", the_rest(tool.TRENDS.settings, _FROM_THE_MAPS))
_SHOWN = (FIELD, GROUP_FIELD, LIMIT, MORE_FIELDS, BOUNDARY)
_ASKED = (tool.PLUME, THICKNESS, tool.FIRST, tool.LAST)
_OF_ONE_SITE = (*FOR_AMOUNTS, tool.FIRST, tool.LAST)
_IN_THE_PREVIEW = 16


def _dates_of(layer: Any) -> str:
    """The field that most likely holds them."""
    fields = list(layer.fields())
    found = [each for each in fields if each.isDateOrTime()] + [
        each for each in fields if is_date(each.name())
    ]
    return str(found[0].name()) if found else ""


def choose_wells(bench: Bench, section: Section, layer: Any) -> None:
    """With the field of its dates. Another site has its own aquifer, and its own rounds."""
    if layer is None or layer.id() != bench.setup(section).layer:
        bench.change(TRENDS, {each: each.default for each in _OF_ONE_SITE})
    choose_samples(bench, section, layer)
    if layer is not None:
        bench.change(section, {GROUP_FIELD: _dates_of(layer), WITH_CONTOURS: True})


def _settings(setup: Setup) -> Settings:
    site = setup.session.of(SITE)
    if not (site[INPUT] and site[FIELD] and site[GROUP_FIELD]):
        return {}
    shared = {
        each: value for each, value in for_predictor(site).items() if tool.TRENDS.setting(each.name)
    }
    first, *others = members_of(site)
    limits = [each[LIMIT] for each in others]
    return {
        **shared,
        **setup.given(),
        FIELD: first.field,
        BOUNDARY: site[BOUNDARY],
        tool.DATE_FIELD: site[GROUP_FIELD],
        tool.LIMIT: first[LIMIT],
        # The limits go in order, so the analytes that have one come first.
        tool.MORE_FIELDS: tuple(
            each.field for each in sorted(others, key=lambda each: each[LIMIT] is None)
        ),
        tool.MORE_LIMITS: tuple(each for each in limits if each is not None),
    }


def _charts(results: Results[Trends]) -> Sequence[Figure]:
    found = results.outcome
    return [chart_panels(found, found.analytes[0], _IN_THE_PREVIEW)[0][0]]


def _load(bench: Bench, setup: Setup, outputs: Outputs[Trends]) -> Sequence[Offer]:
    source = QgsProject.instance().mapLayer(setup.session.of(SITE).layer)
    load_group(tr("Trends"), outputs.layers.values(), True, "" if source is None else source.name())
    return ()


_FIND = ToolUse(
    tool.TRENDS,
    TRENDS,
    phrase("In the first step, choose the wells, an analyte and the field with the dates."),
    trend_findings,
    _charts,
    {
        tool.OUTPUT: "trends.gpkg",
        tool.ROUNDS: "plume.gpkg",
        tool.CHANGE: "change.tif",
        tool.CLEAR: "clear.tif",
    },
    _load,
    _settings,
)
_RUN = Action(
    "find_trends",
    phrase("Find the trends"),
    phrase("Adds the trends and the change to the project, and writes a report."),
    partial(_FIND.run, name="find_trends"),
)
_MAKE = make_action(SITE)

JOB = Job(
    "site",
    phrase("Follow a site over time"),
    phrase("From a monitoring export to trends at the wells, and a figure for each round."),
    rank=13,
    steps=(
        Step(
            "samples",
            phrase("Samples"),
            SITE,
            (partial(DataControl, setting=INPUT, choose=choose_wells), *_SHOWN),
            MapView,
            [_MAKE],
            sample_panels(*_SHOWN),
        ),
        Step(
            "trends",
            phrase("Trends"),
            SITE,
            [Entry(each, TRENDS) for each in _ASKED],
            _FIND.view,
            [_RUN],
            [Panel("", [Entry(each, TRENDS) for each in the_rest(TRENDS.settings, _ASKED)])],
        ),
        look_step(SITE, _MAKE),
        print_step(SITE),
    ),
    suits=lambda layer: suits_samples(layer) and int(bool(_dates_of(layer))),
    take=lambda bench, layer: choose_wells(bench, SITE, layer),
    tools=(tool.TRENDS.id,),
)
