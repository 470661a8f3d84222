"""How well the model and its rivals predict."""

from __future__ import annotations

from functools import partial

from ....core.fitting.result import Fit
from ....core.fitting.settings import ModelSettings
from ....core.kriging.hiding import QUICK
from ....core.progress import Progress
from ....core.report.findings import accuracy_finding
from ....core.report.points import crossvalidation_report
from ....core.report.ranking import ranking_table
from ....core.report.sections import validation_panels
from ....core.tools.crossvalidate import (
    CrossValidationResult,
    CrossValidationSettings,
    crossvalidate,
)
from ....core.validation.schemes import SCHEMES, ValidationSettings
from ....i18n import phrase, tr
from ....toolbox.shared.model import SCHEME
from ....toolbox.shared.samples import SampleLayer
from ....toolbox.tools.crossvalidate import CROSSVALIDATE, OUTPUT
from ...project.folders import new_folder
from ..bench import Bench
from ..calls import Call
from ..page import Grid, Page, column, row
from ..plot import Plot
from ..reports import show_report
from ..results import load_group
from ..session_settings import for_model
from ..stages import automatic_fit, model_key, on_samples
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
        automatic = automatic_fit(bench)
        scheme = ValidationSettings(bench.session.scheme, limit=QUICK)

        def work(
            layer: SampleLayer, settings: ModelSettings, progress: Progress
        ) -> CrossValidationResult:
            return crossvalidate(
                layer.samples, CrossValidationSettings(settings, scheme), progress, automatic
            )

        key = model_key(bench), scheme
        result = self._result = (
            on_samples(bench, "validation", key, tr("Cross-validating"), work)
            if automatic
            else None
        )
        for widget in (self._residuals, self._report):
            widget.setEnabled(result is not None)
        self._use.setEnabled(self._chosen() is not None)
        if result is None:
            self._sentence.clear()
            self._plot.say(bench.excuse("samples", "automatic", "validation"))
            self.table.fill((), ())
            return
        ranking = ranking_table(result.ranking)
        self._sentence.setText(accuracy_finding(result.analysis))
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
            self.bench.set_model(fit.model)

    def _show_report(self) -> None:
        if self._result is not None:
            show_report(self.bench, partial(crossvalidation_report, self._result))

    def _add_residuals(self) -> None:
        bench, session = self.bench, self.bench.session
        path = new_folder(session.field, session.folder) / "residuals.gpkg"
        settings = {**for_model(session), SCHEME: session.scheme}
        call = Call(CROSSVALIDATE, settings, {OUTPUT: path})
        title = tr("Cross-validation of {name}", name=session.field)
        bench.run(
            "residuals",
            tr("Cross-validating"),
            lambda: call.run,
            lambda outputs: load_group(title, outputs.layers.values(), on_top=True),
        )
