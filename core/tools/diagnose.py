"""Both default tests together."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.learnt import less_effects
from ..predictors.analysis import Analysis
from ..predictors.plan import Plan
from ..predictors.refusals import require_meaning
from ..predictors.regions import pooled
from ..progress import Progress, silent, stage
from .isotropy import IsotropyResult, IsotropySettings, isotropy
from .normality import NormalityResult, NormalitySettings, normality


@dataclass(frozen=True, eq=False)
class Checks:
    isotropy: IsotropyResult | None
    normality: NormalityResult | None
    notes: tuple[Note, ...]


def diagnose(
    samples: Samples,
    settings: ModelSettings = ModelSettings(),
    progress: Progress = silent,
    replicates: int = 0,
    automatic: Fit | None = None,
) -> Checks:
    directions = isotropy(
        samples,
        IsotropySettings(settings, replicates=replicates),
        stage(progress, 0, 0.75),
        automatic,
    )
    shape = normality(
        samples, NormalitySettings(settings, replicates=replicates), stage(progress, 0.75, 1)
    )
    return Checks(directions, shape, distinct(directions.notes, shape.notes))


def testable(samples: Samples, settings: ModelSettings) -> Samples:
    """Prepared samples, as the tests take them. The steps between regions are no part of a pattern."""
    require_meaning(samples, Plan(questions=("checks",)))
    return pooled(samples, settings)


def check_assumptions(analysis: Analysis, seed: int, progress: Progress = silent) -> Checks:
    """Under the mean and transform of a map's model. A test that cannot run does not cost the map."""
    model = analysis.model
    fit = analysis.fit
    settings = ModelSettings(
        trend=model.trend.order,
        seed=seed,
        wild_values="damp" if model.damp_wild else "keep",
        regression=True,
    ).on_scale_of(model)
    samples = testable(less_effects(analysis.data, replace(model, damp_wild=False)), settings)
    reusable = fit.form.priors and not (analysis.samples.divided or model.effects)
    automatic = fit if reusable else None
    try:
        return diagnose(samples, settings, progress, automatic=automatic)
    except GeostatError as error:
        return Checks(
            None,
            None,
            (
                warning(
                    tr("Isotropy and normality were not tested: {cause}", cause=error),
                    "checks_failed",
                ),
            ),
        )
