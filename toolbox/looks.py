"""How a result is to be coloured. `ramp` is a name in core's colours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Union

import numpy as np


@dataclass(frozen=True)
class Stretched:
    """A raster, from `low` to `high`."""

    low: float
    high: float
    ramp: str = "prediction"


@dataclass(frozen=True)
class Graduated:
    """Points or polygons, in classes between `edges`."""

    field: str
    edges: list[float]
    ramp: str = "prediction"


@dataclass(frozen=True)
class Labelled:
    """A colour and a label for each value of a field, or of a raster where that is empty."""

    field: str
    labels: Mapping[Any, str]
    ramp: str = "prediction"


@dataclass(frozen=True)
class WhitePoints:
    """For places, to be seen over a map."""


Look = Union[Stretched, Graduated, Labelled, WhitePoints]


def by_quantiles(field: str, values: np.ndarray, classes: int = 5) -> Graduated:
    known = values[np.isfinite(values)]
    shares = np.linspace(0, 1, classes + 1)
    edges = np.unique(np.quantile(known, shares)).tolist() if len(known) else [0.0]
    return Graduated(field, edges * 2 if len(edges) == 1 else edges)


def about_zero(field: str, residuals: np.ndarray) -> Graduated:
    """Five classes, even about zero."""
    edges = np.quantile(np.abs(residuals), [0.4, 0.85, 1]).tolist()
    return Graduated(field, [-edge for edge in reversed(edges)] + edges, "residual")
