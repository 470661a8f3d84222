"""The buttons that write a prescription, for rates by zone and by formula alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

from ....core.data.naming import labelled
from ....core.errors import GeostatError
from ....core.report.prescription import prescription_findings, rates_panel
from ....core.tools.prescription import Export
from ....i18n import phrase, tr
from ....toolbox.tools import prescription_settings as tool
from ....toolbox.tools.prescription import PRESCRIPTION
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.folders import resolved, stored
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Settings
from ..job import EXPORT, GENERAL, Action, Entry, Input, Panel
from ..print_step import PRINTED
from ..tool_step import ToolUse


def prescribing(section: Section, hint: str, settings: Callable[[Setup], Settings]) -> ToolUse:
    """The tool, on the settings of this section."""
    return ToolUse(
        PRESCRIPTION,
        section,
        hint,
        lambda export: prescription_findings(export)[:-1],
        lambda results: [rates_panel(results.outcome)],
        {tool.FOLDER: "", tool.OUTPUT: "rates.gpkg"},
        _load,
        settings,
    )


def export_actions(use: ToolUse) -> list[Action]:
    """Into an earlier export, or a new one."""
    return [
        Action(
            "add_rates",
            phrase("Add to the last export"),
            phrase("Puts another product or field on the same drive."),
            partial(_add, use),
        ),
        Action(
            "export_rates",
            phrase("Export prescription"),
            phrase("Writes a shapefile and ISOXML with these rates."),
            partial(use.run, name="export_rates"),
        ),
    ]


def export_panels(use: ToolUse, *shown: Input) -> list[Panel]:
    """With the folder of the last export."""
    (panel,) = use.more(*shown)
    return [Panel("", (*panel.inputs, Entry(EXPORT, GENERAL)))]


def _add(use: ToolUse, bench: Bench) -> None:
    folder = bench.setup(GENERAL)[EXPORT]
    if not folder:
        raise GeostatError(tr("Export a prescription first, or choose its folder under More."))
    use.run(bench, "add_rates", {tool.ADD: True}, {tool.FOLDER: resolved(folder)})


def _load(bench: Bench, setup: Setup, outputs: Outputs[Export]) -> Sequence[Offer]:
    about = outputs.results.about
    shown = (
        replace(each, title=labelled(each.title, about.unit)) for each in outputs.layers.values()
    )
    (layer,) = load_group(about.title, shown)
    bench.change(setup.section, {PRINTED: (layer.id(),)})
    bench.change(GENERAL, {EXPORT: stored(outputs.values[tool.FOLDER.name])})
    return ()
