"""What laboratories write for an amount that was too small to measure."""

from __future__ import annotations

import re

_WORDS = (
    r"n\.?\s?[dq]\.?|b\.?[dq]\.?l\.?|l\.?o?\.?[dq]\.?|[mr]?dl|rl|u|"
    r"(not|non)[ -]?detect(ed)?|below (the )?detection( limit)?|n[aã]o detectado"
)
_NON_DETECT = re.compile(
    rf"(?:{_WORDS})?\s*\(?\s*(?:<=?|≤)\s*(?P<limit>[\d.,]+(?:e[+-]?\d+)?)\s*\)?\s*u?"
    rf"|(?:<=?|≤)?\s*(?:{_WORDS})",
    re.IGNORECASE,
)


def stated_limit(cell: object) -> str | None:
    """None unless the cell is a non-detect; then the text of its limit, which may be empty."""
    found = _NON_DETECT.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return None if found is None else found["limit"] or ""
