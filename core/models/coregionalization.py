"""The linear model of coregionalisation: a matrix of sills between variables for each structure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, require_between
from .effects import Effects
from .transform import Transform

Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Variable:
    """A secondary variable in a `Coregionalization`.

    Parameters
    ----------
    name, transform
        Its field, and its own scale.
    mean
        Where it is known, on that scale, cokriging is simple.
    effects
        What it has learnt from the covariates, as in `Model`.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.Variable("zinc", core.Transform(0.0)).transform.label
    'log'
    """

    name: str
    transform: Transform = Transform()
    mean: float | None = None
    effects: Effects | None = None

    def __post_init__(self) -> None:
        require_between("mean", self.mean, -1e300)


@dataclass(frozen=True)
class Coregionalization:
    """How variables vary together. Row and column 0 of each matrix are the primary variable.

    Parameters
    ----------
    secondary
        A `Variable` for each of the others.
    nugget, partial_sills
        The nugget's matrix, and one for each of the model's structures.

    Examples
    --------
    >>> from geostatistics import core
    >>> sills = ((1.0, 0.8), (0.8, 1.0))
    >>> joint = core.Coregionalization((core.Variable("elev"),), ((0, 0), (0, 0)), (sills,))
    >>> float(joint.total[0, 1])
    0.8
    """

    secondary: tuple[Variable, ...]
    nugget: Matrix
    partial_sills: tuple[Matrix, ...]

    def __post_init__(self) -> None:
        size = 1 + len(self.secondary)
        object.__setattr__(self, "nugget", _valid(self.nugget, size, "nugget"))
        matrices = tuple(_valid(matrix, size, "partial_sills") for matrix in self.partial_sills)
        object.__setattr__(self, "partial_sills", matrices)
        if not (np.diag(self.total) > 0).all():
            raise GeostatError(
                tr("The model has no variance. Give it a “nugget” or a “partial_sill” above zero.")
            )

    @property
    def total(self) -> np.ndarray:
        return np.sum([self.nugget, *self.partial_sills], axis=0)

    def among(self, kept: list[int]) -> Coregionalization:
        """With only these of the secondary variables."""
        variables = [0, *(index + 1 for index in kept)]
        corner = np.ix_(variables, variables)
        matrices = (self.nugget, *self.partial_sills)
        nugget, *sills = (np.array(matrix)[corner].tolist() for matrix in matrices)
        return Coregionalization(tuple(self.secondary[i] for i in kept), nugget, tuple(sills))


def _valid(rows: Matrix, size: int, key: str) -> Matrix:
    if len(rows) == size and all(len(row) == size for row in rows):
        matrix = np.array(rows, float)
        spread = np.sqrt(np.abs(np.diag(matrix)))
        with np.errstate(all="ignore"):
            scaled = np.where(matrix == 0, 0, matrix / np.outer(spread, spread))
        if (
            np.isfinite(scaled).all()
            and np.allclose(scaled, scaled.T, atol=1e-9)
            and np.linalg.eigvalsh(scaled)[0] > -1e-9
        ):
            return tuple(map(tuple, matrix.tolist()))
    raise GeostatError(
        tr(
            "“{key}” in “coregionalization” must be symmetric, {size} by {size} and positive "
            "semidefinite. Reduce the cross terms, or fit again.",
            key=key,
            size=size,
        )
    )
