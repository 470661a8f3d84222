"""Telling a collar of zeros, which clipping leaves around the data, from ground that is truly 0.

Rain fades out towards dry ground. A collar cuts through the values wherever its edge happens to lie.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .codes import MOST_CODES

#: Two cells in from dry ground, an even slope has risen by 1.5 steps. A cut is far higher.
_CLIFF = 2.5
#: An edge below this share of the typical value has faded out, however flat it is.
_FADED = 1 / 3
#: A threshold's edge is the lowest of the values, and under this share of the high ones.
_THRESHOLD = 0.5
#: Among a few classes, 0 is one more, unless the others fill this share of the raster.
_CLIPPED_CLASSES = 0.25
#: A cut through classes meets others than the lowest along this share of its length.
_OTHER_CLASSES = 0.1


def is_collar(values: np.ndarray, cornered: bool) -> bool:
    """Whether the zeros that reach this window's frame are a collar.

    `cornered` says that all four corners of the raster are 0.
    """
    filled = np.isfinite(values) & (values != 0)
    first, second, third = _inwards(values, _patches(values)[1], filled)
    if not len(first):
        return False
    data = values[filled]
    levels = np.unique(data[:: 1 + len(data) // 50_000]).tolist()
    is_mask = levels in ([1], [255])
    if len(levels) <= MOST_CODES and (is_mask or not cornered or filled.mean() < _CLIPPED_CLASSES):
        return False
    low, typical, high = np.quantile(np.abs(data), [0.25, 0.5, 0.95])
    # The second cell, as resampling may have blended the first with the collar.
    edge = np.median(np.abs(second))
    if edge < _FADED * typical or edge < _CLIFF * np.median(np.abs(third - second)):
        return False
    along_a_contour = np.quantile(np.abs(first), 0.75) <= low
    if 1 < len(levels) <= MOST_CODES:  # Only the next class up borders on a true class 0.
        return bool(np.mean(first != levels[0]) > _OTHER_CLASSES)
    return not (along_a_contour and edge < _THRESHOLD * high)


def dry_ground(values: np.ndarray) -> np.ndarray:
    """The zeros within the data that the values fade out to, as against holes that were cut."""
    patch, outer = _patches(values)
    filled = np.isfinite(values) & (values != 0)
    beside = ndimage.grey_dilation(np.where(outer, 0, patch), 3)[filled]
    sizes = np.abs(values[filled])
    count = np.bincount(beside, minlength=patch.max() + 1)
    total = np.bincount(beside, sizes, patch.max() + 1)
    faded = total < _FADED * np.median(sizes) * count
    return (patch > 0) & faded[patch]


def _patches(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each patch of zeros, and the cells of those that reach the frame."""
    patch, count = ndimage.label(values == 0)
    reaches = np.zeros(count + 1, bool)
    reaches[np.r_[patch[0], patch[-1], patch[:, 0], patch[:, -1]]] = True
    reaches[0] = False
    return patch, reaches[patch]


def _inwards(values: np.ndarray, outer: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """The first, second and third value in from the outer zeros, along rows and columns."""
    found = []
    for turns in range(4):
        turned, zero, data = (np.rot90(array, turns) for array in (values, outer, filled))
        row, column = np.nonzero(zero[:, :-3] & data[:, 1:-2] & data[:, 2:-1] & data[:, 3:])
        found.append([turned[row, column + step] for step in (1, 2, 3)])
    return np.hstack(found)
