"""Isotropy, normality and the advice on the predictor."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QGroupBox

from ....core.data.samples import Samples
from ....core.diagnostics.scenario import PREDICTORS
from ....core.figures import checks
from ....core.figures.advice import error_bars
from ....core.figures.canvas import Axes
from ....core.fitting.fit import without_learning
from ....core.fitting.settings import ANISOTROPIES, TRANSFORMS, ModelSettings
from ....core.models.file import model_from_json
from ....core.progress import Progress
from ....core.report.advice import advice_report, advice_verdict
from ....core.report.checks import (
    isotropy_report,
    isotropy_verdict,
    normality_report,
    normality_verdict,
)
from ....core.report.document import Report
from ....core.tools.diagnose import testable
from ....core.tools.isotropy import IsotropyResult, IsotropySettings, isotropy
from ....core.tools.normality import NormalityResult, NormalitySettings, normality
from ....core.tools.recommend import Recommendation
from ....i18n import tr
from ....toolbox.settings import Setting
from ....toolbox.shared.covariates import COVARIATE_RASTERS, COVARIATES
from ....toolbox.shared.model import ANISOTROPY, TRANSFORM
from ....toolbox.shared.samples import SECONDARY, SECONDARY_FIELDS, SampleLayer
from ....toolbox.tools.recommend import RECOMMEND
from ...project.session import Section, Setup
from ..arranging import column, row
from ..bench import Bench, Offer
from ..calls import Call, Settings
from ..job import View
from ..mapping.declared import PREDICTOR
from ..mapping.settings import for_reading, own_model, with_model
from ..mapping.stages import automatic_analysis, key_for, on_samples
from ..plot import Plot
from ..remedies import undoable
from ..reports import show_report
from ..widgets import button, text_label


class _Card(QGroupBox):
    """One check: a sentence, a figure, and buttons for its finding and its report."""

    def __init__(
        self,
        bench: Bench,
        name: str,
        title: str,
        tip: str,
        apply: Callable[[Any], None],
        report: Callable[[Any], Report],
    ) -> None:
        super().__init__(title)
        self.result: Any = None
        self.sentence, self._plot = text_label(), Plot(title)
        self.apply = button(bench, tr("Apply"), tip, lambda: apply(self.result))
        self.apply.setObjectName(f"apply_{name}")
        self._report = button(
            bench,
            tr("Report"),
            tr("Opens the report in your browser."),
            lambda: show_report(bench, partial(report, self.result)),
        )
        words = column(self.sentence, None, row(self.apply, self._report, None))
        layout = row(words, self._plot, grow=(1, 1))
        self._plot.setMinimumHeight(0)
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)

    def show_result(
        self, result: Any, excuse: str, verdict: Callable[[Any], str], panel: Callable[..., object]
    ) -> None:
        self.result = result
        self.apply.setEnabled(result is not None)
        self._report.setEnabled(result is not None)
        self.sentence.setText("" if result is None else verdict(result))
        if result is None:
            self._plot.say(excuse)
        else:
            self._plot.show_panels((result,), lambda axes: panel(axes, result))


class ChecksView(View):
    tasks = ("isotropy", "normality", "advice")

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self.cards = (
            _Card(
                bench,
                "isotropy",
                tr("Alike in all directions? (isotropy)"),
                tr("Fits the model with or without a stretch, as this test found."),
                self._apply_isotropy,
                isotropy_report,
            ),
            _Card(
                bench,
                "normality",
                tr("Bell-shaped? (normality)"),
                tr("Uses the transform under which the values pass."),
                self._apply_normality,
                normality_report,
            ),
            _Card(
                bench,
                "advice",
                tr("Best way to map (predictor)"),
                tr("Uses the recommended predictor for the map."),
                self._apply_advice,
                advice_report,
            ),
        )
        self.setLayout(column(*self.cards, grow=(1, 1, 1)))

    def refresh(self) -> None:
        """One check at a time, which leaves QGIS a thread for drawing its map."""
        bench = self.bench
        setup = self.setup
        directions, shape, advice = self.cards
        result = on_samples(bench, setup, "isotropy", None, tr("Testing isotropy"), _isotropy)
        directions.show_result(result, bench.excuse("samples", "isotropy"), isotropy_verdict, _rose)
        waiting = bench.pending("samples") or bench.pending("isotropy")
        result = (
            None
            if waiting
            else on_samples(bench, setup, "normality", None, tr("Testing normality"), _normality)
        )
        shape.show_result(
            result,
            bench.excuse("samples", "normality"),
            normality_verdict,
            checks.whitened_quantiles,
        )
        shape.apply.setEnabled(
            result is not None and (not result.rejected or result.remedy is not None)
        )

        def prepare() -> Any:
            call = Call(RECOMMEND, _for_advice(setup))
            return lambda progress: call.compute(progress).outcome

        key = key_for(bench, setup, _for_advice)
        result = (
            None
            if waiting or bench.pending("normality")
            else bench.want("advice", key, tr("Comparing predictors"), prepare)
        )
        advice.show_result(result, bench.excuse("advice"), advice_verdict, error_bars)
        own = (
            automatic_analysis(bench, setup) if result and setup[PREDICTOR] == "automatic" else None
        )
        learnt = own is not None and own.predictor.influence is not None
        if own and result and learnt and own.verdict.rmse <= result.analysis.verdict.rmse:
            # The advice is among the classical predictors, none of which learns from covariates.
            text = tr(
                "Keep the automatic predictor. It learns from the covariates, and its error (RMSE "
                "{error}) is below that of {predictor}.",
                error=own.verdict.rmse,
                predictor=tr(PREDICTORS[result.winner]),
            )
            advice.sentence.setText(text)
            advice.apply.setEnabled(False)

    def _apply_isotropy(self, result: IsotropyResult) -> None:
        choice = "geometric" if result.rejected else "none"
        text = tr("The anisotropy is now: {choice}.", choice=tr(ANISOTROPIES[choice]))
        self._apply(text, ANISOTROPY, choice)

    def _apply_normality(self, result: NormalityResult) -> None:
        transform = result.remedy or result.view.transform
        choice = "box_cox" if transform.power else "log" if transform.active else "none"
        text = tr("The transform is now: {transform}.", transform=tr(TRANSFORMS[choice]))
        self._apply(text, TRANSFORM, choice)

    def _apply_advice(self, result: Recommendation) -> None:
        text = tr("The predictor is now: {predictor}.", predictor=tr(PREDICTORS[result.winner]))
        self._apply(text, PREDICTOR, result.winner)

    def _apply(self, text: str, setting: Setting[Any], value: str) -> None:
        """Each check changes a setting of its own, so none undoes another."""
        bench = self.bench
        before = self.setup
        model = own_model(before)
        change_back = undoable(bench, self.section, {setting: value})
        if setting is ANISOTROPY:
            bench.store(with_model(self.setup, None))
        if model and not own_model(self.setup):
            text += " " + tr("The model that you had set does not hold under it, so one is fitted.")

        def undo() -> None:
            change_back()
            if model:
                bench.store(
                    with_model(replace(before, session=bench.session), model_from_json(model))
                )
            bench.say(tr("The setting is as it was."))

        bench.say(text, False, [Offer("undo", tr("Undo"), undo)])


def _for_advice(setup: Setup) -> Settings:
    related = () if setup[SECONDARY] else setup[SECONDARY_FIELDS]
    return {
        **for_reading(setup),
        COVARIATES: [name for name in related if name != setup.field],
        COVARIATE_RASTERS: setup[COVARIATE_RASTERS],
    }


def _to_test(layer: SampleLayer, settings: ModelSettings) -> tuple[Samples, ModelSettings]:
    """The tests fit models of their own, whichever the user has set."""
    samples, settings = without_learning(layer.samples, settings)
    free = replace(
        settings, model=None, family="automatic", anisotropy="automatic", regression=True
    )
    return testable(samples, free), free


def _isotropy(layer: SampleLayer, settings: ModelSettings, progress: Progress) -> IsotropyResult:
    samples, free = _to_test(layer, settings)
    return isotropy(samples, IsotropySettings(free), progress)


def _normality(layer: SampleLayer, settings: ModelSettings, progress: Progress) -> NormalityResult:
    samples, free = _to_test(layer, settings)
    return normality(samples, NormalitySettings(free), progress)


def _rose(axes: Axes, result: IsotropyResult) -> None:
    checks.range_rose(axes, result.directional, result.estimate.model, result.data.crs.unit)
