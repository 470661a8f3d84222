"""Finding the columns that say how to read a field: its qualifiers, unit, limit and analyte."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import headers
from .headers import says, tokens, without_brackets
from .readings import is_reading
from .units import is_concentration

#: The rows that tell what a column holds.
FIRST_ROWS = 500
_FLAG = (
    r"\w*flags?|qual|qualif\w+|c?alificador|q|letter|remarks?|rmk|rem|prefix|operator|sign|sinal|"
    r"signo|symbol|lt"
)
_DETECTED = r"detect|detected|detection|detectado"
_CENSORED = r"cens|censored|censurado|non ?detects?|nd|bdl"
_UNIT = r"\w*units?|unidade?s?|uom"
_LIMIT = r"[mr]?dl|m?rl|[ep]ql|lo[dqr]|l[dq]|limite?"
_MARKERS = re.compile("|".join((_FLAG, _DETECTED, _CENSORED, _UNIT, _LIMIT)))
#: What a name may have besides, and still not tell which field it is about.
_GENERAL = re.compile(
    r"results?|resultados?|values?|valor|va|cd|measure|code|text|condition|lab|laboratory|data|qc|"
    r"qa|validator|interpreted|report(ing|ed)?|method|quantitation|conc|concentration|is|of|de|del"
)
_SIGN = re.compile(r"[<>=≤≥]=?|nd|bdl|-|", re.IGNORECASE)

says_detected = says(_DETECTED, unless=f"{_LIMIT}|{_CENSORED}|not")
says_censored = says(_CENSORED)
_is_flag = says(f"{_FLAG}|{_DETECTED}|{_CENSORED}", unless=f"{_LIMIT}|{_UNIT}")
_is_unit = says(_UNIT)
_is_limit = says(_LIMIT, unless=f"{_UNIT}|type|name|tipo")


@dataclass(frozen=True)
class Companions:
    """Names of columns. A unit that only `may_apply` has to show on the values that it does."""

    flags: tuple[str, ...] = ()
    unit: str = ""
    may_apply: bool = False
    limit: str = ""
    limit_unit: str = ""
    analyte: str = ""

    @property
    def names(self) -> list[str]:
        return list(
            filter(None, [*self.flags, self.unit, self.limit, self.limit_unit, self.analyte])
        )


class Layout:
    """A table's columns in their order, with the `first` rows of those that hold text."""

    def __init__(self, names: Sequence[str], first: Mapping[str, Sequence[Any]]) -> None:
        self._names = list(names)
        self._texts = {
            name: {cell.strip() for cell in cells if isinstance(cell, str)} - {""}
            for name, cells in first.items()
        }

    @classmethod
    def of(cls, columns: Mapping[str, Any]) -> Layout:
        """Of columns that have been read."""
        first = {
            name: cells[:FIRST_ROWS]
            for name, cells in columns.items()
            if getattr(getattr(cells, "dtype", None), "kind", "O") in "OU"
        }
        return cls(list(columns), first)

    def companions(self, field: str) -> Companions:
        """Of a field that is named exactly."""
        own = {
            role: [c for c, owner in found.items() if owner == field]
            for role, found in self._owners.items()
        }
        limit = next(iter(own["limit"]), "")
        units = self._owners["unit"]
        shared = [name for name in units if not _stem(name) and name != field]
        return Companions(
            tuple(own["flag"]),
            next(iter(own["unit"] or shared), ""),
            not own["unit"],
            limit,
            next((name for name, owner in units.items() if limit and owner == limit), ""),
            self.analyte if field == self.result else "",
        )

    @cached_property
    def result(self) -> str:
        """The column that is called the result or the value, if there is one."""
        named = [
            name for name in self._names if headers.is_result(name) and self._is_measured(name)
        ]
        plain = [name for name in named if not _stem(name)]
        return next(iter(plain or (named if len(named) == 1 else [])), "")

    @cached_property
    def analyte(self) -> str:
        """The column of words that tells what each row's result is of."""
        named = [
            name for name in self._names if headers.names_analytes(name) and self._is_words(name)
        ]
        return min(named, key=lambda name: "name" not in tokens(name), default="")

    @property
    def measured(self) -> list[str]:
        """The columns that could hold measurements."""
        return list(filter(self._is_measured, self._names))

    @cached_property
    def _roles(self) -> dict[str, str]:
        roles = {}
        for name in self._names:
            texts = self._texts.get(name, set())
            if _is_unit(name) or (texts and all(map(is_concentration, texts))):
                roles[name] = "unit"
            elif _is_flag(name) or _holds_signs(texts):
                roles[name] = "flag"
            elif _is_limit(name):
                roles[name] = "limit"
        return roles

    @cached_property
    def _owners(self) -> dict[str, dict[str, str]]:
        """By role, each column and the field that it is about, or nothing."""
        owners: dict[str, dict[str, str]] = {"flag": {}, "unit": {}, "limit": {}}
        for name, role in self._roles.items():
            owners[role][name] = self._owner(name, role)
        return owners

    @cached_property
    def _stems(self) -> dict[tuple[str, ...], str]:
        fields = [name for name in reversed(self._names) if name not in self._roles]
        # An element's symbol, such as Cd, can look like one of the general words.
        return {tokens(without_brackets(name)): name for name in fields} | {
            _stem(name): name for name in fields if _stem(name)
        }

    def _owner(self, name: str, role: str) -> str:
        """By its name if that tells, and otherwise by its place."""
        parts = tokens(without_brackets(name))
        stem = _stem(name)
        bare = tuple(part for part in parts if not _MARKERS.fullmatch(part))
        named = self._stems.get(bare) or self._stems.get(stem)
        if named and (stem or bare):
            return named
        if role == "unit" and any(re.fullmatch(_LIMIT, part) for part in parts):
            limits = [other for other, its in self._roles.items() if its == "limit"]
            return max(limits, key=lambda other: len(set(tokens(other)) & set(parts)), default="")
        texts = self._texts.get(name, set())
        by_content = _holds_signs(texts) or (role == "unit" and not _is_unit(name))
        if stem and not by_content:
            return ""
        beside = self._neighbor(name, before=_holds_signs(texts))
        # In a wide table, each of several such columns has a field of its own.
        is_one_of_many = list(self._roles.values()).count(role) > 2 and not self.analyte
        return beside if is_one_of_many else self.result or beside

    def _neighbor(self, name: str, before: bool) -> str:
        """The measurement beside it. Between two, a sign stands `before` its number and a word after."""
        place = self._names.index(name)
        left = self._next_measured(place, -1)
        right = self._next_measured(place, 1)
        if not (left and right):
            return left or right
        if self._ends_with_a_companion(place, -1) != self._ends_with_a_companion(place, 1):
            return right if self._ends_with_a_companion(place, -1) else left
        return right if before else left

    def _next_measured(self, place: int, step: int) -> str:
        others = self._names[place + 1 :] if step > 0 else self._names[:place][::-1]
        beside = next((name for name in others if name not in self._roles), "")
        return beside if beside and self._is_measured(beside) else ""

    def _ends_with_a_companion(self, place: int, step: int) -> bool:
        """Of the run of alternating columns that goes this way."""
        others = self._names[place + 1 :] if step > 0 else self._names[:place][::-1]
        last = ""
        for name in others:
            if name not in self._roles and not self._is_measured(name):
                break
            last = name
        return last in self._roles

    def _is_measured(self, name: str) -> bool:
        labels = (headers.is_coordinate, headers.is_id, headers.is_occasion)
        is_label = any(test(name) for test in labels) and not headers.is_result(name)
        return name not in self._roles and not is_label and not self._is_words(name)

    def _is_words(self, name: str) -> bool:
        texts = self._texts.get(name, set())
        return bool(texts) and sum(map(is_reading, texts)) < len(texts) / 3


def _stem(name: str) -> tuple[str, ...]:
    """What a header is about: “Pb” in “Pb_lab_flag”."""
    parts = tokens(without_brackets(name))
    return tuple(p for p in parts if not _MARKERS.fullmatch(p) and not _GENERAL.fullmatch(p))


def _holds_signs(texts: set[str]) -> bool:
    return all(map(_SIGN.fullmatch, texts)) and any(text[:1] in "<≤" for text in texts)
