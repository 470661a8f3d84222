"""Looking at the variogram, and adjusting its model."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QTabWidget

from ....core import limits
from ....core.figures import variograms
from ....core.fitting.beside import along_and_across, variogram_beside
from ....core.fitting.settings import ModelSettings
from ....core.kriging.learnt import less_effects
from ....core.models.model import Model
from ....core.predictors.analysis import modelled
from ....core.predictors.plan import Plan
from ....core.predictors.regions import on_the_ground
from ....core.predictors.shores import with_shore
from ....core.progress import Progress, stage
from ....core.tools.explore import find_outliers
from ....core.variograms.empirical import (
    ESTIMATORS,
    Variogram,
    VariogramSettings,
)
from ....core.variograms.residuals import describe_values, residuals
from ....core.variograms.surface import variogram_cloud, variogram_map
from ....i18n import phrase, tr
from ....toolbox.shared.samples import SampleLayer
from ..bench import Bench
from ..cloud_view import CloudView
from ..curve_plot import CurvePlot
from ..model_editor import ModelEditor
from ..page import Page, column, holder, row, side_panel
from ..plot import Plot
from ..stages import current_fit, on_samples, sample_layer, with_plan
from ..widgets import Form, text_label


class VariogramPage(Page):
    TITLE = phrase("Pattern (variogram)")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._editor = ModelEditor(bench)
        self.curve = CurvePlot(bench)
        self.cloud = CloudView(bench)
        self._map = Plot(tr("Variogram map"))
        self._hint, self._forms = text_label(), (Form(bench), Form(bench))
        lags, view = self._forms
        lags.number(
            "cutoff",
            tr("Largest distance (cutoff)"),
            tr("The largest distance at which samples are compared."),
            placeholder=tr("automatic"),
        )
        lags.integer(
            "lags",
            tr("Dots (lags)"),
            tr("The number of distance classes, each drawn as one point."),
            0,
            limits.LAGS,
            tr("automatic"),
        )
        lags.choice(
            "estimator",
            tr("Estimator"),
            tr("Matheron's is the usual one; the others resist outliers."),
            ESTIMATORS,
        )
        view.flag(
            "directional",
            tr("Choose the direction"),
            tr(
                "Compares one direction with the one across it. An anisotropic model shows its own."
            ),
        )
        self._direction = view.integer(
            "direction", tr("Direction (azimuth)"), tr("In degrees clockwise from north."), 0, 179
        )
        self._direction.setSingleStep(5)
        self._direction.setWrapping(True)
        self.tabs = QTabWidget()
        self.tabs.addTab(holder(column(self.curve, self._hint, grow=(1,))), tr("Variogram"))
        self.tabs.addTab(self.cloud, tr("Cloud and outliers"))
        self.tabs.addTab(self._map, tr("Variogram map"))
        self.tabs.currentChanged.connect(bench.changed)
        self.setLayout(
            row(
                side_panel(self._editor.layout),
                column(self.tabs, row(lags, view, grow=(1, 1)), grow=(1,)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        bench = self.bench
        for form in self._forms:
            form.show_session()
        self._direction.setEnabled(bench.session.directional)
        layer, fit = sample_layer(bench), current_fit(bench)
        self._editor.show(fit)
        points = self._points(fit.model) if fit else None
        if layer is None or fit is None or points is None:
            excuse = bench.excuse("samples", "points" if fit else "automatic")
            # The last picture stays while the next is on its way, so that it does not flicker.
            if not bench.pending("points") or fit is None:
                self.curve.say(excuse)
            self._map.say(excuse)
            self.cloud.show_cloud(None, excuse)
            return
        model = fit.model
        self.curve.show_model(points, model, layer.samples.crs.unit)
        hints = describe_values(model)
        if not bench.session.has_model:
            hints.append(tr("The predictor on the Map page uses no model."))
        if model.polygons:
            hints.append(
                tr(
                    "Polygons with models of their own: {count}. A change here replaces those.",
                    count=len(model.polygons),
                )
            )
        if self.curve.axes is not None:
            hints.insert(0, tr("Drag the squares to change the nugget, sill and range."))
        if fit.log_likelihood is not None:
            hints.append(
                tr("The model was fitted to the samples, so it need not pass through the points.")
            )
        self._hint.setText(" ".join(hints + [note.text for note in points.notes]))
        if self.tabs.currentIndex():
            self._show_pairs(layer, model, points.settings.cutoff or 0.0)

    def leave(self) -> None:
        super().leave()
        self.cloud.table.clearSelection()
        self.cloud.clear_highlight()

    def _points(self, model: Model) -> Variogram | None:
        session = self.bench.session
        settings = VariogramSettings(
            max(session.cutoff, 0) or None, session.lags or None, session.estimator
        )
        if session.directional:
            settings = along_and_across(settings, session.direction)
        elif model.anisotropic:
            settings = along_and_across(settings, model.most_stretched.azimuth)

        def work(layer: SampleLayer, _: ModelSettings, progress: Progress) -> Variogram:
            return variogram_beside(modelled(layer.samples), model, progress, settings)

        def with_edge(layer: SampleLayer, plan: Plan, progress: Progress) -> Variogram:
            samples = with_shore(modelled(layer.samples), plan)
            return variogram_beside(samples, model, progress, settings)

        mean = model.trend, model.effects, model.unused
        key = settings, mean, model.transform, model.damp_wild, model.pass_error is None
        title = tr("Computing the variogram")
        if session.of_field().zero_at_edge:
            return with_plan(self.bench, session, "points", key, title, with_edge)
        return on_samples(self.bench, "points", key, title, work)

    def _show_pairs(self, layer: SampleLayer, model: Model, cutoff: float) -> None:
        def work(layer: SampleLayer, _: ModelSettings, progress: Progress) -> tuple[object, ...]:
            used = less_effects(modelled(layer.samples), replace(model, damp_wild=False))
            data = residuals(used, model.trend, model.transform)
            return (
                replace(layer, samples=on_the_ground(layer.samples)),
                find_outliers(data, stage(progress, 0, 0.8)),
                variogram_cloud(data, cutoff),
                variogram_map(data, cutoff),
            )

        found = on_samples(
            self.bench,
            "pairs",
            (cutoff, model.trend, model.transform, model.effects),
            tr("Computing the variogram"),
            work,
        )
        self.cloud.show_cloud(found and (found[0], found[2], found[1]), self.bench.excuse("pairs"))
        if found is None:
            self._map.say(self.bench.excuse("pairs"))
        else:
            self._map.show_panels(
                (found[3], model),
                lambda axes: variograms.surface(axes, found[3], layer.samples.crs.unit, model),
            )
