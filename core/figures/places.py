"""Where a table's points lie: among themselves, and on Earth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.samples import pick_rows
from .canvas import GREY, ORANGE, Axes, plain
from .maps import MAX_DOTS, dot_size, frame

#: The degrees of latitude that a locator shows on either side of the points, at least.
LOCATOR_REACH = 12.0
#: Nearer the poles, a degree of longitude is drawn no narrower than this share of one of latitude.
_NARROWEST = 0.3


def positions(axes: Axes, xy: np.ndarray, title: str, unit: str) -> None:
    """Of points in a plane, with a scale bar."""
    shown = xy[pick_rows(len(xy), MAX_DOTS)]
    axes.scatter(*shown.T, s=dot_size(len(shown)), color=ORANGE, linewidths=0)
    frame(axes, title, unit)


def locator(axes: Axes, degrees: np.ndarray, coasts: Sequence[np.ndarray], title: str) -> None:
    """The points among the outlines of countries. Both are in longitude and latitude."""
    middle = (degrees.min(axis=0) + degrees.max(axis=0)) / 2
    narrowing = max(np.cos(np.radians(middle[1])), _NARROWEST)
    reach = max(LOCATOR_REACH, 0.6 * (np.ptp(degrees, axis=0) * (narrowing, 1)).max())
    gap = np.full((1, 2), np.nan)
    outlines = np.vstack([gap, *(part for coast in coasts for part in (coast, gap))])
    axes.plot(*outlines.T, color=GREY, lw=0.6)
    axes.scatter(*degrees[pick_rows(len(degrees), MAX_DOTS)].T, s=25, color=ORANGE, zorder=3)
    axes.set_xlim(middle[0] - reach / narrowing, middle[0] + reach / narrowing)
    axes.set_ylim(middle[1] - reach, middle[1] + reach)
    axes.set_aspect(1 / narrowing)
    axes.set_xticks([])
    axes.set_yticks([])
    axes.set_title(plain(title), fontsize=10, y=1.0)
