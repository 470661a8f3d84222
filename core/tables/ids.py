"""Matching the ids of two tables, however each spells them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.headers import is_id
from ..data.units import parse_unit
from ..errors import GeostatError, Note, warning
from .cells import cell_text

Key = tuple[str, ...]
#: The row of each point, by its id.
Known = Mapping[Key, int]
_LISTED = 20


class NoMatch(GeostatError):
    """A field's ids do not serve, and another's may."""


@lru_cache(maxsize=2**16)
def id_key(label: str) -> Key:
    """The same for “P 007”, “p-7” and “P7”; but “1-2” is not “12”."""
    label = re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", label).casefold().strip())
    label = re.sub(r"(?<=[^\W\d])[\W_]+(?=[^\W\d])", "", label)
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", label))


def is_known(cell: str, known: Known) -> bool:
    """Whether it could name a point, perhaps with letters before the point's number."""
    key = id_key(cell)
    if key in known:
        return True
    if len(key) != 2 or not key[0].isalpha() or key[1:] not in known:
        return False
    # Units such as “mg/dm3” and “mg kg-1” end in a number too.
    unit = parse_unit(cell)
    return "/" not in (unit.kind if unit else cell)


def likely_ids(fields: Sequence[str]) -> list[str]:
    """Of a layer's fields, or a table's columns, the likeliest first."""
    return sorted(filter(is_id, fields), key=lambda name: id_key(name) != id_key("sample_id"))


def listed(ids: Sequence[str]) -> str:
    """The first few, for a message."""
    return ", ".join([*ids[:_LISTED], *(["…"] if len(ids) > _LISTED else [])])


def counted(text: str, kind: str, ids: Sequence[str]) -> list[Note]:
    """A warning that lists these ids, if there are any."""
    return [warning(f"{text} ({len(ids)}): {listed(ids)}.", kind)] if ids else []


def owners_of(cells: Sequence[Any], known: Known) -> tuple[np.ndarray, list[Note]]:
    """The point of each cell, or -1. One side alone may put letters before its numbers."""
    keys = [id_key(cell_text(cell)) for cell in cells]
    found = np.array([known.get(key, -1) for key in keys], int)
    theirs, ours = (
        {key[:-1] for key in side if key and key[-1].isdigit()} for side in (keys, known)
    )
    if (found >= 0).any() or len(theirs) != 1 or len(ours) != 1:
        return found, []
    (their,), (our,) = theirs, ours
    letters = "".join(their + our)
    if (their and our) or not letters.isalpha():
        return found, []
    text = tr("The ids were matched without their leading “{letters}”.", letters=letters.upper())
    found = np.array([known.get(our + key[-1:], -1) for key in keys], int)
    return found, [Note(text, kind="id_prefix_ignored")]


def id_column(cells: Mapping[str, Sequence[Any]], known: Known, field: str) -> str:
    """The one that matches the points' `field`, or nothing.

    A laboratory's own running number may match the ids too, so a doubt is never guessed away.
    """
    for name in cells:
        if id_key(name) == id_key(field) and (owners_of(cells[name], known)[0] >= 0).any():
            return name
    owners = {name: owners_of(column, known)[0].tolist() for name, column in cells.items()}
    hits = {name: len(set(rows) - {-1}) for name, rows in owners.items()}
    # Results that are whole numbers match some ids by chance, but ids with letters never do.
    lettered = not all(key[0].isdigit() for key in known)
    likely = [
        name
        for index, (name, rows) in enumerate(owners.items())
        if is_id(name)
        or not index
        or hits[name] >= 0.9 * len(rows)
        or (lettered and _has_letters(cells[name], rows))
    ]
    named = [name for name in cells if is_id(name) and "lab" not in name.lower()]
    if named and not any(hits[name] for name in named) and not lettered:
        return ""
    rivals = [name for name in likely if hits[name] > 0.7 * max(hits[other] for other in likely)]
    for fitting in (rivals, [name for name in rivals if name in named]):
        if fitting and all(owners[name] == owners[fitting[0]] for name in fitting):
            return fitting[0]
    if not rivals:
        return ""
    raise GeostatError(
        tr("Several columns could hold the ids: {names}. Say which.", names=", ".join(rivals))
    )


def no_match(labels: Sequence[str], columns: Sequence[str]) -> NoMatch:
    """The error for two tables that have no id in common."""
    return NoMatch(
        tr(
            "No id in the table matches the points', such as {ids}. Check the field and the "
            "column of ids. The table has: {columns}.",
            ids=listed(labels[:3]),
            columns=", ".join(filter(None, columns[:60])),
        )
    )


def for_zones(column: str, field: str) -> NoMatch:
    """The error for results of zones, and points that do not say which zone they are in."""
    return NoMatch(
        tr(
            "The rows of “{column}” are zones, and “{name}” numbers points. Give the zones "
            "themselves, or points with a field “zone”; or choose both the field and the column.",
            column=column,
            name=field,
        )
    )


def same_ids(field: str, labels: Sequence[str]) -> NoMatch:
    """The error for points that cannot be told apart."""
    return NoMatch(
        tr(
            "Several points have the same id in “{name}”: {ids}. Give each its own, or select "
            "one survey.",
            name=field,
            ids=listed(labels),
        )
    )


def _has_letters(cells: Sequence[Any], owners: Sequence[int]) -> bool:
    matched = (cell for cell, owner in zip(cells, owners) if owner >= 0)
    return any(map(str.isalpha, cell_text(next(matched, ""))))
