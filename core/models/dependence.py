"""How strong spatial dependence is: Cambardella et al. (1994), and Seidel and Oliveira's index."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import phrase
from .families import FAMILIES
from .model import Model, Structure

WEAK, MODERATE, STRONG = phrase("weak"), phrase("moderate"), phrase("strong")


@dataclass(frozen=True)
class DependenceIndex:
    value: float
    strength: str


def cambardella_class(model: Model) -> str:
    share = model.nugget / model.sill
    return STRONG if share <= 0.25 else MODERATE if share <= 0.75 else WEAK


def dependence_index(
    nugget: float, structures: Sequence[Structure], diameter: float
) -> DependenceIndex:
    """Σ FM · partial sill / sill · min(1, range / half the diameter) · 100, for models with a sill."""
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
