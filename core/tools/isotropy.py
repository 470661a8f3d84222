"""Whether spatial dependence is the same in every direction."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import percent, phrase, show, tr
from .. import limits
from ..data.samples import Samples
from ..diagnostics import isotropy_likelihood
from ..diagnostics.isotropy_variograms import (
    LEAST_CLASSES,
    PUBLISHED,
    Departure,
    DirectionalTests,
    default_classes,
)
from ..diagnostics.model_grid import GRID_FAMILIES, ModelGrid, spread_subsample
from ..diagnostics.monte_carlo import LEVEL, Outcome, require_sites, subsample_notes
from ..errors import GeostatError, Note, distinct, require_between, require_choice, warning
from ..fitting.batch import closest_family
from ..fitting.fit import fit_model, trend_of
from ..fitting.likelihood import Likelihood
from ..fitting.maximize import maximize
from ..fitting.priors import Priors
from ..fitting.profiles import Profile, profile
from ..fitting.result import Fit
from ..fitting.settings import AUTOMATIC, ModelSettings
from ..fitting.variogram_fit import ENOUGH_PAIRS, classes_for
from ..models.families import FAMILIES
from ..models.model import Model
from ..models.trend import Design, Trend
from ..predictors.value_notes import wild_notes
from ..progress import Progress, silent, stage, step
from ..variograms.binned import MAX_SITES
from ..variograms.empirical import Variogram, VariogramSettings, empirical_variogram
from ..variograms.residuals import residuals
from .variogram import FEW_PAIRS

TESTS = {
    "likelihood": phrase("calibrated likelihood ratio"),
    "tarea": phrase("TArea as published"),
    "tde": phrase("TDe as published"),
    "tarea_calibrated": phrase("calibrated TArea"),
    "tde_calibrated": phrase("calibrated TDe"),
}
TEST_FAMILIES = {"automatic": AUTOMATIC, **{name: FAMILIES[name].label for name in GRID_FAMILIES}}
EIGHT_DIRECTIONS = VariogramSettings(directions=8, tolerance=12.5)
_TREND_SHARE = 0.15


@dataclass(frozen=True)
class IsotropySettings:
    #: Its mean, transform, family and seed apply.
    model: ModelSettings = ModelSettings()
    test: str = "likelihood"
    #: 0 is 999 for the likelihood ratio, and Rossoni's 2,000 for the others.
    replicates: int = 0
    classes: VariogramSettings = EIGHT_DIRECTIONS

    def __post_init__(self) -> None:
        require_choice("test", self.test, TESTS)
        require_choice("family", self.model.family, TEST_FAMILIES)
        require_between("replicates", self.replicates or None, 19, limits.REPLICATES)
        require_between("directions", self.classes.directions, 2, limits.DIRECTIONS)


@dataclass(frozen=True, eq=False)
class IsotropyResult:
    #: After the transform and trend removal of the model.
    data: Samples
    test: str
    outcome: Outcome
    #: The anisotropic fit, and the 95% intervals of its azimuth and ratio.
    estimate: Fit
    azimuth: Profile
    ratio: Profile
    #: The model to krige with: `estimate` if isotropy was rejected.
    fit: Fit
    directional: Variogram
    notes: tuple[Note, ...]
    #: The model that a map would get, unless a family was chosen.
    automatic: Model | None = None
    #: For Rossoni's tests: the omnidirectional curve, and those of the directions.
    curves: tuple[Model, list[Departure]] | None = None

    @property
    def p_value(self) -> float:
        return float(self.outcome.p_values[0])

    @property
    def rejected(self) -> bool:
        return self.p_value <= LEVEL


@dataclass(frozen=True)
class Verdict:
    p_value: float
    #: Whether any wild values were damped.
    damps: bool
    notes: tuple[Note, ...]

    @property
    def rejected(self) -> bool:
        return self.p_value <= LEVEL


def isotropy(
    samples: Samples,
    settings: IsotropySettings = IsotropySettings(),
    progress: Progress = silent,
    automatic: Fit | None = None,
) -> IsotropyResult:
    """`automatic` is the automatic fit of these samples, where the caller has it already."""
    automatic, estimate = _fits(samples, settings, automatic, progress)
    model, seed = estimate.model, settings.model.seed
    used = model.used(samples)
    values = used.with_values(model.transform.forward(used.values))
    classes = classes_for(model, samples, settings.classes)
    if settings.test in PUBLISHED:
        classes = settings.classes
    classes = default_classes(settings.test, classes, samples.diameter)
    outcome, notes, curves = _test(
        values, model.trend, replace(settings, classes=classes), stage(progress, 0.2, 0.7)
    )
    azimuth, ratio = _intervals(used, estimate, seed, stage(progress, 0.7, 0.9))
    data = residuals(used, model.trend, model.transform)
    directional = empirical_variogram(
        data, classes, stage(progress, 0.9, 0.95), max_pairs=ENOUGH_PAIRS
    )
    result = IsotropyResult(
        data,
        settings.test,
        outcome,
        estimate,
        azimuth,
        ratio,
        fit=estimate,
        directional=directional,
        notes=(),
        curves=curves,
    )
    if not result.rejected:
        plain = automatic
        if plain is None or plain.model.anisotropic:
            plain = fit_model(
                samples, replace(settings.model, anisotropy="none"), stage(progress, 0.95, 1)
            )
        result = replace(result, fit=plain)
    notes += wild_notes(samples, model.damp_wild)
    notes += _thin_directions(directional) + _trend_warning(data)
    return replace(
        result,
        notes=distinct(samples.notes, notes, result.fit.notes),
        automatic=automatic.model if automatic else None,
    )


def isotropy_alone(
    samples: Samples, settings: ModelSettings, progress: Progress, automatic: Fit | None = None
) -> Verdict:
    """The default test, without the intervals and the variograms of its report."""
    own = IsotropySettings(settings)
    model = _fits(samples, own, automatic, progress)[1].model
    used = model.used(samples)
    values = used.with_values(model.transform.forward(used.values))
    outcome, notes, _ = _test(values, model.trend, own, stage(progress, 0.2, 1))
    notes += _trend_warning(residuals(used, model.trend, model.transform))
    return Verdict(float(outcome.p_values[0]), model.damp_wild, tuple(notes))


def _fits(
    samples: Samples, settings: IsotropySettings, automatic: Fit | None, progress: Progress
) -> tuple[Fit | None, Fit]:
    """The automatic one, unless a family was chosen, and an anisotropic one."""
    if len(samples.hull) < 3:
        raise GeostatError(tr("The samples lie on one line, so directions cannot be compared."))
    require_sites(samples, len(Design(trend_of(samples, settings.model), samples).names))
    if automatic is None and settings.model.automatic:
        automatic = fit_model(samples, settings.model, stage(progress, 0, 0.1))
    if automatic and automatic.model.anisotropic:
        estimate = automatic
    else:
        estimate = fit_model(samples, _structured(settings.model), stage(progress, 0.1, 0.2))
    return automatic, estimate


def _structured(settings: ModelSettings) -> ModelSettings:
    """Anisotropic, and never the pure nugget, which has no direction to estimate."""
    method = "automatic" if settings.automatic else "reml"
    return replace(settings, anisotropy="geometric", method=method, try_nugget=False)


def _intervals(samples: Samples, fit: Fit, seed: int, progress: Progress) -> list[Profile]:
    """Of azimuth and ratio. The automatic model leans towards isotropy, and the limits must not."""
    likelihood, free = Likelihood.of(fit, samples, seed, progress), fit
    if fit.form.priors:
        form = replace(fit.form, priors=Priors(stretch=None))
        free = maximize(likelihood, form, stage(progress, 0, 0), start=fit.model, precision=1e-4)
    azimuth, ratio = (
        profile(likelihood, free, name, progress=step(progress, i, 2))
        for i, name in enumerate(("azimuth", "ratio"))
    )
    own = fit.model.structures[0]
    return [
        replace(azimuth, estimate=own.azimuth),
        replace(ratio, estimate=own.ratio, lower=ratio.lower and min(ratio.lower, own.ratio)),
    ]


def _test(
    values: Samples, trend: Trend, settings: IsotropySettings, progress: Progress
) -> tuple[Outcome, list[Note], tuple[Model, list[Departure]] | None]:
    seed, family = settings.model.seed, settings.model.family
    families = GRID_FAMILIES if family == "automatic" else (family,)
    rng = np.random.default_rng(seed)
    by_likelihood = settings.test == "likelihood"
    sites = (
        spread_subsample(values, isotropy_likelihood.MAX_SITES, seed)
        if by_likelihood
        else values.subsample(MAX_SITES, seed)
    )
    design, notes = Design(trend, sites, check=False).matrix(sites), subsample_notes(sites, values)
    if by_likelihood:
        grid = ModelGrid(sites, design)
        return (
            isotropy_likelihood.likelihood_test(
                grid, sites.values[None], settings.replicates or 999, rng, families, progress
            ),
            notes,
            None,
        )
    tests = DirectionalTests(sites, design, settings.classes)
    if tests.directions < 2:
        raise GeostatError(
            tr("Too few directions have pairs. Widen the tolerance, or use the default test.")
        )
    if settings.test in PUBLISHED:
        notes.append(
            warning(
                tr(
                    "The published form of this test does not hold its level, so its p-value can "
                    "mislead. Let the default test decide."
                ),
                "unreliable_test",
            )
        )
    family = closest_family(tests.pooled, sites, families)
    outcomes = tests.run(sites.values[None], family, settings.replicates or 2000, rng, progress)
    return outcomes[settings.test], notes, tests.departures(sites.values, family)


def _thin_directions(points: Variogram) -> list[Note]:
    thin = [
        a
        for a in points.settings.azimuths
        if (points.pairs[points.azimuth == a] >= FEW_PAIRS).sum() < LEAST_CLASSES
    ]
    text = tr(
        "These directions have too few pairs for a reliable variogram: {azimuths}. Widen the "
        "tolerance or use fewer directions. The default test does not depend on them.",
        azimuths="; ".join(f"{show(azimuth)}°" for azimuth in thin),
    )
    return [warning(text, "thin_directions")] if thin else []


def _trend_warning(data: Samples) -> list[Note]:
    plane = data.xy - data.xy.mean(axis=0)
    slope = np.linalg.lstsq(plane, data.values - data.values.mean(), rcond=None)[0]
    share = float((plane @ slope).var() / data.values.var())
    text = tr(
        "A slope towards azimuth {azimuth}° accounts for {share} of the variation, and a trend can "
        "pose as anisotropy. Repeat the test with a linear trend.",
        azimuth=round(np.degrees(np.arctan2(*slope))) % 360,
        share=percent(round(share, 2)),
    )
    return [warning(text, "trend_as_anisotropy", trend="linear")] if share > _TREND_SHARE else []
