"""The automatic model of coregionalisation, and the test of its cross-correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from ...i18n import tr
from ..data.samples import Samples
from ..data.space import joined
from ..errors import GeostatError, Note, distinct
from ..kriging.cokriging import Secondary, stack_points
from ..kriging.learnt import less_effects
from ..models.coregionalization import Coregionalization, Variable
from ..models.covariance import Points
from ..models.model import Model, Structure
from ..models.noise import SampleNoise
from ..progress import Progress, silent, stage, step
from ..threads import interruptible, single_blas_thread
from ..variograms.residuals import residuals
from .fit import fit_model
from .joint_likelihood import JointFit, JointLikelihood
from .result import Fit
from .settings import ModelSettings
from .space import not_converged

MAX_SECONDARY = 6
_MAX_STRUCTURES, _FEW_SHARED, _ENOUGH_FOR_A_START = 3, 3, 400


@dataclass(frozen=True, eq=False)
class Coregionalized:
    """`cross_p` tests that the variables have no spatial correlation, where that was asked."""

    fit: Fit
    cross_p: float | None = None


def secondary_model(
    secondary: Secondary, primary: Model, progress: Progress = silent, transform: bool = True
) -> Model:
    """A variable's own automatic model, which gives the joint fit a structure and a transform."""
    trend = secondary.trend(primary.trend)
    samples = secondary.samples.subsample(_ENOUGH_FOR_A_START)
    learnt = set(primary.effects.names if primary.effects else ()) - {secondary.name}
    wanted = learnt.union(trend.covariates, trend.factors)
    samples = samples.without({*samples.covariates, *samples.factors} - wanted)
    # A raster may hold zeros away from the samples, where a log would fail.
    positive = transform and not secondary.collocated and secondary.samples.values.min() > 0
    settings = ModelSettings(
        trend=trend.order,
        anisotropy="none",
        transform="automatic" if positive else "none",
        regression=not learnt,
    )
    return fit_model(samples, settings, progress).model


@single_blas_thread()
def fit_coregionalization(
    samples: Samples,
    secondary: Sequence[Secondary],
    primary: Fit,
    progress: Progress = silent,
    *,
    own_models: Sequence[Model] = (),
    means: Sequence[float] = (),
    test: bool = False,
) -> Coregionalized:
    """Starts from each variable's own model, and keeps a structure only where AIC favours it."""
    if not primary.model.has_sill:
        raise GeostatError(tr("Cokriging needs a family with a sill. Choose another family."))
    models = [primary.model, *own_models]
    for index in range(len(own_models), len(secondary)):
        part = step(stage(progress, 0, 0.3), index, len(secondary))
        # A known mean is in the variable's own units, which settles its transform.
        models.append(secondary_model(secondary[index], primary.model, part, transform=not means))
    points, spreads, likelihood = interruptible(
        lambda: _stacked(samples, secondary, models), stage(progress, 0.3, 0.3)
    )
    options = _starts(models, spreads)
    fits = [
        likelihood.maximize(*option, step(stage(progress, 0.3, 0.85), i, len(options)))
        for i, option in enumerate(options)
    ]
    best = min(fits, key=lambda fit: fit.aic)
    cross_p = _cross_p(likelihood, fits, options, stage(progress, 0.85, 1)) if test else None
    sills, notes = _without_unseen_nuggets(best.sills, points)
    sills *= np.outer(spreads, spreads)
    known: Sequence[float | None] = means or [None] * len(secondary)
    variables = tuple(
        Variable(s.name, m.transform, mean, m.effects)
        for s, m, mean in zip(secondary, models[1:], known)
    )
    model = replace(
        primary.model,
        nugget=float(sills[0, 0, 0]),
        structures=tuple(
            replace(s, partial_sill=float(sill[0, 0]))
            for s, sill in zip(best.structures, sills[1:])
        ),
        coregionalization=Coregionalization(variables, sills[0], tuple(sills[1:])),
        pass_error=None,
    )
    if likelihood.exact:
        description = tr("REML on all variables together")
    else:
        description = tr(
            "REML on all variables together, in blocks of {count} observations in all",
            count=likelihood.count,
        )
    notes += [] if best.converged else [not_converged()]
    return Coregionalized(
        Fit(model, "reml", description, primary.form, best.converged, distinct(notes)), cross_p
    )


def _stacked(
    samples: Samples, secondary: Sequence[Secondary], models: Sequence[Model]
) -> tuple[Points, np.ndarray, JointLikelihood]:
    """All the variables' sites, their spreads, and the likelihood of their standardised residuals."""
    trend = models[0].trend
    samples = less_effects(samples, models[0])
    data = [residuals(samples, trend, models[0].transform)]
    for variable, own in zip(secondary, models[1:]):
        rest = less_effects(variable.used_by(models[0]), replace(own, damp_wild=False))
        data.append(residuals(rest, variable.trend(trend), own.transform))
    centre = samples.xy.mean(axis=0)
    places = [joined(part.xy - centre, samples.further_at(part.xy, part.regions)) for part in data]
    points = stack_points(places, samples.tolerance)
    spreads = np.array([part.values.std() for part in data])
    values = np.concatenate([(p.values - p.values.mean()) / s for p, s in zip(data, spreads)])
    noise = SampleNoise.of(samples, models[0].transform, repeats=False)
    if noise is not None:
        measured = noise.measured / spreads[0] ** 2
        points = replace(points, noise=np.pad(measured, (0, len(points) - len(samples))))
    return points, spreads, JointLikelihood(points, values)


def _starts(models: list[Model], spreads: np.ndarray) -> list[tuple[list[Structure], np.ndarray]]:
    """The primary's structures for all variables; then those of the others added."""
    owners = [(index, s) for index, model in enumerate(models) for s in model.structures]
    counts = {
        min(max(1, len(models[0].structures)), len(owners)),
        min(len(owners), max(_MAX_STRUCTURES, len(models[0].structures))),
    }
    options = []
    for count in sorted(counts):
        sills = np.zeros((1 + count, len(models), len(models)))
        for index, model in enumerate(models):
            share = np.array([4.0 if owner == index else 1.0 for owner, _ in owners[:count]])
            partial = min(model.partial_sill / spreads[index] ** 2, 3.0)
            sills[:, index, index] = [
                model.nugget / spreads[index] ** 2,
                *(partial * share / max(share.sum(), 1)),
            ]
        options.append(([structure for _, structure in owners[:count]], sills))
    return options


def _cross_p(
    likelihood: JointLikelihood,
    fits: list[JointFit],
    options: list[tuple[list[Structure], np.ndarray]],
    progress: Progress,
) -> float:
    """Under the widest model, so that variables with different ranges are not taken to be related."""
    full = fits[-1]
    null = likelihood.maximize(*options[-1], progress, spatial_cross=False)
    if full.parameters == null.parameters:
        return 1.0
    return float(
        chdtrc(
            full.parameters - null.parameters,
            max(0.0, 2 * (full.log_likelihood - null.log_likelihood)),
        )
    )


def _without_unseen_nuggets(sills: np.ndarray, points: Points) -> tuple[np.ndarray, list[Note]]:
    """Only shared sites show a cross nugget."""
    present = np.zeros((points.site.max() + 1, sills.shape[1]))
    present[points.site, points.variable] = 1
    seen = present.T @ present >= _FEW_SHARED
    sills = sills.copy()
    if seen.all():
        return sills, []
    # Dropping some cross terms alone could leave the matrix invalid; dropping all cannot.
    kept = sills[0] * (seen | np.eye(len(seen), dtype=bool))
    sills[0] = kept if np.linalg.eigvalsh(kept)[0] > 0 else np.diag(np.diag(kept))
    return sills, [
        Note(
            tr("Some variables share almost no sites, so their cross nugget was set to zero."),
            kind="no_cross_nugget",
        )
    ]
