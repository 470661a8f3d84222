"""Samples that stand for a known value along an edge, such as a depth of zero along a shore.

They are no measurements: they have no noise, they are never hidden to test a map, and there may be
any number of them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from .censored import NonDetects
from .samples import GIVEN_EDGE, Samples, pick_rows
from .sites import Sites

_FEWEST = 12
_FEWEST_OTHERS = 4
_NEIGHBORS = 4
#: A point is in a line if its neighbours spread this little across it, as a share of their spread along.
_THIN = 0.3
#: The share of such points that makes a line, and that of the other samples which it must enclose.
_IN_LINE = 0.7
_ENCLOSED = 0.9
#: A line ends where both neighbours lie the same way, by this cosine. Few points of an edge do.
_SAME_WAY = 0.8
_ENDS = 0.08
#: In a fit, an edge is as dense as between this few and this many evenly spread samples.
_ACROSS = (10, 400)
#: A map needs as many points along an edge as it has samples, within these numbers.
_ENOUGH = (400, 5000)


def find_edge(samples: Samples) -> np.ndarray | None:
    """Points with one value, the lowest or the highest, that run in a line around the others."""
    for value in (samples.values.min(), samples.values.max()):
        tied = samples.values == value
        if _FEWEST <= tied.sum() <= len(samples) - _FEWEST_OTHERS and _is_edge(
            samples.xy[tied], samples.xy[~tied]
        ):
            return tied
    return None


def _is_edge(line: np.ndarray, others: np.ndarray) -> bool:
    probe = line[pick_rows(len(line), 300)]
    near = line[cKDTree(line, balanced_tree=False).query(probe, _NEIGHBORS + 1)[1]]
    spread = np.linalg.svd(near - near.mean(axis=1, keepdims=True), compute_uv=False)
    if np.mean(spread[:, 1] < _THIN * spread[:, 0]) < _IN_LINE:
        return False
    # Zeros that were measured along a survey's tracks make many short lines, and a shore has no ends.
    first, second = (near[:, rank] - probe for rank in (1, 2))
    if (
        np.mean((first * second).sum(axis=1) > _SAME_WAY * np.hypot(*first.T) * np.hypot(*second.T))
        > _ENDS
    ):
        return False
    centre = probe.mean(axis=0)
    whole = np.linalg.svd(probe - centre, compute_uv=False)
    if whole[1] < 1e-6 * whole[0]:
        return False
    inner = others[pick_rows(len(others), 1000)]
    return bool(np.mean(Delaunay(probe - centre).find_simplex(inner - centre) >= 0) >= _ENCLOSED)


def with_edge(samples: Samples, edge: Sites, value: float) -> Samples:
    """With these places after the samples, whose rows therefore stay as they are."""

    def longer(column: np.ndarray, fill: float | tuple[int, int]) -> np.ndarray:
        return np.concatenate([column, np.broadcast_to(fill, (len(edge), *column.shape[1:]))])

    below = samples.non_detects
    if below is not None and below.deviation is not None:
        below = NonDetects(
            *(longer(part, 0.0) for part in (below.share, below.limit, below.deviation))
        )
    kinds = np.zeros(len(samples), np.int8) if samples.edge is None else samples.edge
    return replace(
        samples,
        xy=np.vstack([samples.xy, edge.xy]),
        covariates={
            k: np.r_[column, edge.covariate(k)] for k, column in samples.covariates.items()
        },
        factors={
            k: np.concatenate([column, edge.factor(k)]) for k, column in samples.factors.items()
        },
        values=longer(samples.values, value),
        errors=None if samples.errors is None else longer(samples.errors, 0.0),
        repeats=None if samples.repeats is None else longer(samples.repeats, (1, 0)),
        censored=None if samples.censored is None else longer(samples.censored, np.nan),
        non_detects=below,
        edge=longer(kinds, GIVEN_EDGE),
    )


def with_thin_edge(samples: Samples) -> Samples:
    """With the edge as far apart as the samples would be if spread evenly, so that it cannot rule a fit."""
    if samples.edge is None:
        return samples
    return _thinned(samples, samples.diameter / np.sqrt(np.clip(samples.measured.sum(), *_ACROSS)))


def without_crowded_edge(samples: Samples) -> Samples:
    """Very many points along an edge add nothing, and would crowd the samples out of a neighbourhood."""
    edge = samples.xy[~samples.measured]
    enough = np.clip(samples.measured.sum(), *_ENOUGH)
    if len(edge) <= 2 * enough:
        return samples
    step = np.median(cKDTree(edge, balanced_tree=False).query(edge, [2])[0])
    return _thinned(samples, step * len(edge) / enough)


def _thinned(samples: Samples, step: float) -> Samples:
    measured = samples.measured
    rows = np.flatnonzero(~measured)
    boxes = np.floor((samples.xy[rows] - samples.xy.min(axis=0)) / step)
    kept = measured.copy()
    kept[rows[np.unique(boxes, axis=0, return_index=True)[1]]] = True
    return samples.take(kept)
