"""The map that the covariates give, beside what each does for it."""

from __future__ import annotations

from functools import partial

from ....core.errors import Note
from ....core.figures import effects
from ....core.figures.canvas import Panel
from ....core.report.covariates import covariate_findings, effect_panels
from ....core.tools.krige import MapResult
from ....i18n import tr
from ....toolbox.tools.map_series import GROUP_FIELD
from .declared import AS_CLASSES, PREDICTOR
from .settings import has_covariates, own_model
from .stages import automatic_analysis
from .view import MapView


class CovariateView(MapView):
    def refresh(self) -> None:
        super().refresh()
        if self.plot.axes is not None:
            self.findings = [*map(Note, self._verdicts()), *self.findings]

    def panels(self, result: MapResult) -> list[Panel]:
        influence = result.analysis.predictor.influence
        if influence and len(influence.shares) > 1:
            return [partial(effects.ranking, shares=influence.shares)]
        return effect_panels(result.analysis, influence) if influence else super().panels(result)

    def _verdicts(self) -> list[str]:
        setup = self.setup
        if not has_covariates(setup):
            return [
                tr(
                    "This step is optional. An elevation model, imagery or a soil map in the project "
                    "may make the map better, and useless layers do no harm."
                )
            ]
        if setup[PREDICTOR] != "automatic" or own_model(setup):
            return [tr("Only the automatic predictor and model learn which covariates help.")]
        if setup[GROUP_FIELD] or setup[AS_CLASSES]:
            return []
        analysis = automatic_analysis(self.bench, setup)
        return [" ".join(covariate_findings(analysis))] if analysis else []
