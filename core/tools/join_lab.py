"""A laboratory's table, joined to the points that it has no coordinates of."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.cells import cell_text, decimal_of, is_filled, split_rows, unique_names
from ..data.numbers import is_number
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning

Key = tuple[str, ...]
Rows = Sequence[Sequence[Any]]
_ID_WORDS = re.compile(r"sample|amostra|muestra|point|ponto|punto|(?<![a-z])id(?![a-z])", re.I)
_LISTED = 20


@dataclass(frozen=True, eq=False)
class LabJoin:
    """`rows` are the points, each as often as it has results and at least once."""

    rows: np.ndarray
    columns: dict[str, np.ndarray]
    column: str
    matched: int
    lone_points: list[str]
    lone_rows: list[str]
    notes: tuple[Note, ...]


def id_key(label: str) -> Key:
    """The same for “P 007”, “p-7” and “P7”; but “1-2” is not “12”."""
    label = re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", label).casefold().strip())
    label = re.sub(r"(?<=[^\W\d])[\W_]+(?=[^\W\d])", "", label)
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", label))


def likely_id(fields: Sequence[str]) -> str:
    """Of a layer's fields, or a table's columns; or nothing."""
    found = [name for name in fields if _ID_WORDS.search(name) or name.lower() == "name"]
    return min(found, key=lambda name: id_key(name) != id_key("sample_id"), default="")


def lab_rows(text: str) -> tuple[Rows, bool]:
    """Under the separator that splits most lines alike; and whether that is a semicolon."""

    def evenness(separator: str) -> int:
        widths = Counter(len(line.split(separator)) for line in text.splitlines()[:200])
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max(map(evenness, "\t;|,"))
    separator = next(mark for mark in "\t;|," if evenness(mark) >= 0.8 * best)
    return split_rows(text, separator), separator == ";"


def join_lab(
    labels: Sequence[str], field: str, rows: Rows, column: str = "", comma_locale: bool = False
) -> LabJoin:
    """`labels` are the points' ids, from `field`. The table's `column` of ids is found if empty."""
    notes: list[Note] = []
    keys = list(map(id_key, labels))
    repeated = {key for key, count in Counter(keys).items() if key and count > 1}
    if repeated:
        raise GeostatError(
            tr(
                "Several points have the same id in “{name}”: {ids}. Give each its own, or select "
                "one survey.",
                name=field,
                ids=_listed([label for label, key in zip(labels, keys) if key in repeated]),
            )
        )
    known = {key: row for row, key in enumerate(keys) if key}
    cells, decimal = _columns(rows, comma_locale, known, notes)
    column = find_field(column, list(cells)) if column else _id_column(cells, known, field)
    theirs = list(map(cell_text, cells.pop(column, [])))
    owner, letters = _owners(theirs, known)
    if letters:
        notes.append(
            Note(
                tr("The ids were matched without their leading “{letters}”.", letters=letters),
                kind="id_prefix_ignored",
            )
        )
    if not (owner >= 0).any():
        raise GeostatError(
            tr(
                "No id in the table matches the points', such as {ids}. Check the field and the "
                "column of ids. The table has: {columns}.",
                ids=_listed(labels[:3]),
                columns=", ".join(filter(None, [column, *cells])),
            )
        )
    used, counts = np.flatnonzero(owner >= 0), np.bincount(owner[owner >= 0], minlength=len(keys))
    bare = np.flatnonzero(counts == 0)
    # One more, empty, row stands for the points without results.
    columns = {name: [*(values[row] for row in used), None] for name, values in cells.items()}
    table = PointTable(np.empty((0, 2)), columns, decimal=decimal)
    points, source = np.r_[owner[used], bare], np.r_[: len(used), np.full(len(bare), -1)]
    order = np.argsort(points, kind="stable")
    lone_points = [labels[row] or "–" for row in bare.tolist()]
    lone_rows = [theirs[row] or "–" for row in np.flatnonzero(owner < 0)]
    for kind, text, ids in (
        ("points_without_results", tr("Points without results"), lone_points),
        ("results_without_point", tr("Results without a point"), lone_rows),
        (
            "several_results",
            tr("Ids with several rows of results, which each got a point"),
            [labels[row] for row in np.flatnonzero(counts > 1).tolist()],
        ),
    ):
        if ids:
            notes.append(warning(f"{text} ({len(ids)}): {_listed(ids)}.", kind))
    typed = {name: table.typed(name)[source[order]] for name in columns}
    matched = len(keys) - len(bare)
    return LabJoin(points[order], typed, column, matched, lone_points, lone_rows, tuple(notes))


def _listed(ids: Sequence[str]) -> str:
    return ", ".join([*ids[:_LISTED], *(["…"] if len(ids) > _LISTED else [])])


def _owners(labels: Sequence[str], known: dict[Key, int]) -> tuple[np.ndarray, str]:
    """The point of each label, or -1; and the letters that one side alone puts before its numbers."""
    keys = list(map(id_key, labels))
    found = np.array([known.get(key, -1) for key in keys], int)
    theirs, ours = (
        {key[:-1] for key in side if key and key[-1].isdigit()} for side in (keys, known)
    )
    if (found >= 0).any() or len(theirs) != 1 or len(ours) != 1:
        return found, ""
    (their,), (our,) = theirs, ours
    letters = "".join(their + our)
    if (their and our) or not letters.isalpha():
        return found, ""
    return np.array([known.get(our + key[-1:], -1) for key in keys], int), letters.upper()


def _columns(
    rows: Rows, comma_locale: bool, known: dict[Key, int], notes: list[Note]
) -> tuple[dict[str, list[Any]], str]:
    """The header is the first wide row of words. A row of units under it joins the names."""
    rows = [list(map(cell_text, row)) for row in rows if is_filled(row)]
    words = [sum(bool(cell) and not is_number(cell) for cell in row) for row in rows[:50]]
    widths = [sum(map(bool, row)) for row in rows[:50]]
    wide = (i for i, count in enumerate(words) if count > max(1, 0.6 * max(widths)))
    start = next(wide, len(rows))
    if start + 1 >= len(rows):
        raise GeostatError(
            tr("The table has no header with rows of results under it. Check the file.")
        )
    if start:
        notes.append(
            Note(
                tr("Rows above the header were skipped: {count}.", count=start),
                kind="rows_above_header",
            )
        )
    header, *body = rows[start:]
    if any(is_filled(row[len(header) :]) for row in body):
        raise GeostatError(
            tr("Some rows have more cells than the header. Look for decimal commas in them.")
        )
    body = [[*row, *[""] * len(header)][: len(header)] for row in body]
    results = any(is_number(cell) or "<" in cell or id_key(cell) in known for cell in body[0])
    if not (all(body[0]) or results or re.search(r"\d", body[0][0])):
        units = [unit.strip("()[]") for unit in body.pop(0)]
        header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units)]
    names = unique_names(header, notes)
    columns = {name: [row[i] or None for row in body] for i, name in enumerate(names) if name}
    return columns, decimal_of(body, comma_locale)


def _id_column(cells: dict[str, list[Any]], known: dict[Key, int], field: str) -> str:
    """A laboratory's own running number may match the ids too, so a doubt is never guessed away."""
    owners = {
        name: _owners(list(map(cell_text, column)), known)[0].tolist()
        for name, column in cells.items()
    }
    hits = {name: len(set(rows) - {-1}) for name, rows in owners.items()}
    # Results that are whole numbers match some ids by chance.
    likely = [
        name
        for index, (name, rows) in enumerate(owners.items())
        if _ID_WORDS.search(name) or not index or hits[name] >= 0.9 * len(rows)
    ]
    named = [name for name in cells if _ID_WORDS.search(name) and "lab" not in name.lower()]
    if named and not any(hits[name] for name in named):
        return ""
    rivals = [name for name in likely if hits[name] > 0.7 * max(hits[other] for other in likely)]
    for fitting in (
        [name for name in cells if id_key(name) == id_key(field) and hits[name]],
        rivals,
        [name for name in rivals if name in named],
    ):
        if fitting and all(owners[name] == owners[fitting[0]] for name in fitting):
            return fitting[0]
    if not rivals:
        return ""
    raise GeostatError(
        tr("Several columns could hold the ids: {names}. Say which.", names=", ".join(rivals))
    )
