"""Columns as numbers or classes, however they were typed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from .censored import stated_limit

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "#n/d",
    "nan",
    "null",
    "none",
    "-",
    "--",
    "–",
    "—",
    ".",
}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


#: An array of labels gives every row the room of its longest one.
_LONGEST_LABEL = 255
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TIDY = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None})
_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def is_number(text: str) -> bool:
    if _PATTERNS["."].fullmatch(text):
        return True
    text = _tidy(text)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def is_missing(text: str) -> bool:
    """Whether it is blank, or a usual way to write that there is no value."""
    return _tidy(text).lower() in _MISSING


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some text proves to be decimal, as “1,5” does and “1,500” does not."""
    marks = set()
    for text in map(_tidy, texts):
        fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def to_numbers(column: Sequence[Any] | np.ndarray, name: str, decimal: str = "") -> np.ndarray:
    """Floats, with NaN where a value is missing.

    `decimal` settles a column such as “1.234” that reads both ways: a mark, “?” to refuse, or
    empty to read a point as decimal and refuse a comma.
    """
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return column.astype(float)
    if set(map(type, column)) <= {int, float, bool, type(None)}:
        return np.array(column, float)
    with suppress(TypeError, ValueError):
        return _bare_numbers(column, decimal or ".")
    texts = {v: _tidy(v) for v in dict.fromkeys(v for v in column if isinstance(v, str))}
    texts = {value: text for value, text in texts.items() if text.lower() not in _MISSING}
    others = [v for v in column if not isinstance(v, (str, int, float, np.number, type(None)))]
    _refuse([str(v) for v in others[:5]] + [t for t in texts.values() if not is_number(t)], name)
    plain = _PLAIN[_decimal_mark(list(texts.values()), name, decimal)]
    parsed = {value: float(text.translate(plain)) for value, text in texts.items()}
    return np.array([parsed.get(v) if isinstance(v, str) else v for v in column], float)


def to_classes(column: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Text labels, empty where missing. The numbers 1 and 1.0 are the same class."""
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        levels, index = np.unique(np.where(np.isnan(column), np.inf, column), return_inverse=True)
        return np.array([_label(level) for level in levels.tolist()], str)[index]
    known = {text: _label(text) for text in {value for value in column if isinstance(value, str)}}
    return np.array([known[v] if isinstance(v, str) else _label(v) for v in column], str)


def _bare_numbers(column: Sequence[Any] | np.ndarray, mark: str) -> np.ndarray:
    """The quick way for large, clean tables. Anything but bare numbers and blanks raises an error."""
    if mark not in _PATTERNS or not re.fullmatch(rf"[0-9eE+{mark}-]*", "".join(column)):
        raise ValueError
    return np.array([float(text.replace(",", ".") or "nan") for text in column])


def _label(value: object) -> str:
    if isinstance(value, (float, np.floating)):
        return f"{value:.15g}" if np.isfinite(value) else ""
    text = "" if value is None else str(value).strip()[:_LONGEST_LABEL]
    return (
        "" if text in ("NA", "N/A", "n/a", "#N/A", "NULL") else re.sub(r"^(-?\d+)\.0$", r"\1", text)
    )


def _tidy(text: str) -> str:
    return text.translate(_TIDY).strip()


def _examples(texts: Sequence[str]) -> str:
    return ", ".join(f"“{text[:40]}”" for text in texts[:5])


def _refuse(texts: list[str], name: str) -> None:
    censored = [text for text in texts if text[:1] in "<>≤≥" or stated_limit(text) is not None]
    if censored:
        raise GeostatError(
            tr(
                "“{name}” holds values beyond a detection limit: {examples}. Leaving them out "
                "would bias the map. Replace them with numbers, such as half the limit.",
                name=name,
                examples=_examples(censored),
            )
        )
    if texts:
        raise GeostatError(
            tr(
                "“{name}” holds values that are not numbers: {examples}. Correct or empty them, "
                "or choose another field.",
                name=name,
                examples=_examples(texts),
            )
        )


def _decimal_mark(texts: list[str], name: str, decimal: str) -> str:
    misfits = {m: [t for t in texts if not p.fullmatch(t)] for m, p in _PATTERNS.items()}
    fitting = [mark for mark, found in misfits.items() if not found]
    if not fitting:
        raise GeostatError(
            tr(
                "“{name}” mixes decimal points and commas: {examples}. Use one throughout.",
                name=name,
                examples=_examples(misfits[","][:2] + misfits["."][:2]),
            )
        )
    doubtful = [text for text in texts if "," in text or "." in text]
    if len(fitting) == 1 or not doubtful:
        return fitting[0]
    if decimal in _PATTERNS:
        return decimal
    if not decimal and not any("," in text for text in doubtful):
        return "."
    raise GeostatError(
        tr(
            "In “{name}”, {examples} could be decimals or thousands. Save the numbers without "
            "thousands separators and with a decimal point, or state the decimal mark.",
            name=name,
            examples=_examples(doubtful[:3]),
        )
    )
