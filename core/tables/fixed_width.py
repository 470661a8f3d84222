"""Text in which the columns line up, so that a cell may hold spaces or be empty."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass

import numpy as np

from ..data.numbers import is_number
from .cells import Rows

_LONGEST_LINE = 10_000
#: The lines whose blanks are looked at, from all through the text.
_PROBES = 5000


@dataclass(frozen=True)
class _Span:
    start: int
    end: int
    named: bool
    filled: bool


def fixed_width_rows(text: str, header: int) -> Rows | None:
    """A row for each line, or None if the lines under that of the header do not line up."""
    lines = [line.rstrip().expandtabs() for line in io.StringIO(text, newline=None)]
    below = lines[header + 1 :]
    # The last lines may be a footer, which lines up with nothing.
    data = [line for line in below if _is_data(line)]
    while data[1:] and "  " not in data[-1].strip() and "  " in data[0].strip():
        data.pop()
    probes = data[:: 1 + len(data) // _PROBES]
    width = max(map(len, [lines[header], *probes]))
    if not probes or width > _LONGEST_LINE:
        return None
    spans = _joined(_spans(_ink([lines[header]], width), _ink(probes, width)))
    cuts = [(left.end + right.start) // 2 for left, right in zip(spans, spans[1:])]
    if any(_is_cut(line, cuts) for line in data):
        return None
    parts = [slice(start, end) for start, end in zip([0, *cuts], [*cuts, None])]
    rows = [
        [line] if _is_cut(line, cuts) else [line[part].strip() for part in parts]
        for line in lines[header:]
    ]
    return [[line] for line in lines[:header]] + rows


def _is_data(line: str) -> bool:
    """As against a ruler or a footnote."""
    parts = line.split()
    return sum(map(is_number, parts)) >= max(2, len(parts) / 4)


def _is_cut(line: str, cuts: list[int]) -> bool:
    """Whether a word runs across the border of two columns."""
    return any(cut < len(line) and " " not in line[cut - 1 : cut + 1] for cut in cuts)


def _ink(lines: list[str], width: int) -> np.ndarray:
    """The positions at which any line has a character."""
    ink = np.zeros(width, bool)
    for line in lines:
        for word in re.finditer(r"\S+", line):
            ink[word.start() : word.end()] = True
    return ink


def _spans(header: np.ndarray, body: np.ndarray) -> list[_Span]:
    edges = np.flatnonzero(np.diff(np.r_[False, header | body, False])).tolist()
    return [
        _Span(start, end, bool(header[start:end].any()), bool(body[start:end].any()))
        for start, end in zip(edges[::2], edges[1::2])
    ]


def _joined(spans: list[_Span]) -> list[_Span]:
    """Half a header, or the second word of the cells, goes with the nearer of its neighbours."""
    gaps = [right.start - left.end for left, right in zip(spans, spans[1:])]
    ties = set()
    for index, span in enumerate(spans):
        sides = [side for side in (index - 1, index) if 0 <= side < len(gaps)]
        nearest = min(sides, key=gaps.__getitem__, default=None)
        # A name with nothing under it, and room on both sides, is an empty column.
        if nearest is not None and (not span.named or (not span.filled and gaps[nearest] == 1)):
            ties.add(nearest)
    joined = spans[:1]
    for index, span in enumerate(spans[1:]):
        joined.append(_Span(joined.pop().start, span.end, True, True) if index in ties else span)
    return joined
