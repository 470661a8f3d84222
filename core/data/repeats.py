"""Samples at one place that are not repeats of one measurement, but other depths or dates."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..errors import Note, warning
from .points import PointTable
from .samples import Samples


def plainly_differ(samples: Samples) -> bool:
    """Many sites have several values, and those differ by a good part of the whole variation."""
    if samples.repeats is None:
        return False
    counts, squares = samples.repeats.T
    within = squares.sum() / max((counts - 1).sum(), 1)
    return bool(
        (counts > 1).sum() >= max(5, len(samples) / 10) and within > samples.values.var() / 10
    )


def separating_column(samples: Samples, values: np.ndarray, others: PointTable) -> list[Note]:
    """A warning that names the column of `others` that explains the differences, if one does."""
    site = samples.sample_of_row
    rows = np.flatnonzero(site >= 0)
    rows = rows[np.bincount(site[rows])[site[rows]] > 1]
    misses = values[rows] - samples.values[site[rows]]
    free, shares = len(rows) - len(np.unique(site[rows])), {}
    for name in others.columns:
        levels, member = np.unique(others.classes(name)[rows], return_inverse=True)
        if 1 < len(levels) <= free / 2:
            explained = np.sum(np.bincount(member, misses) ** 2 / np.bincount(member))
            share = explained / np.sum(misses**2)
            # Less four times what so many levels explain by chance.
            shares[name] = share - min(4 * (len(levels) - 1) / free, 0.7)
    best = max(shares, key=shares.__getitem__, default="")
    if not best or shares[best] < 0.2:
        return []
    text = tr(
        "Values at the same place differ by “{name}”, and were averaged. If those are other depths "
        "or dates, map each on its own with Series of maps.",
        name=best,
    )
    return [warning(text, "repeats_differ", samples.origin.ids_of(rows))]
