"""The design matrix of a kriging system: every variable's mean, and then every learnt effect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.samples import Samples
from ..data.sites import Sites
from ..models.basis import Basis, Columns
from ..models.effects import Effects
from ..models.trend import Design

#: Beside its neighbours, a sample has about its nugget and this share of the partial sill to itself.
_OWN_SHARE = 0.05


def basis_of(
    effects: Effects | None, samples: Samples, nugget: float, partial_sill: float
) -> Basis | None:
    """None for a variable that has learnt nothing from covariates."""
    return Basis(effects, samples, nugget + _OWN_SHARE * partial_sill) if effects else None


class Terms:
    """From a design and perhaps a basis for each variable. The last `learnt` columns are random."""

    def __init__(self, designs: Sequence[Design], bases: Sequence[Basis | None]) -> None:
        self._designs = designs
        self.bases = bases
        widths = [len(design.names) for design in designs]
        widths += [basis.width if basis else 0 for basis in bases]
        self._starts = np.cumsum([0, *widths]).tolist()
        self.width = self._starts[-1]
        self.learnt = sum(widths[len(designs) :])
        #: The column of each variable's level.
        self.intercepts = tuple(self._starts[i] for i in range(len(designs)) if widths[i])

    def of_effects(self, variable: int) -> slice:
        """The columns of a variable's learnt effects."""
        index = len(self._designs) + variable
        return slice(*self._starts[index : index + 2])

    def at(self, sites: Sites, variable: int = 0) -> Columns:
        """A row holds NaN where the mean lacks a covariate or a sampled class."""
        own = self._designs[variable].matrix(sites)
        basis = self.bases[variable]
        matrix = own
        if own.shape[1] < self.width:
            matrix = np.zeros((len(sites), self.width))
            matrix[:, slice(*self._starts[variable : variable + 2])] = own
        if basis is None:
            nothing = np.broadcast_to(0.0, len(sites))
            return Columns(matrix, nothing, nothing)
        learnt = basis.at(sites, matrix[:, self.of_effects(variable)])
        return Columns(matrix, learnt.loose, learnt.doubt)
