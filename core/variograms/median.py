"""Exact class medians without holding the pairs: count them in fine bins, then read one bin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..progress import Progress, stage
from .pairs import Block, visit_pairs


def class_medians(
    xy: np.ndarray,
    values: np.ndarray,
    cutoff: float,
    classes: Callable[[Block], Iterator[np.ndarray]],
    pairs: np.ndarray,
    progress: Progress,
) -> np.ndarray:
    """The median of √|difference| for each direction and class that `pairs` counts."""
    # A float's leading bits are a logarithmic bin, which outliers cannot crowd into one.
    fine = int(np.clip(np.log2(4096 / pairs.size), 0, 7))
    bins = 32 << fine
    steps = np.abs(np.diff(values))
    typical = np.float64(np.median(steps[steps > 0]) if steps.any() else 1.0)
    lowest = (int(typical.view(np.int64)) >> (52 - fine)) - 3 * bins // 4

    def keyed(blocks: Iterator[Block]) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        for block in blocks:
            size = np.abs(block.differences(values))
            place = np.clip((size.view(np.int64) >> (52 - fine)) - lowest, 0, bins - 1)
            for direction, lag in enumerate(classes(block)):
                yield direction, lag * bins + place, size

    def count(blocks: Iterator[Block]) -> np.ndarray:
        counts = np.zeros((len(pairs), pairs.shape[1] * bins), np.int64)
        for direction, key, _ in keyed(blocks):
            counts[direction] += np.bincount(key, minlength=counts.shape[1])
        return counts

    counts = np.zeros((*pairs.shape, bins), np.int64)
    for part in visit_pairs(xy, cutoff, count, stage(progress, 0, 0.5)):
        counts += part.reshape(counts.shape)
    ends = counts.cumsum(axis=-1)
    ranks = np.stack([(pairs - 1) // 2, pairs // 2], axis=-1)
    before = ends <= ranks[..., :1]
    wanted = ~before & (ends - counts <= ranks[..., 1:]) & (pairs > 0)[..., None]
    ranks -= (counts * before).sum(axis=-1, keepdims=True)

    def gather(blocks: Iterator[Block]) -> list[tuple[int, int, tuple[np.ndarray, ...]]]:
        found = defaultdict(list)
        for direction, key, size in keyed(blocks):
            keep = wanted[direction].ravel()[key]
            lags, size = key[keep] // bins, size[keep]
            for lag in np.unique(lags):
                found[direction, lag].append(size[lags == lag])
        return [(*k, np.unique(np.concatenate(v), return_counts=True)) for k, v in found.items()]

    gathered = defaultdict(list)
    for group in visit_pairs(xy, cutoff, gather, stage(progress, 0.5, 1)):
        for direction, lag, tally in group:
            gathered[direction, lag].append(tally)
    medians = np.zeros(pairs.shape)
    for cell, tallies in gathered.items():
        sizes, repeats = (np.concatenate(column) for column in zip(*tallies))
        order = sizes.argsort()
        middle = np.searchsorted(repeats[order].cumsum(), ranks[cell], side="right")
        medians[cell] = np.sqrt(sizes[order[middle]]).mean()
    return medians
