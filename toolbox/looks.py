"""How a result is to be coloured. `ramp` is a name in core's colours."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union

import numpy as np

from ..core.colors import ramp_colors
from ..core.mapping.scale import Scale, round_scale


@dataclass(frozen=True)
class Stretched:
    """A raster in blended colours; or with `field`, points in the colours of such a raster."""

    scale: Scale
    ramp: str = "viridis"
    field: str = ""
    #: Of points: whether they show their “name” and “result”, and the limit that some “exceeds”.
    is_labelled: bool = False
    limit: str = ""


@dataclass(frozen=True)
class Graduated:
    """Points or polygons, in classes between `edges`."""

    field: str
    edges: list[float]
    ramp: str = "viridis"
    outlined: bool = True


@dataclass(frozen=True)
class Labelled:
    """A colour and a label for each value of a field, or of a raster where that is empty."""

    field: str
    labels: Mapping[Any, str]
    ramp: str = "viridis"
    #: These take the place of the ramp.
    colors: Sequence[str] = ()
    outlined: bool = True
    #: Of points: for the values that point up or down, that way in degrees; and a field to label them with.
    arrows: Mapping[Any, float] = dataclasses.field(default_factory=dict)
    label: str = ""

    @property
    def palette(self) -> list[str]:
        return list(self.colors) or ramp_colors(self.ramp, len(self.labels))


@dataclass(frozen=True)
class Contours:
    """Thin lines, labelled with `field`."""

    field: str
    #: The amount of the line that “is_limit”, if there is one.
    limit: str = ""


@dataclass(frozen=True)
class WhitePoints:
    """For places, to be seen over a map."""

    #: The field to label them with.
    label: str = ""


@dataclass(frozen=True)
class Outline:
    """Polygons that hide nothing."""


Look = Union[Stretched, Graduated, Labelled, Contours, WhitePoints, Outline]


def look_text(look: Look) -> str:
    """Of a raster, for its metadata, so that it has these colours wherever it was made."""
    if isinstance(look, Stretched):
        return json.dumps({**vars(look.scale), "ramp": look.ramp})
    if isinstance(look, Labelled):
        classes = zip(map(float, look.labels), look.labels.values(), look.palette)
        return json.dumps({"classes": list(classes)})
    return ""


def stored_look(text: str) -> Stretched | Labelled | None:
    """None for a raster that has none, or a damaged one."""
    try:
        data = json.loads(text)
        if "classes" in data:
            labels = {int(code): str(label) for code, label, _ in data["classes"]}
            colors = ["#" + bytes.fromhex(color[1:7]).hex() for _, _, color in data["classes"]]
            return Labelled("", labels, colors=colors) if labels else None
        stops = tuple(map(float, data["stops"]))
        scale = Scale(stops, bool(data["cut_low"]), bool(data["cut_high"]))
        is_sound = len(stops) > 1 and np.isfinite(stops).all() and (np.diff(stops) > 0).all()
        return Stretched(scale, str(data["ramp"])) if is_sound else None
    except (KeyError, OverflowError, TypeError, ValueError):
        return None


def by_round_numbers(field: str, values: np.ndarray, ramp: str = "viridis") -> Graduated:
    """The first and the last class run on to the extremes."""
    known = values[np.isfinite(values)]
    stops = round_scale(known).stops
    low, high = known.min(initial=stops[0]), known.max(initial=stops[-1])
    return Graduated(field, [float(low), *stops[1:-1], float(high)], ramp)


def about_zero(field: str, residuals: np.ndarray) -> Graduated:
    """Five classes, even about zero."""
    edges = np.quantile(np.abs(residuals), [0.4, 0.85, 1]).tolist()
    return Graduated(field, [-edge for edge in reversed(edges)] + edges, "residual")
