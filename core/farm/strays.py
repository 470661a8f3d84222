"""Cells that do not show the crop: a rim that is half road, a bare spot, a track.

They differ from the rest by far more than the crop varies, so a clustering would see nothing else.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .stack import Stack

#: Metres in from the field's edge to which an image mixes in the road, and turns spoil a yield.
_RIM = 15.0
#: A rim is not looked for unless it leaves this share of the cells.
_LEAST_CORE = 0.3
#: A cell of the rim differs from the core by this many times what a like ring further in does.
_RIM_LIMIT = 4.0
#: Odd values lie this many interquartile ranges beyond the quartiles.
_FENCE = 2.0
#: No machine can give a rate of its own to a patch narrower than this, in metres.
_DRIVABLE = 20.0
#: More odd cells than this share are a part of the field like any other.
_MOST_ODD = 0.1
_MOST_SEEN = 200_000


def stray_cells(stack: Stack, least: float) -> np.ndarray:
    """Among the known cells. A spot is one of fewer than `least` cells."""
    layers = [values for values, coded in zip(stack.values, stack.coded) if not coded]
    strays = _mixed_rim(stack, layers)
    inner = stack.known & ~strays
    for values in layers:
        strays |= _spots(values, inner, least, _DRIVABLE / stack.cell_metres)
    strays &= stack.known
    return strays if strays.sum() < (1 - _LEAST_CORE) * stack.known.sum() else strays & False


def tamed(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """With a few far values drawn in, so that their patch leaves some zones for the crop."""
    low, high = _fences(values[known])
    within = np.clip(values, low, high)
    if not high > low or np.mean((values != within)[known]) > _MOST_ODD:
        return values
    step = (high - low) / 10
    return within + step * np.arcsinh((values - within) / step)


def _fences(values: np.ndarray) -> tuple[float, float]:
    first, third = np.quantile(values[:: 1 + len(values) // _MOST_SEEN], [0.25, 0.75])
    return first - _FENCE * (third - first), third + _FENCE * (third - first)


def _mixed_rim(stack: Stack, layers: list[np.ndarray]) -> np.ndarray:
    known = stack.known
    found = np.zeros(known.shape, bool)
    depth = ndimage.distance_transform_edt(np.pad(stack.inside, 1))[1:-1, 1:-1] * known
    widths = range(int(np.ceil(_RIM / stack.cell_metres)), 0, -1)
    enough = _LEAST_CORE * known.sum()
    width = next((w for w in widths if (depth > w).sum() > enough and (depth > 2 * w).any()), 0)
    if not width:
        return found
    core = depth > width
    rim = known & ~core
    ring = core & (depth <= 2 * width)
    inward = _nearest(core, rim)
    further = _nearest(depth > 2 * width, ring)
    for values in layers:
        usual = 1.4826 * np.median(np.abs(values[ring] - values[further]))
        low, high = _fences(values[core])
        spread = np.clip(values[core], low, high).std()
        found[rim] |= np.abs(values[rim] - values[inward]) > max(_RIM_LIMIT * usual, spread)
    return found


def _nearest(targets: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, ...]:
    """The index of the nearest target to each of these cells."""
    index = ndimage.distance_transform_edt(~targets, return_distances=False, return_indices=True)
    return tuple(index[:, cells])


def _spots(values: np.ndarray, known: np.ndarray, least: float, drivable: float) -> np.ndarray:
    """Patches of odd values that are too small or too narrow for a zone, with their mixed edge."""
    low, high = _fences(values[known])
    odd = known & ((values < low) | (values > high))
    if not odd.any():
        return odd
    around = np.ones((3, 3), bool)
    patch = ndimage.label(odd, around)[0]
    is_zone = np.bincount(patch.ravel()) >= least
    if is_zone[1:].any():
        wide = ndimage.minimum_filter(odd, int(drivable) + 1)
        is_zone &= np.bincount(patch[wide], minlength=len(is_zone)) > 0
    return ndimage.maximum_filter(odd & ~is_zone[patch], footprint=around)
