"""Changing a model by hand, in the terms that users see."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import require_between
from .families import FAMILIES
from .model import Model, Structure


def parameter_values(model: Model) -> dict[str, float]:
    """Sill and practical `range` are those of all structures together; the rest is the first's."""
    values = {"nugget": model.nugget}
    if model.structures:
        first = model.structures[0]
        values.update(partial_sill=model.partial_sill, ratio=first.ratio, azimuth=first.azimuth)
        if model.has_sill:
            values["range"] = model.reach or first.practical_range
        if first.shape is not None:
            values["shape"] = first.shape
    return values


def edited(model: Model, **changes: float) -> Model:
    """The structures keep their proportions, and a new shape keeps the range.

    The errors are then the model's own: scaling them to the samples' would undo a new sill.
    """
    before = parameter_values(model)
    values = {**before, **changes}
    require_between("range", values.get("range"), 0, strict=True)
    structures = []
    for index, old in enumerate(model.structures):
        share = old.partial_sill / model.partial_sill if model.partial_sill else float(not index)
        new = replace(
            old,
            partial_sill=share * values["partial_sill"],
            shape=old.shape if index else values.get("shape"),
            azimuth=changes.get("azimuth", old.azimuth),
            ratio=changes.get("ratio", old.ratio),
        )
        if "range" in values:
            reach = old.practical_range * (values["range"] / before["range"])
            new = replace(new, scale=new.scale * (reach / new.practical_range))
        structures.append(new)
    return _with(model, values["nugget"], tuple(structures))


def _with(model: Model, nugget: float, structures: tuple[Structure, ...]) -> Model:
    return replace(
        model,
        nugget=nugget,
        structures=structures,
        coregionalization=None,
        adaptive=False,
        polygons=(),
    )


def with_family(model: Model, family: str, fallback_range: float) -> Model:
    """A curve of another family that rises about as far and as high.

    Any covariates are then taken into the mean, as under every model that the user chooses.
    """
    model = replace(model, effects=None, unused=())
    reach = model.reach if model.has_sill and model.partial_sill else fallback_range
    height = float(model.gamma(np.array([reach]))[0]) if not model.has_sill else model.sill
    if family == "nugget":
        return _with(model, height, ())
    nugget = model.nugget if model.partial_sill else height / 2
    definition, old = FAMILIES[family], model.structures[:1]
    shape = definition.typical_shape if definition.max_shape else None
    turn = (old[0].azimuth, old[0].ratio) if old else (0.0, 1.0)
    if definition.has_sill:
        structure = Structure(
            family, height - nugget, reach / definition.practical_range(shape or 1.0), shape, *turn
        )
    else:
        structure = Structure(family, (height - nugget) / reach, 1.0, shape, *turn)
    return _with(model, nugget, (structure,))
