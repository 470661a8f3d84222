"""Both default tests together."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.settings import Fixed, ModelSettings
from ..progress import Progress, silent, stage
from .analysis import Analysis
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
) -> Checks:
    directions = isotropy(
        samples, IsotropySettings(settings, replicates=replicates), stage(progress, 0, 0.75)
    )
    shape = normality(
        samples, NormalitySettings(settings, replicates=replicates), stage(progress, 0.75, 1)
    )
    return Checks(directions, shape, distinct(directions.notes, shape.notes))


def check_assumptions(analysis: Analysis, seed: int, progress: Progress = silent) -> Checks:
    """Under the mean and transform of a map's model. A test that cannot run does not cost the map."""
    trend, transform = analysis.model.trend, analysis.model.transform
    settings = ModelSettings(
        trend=trend.order,
        transform="box_cox" if transform.active else "none",
        shift=transform.shift,
        fixed=Fixed(power=transform.power),
        seed=seed,
    )
    try:
        return diagnose(analysis.samples, settings, progress)
    except GeostatError as error:
        return Checks(
            None,
            None,
            (warning(tr("Isotropy and normality were not tested: {cause}", cause=error)),),
        )
