"""A raster whose values are the codes of classes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..colors import ramp_colors
from ..geometry.grid import Grid
from ..mapping.render import Summary
from . import maps
from .canvas import Axes, plain


def coded_raster(
    axes: Axes,
    grid: Grid,
    summary: Summary,
    labels: Mapping[int, str],
    title: str,
    colors: Sequence[str] = (),
) -> None:
    colors = colors or ramp_colors("classes", len(labels))
    image = np.zeros((*summary.preview.shape, 4), "u1")
    for code, color in zip(labels, colors):
        image[summary.preview == code] = [*bytes.fromhex(color[1:]), 255]
    west, south, east, north = grid.bounds
    axes.imshow(image, extent=(west, east, south, north), interpolation="nearest")
    maps.frame(axes, title, grid.crs.unit)
    maps.class_key(axes, [plain(label) for label in labels.values()], colors)
