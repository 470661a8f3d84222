"""Noticing a raster of classes. Between soil 2 and soil 4 there is no soil 3."""

from __future__ import annotations

import numpy as np

#: No more whole numbers than this, in one place, are taken for codes whatever their pattern.
MOST_CODES = 20
#: In a map of patches, at least this share of the cells are just like their neighbour.
_PATCHY = 0.5


def like_codes(values: np.ndarray, span: float = 1.0) -> bool:
    """Whether this window of a raster holds classes, for a grid whose cells are `span` of its own.

    Patches that are far smaller than those cells, such as rows of vines, are a texture to average.
    """
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if not len(levels):
        return False
    pairs = [_neighbours(values), _neighbours(values.T)]
    changes = max(float(np.mean(a != b)) if len(a) else 0.0 for a, b in pairs)
    if changes * span > 1 and span > 1:
        return False
    few = len(levels) <= MOST_CODES
    whole = not (levels % 1).any()
    if few and whole:
        return True
    a, b = np.hstack(pairs)
    # One value that fills much of a map, as 0 does for rain, does not make the rest patchy.
    commonest = levels[counts.argmax()]
    varied = (a != commonest) | (b != commonest)
    if not (varied.any() and np.mean(a[varied] == b[varied]) >= _PATCHY):
        return False
    if whole:  # Heights in whole metres make terraces, but those rise by one.
        return bool(np.mean(np.abs(a - b)[a != b] > 1) > 0.05)
    return few and span <= 1


def _neighbours(values: np.ndarray) -> np.ndarray:
    """Two rows: each cell that has data, and the next one down."""
    above, below = values[:-1], values[1:]
    both = np.isfinite(above) & np.isfinite(below)
    return np.array([above[both], below[both]])
