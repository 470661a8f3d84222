"""Where to take soil samples in each zone."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial.distance import cdist

from ..data.samples import pick_rows
from ..geometry.grid import Grid
from ..progress import Progress


def sampling_points(
    zones: np.ndarray, features: np.ndarray, grid: Grid, count: int, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Positions and their zones: typical cells, away from the borders, spread over each zone."""
    places, numbers = [np.empty((0, 2))], []
    for zone in range(1, zones.max() + 1):
        progress(zone / zones.max())
        member = zones == zone
        if not member.any():
            continue
        depth = distance_transform_edt(np.pad(member, 1))[1:-1, 1:-1]
        rows, columns = np.nonzero(depth >= np.median(depth[member]))
        chosen = pick_rows(len(rows), 5000)
        rows, columns = rows[chosen], columns[chosen]
        oddness = ((features[:, rows, columns].T - features[:, member].mean(axis=1)) ** 2).sum(
            axis=1
        )
        xy = grid.centres(rows, columns)[oddness <= np.median(oddness)]
        picked = [int(cdist(xy, xy.mean(axis=0)[None]).argmin())]
        while len(picked) < min(count, len(xy)):
            picked.append(int(cdist(xy, xy[picked]).min(axis=1).argmax()))
        for _ in range(10):  # Each moves to the middle of the cells that it stands for.
            nearest = cdist(xy, xy[picked]).argmin(axis=1)
            groups = [np.flatnonzero(nearest == k) for k in range(len(picked))]
            picked = [int(g[cdist(xy[g], xy[g].mean(axis=0)[None]).argmin()]) for g in groups]
        places.append(xy[picked])
        numbers += [zone] * len(picked)
    return np.vstack(places), np.array(numbers, int)
