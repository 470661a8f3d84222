"""Cokriging as a method: the checks of the secondary variables, and the joint fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.space import REGION
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.joint import MAX_SECONDARY, fit_coregionalization
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.cokriging import Secondary
from ..progress import Progress, stage, step
from ..threads import interruptible
from .methods import Kriged
from .non_detects import with_estimates
from .plan import Plan
from .regions import pooled, with_regions, without_regions
from .value_notes import wild_notes


def with_secondary(plan: Plan, variables: Sequence[Secondary], means: Sequence[float]) -> Plan:
    """The plan for cokriging with these."""
    if not 1 <= len(variables) <= MAX_SECONDARY:
        raise GeostatError(
            tr(
                "Give from 1 to {limit} secondary variables, as fields or rasters. There are "
                "{count}.",
                limit=MAX_SECONDARY,
                count=len(variables),
            )
        )
    return replace(plan, secondary=tuple(variables), means=tuple(means))


def cokriged(samples: Samples, settings: ModelSettings, plan: Plan, progress: Progress) -> Kriged:
    """One joint model serves all the regions. Each variable's non-detects are estimated alone."""
    means = plan.means
    if (means or settings.mean is not None) and (
        len(means) != len(plan.secondary) or settings.mean is None
    ):
        raise GeostatError(
            tr("Simple cokriging needs the known mean of every variable. Give them all, or none.")
        )
    notes = interruptible(lambda: check_secondary(samples, plan.secondary), progress)
    variables = []
    for index, variable in enumerate(plan.secondary):
        part = step(stage(progress, 0, 0.05), index, len(plan.secondary))
        placed = variable.samples.changed(space=samples.space)
        if not placed.members:
            raise _apart(variable)
        own = with_estimates(placed, part)
        variables.append(replace(variable, samples=own))
    together = pooled(samples, settings)
    if settings.model is not None:
        settings = replace(settings, model=replace(settings.model, polygons=()))
    start = fit_model(together, settings, stage(progress, 0.05, 0.25))
    if settings.model is not None:
        # Its notes must not tell of the factor of the regions.
        start = replace(start, notes=fit_model(samples, settings).notes)
    if start.model.coregionalization is not None:
        fit, variables = _given(start, variables, means, notes)
    else:
        if start.method == "given":
            text = tr(
                "The given model has no secondary variables, so it served as the start of a joint "
                "fit."
            )
            notes.append(Note(text, kind="model_as_start"))
        others = [_beside(together, variable) for variable in variables]
        rest = stage(progress, 0.25, 1)
        fit = fit_coregionalization(together, others, start, rest, means=means).fit
        fit = replace(fit, gain=start.gain)
        notes += [note for note in start.notes if note.kind.startswith("covariates_")]
    for variable in variables:
        if not variable.collocated:
            notes += wild_notes(variable.samples, fit.model.damp_wild)
    fit = replace(without_regions(fit), notes=distinct(notes, fit.notes))
    return Kriged(fit, plan.neighbors, tuple(variables), without_regions(start))


def _beside(together: Samples, variable: Secondary) -> Secondary:
    """A variable's samples on the ground that the primary's are fitted on."""
    own = variable.samples.changed(space=together.space)
    inside = np.isin(own.regions, list(together.members))
    if not inside.any():
        raise _apart(variable)
    own = own if inside.all() else own.take(inside)
    return replace(variable, samples=with_regions(own) if REGION in together.factors else own)


def _apart(variable: Secondary) -> GeostatError:
    return GeostatError(
        tr(
            "“{name}” and the points do not overlap. Check that each layer has its true CRS.",
            name=variable.name,
        )
    )


def check_secondary(samples: Samples, variables: Sequence[Secondary]) -> list[Note]:
    notes = []
    probe = samples.xy[:: 1 + len(samples) // 1000]
    for variable in variables:
        if variable.samples.tree.query(probe)[0].min() > np.ptp(samples.hull, axis=0).sum():
            raise _apart(variable)
        notes += [
            replace(note, text=f"{variable.name}: {note.text}")
            for note in variable.samples.notes
            if note not in samples.notes
        ]
    return notes


def _given(
    fit: Fit, variables: list[Secondary], means: Sequence[float], notes: list[Note]
) -> tuple[Fit, list[Secondary]]:
    """Match the variables to the model's by name, or failing that by order."""
    joint = fit.model.coregionalization
    if joint is None or len(joint.secondary) != len(variables):
        return fit, variables
    known = [variable.name for variable in joint.secondary]
    names = [variable.name for variable in variables]
    order = list(range(len(variables)))
    if sorted(known) == sorted(names) and len(set(names)) == len(names):
        order = [names.index(name) for name in known]
    elif known != names:
        text = tr(
            "The model's secondary variables ({known}) were taken, in order, to be {given}.",
            known=", ".join(known),
            given=", ".join(names),
        )
        notes.append(warning(text, "secondary_matched_by_order"))
    if means:
        joint = replace(
            joint,
            secondary=tuple(replace(v, mean=means[i]) for v, i in zip(joint.secondary, order)),
        )
    model = replace(fit.model, coregionalization=joint)
    return replace(fit, model=model), [variables[i] for i in order]
