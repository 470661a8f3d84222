"""Classes of values: their breaks, names and colours, and the file that saves them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...i18n import phrase, tr
from .. import limits
from ..colors import CHOICES, is_diverging, ramp_colors, ramp_name
from ..errors import GeostatError, require_choice
from ..files import read_json, wrong_entry
from .scale import exact, log_scale, round_scale, rounded_apart

FORMAT = 1
METHODS = {
    "round": phrase("round numbers"),
    "equal": phrase("equal steps"),
    "quantile": phrase("equal areas (quantiles)"),
    "logarithmic": phrase("logarithmic"),
    "legend": phrase("the steps of the map's own legend"),
}
#: The type of each entry of the file, and an example.
_ENTRIES: dict[str, tuple[type, str]] = {
    "breaks": (list, "[20, 50]"),
    "names": (list, '["A", "B", "C"]'),
    "reverse": (bool, "false"),
    "unit": (str, '"mg/kg"'),
}


@dataclass(frozen=True)
class Scheme:
    """A value on a break belongs to the class above it. Without `names`, classes go by their ranges."""

    breaks: tuple[float, ...]
    names: tuple[str, ...] = ()
    ramp: str = "viridis"
    reverse: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        rising = np.isfinite(self.breaks).all() and (np.diff(self.breaks) > 0).all()
        if not rising or len(self.breaks) >= limits.CLASSES:
            raise GeostatError(
                tr(
                    "Give up to {limit} breaks, each above the last, such as 20 50.",
                    limit=limits.CLASSES - 1,
                )
            )
        if self.names and len(self.names) != len(self.breaks) + 1:
            raise GeostatError(
                tr(
                    "The breaks make {classes} classes, and there are {names} names. Give one for "
                    "each, separated by semicolons.",
                    classes=len(self.breaks) + 1,
                    names=len(self.names),
                )
            )
        require_choice("ramp", self.ramp, CHOICES)

    @property
    def ranges(self) -> list[str]:
        texts = [exact(limit) for limit in self.breaks]
        if not texts:
            return [tr("all values")]
        inner = [f"{low} – {high}" for low, high in zip(texts, texts[1:])]
        return [f"< {texts[0]}", *inner, f"≥ {texts[-1]}"]

    @property
    def labels(self) -> list[str]:
        return list(self.names) or self.ranges

    @property
    def legend(self) -> list[str]:
        """Each name with its range."""
        return [f"{name} ({span})" for name, span in zip(self.names, self.ranges)] or self.ranges

    @property
    def colors(self) -> list[str]:
        """A few classes leave out the ramp's ends, which are too strong for large areas."""
        ramp, count = ramp_name(self.ramp, self.reverse), len(self.breaks) + 1
        if is_diverging(ramp) and self.breaks and self.breaks[0] <= 0 <= self.breaks[-1]:
            # Each class is as many steps from white as it is from zero.
            below = sum(limit <= 0 for limit in self.breaks)
            above = sum(limit >= 0 for limit in self.breaks)
            reach = max(below, above)
            colors = ramp_colors(ramp, 2 * reach + 1)
            middle = [] if 0 in self.breaks else [colors[reach]]
            return [*colors[reach - below : reach], *middle, *colors[reach + 1 :][:above]]
        return ramp_colors(ramp, count) if count > 4 else ramp_colors(ramp, 2 * count + 1)[1::2]

    def classes(self, values: np.ndarray) -> np.ndarray:
        """From 0. The slack is for a break's value that has passed through single precision."""
        breaks = np.array(self.breaks, float)
        return np.searchsorted(np.minimum(breaks, breaks.astype(np.float32)), values, "right")

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **vars(self)}, ensure_ascii=False, indent=2) + "\n"


def load_scheme(path: str | Path) -> Scheme:
    try:
        data = read_json(path)
        if data.pop("format") != FORMAT:
            raise KeyError("format")
        for key, (kind, example) in _ENTRIES.items():
            if not isinstance(data.get(key, kind()), kind):
                raise wrong_entry(path, key, example)
        breaks, names = map(float, data.pop("breaks")), map(str, data.pop("names", ()))
        return Scheme(tuple(breaks), tuple(names), **data)
    except GeostatError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise GeostatError(
            tr(
                "“{path}” is not a class scheme, or a newer version saved it. Choose a file that "
                "Classify a map saved.",
                path=path,
            )
        ) from error


def find_breaks(
    values: np.ndarray, method: str, count: int, ratios: bool = False
) -> tuple[float, ...]:
    """For `count` classes, or fewer where the values do not have that many.

    With `ratios`, round numbers are on a logarithmic scale.
    """
    low, high = float(values.min()), float(values.max())
    if method == "logarithmic" and low <= 0:
        raise GeostatError(
            tr(
                "Logarithmic classes need values above zero, and the lowest is {low}. Choose "
                "another method.",
                low=low,
            )
        )
    if method in ("round", "legend"):
        edges = np.array((log_scale if ratios else round_scale)(values, counts=[count + 1]).stops)
    else:
        if method == "quantile":
            edges = np.quantile(values, np.linspace(0, 1, count + 1))
        else:
            edges = (np.linspace if method == "equal" else np.geomspace)(low, high, count + 1)
        edges = rounded_apart(np.unique(edges), 0.03)
    return tuple(edge for edge in edges[1:-1].tolist() if low < edge <= high)


def by_percentiles(
    values: np.ndarray, percentiles: Sequence[float]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The breaks, and the percentile of each. Of several that fall on one value, the last stands."""
    if not (percentiles[0] > 0 and percentiles[-1] < 100 and (np.diff(percentiles) > 0).all()):
        raise GeostatError(
            tr("Give percentiles between 0 and 100, each above the last, such as 25 50 75 90 98.")
        )
    kept = dict(zip(np.percentile(values, percentiles).tolist(), percentiles))
    # Four digits may not tell apart the heights of a water table.
    options = (tuple(float(f"{each:.{digits}g}") for each in kept) for digits in range(4, 18))
    room = np.ptp(values) / 1000
    breaks = next(
        each
        for each in options
        if len(set(each)) == len(kept) and np.abs(np.subtract(each, list(kept))).max() <= room
    )
    return breaks, tuple(kept.values())


def percentile_names(percentiles: Sequence[float]) -> tuple[str, ...]:
    """Of the classes between them."""
    texts = [f"P{exact(each)}" for each in percentiles]
    return (f"< {texts[0]}", *map(" – ".join, zip(texts, texts[1:])), f"≥ {texts[-1]}")
