"""A formula, with a control for each of its terms."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ....core.farm.formulas import CLASS, FORMULAS, Formula, load_formula, parse_values
from ....i18n import tr
from ....toolbox.settings import Setting
from ....toolbox.tools import prescription_settings as tool
from ...project.folders import resolved, stored
from ...project.session import Section, Setup
from ..arranging import column, holder
from ..bench import Bench
from ..calls import Settings
from ..controls import SettingControl, labelled_row
from ..job import Control, Entry
from ..json_files import choose_json, save_json
from ..widgets import narrow, project_rasters

#: What was typed or chosen for each, by its symbol.
TERMS: Setting[dict[str, str]] = Setting("TERMS", tool.VALUES.label, {})


def base_formula(setup: Setup) -> Formula:
    """As it was chosen or opened, before the user's values."""
    file = setup[tool.FORMULA_FILE]
    return load_formula(resolved(file)) if file else FORMULAS[setup[tool.FORMULA]]


def formula_of(setup: Setup) -> Formula:
    """With the values of its own terms, since others may be left from another formula."""
    base = base_formula(setup)
    symbols = {term.symbol for term in base.terms}
    values = {key: text for key, text in setup[TERMS].items() if key in symbols and text}
    if base.is_table:
        return base.edited("", {**values, **parse_values(setup[tool.VALUES])})
    return base.edited(setup[tool.EXPRESSION], values)


class FormulaChoice(SettingControl):
    """Numbers typed for one formula may be in another's unit, so they do not follow."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section, Entry(tool.FORMULA), False)

    def _commit(self, value: object) -> None:
        formula = FORMULAS[str(value)]
        dropped = (tool.MINIMUM, tool.MAXIMUM, tool.PRICE, tool.UNIFORM, tool.FORMULA_FILE, TERMS)
        chosen = {
            tool.FORMULA: value,
            tool.EXPRESSION: formula.expression,
            tool.UNIT: formula.unit or self.setup[tool.UNIT],
        }
        self.bench.change(self.section, {**{each: each.default for each in dropped}, **chosen})


class Terms(Control):
    """Each is a number, a map or a field of the zones."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self._boxes: dict[str, QComboBox] = {}
        self._rows = QWidget()
        self.setLayout(column(self._rows))

    def refresh(self) -> None:
        setup = self.setup
        formula = base_formula(setup)
        labels = {term.symbol: f"{term.symbol}: {term.label}" for term in formula.terms}
        if list(labels.values()) != [box.accessibleName() for box in self._boxes.values()]:
            self._make_boxes(labels)
        maps = [name for key, name in project_rasters().items() if key in setup[tool.RASTERS]]
        for symbol, box in self._boxes.items():
            if not box.lineEdit().isModified():
                if maps != [box.itemText(index) for index in range(box.count())]:
                    box.clear()
                    box.addItems(maps)
                box.setEditText(setup[TERMS].get(symbol) or formula.value(symbol))

    def _make_boxes(self, labels: dict[str, str]) -> None:
        for box in self._boxes.values():
            box.lineEdit().blockSignals(True)
        self._rows.hide()
        self._rows.deleteLater()
        self._boxes = {symbol: narrow(QComboBox()) for symbol in labels}
        for symbol, box in self._boxes.items():
            box.setEditable(True)
            box.setCompleter(None)
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            box.setObjectName(f"term_{symbol}")
            box.activated.connect(partial(self._set, symbol))
            box.lineEdit().editingFinished.connect(partial(self._set, symbol))
        tip = tr("A number, one of the ticked maps, or a field of the zones.")
        rows = (labelled_row(labels[symbol], tip, box) for symbol, box in self._boxes.items())
        self._rows = holder(column(*rows))
        self.layout().addWidget(self._rows)

    def _set(self, symbol: str, *_: object) -> None:
        box = self._boxes[symbol]
        box.lineEdit().setModified(False)
        self.bench.change(
            self.section, {TERMS: {**self.setup[TERMS], symbol: box.currentText().strip()}}
        )


def save_formula(bench: Bench, section: Section) -> None:
    """With its values."""
    setup = bench.setup(section)
    formula = formula_of(setup)
    formula = replace(formula, unit=formula.unit or setup[tool.UNIT])
    save_json(bench, tr("Save formula…"), formula.to_json())


def open_formula(bench: Bench, section: Section) -> None:
    """In the place of the present one and its values."""
    path = choose_json(bench, tr("Open formula…"))
    if not path:
        return
    formula = load_formula(path)
    rates = [f"{key} = {text}" for key, text in formula.values.items() if key != CLASS]
    opened: Settings = {
        tool.FORMULA: next((key for key, f in FORMULAS.items() if f.name == formula.name), "none"),
        tool.FORMULA_FILE: stored(path),
        TERMS: {},
        tool.EXPRESSION: formula.expression,
        tool.VALUES: "; ".join(rates) if formula.is_table else "",
        tool.UNIT: formula.unit or bench.setup(section)[tool.UNIT],
    }
    bench.change(section, opened)
