"""Values for a layer that stops short, from the layers that go on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from .stack import Stack

#: Metres over which a layer's own last values fade, so that its end draws no border.
_FADE = 50.0
_MOST_SEEN = 50_000


def completed(stack: Stack) -> Stack:
    """With every cell known that has data in some layer. The others come by linear regression."""
    present = np.isfinite(stack.values)
    partial = stack.inside & present.any(axis=0) & ~stack.known
    if not partial.any():
        return stack
    whole = stack.values[:, stack.known]
    whole = whole[:, :: 1 + whole.shape[1] // _MOST_SEEN]
    mean = whole.mean(axis=1)
    spread = np.where(np.ptp(whole, axis=1) > 0, whole.std(axis=1), 1.0)
    scores = (whole.T - mean) / spread
    correlations = scores.T @ scores / len(scores)
    distance, nearest = distance_transform_edt(~stack.known, return_indices=True)
    here = (stack.values[:, partial].T - mean) / spread
    there = (stack.values[(slice(None), *nearest[:, partial])].T - mean) / spread
    kept = np.exp(-distance[partial] * stack.cell_metres / _FADE)
    patterns = np.isfinite(here) @ 2.0 ** np.arange(len(mean))
    for pattern in np.unique(patterns):
        rows = np.flatnonzero(patterns == pattern)
        has = np.isfinite(here[rows[0]])
        slopes = np.linalg.pinv(correlations[has][:, has], 1e-3) @ correlations[has][:, ~has]
        residual = there[rows][:, ~has] - there[rows][:, has] @ slopes
        here[np.ix_(rows, ~has)] = here[rows][:, has] @ slopes + kept[rows, None] * residual
    values = stack.values.copy()
    values[:, partial] = np.where(present[:, partial], values[:, partial], (mean + spread * here).T)
    return replace(stack, values=values, known=stack.known | partial)
