"""Zones, and the indices that compare their numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..farm.fuzzy import Partition
from ..mapping.polygons import Shape
from . import maps
from .canvas import GREY, SERIES, Axes, label, legend, plain
from .colors import ramp_colors


def zone_map(
    axes: Axes, shapes: Sequence[Shape], unit: str, points: np.ndarray | None = None
) -> None:
    maps.polygons(axes, shapes, np.arange(len(shapes), dtype=float), "", unit, bar=False)
    for number, color in enumerate(ramp_colors("prediction", len(shapes)), 1):
        axes.plot([], [], "s", color=color, ms=8, label=str(number))
    if points is not None:
        axes.plot(*points.T, "o", ms=4, mfc="white", mec="black", mew=0.7)
    axes.set_title(tr("Zones"))
    legend(axes)


def class_map(
    axes: Axes,
    shapes: Sequence[Shape],
    labels: Sequence[str],
    colors: Sequence[str],
    title: str,
    unit: str,
) -> None:
    drawn = maps.polygons(axes, shapes, np.zeros(len(shapes)), title, unit, bar=False)
    drawn.set_array(None)
    drawn.set(facecolors=[c for c, shape in zip(colors, shapes) if not shape.is_empty], lw=0)
    keys = [axes.plot([], [], "s", color=color, ms=8)[0] for color in colors]
    axes.legend(
        keys,
        list(map(plain, labels)),
        fontsize=8,
        frameon=False,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        ncol=1 + len(keys) // 16,
    )


def indices(axes: Axes, partitions: dict[int, Partition], chosen: int) -> None:
    series = {
        "FPI": "fpi",
        "MPE": "mpe",
        "NCE": "nce",
        tr("Variance reduction"): "variance_reduction",
    }
    for (name, key), color in zip(series.items(), SERIES):
        axes.plot(
            list(partitions),
            [getattr(found, key) for found in partitions.values()],
            "o-",
            ms=3.5,
            color=color,
            label=name,
        )
    axes.axvline(chosen, color=GREY, ls=":")
    label(axes, tr("Number of zones"))
    axes.set_xticks(list(partitions))
    axes.set_ylim(bottom=0)
    legend(axes)
