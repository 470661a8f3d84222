"""Zones, and the indices that compare their numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import percent, tr
from ..colors import ramp_colors
from ..data.samples import pick_rows
from ..farm.fuzzy import Partition
from ..geometry.polygons import Shape, rings
from ..mapping.scale import Scale
from . import maps
from .canvas import GREY, ORANGE, SERIES, Axes, label, legend, plain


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


def log_map(
    axes: Axes,
    xy: np.ndarray,
    values: np.ndarray,
    scale: Scale,
    title: str,
    unit: str,
    outline: Shape = None,
) -> None:
    """Every record of a usual log, as its stripes and zips are lost when it is thinned."""
    rows = pick_rows(len(xy), 40_000)
    size = float(np.clip(25_000 / max(len(rows), 1), 1.2, 20))
    colors = {"cmap": maps.color_map("viridis"), "vmin": 0, "vmax": 1}
    drawn = axes.scatter(
        *xy[rows].T, c=scale.places(values[rows]), s=size, marker="s", lw=0, **colors
    )
    for ring in rings(outline):
        axes.plot(*ring.T, color=ORANGE, lw=0.7)
    maps.labelled_bar(axes, drawn, scale)
    maps.frame(axes, title, unit)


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
    maps.class_key(axes, list(map(plain, labels)), colors)


def indices(axes: Axes, partitions: dict[int, Partition], chosen: int) -> None:
    """Each index from its own best to its own worst, since their sizes have nothing in common."""
    counts, explained = list(partitions), [p.variance_reduction for p in partitions.values()]
    axes.bar(counts, explained, 0.7, color=GREY, alpha=0.2, label=tr("Variation explained"))
    for count, share in zip(counts, explained):
        axes.text(count, -0.1, percent(round(share, 2)), ha="center", va="center", fontsize=7)
    names = {"fpi": tr("Overlap (FPI)"), "mpe": tr("Disorder (MPE)"), "nce": tr("Doubt (NCE)")}
    for (key, name), color, marker in zip(names.items(), SERIES, "os^"):
        values = np.array([getattr(found, key) for found in partitions.values()])
        heights = (values - values.min()) / (np.ptp(values) or 1)
        axes.plot(counts, heights, "-", marker=marker, ms=4, color=color, label=name)
    axes.axvline(chosen, 0.13, color=GREY, ls=":")
    label(axes, tr("Number of zones"))
    axes.set_xticks(list(partitions))
    axes.set_ylim(-0.17, 1.05)
    axes.set_yticks([0, 1])
    axes.set_yticklabels([tr("best"), tr("worst")])
    legend(axes, 2)
