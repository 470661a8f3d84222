"""The automatic model learns from covariates, and keeps what hidden samples bear out."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.edges import with_thin_edge
from ..data.samples import Samples, pick_rows
from ..errors import Note
from ..kriging.hiding import Hiding
from ..kriging.learnt import kriged_apart, less_effects
from ..kriging.ordering import extreme_rows
from ..kriging.predictor import Kriging
from ..kriging.terms import basis_of
from ..models.effects import Category, Effects
from ..models.model import Model, Structure
from ..models.scores import amount_of
from ..models.transform import Transform
from ..progress import Progress, stage
from ..threads import interruptible
from .effects_likelihood import EffectsLikelihood, Summit
from .likelihood import Likelihood, require_residuals
from .lines import carried_on, with_lines
from .maximize import maximize
from .priors import ROUGH, SMOOTH, Priors
from .result import MANY_MODELS, Fit, Gain
from .settings import ModelSettings

#: The weights are learnt from at most this many samples, in groups of close ones beyond that.
_MOST_SAMPLES = 500
_GROUP = 5
_HIDDEN = 1000
#: The gain in log-likelihood, priors included, that the covariates must bring; and that which a
#: transform must still bring beside a straight line.
_FOR_COVARIATES = 0.0
_FOR_TRANSFORM = 1.0
_PRECISION = 1e-2


def with_effects(
    samples: Samples, plain: Fit, names: list[str], settings: ModelSettings, progress: Progress
) -> Fit:
    """`plain` is the automatic fit without the covariates and factors of these `names`."""
    limits.check_covariates(len(names))
    data = to_fit(samples, plain.model.damp_wild, progress)
    effects = interruptible(lambda: _candidates(data, names), progress, len(data))
    idle = tuple(name for name in names if effects is None or name not in effects.names)
    notes = _idle_notes(idle)
    without = replace(plain.model, unused=tuple(names))
    model = _learn(data, plain, effects, settings, stage(progress, 0, 0.8)) if effects else None
    if model is not None:
        model = replace(
            model, damp_wild=without.damp_wild, keep_peaks=without.keep_peaks, unused=idle
        )
    gain = _gain(samples, without, model, stage(progress, 0.8, 1)) if model else None
    if model is None or gain is None or not gain.share > 0:
        notes += [_did_not_help()] if effects else []
        return replace(plain, model=without, notes=(*plain.notes, *notes))
    return replace(
        plain,
        model=model,
        form=replace(plain.form, transformed=model.transform.active),
        description=tr("REML with weak priors, together with the covariates"),
        notes=(*plain.notes, *notes, _helped(gain)),
        log_likelihood=None,
        coefficients=(),
        explanation=tr(
            "The automatic model is “{model}”, together with what it learnt from the covariates.",
            model=model.label,
        ),
        gain=gain,
    )


def to_fit(samples: Samples, damp: bool, progress: Progress) -> Samples:
    """As a likelihood takes them: with a thin edge, and non-detects that scatter as values do."""
    return interruptible(
        lambda: with_thin_edge((samples.damped if damp else samples).completed),
        progress,
        len(samples),
    )


def _candidates(samples: Samples, names: list[str]) -> Effects | None:
    """Those that tell some samples from others, all with the same weight."""
    found = (
        amount_of(name, samples.covariate(name)) for name in names if name in samples.covariates
    )
    amounts = tuple(amount for amount in found if amount)
    classes = tuple(
        Category(name, 1.0)
        for name in names
        if name not in samples.covariates and _groups(samples.factor(name))
    )
    return Effects(amounts, classes, 1.0, 1.0, 1.0) if amounts or classes else None


def _groups(classes: np.ndarray) -> bool:
    counts = np.unique(classes[classes != ""], return_counts=True)[1]
    return len(counts) > 1 and counts.max() > 1


def _learn(
    samples: Samples, plain: Fit, effects: Effects, settings: ModelSettings, progress: Progress
) -> Model | None:
    """None unless it is clearly likelier than the plain model."""
    some = interruptible(lambda: _telling(samples, effects), progress, len(samples))
    start = _start(plain.model, some)
    priors = plain.form.priors or Priors()

    def summits(transform: Transform, progress: Progress) -> tuple[Summit, Summit]:
        likelihood = EffectsLikelihood(some, start, transform, priors)
        alone = likelihood.maximize(None, stage(progress, 0, 0.3))
        lined = with_lines(effects, likelihood, alone.precision)
        _require_no_copy(likelihood, lined)
        return alone, likelihood.maximize(lined, stage(progress, 0.3, 1))

    alone, best = summits(start.transform, stage(progress, 0, 0.5))
    guessed = settings.transform == "automatic" and settings.fixed.power is None
    if guessed and start.transform.active and not start.median and _has_lines(best.model):
        # A skewed covariate makes skewed values, and a transform would then bend a straight law.
        other = summits(Transform(), stage(progress, 0.5, 0.7))[1]
        best = other if other.height > best.height - _FOR_TRANSFORM else best
    if best.model.effects is None or best.height < alone.height + _FOR_COVARIATES:
        return None
    effects = carried_on(best.model.effects, best.model, some, stage(progress, 0.7, 0.8))
    model = replace(best.model, effects=effects)
    if len(some) < len(samples):
        return _refitted(model, samples, plain, settings.seed, stage(progress, 0.8, 1))
    basis = basis_of(effects, samples, model.nugget, model.partial_sill)
    return replace(model, nugget=model.nugget + basis.left_out) if basis and model.nugget else model


def _telling(samples: Samples, effects: Effects) -> Samples:
    """Close samples show what the covariates do over short distances, and extreme ones at their ends."""
    if len(samples) <= _MOST_SAMPLES:
        return samples
    columns = [np.nan_to_num(a.score(samples.covariate(a.name))) for a in effects.amounts]
    extremes = np.unique(extreme_rows(np.column_stack([samples.values, *columns]), 1))
    seeds = pick_rows(len(samples), (_MOST_SAMPLES - len(extremes)) // _GROUP)
    groups = samples.ways.query(samples.coordinates[seeds], _GROUP)[1]
    return samples.take(np.unique(np.r_[extremes, groups.ravel()]))


def _start(plain: Model, samples: Samples) -> Model:
    """A pattern may show only once the covariates are allowed for, so a flat model gets one."""
    structures = plain.structures or (
        Structure(ROUGH, plain.nugget / 4, samples.diameter / 6),
        Structure(SMOOTH, plain.nugget / 4, samples.diameter / 3, 1.5),
    )
    nugget = plain.nugget if plain.median else max(plain.nugget, 1e-4 * plain.sill)
    return replace(plain, nugget=nugget, structures=structures, damp_wild=False, keep_peaks=False)


def _has_lines(model: Model) -> bool:
    return model.effects is not None and any(each.slope for each in model.effects.amounts)


def _require_no_copy(likelihood: EffectsLikelihood, effects: Effects) -> None:
    samples = likelihood.samples
    lines = [each.slope * samples.covariate(each.name) for each in effects.amounts if each.slope]
    if lines:
        design = np.column_stack([likelihood.design, *np.nan_to_num(lines)])
        require_residuals(design, samples)


def _refitted(model: Model, samples: Samples, plain: Fit, seed: int, progress: Progress) -> Model:
    """With the nugget and the structures from all the samples, once the effects are taken out."""
    rest = less_effects(samples, model, stage(progress, 0, 0.3))
    likelihood = Likelihood(
        rest, model.trend, True, MANY_MODELS, seed, stage(progress, 0.3, 0.3), repeats=True
    )
    form = replace(
        plain.form,
        families=tuple(structure.family for structure in model.structures),
        transformed=model.transform.active,
        fixed=replace(plain.form.fixed, power=model.transform.power),
        priors=plain.form.priors or Priors(),
    )
    found = maximize(likelihood, form, stage(progress, 0.3, 1), start=model, precision=_PRECISION)
    # Very small values are transformed with a reference, which may have moved with them.
    slopes = (each.transform.log_slope(samples.values[:1])[0] for each in (model, found.model))
    factor = float(np.exp(2 * np.subtract(*slopes)))
    return replace(
        model,
        nugget=factor * found.model.nugget,
        structures=tuple(
            replace(each, partial_sill=factor * each.partial_sill)
            for each in found.model.structures
        ),
        pass_error=found.model.pass_error,
    )


def _gain(samples: Samples, plain: Model, model: Model, progress: Progress) -> Gain | None:
    """On samples that are hidden as a map's check hides them. None if none can be predicted."""

    def krigings(model: Model, progress: Progress) -> list[Kriging]:
        # Scaling the errors takes time, and changes a prediction only after a transform.
        ready = replace(model, adaptive=model.transform.active)
        return [kriging for _, kriging in kriged_apart(samples, ready, progress)]

    pairs = zip(
        krigings(plain, stage(progress, 0, 0.3)), krigings(model, stage(progress, 0.3, 0.8))
    )
    waiting = stage(progress, 0.8, 0.8)
    found = [np.empty((0, 2))]
    for before, after in pairs:
        count = len(before.samples)
        if count > 1:
            hiding = interruptible(partial(Hiding.over_outline, before), waiting, count)
            hiding = hiding.thinned(1 + _HIDDEN * count // len(samples))
            found.append(np.column_stack([_squares(k, hiding, waiting) for k in (before, after)]))
    squares = np.vstack(found)
    squares = squares[np.isfinite(squares).all(axis=1)]
    return Gain(*np.sqrt(squares.mean(axis=0)).tolist()) if len(squares) else None


def _squares(kriging: Kriging, hiding: Hiding, progress: Progress) -> np.ndarray:
    """The squared miss of each hidden sample that is not wild. A map of medians is judged by its ratios."""
    hidden = kriging.leave_out_around(hiding.rows, hiding.radius, hiding.own_pass, progress)
    truth = kriging.samples.responses[hiding.rows]
    truth[np.isin(hiding.rows, kriging.wild)] = np.nan
    if kriging.model.median:
        return (hidden.mean - kriging.model.transform.forward(truth[:, 0])) ** 2
    columns = hidden.value[:, None] if hidden.columns is None else hidden.columns
    return np.mean((columns - truth) ** 2, axis=1)


def _helped(gain: Gain) -> Note:
    text = tr(
        "The covariates lowered the error on hidden samples by {share}.",
        share=gain.label,
    )
    return Note(text, kind="covariates_helped")


def _did_not_help() -> Note:
    text = tr(
        "The covariates did not clearly help to predict hidden samples, so the result is the same "
        "as without them."
    )
    return Note(text, kind="covariates_did_not_help")


def _idle_notes(names: tuple[str, ...]) -> list[Note]:
    text = tr(
        "Nothing can be learnt from these covariates, as the samples all have one value or each a "
        "class of its own: {names}.",
        names=", ".join(names),
    )
    return [Note(text, kind="covariates_without_variety")] if names else []
