"""Whether the samples could come from a Gaussian field."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase, tr
from .. import limits
from ..data.samples import Samples
from ..diagnostics.model_grid import ModelGrid, spread_subsample
from ..diagnostics.monte_carlo import LEVEL, Outcome, require_sites, subsample_notes
from ..diagnostics.normality_moments import MAX_SITES, moment_test
from ..diagnostics.tggeo import Tggeo, tggeo
from ..errors import Note, distinct, require_between, require_choice, warning
from ..fitting.settings import ModelSettings
from ..fitting.space import Form
from ..fitting.variogram_fit import marginal_transform
from ..models.transform import Transform
from ..models.trend import Design
from ..progress import Progress, silent, stage
from ..variograms.residuals import residuals
from .isotropy import TEST_FAMILIES
from .variogram import Bootstrap, Prepared, bootstrap, prepared

TESTS = {
    "monte_carlo": phrase("calibrated Monte Carlo test"),
    "tggeo": phrase("TGGeo as published, beside the calibrated test"),
}


@dataclass(frozen=True)
class NormalitySettings:
    #: Its mean, lags and seed apply, its family for TGGeo, and a transform that is not automatic.
    model: ModelSettings = ModelSettings()
    test: str = "monte_carlo"
    #: 0 is 999, and 2,000 for the bootstrap.
    replicates: int = 0

    def __post_init__(self) -> None:
        require_choice("test", self.test, TESTS)
        require_choice("family", self.model.family, TEST_FAMILIES)
        require_between("replicates", self.replicates or None, 19, limits.REPLICATES)


@dataclass(frozen=True, eq=False)
class NormalityResult:
    view: Prepared
    outcome: Outcome
    #: The whitened values in order, and the limits that hold 95% of the replicates' at each rank.
    quantiles: np.ndarray
    envelope: np.ndarray
    #: After a rejection, the p-value under each transform that was tried, simplest first.
    remedies: dict[Transform, float]
    notes: tuple[Note, ...]
    tggeo: Tggeo | None = None
    bootstrap: Bootstrap | None = None

    @property
    def p_value(self) -> float:
        return float(self.outcome.p_values[0])

    @property
    def rejected(self) -> bool:
        return self.p_value <= LEVEL

    @property
    def remedy(self) -> Transform | None:
        return next((transform for transform, p in self.remedies.items() if p > LEVEL), None)


def normality(
    samples: Samples, settings: NormalitySettings = NormalitySettings(), progress: Progress = silent
) -> NormalityResult:
    view, seed = prepared(samples, settings.model), settings.model.seed
    sites = spread_subsample(samples, MAX_SITES, seed)
    design = Design(view.trend, sites, check=False).matrix(sites)
    require_sites(samples, design.shape[1])
    grid = ModelGrid(sites, design)
    rng = np.random.default_rng(seed)
    replicates = settings.replicates or 999
    values = replace(sites, values=view.transform.forward(sites.values))
    outcome, whitened = moment_test(
        grid, values.values[None], replicates, rng, stage(progress, 0, 0.4)
    )
    ordered = np.sort(whitened[0], axis=1)
    envelope = np.percentile(ordered[1:], [2.5, 97.5], axis=0)
    result = NormalityResult(
        view,
        outcome,
        ordered[0],
        envelope,
        {},
        distinct(view.notes, subsample_notes(sites, samples)),
    )
    transforms = (
        _alternatives(samples, view.transform, settings.model.shift) if result.rejected else []
    )
    if transforms:
        fields = np.array([transform.forward(sites.values) for transform in transforms])
        trials = moment_test(grid, fields, min(replicates, 999), rng, stage(progress, 0.4, 0.8))[0]
        result = replace(result, remedies=dict(zip(transforms, trials.p_values.tolist())))
    if settings.test != "tggeo":
        return result
    resampled = bootstrap(
        residuals(values, view.trend),
        settings.model,
        settings.replicates or 2000,
        stage(progress, 0.8, 0.9),
    )
    check = tggeo(
        values, view.trend, resampled.quantiles, resampled.family, stage(progress, 0.9, 1)
    )
    text = tr(
        "In simulations TGGeo often rejects Gaussian fields and accepts others. Let the "
        "calibrated test decide."
    )
    return replace(
        result,
        tggeo=check,
        bootstrap=resampled,
        notes=distinct(result.notes, [warning(text, "unreliable_test")]),
    )


def _alternatives(samples: Samples, used: Transform, shift: float) -> list[Transform]:
    if samples.values.min() + shift <= 0:
        return []
    best = marginal_transform(samples, Form(transformed=True, shift=shift))
    powers = dict.fromkeys([0.0, 0.5, round(best.power or 0.0, 2)])
    return [
        replace(best, power=power)
        for power in powers
        if power != (used.power if used.active else 1)
    ]
