"""Where to sample, and the laboratory's results."""

from __future__ import annotations

from ....core import limits
from ....core.errors import GeostatError
from ....core.figures.season import plan_panels
from ....core.report.sampling import plan_findings
from ....core.tools.join_lab import LabJoin
from ....core.tools.sampling_plan import LAYOUTS, Plan
from ....i18n import phrase, tr
from ....toolbox.outputs import Destination
from ....toolbox.tools import join_lab as lab
from ....toolbox.tools import sampling_plan as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.folders import resolved
from ...reading.features import likely_field_of
from ..bench import Bench
from ..calls import Settings
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..tool_run import run_tool
from ..widgets import OUTLINE_LAYERS, SHAPE_LAYERS, Form, button, text_label


class SamplingPage(Page):
    TITLE = phrase("Where to sample")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._forms = plan, join = Form(bench), Form(bench)
        plan.layer("plan_boundary", tr(tool.BOUNDARY.label), tr(tool.BOUNDARY.help), OUTLINE_LAYERS)
        plan.integer(
            "plan_count",
            tr("Samples"),
            tr(tool.COUNT.help),
            0,
            limits.PLANNED_SAMPLES,
            tr("automatic"),
        )
        plan.number("plan_density", tr("For each hectare"), tr(tool.DENSITY.help), None)
        plan.choice("plan_layout", tr(tool.LAYOUT.label), tr(tool.LAYOUT.help), LAYOUTS)
        plan.layer("existing_layer", tr(tool.EXISTING.label), tr(tool.EXISTING.help), SHAPE_LAYERS)
        plan.field(
            "existing_field", tr("Field"), tr(tool.EXISTING_FIELD.help), "existing_layer"
        ).setAllowEmptyFieldName(True)
        plan.file("plan_model", tr(tool.MODEL.label), tr(tool.MODEL.help), "*.json")
        make = button(
            bench,
            tr("Plan the samples"),
            tr("Adds the points to the project, and saves them as GPX, KML and CSV."),
            self._plan,
        )
        make.setObjectName("plan_samples")
        join.addRow(text_label(tr("When the laboratory has answered")))
        join.layer("plan_layer", tr(lab.INPUT.label), tr(lab.INPUT.help), SHAPE_LAYERS)
        join.file(
            "lab_file", tr("Table"), tr(lab.TABLE.help), "*.csv *.txt *.tsv *.xlsx *.xls *.ods"
        )
        results = button(bench, tr("Join the results"), tr(lab.JOIN_LAB.help[0]), self._join)
        results.setObjectName("join_lab")
        self._shown: tuple[str, Plan, int] | None = None
        self._sentence, self._plot = text_label(), Plot(tr("Sampling plan"))
        self.setLayout(
            row(
                side_panel(plan, make, join, results),
                column(self._plot, self._sentence, grow=(1,)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        for form in self._forms:
            form.show_session()
        if self._shown is None or self._shown[0] != self.bench.session.plan_layer:
            self._sentence.clear()
            self._plot.say(tr("Choose the field's boundary, then press Plan the samples."))
            return
        _, plan, first = self._shown
        self._sentence.setText(" ".join(plan_findings(plan)))
        self._plot.show_panels((plan,), *plan_panels(plan, first))

    def _plan(self) -> None:
        session = self.bench.session
        boundary = session.plan_boundary or session.boundary
        if not boundary:
            raise GeostatError(tr("Choose the field's boundary, then press Plan the samples."))
        settings: Settings = {
            tool.BOUNDARY: boundary,
            tool.COUNT: session.plan_count,
            tool.DENSITY: session.plan_density,
            tool.LAYOUT: session.plan_layout,
            tool.EXISTING: session.existing_layer,
            tool.EXISTING_FIELD: session.existing_layer and session.existing_field,
            tool.MODEL: session.plan_model and resolved(session.plan_model),
        }
        files: dict[Destination, str] = {o: f"plan{o.suffix}" for o in (tool.OUTPUT, *tool.FILES)}

        def show(outputs: Outputs[Plan]) -> dict[str, object]:
            (layer,) = load_group(tr("Sampling plan"), outputs.layers.values(), on_top=True)
            first = int(outputs.results.layers[0].columns[tool.SAMPLE_ID][0])
            self._shown = layer.id(), outputs.results.outcome, first
            return {"plan_layer": layer.id(), "plan_boundary": boundary}

        run_tool(self.bench, tool.SAMPLING_PLAN, settings, files, show)

    def _join(self) -> None:
        session = self.bench.session
        if not (session.plan_layer and session.lab_file):
            raise GeostatError(tr("Choose the sampling points and the laboratory's table."))

        def show(outputs: Outputs[LabJoin]) -> dict[str, object]:
            (layer,) = load_group(tr("Laboratory results"), outputs.layers.values(), on_top=True)
            field = likely_field_of(layer)
            return {"layer": layer.id(), "field": field, "covariate_fields": (), "more_fields": ()}

        settings: Settings = {lab.INPUT: session.plan_layer, lab.TABLE: resolved(session.lab_file)}
        run_tool(self.bench, lab.JOIN_LAB, settings, {lab.OUTPUT: "samples.gpkg"}, show)
