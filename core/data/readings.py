"""A column of results, with the letters and signs that stand beside or in place of its numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..errors import Note, loss
from .censored import stated_limit
from .headers import says
from .numbers import is_number, to_numbers
from .points import PointTable

#: Measured, but estimated, diluted, found in a blank too, or analysed late; or rejected (R).
_QUALIFIED = re.compile(
    r"(?P<number>[\d.,]+(?:[eE][+-]?\d+)?) ?\(?(?P<letters>J[+-]?B?|BJ?|[DEHR*])\)?"
)
_ESTIMATED = re.compile(r"[EJ~] ?(?P<number>[\d.,]+)")
_TRACE = re.compile(r"t|tr\.?|trace|tra[cç]os?|trazas?", re.IGNORECASE)
_NOT_TAKEN = re.compile(
    r"mm?|n\.?[mrst]\.?|missing|no data|not (sampled|measured|analy[sz]ed)|s/d|sem dados?|sin datos?",
    re.IGNORECASE,
)
#: As QGIS shows the extensions of a GPX file.
_TAGGED_DEPTH = re.compile(r"<(?:\w+:)?depth>([\d.]+)<", re.IGNORECASE)
is_precipitation = says(
    r"\w*rain\w*|precip\w*|prcp|ppt|snow\w*|chuva|lluvia|pluvi\w+|nieve|neve",
    "terrain|grain|drain\\w*",
)


@dataclass(frozen=True, eq=False)
class Readings:
    """Where a row is `below` a detection limit, its value is that limit, or NaN if it states none."""

    name: str
    values: np.ndarray
    below: np.ndarray
    unit: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def filled(self) -> np.ndarray:
        """Which rows have a result."""
        return self.below | np.isfinite(self.values)

    def noting(self, note: Note, **changes: Any) -> Readings:
        return replace(self, notes=(*self.notes, note), **changes)

    def cells(self) -> np.ndarray:
        """As a field can hold them: numbers, or text if there are non-detects."""
        if not self.below.any():
            return self.values
        return np.array(list(map(_as_cell, self.values.tolist(), self.below.tolist())), object)


def _as_cell(value: float, below: bool) -> str | None:
    if np.isnan(value):
        return "ND" if below else None
    # With a further zero, 1.234 cannot be read as thousands.
    text = re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return f"<{text}" if below else text


def readings_of(table: PointTable, name: str) -> Readings:
    """Of the column alone. What other columns say about it is added by `companions`."""
    cells = table.columns[name]
    is_numeric = getattr(cells, "dtype", np.dtype(object)).kind in "biuf"
    texts = set() if is_numeric else {cell for cell in cells if isinstance(cell, str)}
    # A qualifier stands before or after the digits, which spares most cells a closer look.
    odd = [text for text in texts if not (text[:1].isdigit() and text[-1:].isdigit())]
    meanings = {text: _meaning(text.strip()) for text in odd if text and not is_number(text)}
    if not meanings:
        return Readings(name, table.numbers(name), np.zeros(len(cells), bool))
    if not any(map(is_number, texts)) and all(isinstance(c, (str, type(None))) for c in cells):
        # Letters alone, such as M and F, are classes.
        meanings = {
            k: meant for k, meant in meanings.items() if meant[0] not in ("trace", "absent")
        }
    numbers = list(cells)
    kinds = np.full(len(cells), "", object)
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and cell in meanings:
            kinds[row], numbers[row] = meanings[cell]
    values = to_numbers(numbers, name, table.decimal)
    readings = Readings(name, values, kinds == "below")
    readings = with_qualified(readings, table, kinds == "qualified")
    readings = without_rejected(readings, table, kinds == "rejected")
    readings = _without_absent(readings, table, kinds == "absent")
    return _with_traces(readings, table, kinds == "trace")


def is_reading(cell: str) -> bool:
    """Whether it is a number, or a result in words such as “<0.5”."""
    return is_number(cell) or _meaning(cell.strip())[0] in ("below", "qualified", "rejected")


def _meaning(text: str) -> tuple[str, str]:
    """Its kind, and the text of its number. One that is not understood has no kind."""
    limit = stated_limit(text)
    if limit is not None:
        return "below", limit
    found = _QUALIFIED.fullmatch(text) or _ESTIMATED.fullmatch(text)
    if found and is_number(found["number"]):
        return "rejected" if "R" in text else "qualified", found["number"]
    if _TRACE.fullmatch(text):
        return "trace", ""
    if _NOT_TAKEN.fullmatch(text):
        return "absent", ""
    tagged = _TAGGED_DEPTH.search(text)
    return "", tagged[1] if tagged else text


def with_qualified(readings: Readings, table: PointTable, rows: np.ndarray) -> Readings:
    """The numbers of these rows are used as they stand."""
    if not rows.any():
        return readings
    text = tr(
        "Results in “{name}” with a qualifier such as J (estimated), which were used as measured: "
        "{count}.",
        name=readings.name,
        count=rows.sum(),
    )
    return readings.noting(Note(text, kind="qualified_results", rows=table.ids_where(rows)))


def without_rejected(readings: Readings, table: PointTable, rows: np.ndarray) -> Readings:
    """With these rows emptied, as the laboratory does not stand by them."""
    if not rows.any():
        return readings
    text = tr(
        "Results in “{name}” that are marked R (rejected), and were left out: {count}.",
        name=readings.name,
        count=rows.sum(),
    )
    note = loss(text, "rejected_results", rows.mean(), table.ids_where(rows))
    values = np.where(rows, np.nan, readings.values)
    return readings.noting(note, values=values, below=readings.below & ~rows)


def _without_absent(readings: Readings, table: PointTable, rows: np.ndarray) -> Readings:
    if not rows.any():
        return readings
    text = tr(
        "Cells of “{name}” such as “{example}”, which were read as missing: {count}.",
        name=readings.name,
        example=table.columns[readings.name][rows.argmax()],
        count=rows.sum(),
    )
    return readings.noting(loss(text, "missing_words", rows.mean(), table.ids_where(rows)))


def _with_traces(readings: Readings, table: PointTable, rows: np.ndarray) -> Readings:
    """Weather services count a trace as zero. In a laboratory it is a little, but not nothing."""
    if not rows.any():
        return readings
    values = readings.values
    amount = 0.0
    if not is_precipitation(readings.name) and np.nanmin(values, initial=np.inf) > 0:
        amount = float(np.nanmin(values, initial=np.inf))
    text = tr(
        "Traces in “{name}”, which were read as {amount}: {count}.",
        name=readings.name,
        amount=f"<{amount:g}" if amount else "0",
        count=rows.sum(),
    )
    note = Note(text, kind="traces", rows=table.ids_where(rows))
    below = readings.below | (rows & (amount > 0))
    return readings.noting(note, values=np.where(rows, amount, values), below=below)
