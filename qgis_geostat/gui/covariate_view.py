"""The covariates to tick, beside the map that they give and what each does for it."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QWidget

from ...core.colors import COMPASS, ramp_name
from ...core.figures import effects, maps
from ...core.figures.canvas import Panel
from ...core.report.covariates import covariate_findings, effect_panels
from ...core.tools.krige import MapResult
from ...i18n import tr
from ...toolbox.shared.covariates import TERRAIN
from .bench import Bench
from .covariate_list import CovariateList
from .page import column
from .plot import Plot
from .preview import preview, preview_excuse
from .stages import automatic_analysis
from .widgets import Form, text_label

#: Of the notes on the preview, those that concern its covariates.
_REMARKS = (
    "covariate_is_own_map", "covariate_extrapolated", "predicted_without_covariate",
    "unsampled_class_predicted", "cells_without_covariate", "unsampled_classes",
)  # fmt: skip


class CovariateView(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.layers = CovariateList(bench)
        self._form = Form(bench)
        self._terrain = self._form.flag("terrain", tr(TERRAIN.label), tr(TERRAIN.help))
        self.verdict = text_label()
        self.verdict.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.plot = Plot(tr("Preview"))
        layout = column(self.layers, self._form, self.verdict, self.plot, grow=(2, 0, 0, 3))
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)

    def refresh(self) -> None:
        bench = self._bench
        self.layers.refresh()
        self._form.show_session()
        self._terrain.setEnabled(bool(bench.session.covariate_rasters))
        result = preview(bench)
        if result is None:
            self.verdict.clear()
            self.plot.say(preview_excuse(bench))
            return
        remarks = [note.text for note in result.notes if note.kind in _REMARKS and note.warning]
        self.verdict.setText(" ".join([*self._findings(), *remarks]))
        self._show(result)

    def _findings(self) -> list[str]:
        session = self._bench.session
        if not session.has_covariates:
            if not self.layers.topLevelItemCount():
                return [tr("Add an elevation model, imagery or a soil map to the project first.")]
            return [tr("Tick whatever may go along with the values. Useless layers do no harm.")]
        if session.predictor != "automatic" or session.model_key() in session.models:
            return [tr("Only the automatic predictor and model learn which covariates help.")]
        analysis = automatic_analysis(self._bench)
        return covariate_findings(analysis) if analysis else []

    def _show(self, result: MapResult) -> None:
        session = self._bench.session
        analysis = result.analysis
        samples = analysis.samples
        ramp = COMPASS if samples.circular else ramp_name(session.ramp, session.reverse)
        summary = result.summaries["prediction"]
        panels: list[Panel] = [
            lambda axes: maps.raster(axes, result.area.grid, summary, ramp, samples.label, samples)
        ]
        influence = analysis.predictor.influence
        if influence and len(influence.shares) > 1:
            panels.append(partial(effects.ranking, shares=influence.shares))
        elif influence:
            panels += effect_panels(analysis, influence)
        self.plot.show_panels((result, ramp), *panels)
