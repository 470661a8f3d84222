"""Comparing families, by likelihood (Oliveira 2003) and by cross-validation (Döhl 2015).

Likelihood ranks the candidates, anything more complex must win by a margin, and cross-validation
overrules a leader that clearly predicts worse.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...i18n import percent, tr
from ..data.samples import Samples
from ..errors import Note
from ..kriging.predictor import Kriging
from ..models.families import FAMILIES
from ..models.model import Model
from ..progress import Progress, silent, stage, step
from ..validation.schemes import ValidationSettings, validate
from .likelihood import Likelihood
from .maximize import maximize
from .result import Candidate, Fit
from .space import Form
from .stripes import follows_passes, pass_azimuths

#: In units of AIC, on top of its own 2 a parameter.
ANISOTROPY_MARGIN, SMOOTH_MARGIN, TRANSFORM_MARGIN = 6.0, 2.0, 10.0
_ROUGHLY = 2e-3
_HIDDEN, _NEIGHBORS, _GLOBAL_UP_TO = 1000, 24, 600


class Rivals(Sequence[Candidate]):
    """The automatic fit and then each family's. They take as long again, so wait to be asked for."""

    def __init__(self, samples: Samples, own: Fit, compare: Callable[[Progress], Fit]) -> None:
        self._samples = samples
        self._own = own
        self._compare = compare
        self._change: Callable[[Fit], Fit] = lambda fit: fit
        self._found: list[Candidate] = []

    def work_out(self, progress: Progress = silent) -> list[Candidate]:
        if not self._found:
            families = self._compare(stage(progress, 0, 0.9))
            plain = self._samples.without(self._own.model.tried)
            others = families.candidates or _validated(plain, [families], silent)
            own = _validated(self._samples, [self._own], stage(progress, 0.9, 1))
            found = [*own, *(replace(c, fit=self._alike(c.fit)) for c in others)]
            self._found = [replace(c, fit=self._change(c.fit)) for c in found]
        return self._found

    def changed(self, change: Callable[[Fit], Fit]) -> Rivals:
        """The same rivals, with each fit changed once it has been made."""
        other = Rivals(self._samples, self._own, self._compare)
        other._change = lambda fit: change(self._change(fit))
        return other

    def beside(self, own: Fit, samples: Samples) -> Rivals:
        """The same families, beside an automatic fit that has tried these samples' covariates."""
        return Rivals(samples if own.model.effects else self._samples, own, self._compare)

    def _alike(self, fit: Fit) -> Fit:
        """A rival that is taken for the map must treat the values as it did here."""
        own = self._own.model
        model = replace(
            fit.model,
            unit_metres=own.unit_metres,
            bounds=own.bounds,
            damp_wild=own.damp_wild,
            keep_peaks=own.keep_peaks,
            median=own.median and fit.model.transform.active,
            unused=own.tried,
        )
        return replace(fit, model=model)

    def __len__(self) -> int:
        return len(self.work_out())

    def __getitem__(self, index: Any) -> Any:
        return self.work_out()[index]


def candidates_of(fit: Fit, progress: Progress) -> Sequence[Candidate]:
    """`fit.candidates`, with any wait for them shown and open to Cancel."""
    found = fit.candidates
    return found.work_out(progress) if isinstance(found, Rivals) else found


def with_models(fit: Fit, change: Callable[[Model], Model]) -> Fit:
    """With its own model changed, and those of its candidates."""

    def changed(fit: Fit) -> Fit:
        return replace(fit, model=change(fit.model))

    found = fit.candidates
    if isinstance(found, Rivals):
        return replace(changed(fit), candidates=found.changed(changed))
    return replace(changed(fit), candidates=tuple(replace(c, fit=changed(c.fit)) for c in found))


def choose_by_likelihood(
    likelihood: Likelihood,
    forms: list[Form],
    try_transform: bool,
    try_nugget: bool,
    progress: Progress,
) -> Fit:
    if try_nugget:
        forms = [*forms, replace(forms[0], families=(), anisotropic=False)]
    fits = _fit_all(likelihood, forms, [], stage(progress, 0, 0.5))
    fits, notes = _without_stripes(likelihood.samples, fits)
    if try_transform:
        fits += _transformed(likelihood, fits, stage(progress, 0.5, 0.85))
    fits.sort(key=_score)
    ranked = _validated(likelihood.samples, fits, stage(progress, 0.85, 0.95))
    winner = _winner(ranked)
    final = maximize(
        likelihood,
        winner.fit.form,
        stage(progress, 0.95, 1),
        start=winner.fit.model,
        other_peaks=False,
    )
    others = [c for c in ranked if c is not winner]
    candidates = (Candidate(final, winner.validation), *others)
    return replace(
        final,
        notes=(*final.notes, *notes),
        candidates=candidates,
        explanation=_explain(candidates, winner is ranked[0]),
    )


def choose_by_validation(
    samples: Samples,
    forms: list[Form],
    fit_form: Callable[[Form, Progress], Fit],
    progress: Progress,
) -> Fit:
    """For least squares, which has no likelihood: the lowest error, isotropic unless clearly worse."""
    fits = [
        fit_form(form, step(stage(progress, 0, 0.8), i, len(forms))) for i, form in enumerate(forms)
    ]
    ranked = sorted(
        _validated(samples, fits, stage(progress, 0.8, 1)), key=lambda c: c.validation.rmse
    )
    plain = next((c for c in ranked if not c.fit.model.anisotropic), ranked[0])
    winner = ranked[0] if plain.validation.clearly_worse(ranked[0].validation) else plain
    explanation = tr(
        "Of {count} candidates, “{model}” was chosen: no other predicted hidden samples clearly "
        "better.",
        count=len(ranked),
        model=winner.fit.model.label,
    )
    others = [c for c in ranked if c is not winner]
    return replace(winner.fit, candidates=(winner, *others), explanation=explanation)


def _fit_all(
    likelihood: Likelihood, forms: list[Form], known: list[Fit], progress: Progress
) -> list[Fit]:
    fits: list[Fit] = []
    for index, form in enumerate(forms):
        fits.append(
            maximize(
                likelihood,
                form,
                step(progress, index, len(forms)),
                start=_start(form, [*known, *fits]),
                precision=_ROUGHLY,
            )
        )
    return fits


def _without_stripes(samples: Samples, fits: list[Fit]) -> tuple[list[Fit], list[Note]]:
    azimuths = pass_azimuths(samples)
    kept = [fit for fit in fits if not follows_passes(fit.model, azimuths)]
    asked_for = all(fit.form.anisotropic for fit in fits if fit.form.families)
    if len(kept) == len(fits) or asked_for:
        return fits, []
    text = tr(
        "The samples lie along passes, and a pattern stretched the same way was taken for a trace "
        "of the machine and not used. Set the anisotropy to geometric if it is real."
    )
    return kept, [] if min(fits, key=_score) in kept else [
        Note(text, kind="anisotropy_along_passes", remedy={"anisotropy": "geometric"})
    ]


def _start(form: Form, fits: list[Fit]) -> Model | None:
    """The latest fit of the same family, turned as the latest anisotropic fit is."""
    alike = [fit.model for fit in fits if fit.form.families == form.families]
    turned = [fit.model.structures[0] for fit in fits if fit.model.anisotropic]
    if not alike or not form.anisotropic or not turned:
        return next((model for model in alike if not model.anisotropic), None)
    azimuth, ratio = turned[-1].azimuth, turned[-1].ratio
    structures = tuple(
        replace(s, azimuth=azimuth, ratio=ratio, scale=s.scale * np.sqrt(ratio / s.ratio))
        for s in alike[-1].structures
    )
    return replace(alike[-1], structures=structures)


def _transformed(likelihood: Likelihood, fits: list[Fit], progress: Progress) -> list[Fit]:
    """The same forms on the log scale, if the best of them gains enough there."""
    best = min(fits, key=_score)

    def logged(fit: Fit) -> Form:
        return replace(fit.form, transformed=True, fixed=replace(fit.form.fixed, power=0.0))

    trial = _fit_all(likelihood, [logged(best)], [best], stage(progress, 0, 0.1))
    if _score(trial[0]) > _score(best):
        return trial
    forms = [logged(fit) for fit in fits if fit is not best]
    return trial + _fit_all(likelihood, forms, fits, stage(progress, 0.1, 1))


def _score(fit: Fit) -> float:
    model = fit.model
    smooth = any(FAMILIES[structure.family].smooth for structure in model.structures)
    return (
        (fit.aic or 0.0)
        + ANISOTROPY_MARGIN * model.anisotropic
        + SMOOTH_MARGIN * smooth
        + TRANSFORM_MARGIN * model.transform.active
    )


def _validated(samples: Samples, fits: Sequence[Fit], progress: Progress) -> list[Candidate]:
    neighbors = 0 if len(samples) <= _GLOBAL_UP_TO else _NEIGHBORS
    settings = ValidationSettings(limit=_HIDDEN)
    candidates = []
    for index, fit in enumerate(fits):
        part = step(progress, index, len(fits))
        predictor = Kriging(samples, fit.model, neighbors, part)
        candidates.append(Candidate(fit, validate(predictor, settings, part)))
    return candidates


def _winner(ranked: list[Candidate]) -> Candidate:
    """The leader, unless it is overruled; then the likeliest that stands and predicts better."""
    leader = ranked[0]
    if not _overruled(leader, ranked):
        return leader
    better = [c for c in ranked if c.validation.rmse < leader.validation.rmse]
    return next((c for c in better if not _overruled(c, ranked)), better[0])


def _overruled(candidate: Candidate, ranked: list[Candidate]) -> bool:
    """A transform must also not predict worse than the likeliest model without one."""
    plain = next((c for c in ranked if not c.fit.model.transform.active), None)
    # Parameters were fitted to the hidden samples too, which flatters a model with more of them.
    peers = [c for c in ranked if c.fit.parameters <= candidate.fit.parameters]
    best = min(peers, key=lambda c: c.validation.rmse)
    if candidate is best:
        return False
    if (
        candidate.fit.model.transform.active
        and plain
        and candidate.validation.rmse > 1.01 * plain.validation.rmse
    ):
        return True
    return candidate.validation.clearly_worse(best.validation)


def _explain(candidates: Sequence[Candidate], led: bool) -> str:
    winner = candidates[0]
    count, model = len(candidates), winner.fit.model.label
    if not winner.fit.model.structures:
        return tr(
            "Of {count} candidates, none with spatial dependence described the samples clearly "
            "better than pure noise, so the pure nugget was chosen.",
            count=count,
        )
    if not led:
        likeliest = min(candidates, key=lambda c: _score(c.fit))
        return tr(
            "Of {count} candidates, “{model}” was chosen: “{other}” is likelier, but its error on "
            "hidden samples was {share} larger.",
            count=count,
            model=model,
            other=likeliest.fit.model.label,
            share=percent(likeliest.validation.rmse / winner.validation.rmse - 1),
        )
    likeliest = min(candidates, key=lambda c: c.fit.aic or 0.0)
    if likeliest is not winner:
        return tr(
            "Of {count} candidates, “{model}” was chosen: the evidence for “{other}” was too thin "
            "to give up the simpler model.",
            count=count,
            model=model,
            other=likeliest.fit.model.label,
        )
    return tr(
        "Of {count} candidates, “{model}” was chosen: it describes the samples best for its number "
        "of parameters, and no other predicted hidden samples clearly better.",
        count=count,
        model=model,
    )
