"""Lines of equal value on a grid."""

from __future__ import annotations

import math

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from ..geometry.borders import Borders
from ..geometry.grid import Grid
from ..geometry.owners import contains
from ..geometry.paths import Paths
from ..geometry.polygons import Shape

#: More lines than this cannot be told apart on a page.
MOST_LEVELS = 200
#: A shorter line, as a share of the side of a square as large as the map, prints as a speck.
_SPECK = 0.035


def levels_every(interval: float, low: float, high: float) -> tuple[float, ...]:
    """The multiples of the interval above `low`, up to `high`."""
    if (high - low) / interval > MOST_LEVELS:
        raise GeostatError(
            tr(
                "The map runs from {low} to {high}, so that interval makes over {most} contours. "
                "Give a larger one.",
                low=low,
                high=high,
                most=MOST_LEVELS,
            )
        )
    steps = range(math.floor(low / interval) + 1, math.floor(high / interval) + 1)
    return tuple(float(f"{step * interval:.12g}") for step in steps)


def contour(
    above: np.ndarray,
    excess: np.ndarray | None,
    grid: Grid,
    field: Shape,
    easing: int,
    keeps_specks: bool = False,
) -> tuple[Shape, int]:
    """The lines around the cells that are `above`, within the field, and the specks left out.

    They run where the `excess` passes zero. Codes have none, and their lines follow the cells.
    """
    padded = None if excess is None else np.pad(excess, 2, mode="edge")
    borders = Borders(np.pad(above, 2, mode="edge"), grid, 2, easing, padded)
    near = borders.near(field)
    whole = borders.lines
    inside = whole.take(~near & contains(field, whole.xy[whole.starts]))
    lines = inside.plus(Paths.of_lines(whole.take(near).as_lines().intersection(field)))
    at = lines.segments
    steps = np.hypot(*(lines.xy[at + 1] - lines.xy[at]).T)
    lengths = np.bincount(lines.owners[at], steps, len(lines))
    is_kept = lengths > (0 if keeps_specks else _SPECK * math.sqrt(field.area))
    return lines.take(is_kept).as_lines(), int((~is_kept & (lengths > 0)).sum())
