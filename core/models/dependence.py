"""How strong spatial dependence is: Cambardella et al. (1994), and Seidel and Oliveira's index."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase
from .families import FAMILIES
from .model import Model, Structure

WEAK, MODERATE, STRONG = phrase("weak"), phrase("moderate"), phrase("strong")
#: A smaller share of the sill at unsampled short distances leaves the nugget as it was fitted.
_STEEP = 0.1


@dataclass(frozen=True)
class DependenceIndex:
    value: float
    strength: str


@dataclass(frozen=True)
class Dependence:
    """Of a model with a sill, judged within the distances that were sampled."""

    nugget_share: float
    strength: str
    index: DependenceIndex
    reaches_sill: bool
    #: Whether a rise at shorter distances than were sampled has been counted as nugget.
    is_steep: bool
    #: Whether it has a family other than the three that the index was made for.
    is_extended: bool


def dependence_of(model: Model, spacing: float, diameter: float) -> Dependence:
    """For samples that are usually `spacing` from their neighbours, and at most the `diameter` apart."""
    unseen = [_before_the_samples(each, spacing) for each in model.structures]
    far = _within(model.structures, diameter)
    reached = sum(each.partial_sill for each in far)
    is_steep = sum(unseen) > _STEEP * (model.nugget + reached)
    nugget = model.nugget
    structures = model.structures
    if is_steep:
        nugget += sum(unseen)
        structures = tuple(
            replace(each, partial_sill=each.partial_sill * max(0, 1 - part / seen.partial_sill))
            if part
            else each
            for each, seen, part in zip(structures, far, unseen)
        )
    seen = Model(nugget, _within(structures, diameter))
    return Dependence(
        seen.nugget / seen.sill,
        cambardella_class(seen),
        dependence_index(nugget, structures, diameter),
        model.reach <= diameter / 2,
        is_steep,
        any(not FAMILIES[each.family].dependence for each in model.structures if each.partial_sill),
    )


def _before_the_samples(structure: Structure, spacing: float) -> float:
    """Where the line through its values at one and two spacings meets the axis: a nugget, to the samples."""
    lags = np.array([spacing, 2 * spacing]) * np.sqrt(structure.ratio) / structure.scale
    first, second = structure.partial_sill * (1 - structure.correlation(lags))
    return float(max(0, 2 * first - second))


def _within(structures: Sequence[Structure], diameter: float) -> tuple[Structure, ...]:
    """Each with only the part of its sill that it reaches within half the diameter.

    Beyond that distance there are too few pairs to tell where a variogram goes.
    """
    seen = []
    for each in structures:
        distance = min(diameter / 2 * np.sqrt(each.ratio), each.practical_range)
        there, at_range = 1 - each.correlation(
            np.array([distance, each.practical_range]) / each.scale
        )
        seen.append(replace(each, partial_sill=float(each.partial_sill * there / at_range)))
    return tuple(seen)


def cambardella_class(model: Model) -> str:
    share = model.nugget / model.sill
    return STRONG if share <= 0.25 else MODERATE if share <= 0.75 else WEAK


def dependence_index(
    nugget: float, structures: Sequence[Structure], diameter: float
) -> DependenceIndex:
    """Σ FM · partial sill / sill · min(1, range / half the diameter) · 100, for models with a sill."""
    structures = _within(structures, diameter)
    partial_sill = sum(structure.partial_sill for structure in structures)
    if not partial_sill:
        return DependenceIndex(0.0, WEAK)
    value = weak = strong = 0.0
    for structure in structures:
        factor, low, high = FAMILIES[structure.family].dependence or _extended(structure)
        reach = min(1.0, structure.practical_range / np.sqrt(structure.ratio) / (diameter / 2))
        value += 100 * factor * reach * structure.partial_sill / (nugget + partial_sill)
        weak += low * structure.partial_sill / partial_sill
        strong += high * structure.partial_sill / partial_sill
    return DependenceIndex(
        float(value), WEAK if value <= weak else STRONG if value > strong else MODERATE
    )


def power_index(model: Model, distance: float = 1.0) -> DependenceIndex:
    """Barbosa et al. (2017), for γ = C₀ + αh^β: β / (β + 1) · α / (C₀ + α) · 100, with h in `distance`s."""
    (structure,) = model.structures
    shape = structure.shape or 1.0
    rise = structure.partial_sill * (distance / structure.scale) ** shape
    share = rise / (model.nugget + rise) if rise else 0.0
    strength = WEAK if share <= 0.25 else STRONG if share > 0.75 else MODERATE
    return DependenceIndex(100 * shape / (shape + 1) * share, strength)


def _extended(structure: Structure) -> tuple[float, float, float]:
    """The published factors are the mean correlation within the range; limits are in proportion."""
    u = (np.arange(1000) + 0.5) / 1000 * structure.practical_range / structure.scale
    factor = float(structure.correlation(u).mean())
    return factor, 18.5 * factor, 40 * factor
