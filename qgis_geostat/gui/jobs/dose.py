"""How much to apply, by a formula on maps."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ....i18n import phrase
from ....toolbox.tools import prescription_settings as tool
from ....toolbox.tools.prescription import PRESCRIPTION
from ...project.session import Section, Setup
from ..calls import Settings
from ..editors import takes
from ..farm import formula_box
from ..farm.exporting import export_actions, export_panels, prescribing
from ..farm.formula_box import TERMS, FormulaChoice, Terms, base_formula, formula_of
from ..job import Action, Entry, Job, Panel, Step, the_rest
from ..print_step import PRINTED, print_step

_RELABELLED = (
    replace(tool.FORMULA, label=phrase("Formula")),
    replace(tool.EXPRESSION, label=phrase("Rate")),
    replace(tool.VALUES, label=phrase("A rate for each class, such as Low = 120; High = 40")),
)
_OTHERS = the_rest(PRESCRIPTION.settings, _RELABELLED, (tool.RATES, tool.RASTER, tool.ADD))
DOSE = Section("dose", (*_OTHERS, *_RELABELLED, TERMS, PRINTED))
_MAPS = (tool.RASTERS, tool.INPUT, tool.BOUNDARY)
_OF_MAPS = (tool.NAME_FIELD, tool.ZONE_FIELD, tool.CELL_SIZE)
_FORMULA = (
    Entry(tool.EXPRESSION, when=lambda setup: not base_formula(setup).is_table),
    Entry(tool.VALUES, when=lambda setup: base_formula(setup).is_table),
)
_MACHINE = (tool.PRODUCT, tool.UNIT, tool.PRICE, tool.MAXIMUM, tool.WIDTH, tool.TERMINAL)


def _settings(setup: Setup) -> Settings:
    formula = formula_of(setup)
    if not (setup[tool.RASTERS] or setup.layer) or not (formula.expression or formula.is_table):
        return {}
    return {
        **{each: setup[each] for each in _OTHERS},
        tool.FORMULA: "none" if setup[tool.FORMULA_FILE] else setup[tool.FORMULA],
        tool.EXPRESSION: formula.expression,
        tool.VALUES: tool.VALUES.checked(formula.values),
    }


_USE = prescribing(
    DOSE, phrase("Tick the maps, choose a formula, and give it your own targets."), _settings
)
_FILES = (
    Action(
        "open_formula",
        phrase("Open formula…"),
        tool.FORMULA_FILE.help,
        partial(formula_box.open_formula, section=DOSE),
    ),
    Action(
        "save_formula",
        phrase("Save formula…"),
        phrase("Keeps it with its values."),
        partial(formula_box.save_formula, section=DOSE),
        is_aside=True,
    ),
)
_PLACED = (*_MAPS, *_OF_MAPS, *_RELABELLED, TERMS, tool.FORMULA_FILE, *_MACHINE)

JOB = Job(
    "dose",
    phrase("Work out rates from maps"),
    phrase("Lime or fertiliser by a formula on soil and yield maps, exported to the machine."),
    rank=40,
    steps=(
        Step("maps", phrase("Maps"), DOSE, _MAPS, _USE.view, more=[Panel("", _OF_MAPS)]),
        Step(
            "formula",
            phrase("Formula"),
            DOSE,
            (FormulaChoice, Terms, *_FORMULA),
            _USE.view,
            _FILES,
            [Panel("", [tool.FORMULA_FILE])],
        ),
        Step(
            "export",
            phrase("Export"),
            DOSE,
            _MACHINE,
            _USE.view,
            export_actions(_USE),
            export_panels(_USE, *_PLACED),
        ),
        print_step(DOSE),
    ),
    suits=lambda layer: int(takes(tool.RASTERS, layer)),
    take=lambda bench, layer: bench.change(DOSE, {tool.RASTERS: (layer.id(),), tool.BOUNDARY: ""}),
)
