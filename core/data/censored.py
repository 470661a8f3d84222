"""What laboratories write for an amount that was too small to measure."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

_WORDS = (
    r"n\.?\s?[dq]\.?|b\.?[dq]\.?l\.?|l\.?o?\.?[dq]\.?|[mr]?dl|rl|u|"
    r"(not|non)[ -]?detect(ed)?|below (the )?detection( limit)?|n[aã]o detectado"
)
_NON_DETECT = re.compile(
    rf"(?:{_WORDS})?\s*\(?\s*(?:<=?|≤)\s*(?P<limit>[\d.,]+(?:e[+-]?\d+)?)\s*\)?\s*(?:uj?)?"
    rf"|(?P<first>[\d.,]+(?:e[+-]?\d+)?) ?\(?(?:uj?|nd)\)?|(?:u|nd) ?\(?(?P<last>[\d.,]+)\)?"
    rf"|(?:<=?|≤)?\s*(?:{_WORDS})",
    re.IGNORECASE,
)
_LONGEST = 60


def stated_limit(cell: object) -> str | None:
    """None unless the cell is a non-detect; then the text of its limit, which may be empty."""
    is_short = isinstance(cell, str) and len(cell) <= _LONGEST
    found = _NON_DETECT.fullmatch(str(cell).strip()) if is_short else None
    return None if found is None else found["limit"] or found["first"] or found["last"] or ""


@dataclass(frozen=True, eq=False)
class NonDetects:
    """For each sample: the share of its readings that were non-detects, and their mean limit.

    `deviation` is the uncertainty of the number that stands in for them. It is None until they have
    been estimated, and they count as half their limit meanwhile.
    """

    share: np.ndarray
    limit: np.ndarray
    deviation: np.ndarray | None = None

    @classmethod
    def of(cls, limits: np.ndarray, sample_of_row: np.ndarray) -> NonDetects:
        """From the limit of each row, which is NaN where something was measured."""
        used = sample_of_row >= 0
        member = sample_of_row[used]
        below = np.bincount(member, np.isfinite(limits[used]))
        total = np.bincount(member, np.nan_to_num(limits[used]))
        return cls(below / np.bincount(member), total / np.maximum(below, 1))

    def take(self, index: np.ndarray | slice) -> NonDetects | None:
        """None if there are none among these samples."""
        if not self.share[index].any():
            return None
        deviation = None if self.deviation is None else self.deviation[index]
        return NonDetects(self.share[index], self.limit[index], deviation)
