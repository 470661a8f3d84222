"""Management zones, and a prescription from a rate for each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsProject

from ....core.figures import farm
from ....core.report.farm import zone_findings
from ....core.tools.zones import ZoneResult
from ....i18n import phrase, tr
from ....toolbox.results import Results
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.tools import prescription_settings as rates
from ....toolbox.tools import zones as tool
from ....toolbox.tools.prescription import PRESCRIPTION
from ...display.loading import load_group
from ...display.presenting import about_of
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Settings
from ..editors import takes
from ..farm.exporting import export_actions, export_panels, prescribing
from ..farm.zone_rates import ZONE_RATES, ZoneRates, zone_areas
from ..job import Action, Job, Step, the_rest
from ..print_step import PRINTED, print_step
from ..tool_step import ToolUse

ZONES = Section("zones", tool.ZONES.settings)
_BY_FORMULA = (
    rates.RATES, rates.RASTERS, rates.RASTER, rates.EXPRESSION, rates.FORMULA, rates.VALUES,
    rates.FORMULA_FILE, rates.CELL_SIZE, rates.ZONE_FIELD, rates.ADD,
)  # fmt: skip
_OF_RATES = the_rest(PRESCRIPTION.settings, _BY_FORMULA)
# Rates typed for other zones must not slip onto these.
RATES = Section("zone_rates", (*_OF_RATES, ZONE_RATES, PRINTED), per_layer=[ZONE_RATES])
_ZONING = (tool.LAYERS, BOUNDARY, tool.COUNT, tool.MIN_AREA)
_RATING = (rates.PRODUCT, rates.UNIT, rates.TERMINAL)


def offer_zones(bench: Bench, setup: Setup, rasters: tuple[str, ...]) -> list[Offer]:
    """A button that makes zones from these maps, within the boundary of the job that made them."""

    def go() -> None:
        bench.change(ZONES, {tool.LAYERS: rasters, BOUNDARY: setup[BOUNDARY]})
        bench.going.emit("zones", "")

    return [Offer("to_zones", tr("Make zones from it"), go)]


def _figures(results: Results[ZoneResult]) -> list[Any]:
    zones = results.outcome
    return [lambda axes: farm.zone_map(axes, zones.shapes, zones.stack.grid.crs.unit, zones.points)]


def _load(bench: Bench, setup: Setup, outputs: Outputs[ZoneResult]) -> Sequence[Offer]:
    first = QgsProject.instance().mapLayer(setup[tool.LAYERS][0])
    name = about_of(first).title or outputs.results.outcome.stack.names[0]
    layer = load_group(tr("Management zones"), outputs.layers.values(), source=name)[1]
    bench.change(RATES, {rates.INPUT: layer.id(), PRINTED: (layer.id(),)})
    bench.going.emit("zones", "rates")
    return ()


def _with_rates(setup: Setup) -> Settings:
    numbers = list(zone_areas(setup))
    typed = setup[ZONE_RATES]
    if not numbers or not set(numbers) <= set(typed):
        return {}
    # The tool counts from zone 1, and the user may have deleted a zone.
    listed = [typed.get(str(number), 0.0) for number in range(1, int(numbers[-1]) + 1)]
    return {**{each: setup[each] for each in _OF_RATES}, rates.RATES: listed}


def _suits(layer: QgsMapLayer) -> int:
    return 2 * takes(tool.LAYERS, layer)


_MAKE = ToolUse(
    tool.ZONES,
    ZONES,
    phrase(
        "Tick one or more maps that show how the field varies, such as yield, soil and elevation."
    ),
    zone_findings,
    _figures,
    {
        tool.OUTPUT: "zones.gpkg",
        tool.POINTS: "sampling_points.gpkg",
        tool.CERTAINTY: "certainty.tif",
    },
    _load,
)
_RUN = Action(
    "make_zones",
    phrase("Make zones"),
    phrase("Adds the zones and their sampling points to the project."),
    partial(_MAKE.run, name="make_zones"),
    leads_on=True,
)
_EXPORT = prescribing(
    RATES,
    phrase("Make or choose the zones, and type a rate for every zone; 0 applies nothing."),
    _with_rates,
)

JOB = Job(
    "zones",
    phrase("Make zones and rates"),
    phrase("Divides a field into zones, and exports a rate for each to the machine."),
    rank=30,
    steps=(
        Step("zones", phrase("Zones"), ZONES, _ZONING, _MAKE.view, [_RUN], _MAKE.more(*_ZONING)),
        Step(
            "rates",
            phrase("Rates"),
            RATES,
            (rates.INPUT, ZoneRates, *_RATING),
            _EXPORT.view,
            export_actions(_EXPORT),
            export_panels(_EXPORT, rates.INPUT, ZONE_RATES, *_RATING),
        ),
        print_step(RATES),
    ),
    suits=_suits,
    take=lambda bench, layer: bench.change(ZONES, {tool.LAYERS: (layer.id(),), BOUNDARY: ""}),
    tools=(tool.ZONES.id, PRESCRIPTION.id),
)
