"""Looking at the variogram, and adjusting its model."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QTabWidget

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
    Variogram,
)
from ....core.variograms.residuals import describe_values, residuals
from ....core.variograms.surface import variogram_cloud, variogram_map
from ....i18n import tr
from ....toolbox.shared.predictor import EDGE_VALUE
from ....toolbox.shared.samples import SampleLayer
from ...project.session import Section
from ..arranging import column
from ..bench import Bench
from ..findings import verdict_note
from ..job import View
from ..mapping.settings import has_model
from ..mapping.stages import current_fit, on_samples, sample_layer, with_plan
from ..plot import Plot
from .cloud_view import CloudView
from .curve_plot import CurvePlot
from .declared import DIRECTION, DIRECTIONAL, STUDY
from .refit import variogram_settings


class VariogramView(View):
    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self.curve = CurvePlot(bench)
        self.cloud = CloudView(bench)
        self._map = Plot(tr("Variogram map"))
        self.tabs = QTabWidget()
        self.tabs.addTab(self.curve, tr("Variogram"))
        self.tabs.addTab(self.cloud, tr("Cloud and outliers"))
        self.tabs.addTab(self._map, tr("Variogram map"))
        self.tabs.currentChanged.connect(bench.changed)
        self.setLayout(column(self.tabs))

    def refresh(self) -> None:
        bench = self.bench
        layer = sample_layer(bench, self.setup)
        fit = current_fit(bench, self.setup)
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
        if not has_model(self.setup):
            hints.append(tr("The predictor that you chose uses no model."))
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
        is_own = fit.method == "given"
        verdict = tr("Your model: {model}.", model=model.label) if is_own else fit.explanation
        self.findings = [
            verdict_note(verdict),
            verdict_note(" ".join(hints)),
            *fit.notes,
            *points.notes,
        ]
        if self.tabs.currentIndex():
            self._show_pairs(layer, model, points.settings.cutoff or 0.0)

    def leave(self) -> None:
        super().leave()
        self.cloud.table.clearSelection()
        self.cloud.clear_highlight()

    def _points(self, model: Model) -> Variogram | None:
        study = self.bench.setup(STUDY)
        settings = variogram_settings(study)
        if study[DIRECTIONAL]:
            settings = along_and_across(settings, study[DIRECTION])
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
        if self.setup[EDGE_VALUE] is not None:
            return with_plan(self.bench, self.setup, "points", key, title, with_edge)
        return on_samples(self.bench, self.setup, "points", key, title, work)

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
            self.setup,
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
