"""The form of a model, and the unit-free coordinates in which its geometry is searched."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import Note, warning
from ..models.families import FAMILIES
from ..models.model import Model, Structure
from .priors import Priors
from .settings import Fixed, parameter_label

MAX_RATIO = 20.0
_MAX_REACH = 10.0
Position = dict[str, float]


@dataclass(frozen=True)
class Form:
    """What is fitted. No families is a pure nugget; `transformed` is Box-Cox, the log included."""

    families: tuple[str, ...] = ()
    anisotropic: bool = False
    transformed: bool = False
    fixed: Fixed = Fixed()
    shift: float = 0.0
    #: Whether part of the nugget is shared along the samples' passes.
    passes: bool = False
    priors: Priors | None = None


class Geometry:
    """Scales, shapes and the anisotropy that the structures share.

    A scale is searched as ln(mean practical range ÷ diameter), so that a position means much the
    same in every family. Anisotropy is (ln ratio · cos 2θ, ln ratio · sin 2θ), with isotropy an
    ordinary point in the middle.
    """

    def __init__(self, form: Form, samples: Samples) -> None:
        self._form, self._diameter = form, samples.diameter
        self._shortest = float(np.log(samples.spacing / samples.diameter))
        self._reach: dict[int, float] = {}
        self.bounds: dict[str, tuple[float, float]] = {}
        fixed, widest = form.fixed, float(np.log(MAX_RATIO))
        for index, name in enumerate(form.families):
            family = FAMILIES[name]
            if family.has_sill and (index or fixed.scale is None):
                self._reach[index] = family.practical_range(fixed.shape or family.typical_shape)
                self.bounds[f"scale{index}"] = (self._shortest - 1.5, float(np.log(_MAX_REACH)))
            if family.max_shape and fixed.shape is None:
                low, high = np.log(family.shape_span)
                self.bounds[f"shape{index}"] = (low, high)
        if form.anisotropic and form.families:
            if fixed.ratio is None and fixed.azimuth is None:
                self.bounds.update(cosine=(-widest, widest), sine=(-widest, widest))
            elif fixed.ratio is None:
                self.bounds["ratio"] = (0.0, widest)
            elif fixed.azimuth is None and fixed.ratio > 1:
                self.bounds["azimuth"] = (-4 * np.pi, 4 * np.pi)

    def structures(self, position: Position) -> list[Structure]:
        """Each with a partial sill of one."""
        fixed, structures = self._form.fixed, []
        azimuth, ratio = self._anisotropy(position)
        for index, name in enumerate(self._form.families):
            scale, shape = (None if index else fixed.scale) or 1.0, None
            if index in self._reach:
                mean_range = np.exp(position[f"scale{index}"]) * self._diameter
                scale = float(mean_range * np.sqrt(ratio) / self._reach[index])
            if FAMILIES[name].max_shape:
                high = FAMILIES[name].shape_span[1]
                shape = fixed.shape or min(float(np.exp(position[f"shape{index}"])), high)
            structures.append(Structure(name, 1.0, scale, shape, azimuth, ratio))
        return structures

    def position(self, model: Model) -> Position:
        """Where a fitted model of any family lies, to start a related fit from."""
        position = self.starts(1)[0]
        for index, structure in enumerate(model.structures):
            if index in self._reach and structure.has_sill:
                alike = (
                    structure.family == self._form.families[index]
                    and self._form.fixed.shape is None
                )
                reach = structure.scale * self._reach[index] if alike else structure.practical_range
                position[f"scale{index}"] = np.log(
                    reach / np.sqrt(structure.ratio) / self._diameter
                )
            if structure.shape:
                position[f"shape{index}"] = np.log(structure.shape)
        if model.anisotropic:
            size = np.log(model.structures[0].ratio)
            angle = np.radians(2 * model.structures[0].azimuth)
            position.update(cosine=size * np.cos(angle), sine=size * np.sin(angle))
            position.update(ratio=size, azimuth=angle)
        return {name: float(np.clip(position[name], *span)) for name, span in self.bounds.items()}

    def starts(self, count: int) -> list[Position]:
        """Isotropic positions with `count` ranges, from the spacing to beyond the diameter."""
        base = dict.fromkeys(self.bounds, 0.0)
        ranges = np.linspace(self._shortest + 0.4, 0.4, max(count, len(self._reach)))
        names = [f"scale{index}" for index in self._reach]
        starts = [{**base, **dict(zip(names, some))} for some in combinations(ranges, len(names))]
        if "azimuth" in base:
            return [{**start, "azimuth": a * np.pi / 2} for start in starts for a in range(4)]
        if "cosine" in base and self._form.fixed.scale is not None:
            # With the major axis held, isotropy is a kink that a search would never leave.
            return [
                {**start, "cosine": np.cos(a) / 2, "sine": np.sin(a) / 2}
                for start in starts
                for a in np.arange(8) * np.pi / 4
            ]
        return starts

    def at_longest(self, model: Model) -> bool:
        """Whether the first scale is as long as the search allows."""
        return bool(self.position(model).get("scale0", 0.0) > np.log(_MAX_REACH) - 1e-2)

    def bound_notes(self, position: Position) -> list[Note]:
        notes = []
        for name, (low, high) in self.bounds.items():
            at_low, at_high = position[name] < low + 1e-3, position[name] > high - 1e-3
            if name.startswith("scale") and at_high:
                text = tr(
                    "The variogram does not level off within the sampled area, so the scale "
                    "stopped at its limit and the sill is not identified. The map is still "
                    "usable; a linear trend may describe the data better."
                )
                notes.append(warning(text, "no_sill"))
            elif name.startswith(("scale", "shape")) and (at_low or at_high):
                notes.append(at_limit(name[:5]))
        if self._form.fixed.ratio is None and self._anisotropy(position)[1] > 0.999 * MAX_RATIO:
            notes.append(at_limit("ratio"))
        return notes

    def _anisotropy(self, position: Position) -> tuple[float, float]:
        fixed = self._form.fixed
        if not self._form.anisotropic:
            return 0.0, 1.0
        if "cosine" in position:
            size = min(np.hypot(position["cosine"], position["sine"]), np.log(MAX_RATIO))
            angle = np.arctan2(position["sine"], position["cosine"])
        else:
            size, angle = position.get("ratio", 0.0), position.get("azimuth", 0.0)
        azimuth = float(np.degrees(angle) / 2) if fixed.azimuth is None else fixed.azimuth
        return azimuth % 180, fixed.ratio or float(np.exp(size))


def at_limit(parameter: str) -> Note:
    return warning(
        tr(
            "“{name}” stopped at a limit of the search, so the data do not determine it. Hold it "
            "fixed or choose a simpler model.",
            name=parameter_label(parameter),
        ),
        "parameter_at_limit",
    )


def not_converged() -> Note:
    return warning(
        tr(
            "The fit did not converge. Check the curve against the variogram, and try another "
            "family or hold a parameter fixed."
        ),
        "not_converged",
    )
