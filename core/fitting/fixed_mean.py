"""Samples for the methods that take every covariate into the mean."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, loss
from .settings import ModelSettings


def complete_for(samples: Samples, settings: ModelSettings) -> Samples:
    """Without those that lack a term of the mean. Only the automatic model can do without one."""
    needed = samples.without(settings.may_lack([*samples.covariates, *samples.factors]))
    gaps = {name: np.isnan(column) for name, column in needed.covariates.items()}
    gaps.update({name: column == "" for name, column in needed.factors.items()})
    names = [name for name in gaps if gaps[name].any()]
    if not names:
        return samples
    lacking = np.any([gaps[name] for name in names], axis=0)
    rows = samples.ids_of(lacking)
    text = tr(
        "Skipped for having no value of “{name}”: {count}.",
        name=", ".join(names),
        count=lacking.sum(),
    )
    if np.sum(~lacking) < 2:
        raise GeostatError(text + " " + tr("Too few samples are left. Use the automatic model."))
    notes = [note for note in samples.notes if note.kind != "kept_without_covariate"]
    notes.append(loss(text, "no_covariate", lacking.mean(), rows))
    return samples.take(~lacking).changed(notes=tuple(notes))
