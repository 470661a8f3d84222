"""Changing a model by hand, in the terms that users see. Only the first structure is edited."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import require_between
from .families import FAMILIES
from .model import Model, Structure


def parameter_values(model: Model) -> dict[str, float]:
    """`range` is the practical range."""
    values = {"nugget": model.nugget}
    if model.structures:
        first = model.structures[0]
        values.update(partial_sill=first.partial_sill, ratio=first.ratio, azimuth=first.azimuth)
        if first.has_sill:
            values["range"] = first.practical_range
        if first.shape is not None:
            values["shape"] = first.shape
    return values


def edited(model: Model, **changes: float) -> Model:
    """A new shape keeps the practical range."""
    values = {**parameter_values(model), **changes}
    nugget, reach, structures = values.pop("nugget"), values.pop("range", None), model.structures
    require_between("range", reach, 0, strict=True)
    if structures:
        first = Structure(structures[0].family, **values)
        structures = (
            replace(first, scale=reach / first.practical_range if reach else structures[0].scale),
            *structures[1:],
        )
    return replace(model, nugget=nugget, structures=structures, coregionalization=None)


def with_family(model: Model, family: str, fallback_range: float) -> Model:
    """A curve of another family that rises about as far and as high."""
    reach = model.practical_range if model.has_sill and model.partial_sill else fallback_range
    height = float(model.gamma(np.array([reach]))[0]) if not model.has_sill else model.sill
    if family == "nugget":
        return replace(model, nugget=height, structures=(), coregionalization=None)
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
    return replace(model, nugget=nugget, structures=(structure,), coregionalization=None)
