"""How much to apply, by a formula on maps."""

from __future__ import annotations

from typing import Callable

from ....core.farm.units import RATE_LABELS
from ....core.report.prescription import prescription_findings, rates_panel
from ....core.tools.prescription import Export
from ....i18n import phrase, tr
from ....toolbox.tools import prescription_settings as tool
from ....toolbox.tools.prescription import PRESCRIPTION
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.folders import resolved, stored
from ..bench import Bench
from ..calls import Settings
from ..formula_box import FormulaBox, formula_of
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..tool_run import run_tool
from ..widgets import OUTLINE_LAYERS, POLYGON_LAYERS, Form, button, project_rasters, text_label


def export(
    bench: Bench,
    settings: Settings,
    add: bool = False,
    seen: Callable[[str, Export], None] | None = None,
) -> None:
    """With `add`, into the folder of the latest export. `seen` gets its layer's id and the result."""

    def show(outputs: Outputs[Export]) -> dict[str, object]:
        (layer,) = load_group(tr("Prescription"), outputs.layers.values())
        if seen:
            seen(layer.id(), outputs.results.outcome)
        return {"printed": (layer.id(),), "export_folder": stored(outputs.values[tool.FOLDER.name])}

    files = {
        tool.FOLDER: resolved(bench.session.export_folder) if add else "",
        tool.OUTPUT: "rates.gpkg",
    }
    run_tool(
        bench,
        PRESCRIPTION,
        {**settings, tool.ADD: add, tool.TERMINAL: bench.session.terminal},
        files,
        show,
    )


def add_terminal(form: Form) -> None:
    """The choice of the folder that `export` writes the shapefile to."""
    form.choice("terminal", tr(tool.TERMINAL.label), tr(tool.TERMINAL.help), tool.TERMINAL.options)


class RatesPage(Page):
    TITLE = phrase("How much to apply")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        form = self._form = Form(bench)
        form.several("rate_rasters", tr(tool.RASTERS.label), tr(tool.RASTERS.help), project_rasters)
        form.layer("rate_layer", tr(tool.INPUT.label), tr(tool.INPUT.help), POLYGON_LAYERS)
        form.layer("boundary", tr("Boundary"), tr(tool.BOUNDARY.help), OUTLINE_LAYERS)
        form.field(
            "name_field", tr("Fields' names"), tr(tool.NAME_FIELD.help), "boundary"
        ).setAllowEmptyFieldName(True)
        form.text("product", tr("Product"), tr(tool.PRODUCT.help))
        form.choice("rate_unit", tr("Unit"), tr(tool.UNIT.help), RATE_LABELS)
        add_terminal(form)
        self._numbers = {
            "lowest_rate": tool.MINIMUM,
            "highest_rate": tool.MAXIMUM,
            "price": tool.PRICE,
            "uniform_rate": tool.UNIFORM,
            "width": tool.WIDTH,
            "heading": tool.HEADING,
        }
        short = {"uniform_rate": tr("Uniform rate"), "heading": tr("Heading (°)")}
        for name, setting in self._numbers.items():
            form.number(name, short.get(name) or tr(setting.label), tr(setting.help), None)
        form.integer(
            "max_polygons", tr("Most polygons"), tr(tool.MAX_POLYGONS.help), 0, 100_000, tr("any")
        )
        new = button(
            bench,
            tr("Export prescription"),
            tr("Writes a shapefile and ISOXML with these rates."),
            lambda: self._export(False),
        )
        self._add = button(
            bench,
            tr("Add to the last export"),
            tr("Puts another product or field on the same drive."),
            lambda: self._export(True),
        )
        new.setObjectName("export_rates")
        self._add.setObjectName("add_rates")
        self._shown: tuple[str, Export] | None = None
        self._formula, self._sentence = FormulaBox(bench), text_label()
        self._plot = Plot(tr("Prescription"))
        self.setLayout(
            row(
                side_panel(form, new, self._add),
                column(self._formula, self._plot, self._sentence, grow=(0, 1)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        self._form.show_session()
        self._add.setEnabled(bool(self.bench.session.export_folder))
        if self._shown is None or self._shown[0] not in self.bench.session.printed:
            self._sentence.clear()
            self._plot.say(tr("Tick the maps, choose a formula, and give it your own targets."))
        else:
            self._sentence.setText(" ".join(prescription_findings(self._shown[1])[:-1]))
            self._plot.show_panels((self._shown[1],), rates_panel(self._shown[1]))
        self._formula.refresh()

    def _export(self, add: bool) -> None:
        session = self.bench.session
        formula = formula_of(session)
        settings: Settings = {
            tool.INPUT: session.rate_layer,
            tool.RASTERS: session.rate_rasters,
            tool.BOUNDARY: session.boundary,
            tool.NAME_FIELD: session.boundary and session.name_field,
            tool.FORMULA: "none" if session.formula_file else session.formula,
            tool.FORMULA_FILE: session.formula_file and resolved(session.formula_file),
            tool.EXPRESSION: formula.expression,
            tool.VALUES: tool.VALUES.checked(formula.values),
            tool.PRODUCT: session.product,
            tool.UNIT: session.rate_unit,
            tool.MAX_POLYGONS: session.max_polygons,
            **{setting: session.value(name) for name, setting in self._numbers.items()},
        }
        export(self.bench, settings, add, self._keep)

    def _keep(self, layer: str, result: Export) -> None:
        self._shown = layer, result
