"""A short way through points."""

from __future__ import annotations

import numpy as np

from ..progress import Progress


def walking_order(xy: np.ndarray, start: np.ndarray, progress: Progress) -> np.ndarray:
    """From the point nearest `start` always to the nearest next, then uncrossed (Croes 1958)."""
    left, order = xy @ (1, 1j), np.empty(len(xy), np.intp)
    here = start @ (1, 1j)
    for index in range(len(xy)):
        progress(0)
        order[index] = np.abs(left - here).argmin()
        here, left[order[index]] = left[order[index]], np.inf
    path = xy[order] @ (1, 1j)
    for _ in range(12):
        shortened = False
        for first in range(len(xy) - 2):
            progress(first / len(xy))
            # Reversing from first + 1 to each later point; the last has no leg after it.
            legs = np.abs(np.diff(path[first:]))
            gains = legs[0] - np.abs(path[first + 2 :] - path[first])
            gains[:-1] += legs[2:] - np.abs(path[first + 3 :] - path[first + 1])
            best = int(gains.argmax())
            if gains[best] > 1e-6 * legs[0]:
                span, shortened = slice(first + 1, first + best + 3), True
                order[span], path[span] = order[span][::-1].copy(), path[span][::-1].copy()
        if not shortened:
            break
    return order


def length(xy: np.ndarray) -> float:
    return float(np.hypot(*np.diff(xy, axis=0).T).sum())
