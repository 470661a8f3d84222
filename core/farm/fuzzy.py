"""Fuzzy c-means (Bezdek 1981), and the indices that compare numbers of zones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ..data.samples import pick_rows
from ..progress import Progress

_RESTARTS, _RESTART_CELLS, _FINAL_CELLS = 6, 4000, 40_000
#: A smaller count is suggested where its indices are within this factor of the best.
_AS_GOOD = 1.15
_CRISP, _CLEAR_DIP, _ENOUGH_LEFT = 0.02, 0.6, 0.25


@dataclass(frozen=True, eq=False)
class Partition:
    centres: np.ndarray
    exponent: float
    fpi: float
    mpe: float
    nce: float
    variance_reduction: float

    def memberships(self, features: np.ndarray) -> np.ndarray:
        """(zones, cells)."""
        return _memberships(cdist(self.centres, features, "sqeuclidean"), self.exponent)


def partition(
    features: np.ndarray, count: int, exponent: float, seed: int, progress: Progress
) -> Partition:
    """The best of several seeded starts on a few thousand cells, refined on more."""
    rng = np.random.default_rng([seed, count])
    few, many = (
        features[pick_rows(len(features), limit, seed)] for limit in (_RESTART_CELLS, _FINAL_CELLS)
    )
    trials = [
        _settle(few, _spread_start(few, count, rng), exponent, lambda _: progress(0))
        for _ in range(_RESTARTS)
    ]
    centres = _settle(many, min(trials, key=lambda trial: trial[1])[0], exponent, progress)[0]
    memberships = _memberships(cdist(centres, many, "sqeuclidean"), exponent)
    return Partition(
        centres,
        exponent,
        *validity(memberships),
        variance_reduction(many, memberships.argmax(axis=0)),
    )


def validity(memberships: np.ndarray) -> tuple[float, float, float]:
    """FPI, MPE and NCE; lower is better."""
    count, cells = memberships.shape
    coefficient = (memberships**2).sum() / cells
    entropy = -xlogy(memberships, memberships).sum() / cells
    return (
        float(count * (1 - coefficient) / (count - 1)),
        float(entropy / np.log(count)),
        float(entropy / (1 - count / cells)),
    )


def variance_reduction(features: np.ndarray, labels: np.ndarray) -> float:
    within = sum(
        (labels == zone).sum() * features[labels == zone].var(axis=0).sum()
        for zone in np.unique(labels)
    )
    return float(1 - within / (len(labels) * features.var(axis=0).sum()))


def suggested_count(partitions: dict[int, Partition]) -> int:
    """The fewest zones whose FPI and MPE are about the lowest. NCE nearly always favours two."""
    scores = {count: found.fpi + found.mpe for count, found in partitions.items()}
    left = {count: 1 - found.variance_reduction for count, found in partitions.items()}
    crisp = [count for count, score in scores.items() if score < _CRISP]
    if crisp:
        # Groups of well-separated zones are crisp too, so the variance left decides.
        return min(
            count for count in crisp if left[count] <= 1.25 * min(left[c] for c in crisp) + 1e-9
        )
    best = min(scores.values())
    fewest = min(count for count, score in scores.items() if score <= _AS_GOOD * best)
    # A gradual field has no clear dip, and more zones would only slice the slope thinner.
    enough = min((count for count in partitions if left[count] <= _ENOUGH_LEFT), default=fewest)
    return min(fewest, enough) if best > _CLEAR_DIP * scores[enough] else fewest


def _memberships(squares: np.ndarray, exponent: float) -> np.ndarray:
    squares = squares + 1e-30
    weights = (squares.min(axis=0) / squares) ** (1 / (exponent - 1))
    return weights / weights.sum(axis=0)


def _spread_start(features: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """The seeding of Arthur and Vassilvitskii (2007)."""
    rows = [int(rng.integers(len(features)))]
    for _ in range(count - 1):
        chance = cdist(features[rows], features, "sqeuclidean").min(axis=0) + 1e-30
        rows.append(rng.choice(len(features), p=chance / chance.sum()))
    return features[rows]


def _settle(
    features: np.ndarray, centres: np.ndarray, exponent: float, progress: Progress
) -> tuple[np.ndarray, float]:
    for turn in range(100):
        progress(turn / 100)
        squares = cdist(centres, features, "sqeuclidean")
        weights = _memberships(squares, exponent) ** exponent + 1e-200
        earlier, centres = centres, weights @ features / weights.sum(axis=1, keepdims=True)
        if np.abs(centres - earlier).max() < 1e-3:
            break
    return centres, float((weights * squares).sum())
