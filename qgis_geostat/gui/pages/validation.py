"""How well the model and its rivals predict."""

from __future__ import annotations

from functools import partial

from ....core.fitting.result import Fit
from ....core.kriging.hiding import QUICK
from ....core.predictors.analysis import under_scheme
from ....core.predictors.plan import Plan
from ....core.progress import Progress, stage
from ....core.report.findings import accuracy_finding
from ....core.report.points import crossvalidation_report
from ....core.report.ranking import ranking_table
from ....core.report.sections import validation_panels
from ....core.tools.crossvalidate import (
    CrossValidationResult,
    CrossValidationSettings,
    beside_rivals,
    like_its_map,
)
from ....core.validation.schemes import SCHEMES, ValidationSettings
from ....i18n import phrase, tr
from ....toolbox.shared.model import SCHEME
from ....toolbox.shared.samples import SampleLayer
from ....toolbox.tools.crossvalidate import CROSSVALIDATE, OUTPUT, results_of
from ...display.loading import load_group
from ...project.folders import new_folder
from ..bench import Bench
from ..calls import Call
from ..page import Grid, Page, column, row
from ..plot import Plot
from ..reports import show_report
from ..session_settings import for_predictor
from ..stages import automatic_analysis, model_key, sample_layer, with_plan
from ..widgets import Form, button, text_label

#: Of the report's ranking table.
_COLUMNS = (0, 1, 2, 3, 5, 7)


class ValidationPage(Page):
    TITLE = phrase("Accuracy")
    OWN_JOBS = ("validation",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._result: CrossValidationResult | None = None
        self._form = Form(bench)
        self._form.choice(
            "scheme",
            tr("Samples to hide"),
            tr(
                "Leave-one-out tests the gaps between samples; blocks test unsampled parts of the "
                "area."
            ),
            SCHEMES,
        )
        self._sentence = text_label()
        self.table = Grid(tr("Ranking"))
        self._plot = Plot(tr("Cross-validation"))
        self._use = button(
            bench,
            tr("Use this model"),
            tr("Makes the model of the chosen row the one to map with."),
            self._use_chosen,
        )
        self._use.setObjectName("use_model")
        self._residuals = button(
            bench,
            tr("Add residuals to map"),
            tr("Adds a layer of the errors at the samples to the project."),
            self._add_residuals,
        )
        self._residuals.setObjectName("add_residuals")
        self._report = button(
            bench, tr("Report"), tr("Opens the report in your browser."), self._show_report
        )
        self.table.itemSelectionChanged.connect(
            lambda: self._use.setEnabled(self._chosen() is not None)
        )
        controls = row(self._form, self._use, self._residuals, self._report, grow=(1,))
        self.setLayout(column(self._sentence, self._plot, controls, self.table, grow=(0, 4, 0, 3)))

    def refresh(self) -> None:
        bench = self.bench
        self._form.show_session()
        automatic = automatic_analysis(bench)
        scheme = ValidationSettings(bench.session.scheme, limit=QUICK)

        def work(layer: SampleLayer, plan: Plan, progress: Progress) -> CrossValidationResult:
            analysis = automatic
            if analysis is None or plan.model.model or not plan.has_errors:
                analysis = like_its_map(layer.samples, plan, stage(progress, 0, 0.3))
            analysis = under_scheme(analysis, scheme, stage(progress, 0.3, 0.45))
            settings = CrossValidationSettings(plan, scheme)
            rival = automatic.fit if automatic else None
            return beside_rivals(analysis, settings, stage(progress, 0.45, 1), rival)

        result = None
        if not bench.pending("automatic"):
            key = model_key(bench), scheme
            result = with_plan(
                bench, bench.session, "validation", key, tr("Cross-validating"), work
            )
        self._result = result
        for widget in (self._residuals, self._report):
            widget.setEnabled(result is not None)
        self._use.setEnabled(self._chosen() is not None)
        if result is None:
            self._sentence.clear()
            self._plot.say(bench.excuse("samples", "automatic", "validation"))
            self.table.fill((), ())
            return
        ranking = ranking_table(result.ranking)
        judged = tr("The map is by {predictor}.", predictor=result.analysis.predictor.label)
        self._sentence.setText(f"{judged} {accuracy_finding(result.analysis)}")
        self.table.fill(
            [ranking.header[i] for i in _COLUMNS],
            [[cells[i] for i in _COLUMNS] for cells in ranking.rows],
            ranking.marked,
        )
        self._plot.show_panels((result,), *validation_panels(result.analysis))

    def _chosen(self) -> Fit | None:
        rows = self.table.chosen()
        return (
            self._result.ranking[rows[0]].fit
            if self._result and len(rows) == 1 and rows[0] < len(self._result.ranking)
            else None
        )

    def _use_chosen(self) -> None:
        fit = self._chosen()
        if fit is not None:
            if not self.bench.session.has_model:
                self.bench.update(predictor="ordinary_kriging")
            self.bench.set_model(fit.model)

    def _show_report(self) -> None:
        if self._result is not None:
            show_report(self.bench, partial(crossvalidation_report, self._result))

    def _add_residuals(self) -> None:
        bench = self.bench
        session = bench.session
        path = new_folder(session.field, session.folder) / "residuals.gpkg"
        settings = {**for_predictor(session), SCHEME: session.scheme}
        call = Call(CROSSVALIDATE, settings, {OUTPUT: path})
        title = tr("Cross-validation of {name}", name=session.field)
        layer = sample_layer(bench)
        ready = None
        # The tool takes no secondary variables, so for cokriging this page's result is written.
        if "cokriging" in session.predictor and layer and self._result:
            ready = results_of(layer, self._result.analysis, CrossValidationSettings())
        bench.run(
            "residuals",
            tr("Cross-validating"),
            lambda: partial(call.run, ready=ready),
            lambda outputs: load_group(title, outputs.layers.values(), on_top=True),
        )
