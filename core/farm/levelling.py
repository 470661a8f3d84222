"""Factors that bring machines, days and single passes to one level.

Adjacent passes cut almost the same crop, so what sets them apart along their whole length is the
sensor's. A single pass is levelled only as far as it stands out from both its neighbours, which leaves
steps, slopes and bands of two passes or more as they are.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .adjacent import Adjacent

#: A difference counts from this size, and from this many standard errors.
_LEAST, _CLEARLY = 0.02, 3.0
#: Moments side by side that two passes need, and how many of them make one independent value.
_FEWEST, _ALIKE = 10, 3
#: A pass that is further off than this had a fault of another kind, which no factor mends.
_MOST = np.log(1.5)
#: A group lies among others if their borders are this many times as long as its longest pass.
_AMONG = 1.3


@dataclass(frozen=True, eq=False)
class Levels:
    """A factor for each group, and a further one for each pass."""

    groups: np.ndarray
    passes: np.ndarray
    #: Pairs of groups that differ too much for a sensor to be the cause, and were left apart.
    apart: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, eq=False)
class _Contacts:
    """For each pass, side and neighbour: the log of the ratio of their yields, and its error."""

    own: np.ndarray
    side: np.ndarray
    other: np.ndarray
    count: np.ndarray
    ratio: np.ndarray
    error: np.ndarray


def find_levels(
    values: np.ndarray, number: np.ndarray, group: np.ndarray, adjacent: Adjacent
) -> Levels:
    """`values` is NaN at moments that are not to be used. The field's total stays as it is."""
    passes, groups = number.max() + 1, group.max() + 1
    contacts, group_of = _contacts(values, number, adjacent), np.zeros(passes, np.intp)
    if not len(contacts.own):
        return Levels(np.ones(groups), np.ones(passes))
    group_of[number] = group
    longest = np.zeros(groups)
    np.maximum.at(longest, group_of, np.bincount(number, np.isfinite(values)))
    offsets, apart = _group_offsets(contacts, group_of, longest)
    ratio = contacts.ratio - offsets[group_of[contacts.own]] + offsets[group_of[contacts.other]]
    single = np.exp(-_pass_offsets(contacts, ratio, passes))
    by_group = np.exp(-offsets)
    by_group *= np.nansum(values) / np.nansum(values * by_group[group])
    return Levels(by_group, single, apart)


def _contacts(values: np.ndarray, number: np.ndarray, adjacent: Adjacent) -> _Contacts:
    beside, passes = adjacent.values(values), int(number.max()) + 1
    rows, side = np.nonzero(np.isfinite(beside + values[:, None]))
    a, b = values[rows], beside[rows, side]
    keys = (number[rows].astype(np.int64) * 2 + side) * passes + number[adjacent.sides[rows, side]]
    keys, member, count = np.unique(keys, return_inverse=True, return_counts=True)
    own, other = (np.maximum(np.bincount(member, v, len(keys)), 1e-300) for v in (a, b))
    scatter = np.bincount(member, (a / own[member] - b / other[member]) ** 2, len(keys))
    kept = (count >= _FEWEST) & (np.minimum(own, other) > 1e-300)
    keys = keys[kept]
    ratio, error = np.log(own[kept] / other[kept]), np.sqrt(_ALIKE * scatter[kept])
    return _Contacts(
        keys // passes // 2, keys // passes % 2, keys % passes, count[kept], ratio, error
    )


def _group_offsets(
    contacts: _Contacts, group_of: np.ndarray, longest: np.ndarray
) -> tuple[np.ndarray, tuple[tuple[int, int], ...]]:
    groups = len(longest)
    once = contacts.own < contacts.other
    a, b = group_of[contacts.own[once]], group_of[contacts.other[once]]
    ratio = np.where(a <= b, 1, -1) * contacts.ratio[once]
    borders, member = np.unique(np.minimum(a, b) * groups + np.maximum(a, b), return_inverse=True)
    first, second = np.divmod(borders, groups)
    if (first == second).all():
        return np.zeros(groups), ()
    # How far any two adjacent passes differ, from the ground and from their own errors.
    usual = (np.bincount(member, ratio) / np.bincount(member) * (first != second))[member]
    free = (a == b) | (np.bincount(member)[member] > 1)
    if free.sum() < 4:
        return np.zeros(groups), ()
    chance = 1.4826 * np.median(np.abs(ratio - usual)[free])
    weights = 1 / (chance**2 + contacts.error[once] ** 2 + 1e-8)
    weight = np.bincount(member, weights)
    step = np.bincount(member, weights * ratio) / weight
    clear = (np.abs(step) > _LEAST) & (np.abs(step) * np.sqrt(weight) > _CLEARLY)
    # Two crops lie side by side, while a day or a machine in one crop often lies among others.
    touching = np.bincount(a[a != b], contacts.count[once][a != b], groups)
    touching += np.bincount(b[a != b], contacts.count[once][a != b], groups)
    among = touching > _AMONG * longest
    apart = (first != second) & ~(among[first] | among[second]) & (np.abs(step) > _MOST)
    clear &= ~apart
    design = np.sqrt(weight)[:, None] * (np.eye(groups)[first] - np.eye(groups)[second])
    offsets = np.linalg.lstsq(design, np.sqrt(weight) * step * clear, rcond=None)[0]
    return offsets, tuple(zip(first[apart].tolist(), second[apart].tolist()))


def _pass_offsets(contacts: _Contacts, ratio: np.ndarray, passes: int) -> np.ndarray:
    slot = 2 * contacts.own + contacts.side

    def by_side(values: np.ndarray) -> np.ndarray:
        return np.bincount(slot, values, 2 * passes).reshape(-1, 2)

    total, offsets = np.maximum(by_side(contacts.count), 1), np.zeros(passes)
    error = (np.sqrt(by_side((contacts.count * contacts.error) ** 2)) / total).max(axis=1)
    # The edge of a band on a slope stands out from both sides too, but far more from one.
    sides = np.abs(by_side(contacts.count * ratio) / total)
    alone = sides.min(axis=1) > sides.max(axis=1) / 3
    # By halves, since passes that read high and low in turn would otherwise only swap.
    for _ in range(12):
        left = ratio - offsets[contacts.own] + offsets[contacts.other]
        sides = by_side(contacts.count * left) / total
        offsets += alone * np.median(np.column_stack([sides, np.zeros(passes)]), axis=1) / 2
    clear = np.abs(offsets) > np.maximum(_LEAST, 2 * error)
    return np.where(clear, np.clip(offsets, -_MOST, _MOST), 0.0)
