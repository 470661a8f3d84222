"""What the automatic model has learnt from a covariate."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...i18n import percent, tr
from ..kriging.influence import Curve
from .canvas import BLUE, GREY, Axes, label, plain

_MOST_TICKS = 300
_MOST_BARS = 10
_SHORT = 24


def effect(axes: Axes, curve: Curve, values: str, limits: tuple[float, float]) -> None:
    """A line for an amount, with a tick for each sample; and a dot for each class."""
    label(axes, curve.name, values)
    if curve.sampled is None:
        places = np.arange(len(curve.places))
        axes.vlines(places, curve.lower, curve.upper, color=BLUE, alpha=0.3, linewidth=5)
        axes.plot(places, curve.middle, "o", color=BLUE)
        names = [_short(name, _SHORT // 2) for name in curve.places]
        crowded = sum(map(len, names)) > _SHORT
        axes.set_xticks(places)
        axes.set_xticklabels(names, **({"rotation": 45, "ha": "right"} if crowded else {}))
        axes.set_xlim(-0.6, len(places) - 0.4)
    else:
        axes.fill_between(
            curve.places, curve.lower, curve.upper, color=BLUE, alpha=0.2, linewidth=0
        )
        axes.plot(curve.places, curve.middle, color=BLUE)
        ticks = curve.sampled[:: 1 + len(curve.sampled) // _MOST_TICKS]
        at_foot = axes.get_xaxis_transform()
        axes.plot(ticks, np.full(len(ticks), 0.02), "|", color=GREY, transform=at_foot)
    margin = 0.08 * (limits[1] - limits[0]) or 1.0
    axes.set_ylim(limits[0] - margin, limits[1] + margin)


def ranking(axes: Axes, shares: Mapping[str, float]) -> None:
    """The largest shares, as bars."""
    names = list(shares)[:_MOST_BARS]
    label(axes, tr("Share of the covariates' effect"))
    axes.barh(range(len(names)), [shares[name] for name in names], 0.7, color=BLUE)
    axes.set_yticks(range(len(names)))
    axes.set_yticklabels([_short(name, _SHORT) for name in names])
    axes.set_ylim(max(len(names), 4) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(lambda share, _: percent(round(share, 3)))


def _short(name: str, most: int) -> str:
    """Names often differ only at their ends, so the middle goes."""
    return plain(name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}")
