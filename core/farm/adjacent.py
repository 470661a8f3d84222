"""What lies beside each moment of a log, on the passes to its left and right."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import pick_rows
from ..threads import parallel, slices
from .track import Track, typical

_PARALLEL = 0.85


@dataclass(frozen=True, eq=False)
class Adjacent:
    #: The usual distance between passes in metres, or None where there is only one.
    spacing: float | None
    #: (moments, 2): the moment on each side, or -1.
    sides: np.ndarray

    @classmethod
    def of(cls, track: Track, cutting: np.ndarray) -> Adjacent:
        """Among the moments that are `cutting`."""
        sides, normal = np.full((len(track.xy), 2), -1), track.normal
        rows = np.flatnonzero(cutting & normal.any(axis=1))
        step = typical(np.hypot(*track.travel()[0][rows].T))
        spacing = _spacing(track, rows[:: max(1, int(1.5 / step))], normal)
        if spacing is None:
            return cls(None, sides)
        tree, reach = (
            cKDTree(track.xy[rows], balanced_tree=False),
            np.hypot(0.8 * spacing, 0.6 * step),
        )

        def find(part: slice) -> None:
            own = rows[part]
            for side, sign in enumerate((1, -1)):
                distance, found = tree.query(
                    track.xy[own] + sign * spacing * normal[own], distance_upper_bound=reach
                )
                other = rows[np.minimum(found, len(rows) - 1)]
                along = np.abs(np.sum(normal[own] * normal[other], axis=1)) > _PARALLEL
                fits = np.isfinite(distance) & along & (track.number[other] != track.number[own])
                sides[own[fits], side] = other[fits]

        list(parallel(find, slices(len(rows), 50_000)))
        return cls(spacing, sides)

    def values(self, values: np.ndarray) -> np.ndarray:
        """(moments, 2), with NaN where there is no pass."""
        return np.append(values, np.nan)[self.sides]


def _spacing(track: Track, rows: np.ndarray, normal: np.ndarray) -> float | None:
    if len(rows) < 20:
        return None
    probes = rows[pick_rows(len(rows), 2000)]
    near = rows[cKDTree(track.xy[rows]).query(track.xy[probes], min(64, len(rows)))[1]]
    across = np.einsum("pnk,pk->pn", track.xy[near] - track.xy[probes, None], normal[probes])
    along = np.abs(np.einsum("pnk,pk->pn", normal[near], normal[probes])) > _PARALLEL
    other = along & (track.number[near] != track.number[probes, None])
    # Each side on its own: the nearer of the two would understate it where passes wander.
    gaps = np.concatenate(
        [np.where(other & (s * across > 0.5), s * across, np.inf).min(axis=1) for s in (1, -1)]
    )
    found = gaps[np.isfinite(gaps)]
    return float(np.median(found)) if len(found) > 0.2 * len(gaps) else None
