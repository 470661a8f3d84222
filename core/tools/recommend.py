"""Advice on the predictor: Campos's rule, and cross-validation of all that apply."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..diagnostics.scenario import (
    GUARD_LEVEL,
    PREDICTORS,
    Measures,
    Scenario,
    cross_index,
    model_correlation,
    scenario,
)
from ..errors import GeostatError, Note, distinct, loss
from ..fitting.fit import fit_model
from ..fitting.joint import fit_coregionalization, secondary_model
from ..fitting.result import Fit
from ..fitting.settings import Fixed, ModelSettings
from ..geometry.filling import places_in
from ..kriging.cokriging import Secondary
from ..kriging.hiding import QUICK
from ..mapping.outline import outline
from ..mapping.render import RasterSink
from ..models.dependence import DependenceIndex, dependence_index
from ..models.families import FAMILIES
from ..models.model import Model
from ..predictors.analysis import Analysis, checked, under_scheme
from ..predictors.methods import Kriged
from ..predictors.predictor import Predictor
from ..predictors.responses import Response
from ..predictors.secondary import check_secondary
from ..progress import Progress, silent, stage, step
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings
from ..variograms.cross import values_at
from ..variograms.residuals import without_plane
from .krige import MapResult, MapSettings, checked_area, prediction_map

_MOST_SECONDARY, _FEW_SHARED, _MOST_COVARIATES = 3, 10, 20


@dataclass(frozen=True)
class RecommendSettings:
    #: Only its transform, shift, seed, bounds and choice on wild values apply.
    model: ModelSettings = ModelSettings()
    validation: ValidationSettings = ValidationSettings(limit=QUICK)


@dataclass(frozen=True, eq=False)
class Recommendation:
    auto: DependenceIndex
    covariates: list[Measures]
    scenario: Scenario
    #: The predictors that apply, from the simplest up.
    contenders: dict[str, Analysis]
    winner: str
    notes: tuple[Note, ...]

    @property
    def analysis(self) -> Analysis:
        return self.contenders[self.winner]


def recommend(
    samples: Samples,
    covariates: Sequence[Secondary] = (),
    settings: RecommendSettings = RecommendSettings(),
    progress: Progress = silent,
) -> Recommendation:
    """A covariate that is not `collocated` is unknown at a target, and hidden with the primary."""
    if len(covariates) > _MOST_COVARIATES:
        raise GeostatError(tr("Give at most {limit} covariates at a time.", limit=_MOST_COVARIATES))
    notes, coordinates = [], []
    for covariate in covariates:
        notes += interruptible(partial(check_secondary, samples, [covariate]), progress)
        if _is_coordinate(covariate.samples):
            coordinates.append(covariate)
    others = [c for c in covariates if c not in coordinates]
    samples = _with_covariates(samples, [c for c in others if c.collocated], notes)
    plain = replace(samples, covariates={}, factors={})
    given = settings.model
    asked = ModelSettings(
        transform=given.transform,
        shift=given.shift,
        seed=given.seed,
        lower_bound=given.lower_bound,
        upper_bound=given.upper_bound,
        wild_values=given.wild_values,
        regression=True,
    )
    base = fit_model(plain, asked, stage(progress, 0, 0.05))
    # Every predictor takes the values and bounds that the automatic model does.
    alike = replace(
        asked.on_scale_of(base.model),
        lower_bound=base.model.bounds.lower,
        upper_bound=base.model.bounds.upper,
        wild_values="damp" if base.model.damp_wild else "keep",
    )
    auto = _autocorrelation(plain, alike, stage(progress, 0.05, 0.1))
    measures, own_models, pairs = [], {}, {}
    for index, covariate in enumerate(others):
        part = step(stage(progress, 0.1, 0.5), index, len(others))
        own = own_models[covariate] = secondary_model(covariate, base.model, stage(part, 0, 0.2))
        joint = fit_coregionalization(
            plain, [covariate], base, stage(part, 0.2, 1), own_models=[own], test=True
        )
        pairs[covariate] = joint.fit
        correlation = interruptible(
            partial(_correlation, plain, base.model, covariate, own), stage(part, 1, 1), len(plain)
        )
        measures.append(
            Measures(
                covariate.name,
                model_correlation(joint.fit.model) if correlation is None else correlation,
                cross_index(joint.fit.model, samples.diameter),
                1.0 if joint.cross_p is None else joint.cross_p,
                GUARD_LEVEL / len(others),
            )
        )
    useful = [
        c for _, c in sorted(zip(measures, others), key=lambda pair: -abs(pair[0].correlation))
    ][:_MOST_SECONDARY]
    measures += [
        Measures(c.name, _correlation(plain, base.model, c, Model(1.0)) or 0.0) for c in coordinates
    ]
    if len(others) > len(useful):
        notes.append(
            Note(
                tr(
                    "Cokriging was tried with the most correlated covariates: {names}.",
                    names=", ".join(c.name for c in useful),
                ),
                kind="covariates_chosen",
            )
        )
    builder = _Contenders(
        samples,
        base,
        useful,
        [own_models[c] for c in useful],
        pairs[useful[0]] if len(useful) == 1 else None,
        alike,
    )
    contenders = {}
    places = interruptible(lambda: places_in(outline(samples)), stage(progress, 0.5, 0.5))
    for index, key in enumerate(PREDICTORS):
        part = step(stage(progress, 0.5, 1), index, len(PREDICTORS))
        try:
            for predictor in builder.build(key, stage(part, 0, 0.8)):
                analysis = checked(predictor, places, given.seed, stage(part, 0.8, 0.9))
                contenders[key] = under_scheme(analysis, settings.validation, stage(part, 0.9, 1))
        except GeostatError as error:
            if key == "ordinary_kriging":
                raise
            notes.append(
                Note(
                    tr(
                        "Not tried, {predictor}: {cause}",
                        predictor=tr(PREDICTORS[key]),
                        cause=error,
                    ),
                    kind="predictor_not_tried",
                )
            )
    winner = simplest_adequate(contenders)
    return Recommendation(
        auto,
        measures,
        scenario(auto, measures),
        contenders,
        winner,
        distinct(contenders[winner].notes, notes),
    )


def map_with_winner(
    advice: Recommendation,
    settings: MapSettings,
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> MapResult:
    predictor = advice.analysis.predictor
    area = checked_area(predictor.samples, settings, progress)
    used = {
        *predictor.samples.covariates,
        *(s.name for s in getattr(predictor.main, "secondary", ())),
    }
    settings = replace(
        settings, surfaces=tuple(surface for surface in settings.surfaces if surface.name in used)
    )
    return prediction_map(advice.analysis, settings, area, progress, sink)


def simplest_adequate(contenders: dict[str, Analysis]) -> str:
    """The simplest predictor that the best one does not clearly beat.

    With skewed values a few large errors hide any gain, so the transformed scale is tried too.
    """
    best = min(
        (analysis.validation for analysis in contenders.values()), key=lambda check: check.rmse
    )
    transform = contenders["ordinary_kriging"].model.transform

    def scaled(check: Validation) -> Validation:
        least = check.observed[check.counted].min() if transform.active else -np.inf
        return replace(
            check,
            observed=transform.forward(np.maximum(check.observed, least)),
            predicted=transform.forward(np.maximum(check.predicted, least)),
        )

    def beaten(check: Validation) -> bool:
        clear = check.clearly_worse(best, 1.645) or scaled(check).clearly_worse(scaled(best), 1.645)
        return clear and check.rmse > 1.02 * best.rmse

    return next(key for key, analysis in contenders.items() if not beaten(analysis.validation))


@dataclass(frozen=True, eq=False)
class _Contenders:
    """All share the transform that ordinary kriging chose."""

    samples: Samples
    base: Fit
    secondary: list[Secondary]
    own_models: list[Model]
    #: The joint fit, where measuring CC has already made it.
    joint: Fit | None
    settings: ModelSettings

    def build(self, key: str, progress: Progress) -> Iterator[Predictor]:
        """Nothing where the predictor does not apply."""
        regression = "regression" in key
        samples = self.samples if regression else replace(self.samples, covariates={})
        if (regression and not samples.covariates) or ("cokriging" in key and not self.secondary):
            return
        settings = replace(
            self.settings,
            trend="linear" if key == "universal_kriging" else "constant",
            family="automatic" if "kriging" in key else "nugget",
        )
        if key == "mean":
            settings = replace(settings, transform="none", fixed=Fixed())
        fit = (
            self.base
            if key in ("ordinary_kriging", "cokriging")
            else fit_model(samples, settings, stage(progress, 0, 0.4))
        )
        fit = replace(fit, model=replace(fit.model, keep_peaks=self.base.model.keep_peaks))
        if "cokriging" not in key:
            yield Predictor(samples, samples, Response(), Kriged(fit), stage(progress, 1, 1))
            return
        if regression or self.joint is None:
            fit = fit_coregionalization(
                samples, self.secondary, fit, stage(progress, 0.4, 1), own_models=self.own_models
            ).fit
        else:
            fit = self.joint
        method = Kriged(fit, secondary=tuple(self.secondary))
        yield Predictor(samples, samples, Response(), method, stage(progress, 1, 1))


def _autocorrelation(
    samples: Samples, settings: ModelSettings, progress: Progress
) -> DependenceIndex:
    """From the best of the families for which the thresholds were published."""
    fit = fit_model(samples, replace(settings, method="reml"), progress)
    model = next(
        rival.model
        for rival in (fit, *(candidate.fit for candidate in fit.candidates))
        if all(FAMILIES[name].dependence for name in rival.form.families)
    )
    return dependence_index(model.nugget, model.structures, samples.diameter)


def _with_covariates(samples: Samples, known: list[Secondary], notes: list[Note]) -> Samples:
    """Only samples that have them all, so that every predictor is judged on the same."""
    columns = {covariate.name: values_at(samples, covariate.samples) for covariate in known}
    complete = np.isfinite([samples.values, *columns.values()]).all(axis=0)
    if not complete.all():
        text = tr("Samples skipped for lack of a covariate: {count}.", count=(~complete).sum())
        notes.append(
            loss(
                text, "no_covariate", 1 - complete.mean(), samples.ids_of(np.flatnonzero(~complete))
            )
        )
    return replace(samples, covariates=columns, factors={}).take(np.flatnonzero(complete))


def _correlation(samples: Samples, model: Model, covariate: Secondary, own: Model) -> float | None:
    """On the scales of the two models."""
    samples = model.used(samples)
    values = values_at(samples, covariate.used_by(model))
    shared = np.isfinite(values)
    if shared.sum() < min(_FEW_SHARED, len(samples)) or not np.ptp(values[shared]):
        return None
    return float(
        np.corrcoef(
            model.transform.forward(samples.values[shared]), own.transform.forward(values[shared])
        )[0, 1]
    )


def _is_coordinate(covariate: Samples) -> bool:
    """Nearly a plane in x and y, as longitude and latitude are after projection."""
    return bool(without_plane(covariate).std() < 0.01 * covariate.values.std())
