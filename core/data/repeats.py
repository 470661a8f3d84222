"""Samples at one place that are not repeats of one measurement, but other depths or dates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..errors import Note
from . import headers
from .measurements import several_analytes
from .moments import mid_ranks
from .points import PointTable
from .samples import Samples

#: A column divides the values if it explains this share of their differences within places.
_EXPLAINED = 0.2
_MOST_COLUMNS = 60


def dividing_fields(fields: Sequence[str]) -> list[str]:
    """Those whose names speak of an analyte, a date or a depth."""
    tests = (headers.names_analytes, headers.is_occasion, headers.is_depth)
    return [name for name in fields if any(test(name) for test in tests)]


def fields_to_try(samples: Samples, fields: Sequence[str]) -> list[str]:
    """None unless many sites have several values; and all if those differ by a good part of the whole."""
    if samples.repeats is None:
        return []
    counts, squares = samples.repeats.T
    others = [name for name in fields if name.casefold() != samples.name.casefold()]
    named = dividing_fields(others)
    sites = (counts > 1).sum()
    if sites < len(samples) / 10:
        return []
    within = squares.sum() / max((counts - 1).sum(), 1)
    if sites >= 5 and within > samples.values.var() / 10:
        return list(dict.fromkeys([*named, *others]))[:_MOST_COLUMNS]
    return named


def separating_column(samples: Samples, values: np.ndarray, others: PointTable) -> list[Note]:
    """A warning that names the column of `others` that divides the values, if one does."""
    site = samples.sample_of_row
    rows = np.flatnonzero(site >= 0)
    rows = rows[np.bincount(site[rows])[site[rows]] > 1]
    site = np.unique(site[rows], return_inverse=True)[1]
    # In ranks, as a few high values would otherwise decide.
    ranks = mid_ranks(values[rows])
    misses = ranks - (np.bincount(site, ranks) / np.bincount(site))[site]
    free = len(rows) - site.max() - 1
    named = dividing_fields(list(others.columns))
    shares = {}
    warned = set()
    for name in (name for name in others.columns if name.casefold() != samples.name.casefold()):
        levels, member = np.unique(others.classes(name)[rows], return_inverse=True)
        varies = len(np.unique(site * len(levels) + member)) > 1.1 * (site.max() + 1)
        if not varies or len(levels) > (len(rows) if name in named else free / 2):
            continue
        explained = np.sum(np.bincount(member, misses) ** 2 / np.bincount(member))
        # Less four times what so many levels explain by chance.
        share = explained / np.sum(misses**2) - min(4 * (len(levels) - 1) / free, 0.7)
        if share >= _EXPLAINED and headers.names_analytes(name):
            raise several_analytes(samples.name, name, levels)
        if share >= _EXPLAINED or (name in named and len(levels) <= len(rows) / 2):
            shares[name] = share
            # Over time some places rise and others fall, which no mean of a date shows.
            if share >= _EXPLAINED or not headers.is_depth(name):
                warned.add(name)
    if not shares:
        return []
    best = max(shares, key=lambda name: (name in warned, name in named, shares[name]))
    text = tr(
        "Values at the same place differ by “{name}”, and were averaged. If those are other depths "
        "or dates, map each on its own with Series of maps.",
        name=best,
    )
    ids = samples.origin.ids_of(rows)
    remedy = {"group_field": best}
    return [Note(text, best in warned, kind="repeats_differ", rows=ids, remedy=remedy)]
