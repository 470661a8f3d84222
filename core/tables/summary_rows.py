"""The totals and means that people write under a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...i18n import tr
from ..errors import Note, warning

_LABEL = re.compile(
    r"((grand|sub|overall)[ -]?)?(tota(ls?|is)|sums?|somas?|means?|averages?|avg|m[ée]dias?|"
    r"mediana?|min(imum)?|m[íá][nx]imo|max(imum)?|st(an)?d(ard)?\.? ?dev(iation)?|sd|cv|"
    r"desvio([ -]padr[ãa]o)?|count|contagem)( geral| general)?\W*",
    re.IGNORECASE,
)


def without_summaries(body: list[Sequence[Any]], notes: list[Note]) -> list[Sequence[Any]]:
    """A word that samples have in the same column is a class, such as “Total” or “Média”."""
    end = len(body)
    while end and _labels(body[end - 1]):
        end -= 1
    used = {label for row in body[:end] for label in _labels(row)} if end < len(body) else set()
    if not end or not body[end:]:
        return body
    kept, skipped = body[:end], []
    last = [label for row in body[end:] for label in _labels(row)]
    for row in body[end:]:
        own = [label for label in _labels(row) if label not in used and last.count(label) == 1]
        if own:
            skipped.append(own[0][1])
        else:
            kept.append(row)
    if skipped:
        text = tr(
            "Rows under the table were taken for summaries, and skipped: {labels}. If they are "
            "samples, give them other labels.",
            labels=", ".join(f"“{label}”" for label in skipped),
        )
        notes.append(warning(text, "summary_rows"))
    return kept


def _labels(row: Sequence[Any]) -> list[tuple[int, str]]:
    texts = ((index, cell.strip()) for index, cell in enumerate(row) if isinstance(cell, str))
    return [(index, text) for index, text in texts if _LABEL.fullmatch(text)]
