"""A formula, with a control for each of its terms."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFormLayout, QWidget

from ...core.farm.formulas import CLASS, FORMULAS, Formula, load_formula, parse_values
from ...core.files import staged_files
from ...i18n import tr
from ...toolbox.tools import prescription_settings as tool
from ..project.folders import resolved, stored
from ..project.session import Session
from .bench import Bench
from .page import column, row
from .widgets import Form, button, explain, narrow, project_rasters, text_label


def formula_of(session: Session) -> Formula:
    """With the values of its own terms, since others may be left from another formula."""
    base = (
        load_formula(resolved(session.formula_file))
        if session.formula_file
        else FORMULAS[session.formula]
    )
    symbols = {term.symbol for term in base.terms}
    values = {key: text for key, text in session.formula_values.items() if key in symbols and text}
    if base.is_table:
        return base.edited("", {**values, **parse_values(session.class_rates)})
    return base.edited(session.expression, values)


class FormulaBox(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._boxes = bench, dict[str, QComboBox]()
        self._forms = first, last = Form(bench), Form(bench)
        names = {key: formula.name for key, formula in FORMULAS.items()}
        first.choice("formula", tr("Formula"), tr(tool.FORMULA.help), names).activated.connect(
            self._choose
        )
        self._terms = QFormLayout()
        self._terms.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._expression = last.text("expression", tr("Rate"), tr(tool.EXPRESSION.help))
        self._table = last.text("class_rates", tr("Rates"), tr(tool.VALUES.help))
        self._table.setPlaceholderText("Low = 120; High = 40")
        save = button(bench, tr("Save formula…"), tr("Keeps it with its values."), self._save)
        load = button(bench, tr("Open formula…"), tr(tool.FORMULA_FILE.help), self._open)
        save.setObjectName("save_formula")
        load.setObjectName("open_formula")
        self.setLayout(column(first, self._terms, last, row(save, load, None)))

    def refresh(self) -> None:
        session = self._bench.session
        for form in self._forms:
            form.show_session()
        formula = formula_of(replace(session, class_rates=""))
        for control, shown in (
            (self._expression, not formula.is_table),
            (self._table, formula.is_table),
        ):
            control.setVisible(shown)
            self._forms[1].labelForField(control).setVisible(shown)
        labels = {term.symbol: f"{term.symbol}: {term.label}" for term in formula.terms}
        if list(labels.values()) != [box.accessibleName() for box in self._boxes.values()]:
            self._make_boxes(labels)
        maps = [name for key, name in project_rasters().items() if key in session.rate_rasters]
        for symbol, box in self._boxes.items():
            if not box.lineEdit().isModified():
                if maps != [box.itemText(index) for index in range(box.count())]:
                    box.clear()
                    box.addItems(maps)
                box.setEditText(formula.value(symbol))

    def _make_boxes(self, labels: dict[str, str]) -> None:
        for box in self._boxes.values():
            box.lineEdit().blockSignals(True)
        while self._terms.rowCount():
            self._terms.removeRow(0)
        self._boxes = {symbol: narrow(QComboBox()) for symbol in labels}
        for symbol, box in self._boxes.items():
            box.setEditable(True)
            box.setCompleter(None)
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            box.setObjectName(f"term_{symbol}")
            box.setAccessibleName(labels[symbol])
            box.activated.connect(partial(self._set, symbol))
            box.lineEdit().editingFinished.connect(partial(self._set, symbol))
            tip = tr("A number, one of the ticked maps, or a field of the zones.")
            self._terms.addRow(text_label(labels[symbol], False), explain(box, tip))

    def _set(self, symbol: str, *_: object) -> None:
        box = self._boxes[symbol]
        box.lineEdit().setModified(False)
        values = {**self._bench.session.formula_values, symbol: box.currentText().strip()}
        self._bench.update(formula_values=values)

    def _choose(self, _: int) -> None:
        """Numbers typed for one formula may be in another's unit, so they do not follow."""
        formula = FORMULAS[self._bench.session.formula]
        unit = formula.unit or self._bench.session.rate_unit
        self._bench.update(
            **dict.fromkeys(("lowest_rate", "highest_rate", "price", "uniform_rate"))
        )
        self._bench.update(
            formula_file="", formula_values={}, expression=formula.expression, rate_unit=unit
        )

    def _save(self) -> None:
        session = self._bench.session
        formula = formula_of(session)
        path = QFileDialog.getSaveFileName(self, tr("Save formula…"), "", "JSON (*.json)")[0]
        if path:
            with staged_files() as staging:
                staging.write_text(
                    path, replace(formula, unit=formula.unit or session.rate_unit).to_json()
                )
            self._bench.message.emit(tr("Saved as “{path}”.", path=path), False)

    def _open(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Open formula…"), "", "JSON (*.json)")[0]
        if path:
            formula = load_formula(path)
            rates = [f"{key} = {text}" for key, text in formula.values.items() if key != CLASS]
            self._bench.update(
                formula=next(
                    (key for key, f in FORMULAS.items() if f.name == formula.name), "none"
                ),
                formula_file=stored(path),
                formula_values={},
                expression=formula.expression,
                class_rates="; ".join(rates) if formula.is_table else "",
                rate_unit=formula.unit or self._bench.session.rate_unit,
            )
