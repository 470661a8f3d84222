"""The depths, dates or fields that split a table into surveys."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from .points import PointTable


def groups_of(table: PointTable, field: str) -> dict[str, np.ndarray]:
    """The rows of each group, sorted as people would: “5-10” before “10-20”. Blanks are left out."""
    labels, member = np.unique(table.classes(field), return_inverse=True)
    rows = {
        re.sub(r"[T ]00:00(:00(\.0+)?)?Z?$", "", str(label)): np.flatnonzero(member == index)
        for index, label in enumerate(labels)
        if label
    }
    return {label: rows[label] for label in sorted(rows, key=_natural)}


def periods(labels: Sequence[str]) -> dict[str, str]:
    """Where all are years or ISO dates: “start/end” of each, which lasts until the next."""
    years = all(re.fullmatch(r"(19|20)\d\d", label) for label in labels)
    try:
        texts = [f"{label}-01-01" if years else label.removesuffix("Z") for label in labels]
        starts = [datetime.fromisoformat(text) for text in texts]
        order = sorted(starts)
    except (ValueError, TypeError):
        return {}
    if not order:
        return {}
    last = order[-1] - order[-2] if order[1:] else timedelta(365 if years else 1)
    ends = dict(zip(order, [*order[1:], order[-1] + last]))
    return {
        label: f"{start.isoformat()}/{ends[start].isoformat()}"
        for label, start in zip(labels, starts)
    }


def _natural(label: str) -> list[tuple[float, str]]:
    parts = re.findall(r"(^-?\d+(?:\.\d+)?|\d+(?:\.\d+)?)|(\D+)", label)
    return [(float(number) if number else np.inf, text.casefold()) for number, text in parts]
