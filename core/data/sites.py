"""Places to predict at, and how users know the rows that they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, Note

Self = TypeVar("Self", bound="Sites")


@dataclass(frozen=True, eq=False)
class Sites:
    """Places to predict at.

    Parameters
    ----------
    xy
        An array with rows of x and y.
    covariates, factors
        Columns by name: numbers with NaN where missing, and classes with empty text.

    Examples
    --------
    >>> from geostatistics import core
    >>> import numpy as np
    >>> len(core.Sites(np.zeros((2, 2)), {"elev": np.array([7.9, 6.4])}))
    2
    """

    xy: np.ndarray
    covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    factors: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.xy)

    def covariate(self, name: str) -> np.ndarray:
        return _column(self.covariates, name)

    def factor(self, name: str) -> np.ndarray:
        return _column(self.factors, name)

    def take(self: Self, index: np.ndarray | slice) -> Self:
        return replace(
            self,
            xy=self.xy[index],
            covariates={name: values[index] for name, values in self.covariates.items()},
            factors={name: values[index] for name, values in self.factors.items()},
        )


@dataclass(frozen=True, eq=False)
class Origin:
    """How users know the input rows: by their ids, and by their coordinates before any projection."""

    ids: np.ndarray | None = None
    xy: np.ndarray | None = None
    #: They are not rows of the main layer, so findings must not offer their ids as such.
    foreign: bool = False

    def ids_of(self, rows: np.ndarray) -> tuple[int, ...]:
        """Of the rows at these positions. The points of a multipoint share one."""
        if self.foreign:
            return ()
        ids = rows + 1 if self.ids is None else self.ids[rows]
        return tuple(np.unique(ids).tolist())

    def renumbered(self, note: Note) -> Note:
        """A finding whose rows count from 1, with their ids in their place."""
        if not note.rows:
            return note
        ids = self.ids_of(np.array(note.rows) - 1)
        remedy = {**note.remedy, "exclude": ids} if "exclude" in note.remedy else note.remedy
        return replace(note, rows=ids, remedy=remedy)


def lacking_term(name: str) -> GeostatError:
    return GeostatError(
        tr(
            "The model's mean uses “{name}”, which is not given here. Supply it as a field "
            "or a layer of that name, or use a model without it.",
            name=name,
        )
    )


def _column(columns: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    if name not in columns:
        raise lacking_term(name)
    return columns[name]
