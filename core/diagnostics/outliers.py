"""Values that stand out from all the others, or from their neighbours."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress, silent
from ..threads import parallel, slices


def beyond_fences(values: np.ndarray, reach: float = 1.5) -> np.ndarray:
    """Tukey's (1977) rule: more than `reach` interquartile ranges outside the quartiles."""
    first, third = np.percentile(values, [25, 75])
    spread = third - first or 1.349 * values.std()
    return (values < first - reach * spread) | (values > third + reach * spread)


def local_medians(
    xy: np.ndarray, values: np.ndarray, neighbors: int, progress: Progress = silent
) -> np.ndarray:
    """The median of each point's nearest others."""
    tree, count = cKDTree(xy, balanced_tree=False), min(neighbors + 1, len(xy))

    def work(part: slice) -> np.ndarray:
        return np.median(values[tree.query(xy[part], count)[1][:, 1:]], axis=1)

    return np.concatenate(list(parallel(work, slices(len(xy), 10_000), progress)))


def robust_scores(differences: np.ndarray) -> np.ndarray:
    """In standard deviations, as estimated from the median absolute deviation."""
    centred = differences - np.median(differences)
    spread = 1.4826 * np.median(np.abs(centred)) or centred.std() or 1.0
    return centred / spread
