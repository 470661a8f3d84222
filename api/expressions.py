"""The arithmetic and logic of QGIS's expressions, so that a rate's formula needs no QGIS.

NaN is NULL, and truth is 1 or 0. Whatever else the language has is refused, never guessed at.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import reduce
from typing import Any, Callable

import numpy as np

from ..core.data.numbers import to_numbers
from ..core.data.points import find_field
from ..core.errors import GeostatError
from ..i18n import tr

_TOKEN = re.compile(
    r"""(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\w+|"(?:[^"]|"")*"|'(?:[^']|'')*'|<=|>=|<>|!=|//|--|\S"""
)
#: How tightly each binds.
_BINDING = {"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "//": 6, "%": 6, "^": 7}
_BINDING.update(dict.fromkeys(("=", "<>", "!=", "<", "<=", ">", ">=", "is", "in", "not"), 4))
_CONSTANTS = {"null": np.nan, "true": 1.0, "false": 0.0}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda a, b: a / np.where(b == 0, np.nan, b),
    "//": lambda a, b: np.floor(a / np.where(b == 0, np.nan, b)),
    "%": np.fmod,
    "^": lambda a, b: np.where(np.isnan(a + b), np.nan, a**b),
    "and": lambda a, b: np.where((a == 0) | (b == 0), 0.0, 1 + 0 * (a + b)),
    "or": lambda a, b: np.where(_true(a) | _true(b), 1.0, 0 * (a + b)),
}
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": lambda x: np.abs(x),
    "ceil": lambda x: np.ceil(x),
    "clamp": lambda low, x, high: np.where(x <= low, low, np.minimum(x, high)),
    "coalesce": lambda *xs: reduce(lambda a, b: np.where(np.isnan(a), b, a), xs),
    "exp": lambda x: np.exp(x),
    "floor": lambda x: np.floor(x),
    "if": lambda test, a, b: np.where(_true(test), a, b),
    "ln": lambda x: np.log(np.where(x > 0, x, np.nan)),
    "log10": lambda x: np.log10(np.where(x > 0, x, np.nan)),
    "max": lambda *xs: reduce(np.fmax, xs),
    "min": lambda *xs: reduce(np.fmin, xs),
    "round": lambda x, places=0: np.trunc(x * 10**places + np.sign(x) / 2) / 10**places,
    "sqrt": lambda x: np.sqrt(x),
}


def evaluate(text: str, columns: Mapping[str, Any], count: int) -> np.ndarray:
    """A number for each of the `count` rows."""
    reader = _Reader(text, columns, count)
    with np.errstate(all="ignore"):
        result = reader.numbers(reader.expression())
    reader.expect("")
    return result


def _true(values: np.ndarray) -> np.ndarray:
    return np.nan_to_num(values) != 0


class _Reader:
    """Works each part out as it reads it, by precedence climbing."""

    def __init__(self, text: str, columns: Mapping[str, Any], count: int) -> None:
        self._text, self._columns, self._count = text, columns, count
        self._tokens = ["", "", *reversed(_TOKEN.findall(text))]

    def expression(self, binding: int = 0) -> Any:
        left = self._operand()
        while _BINDING.get(self._tokens[-1].lower(), 0) > binding:
            operator = self._tokens.pop().lower()
            if operator in ("is", "in", "not"):
                left = self._membership(operator, left)
                continue
            right = self.expression(_BINDING[operator] - (operator == "^"))
            if operator in ("=", "<>", "!="):
                left = abs(self._equal(left, right) - (operator != "="))
                continue
            a, b = self.numbers(left), self.numbers(right)
            if operator in _COMPARISONS:
                left = np.where(np.isnan(a + b), np.nan, _COMPARISONS[operator](a, b))
            else:
                left = _ARITHMETIC[operator](a, b)
        return left

    def numbers(self, values: Any) -> np.ndarray:
        return to_numbers(values, self._text)

    def expect(self, token: str) -> None:
        if not self._take(token):
            raise self._refusal(self._tokens[-1])

    def _take(self, token: str) -> bool:
        found = self._tokens[-1].lower() == token
        if found:
            self._tokens.pop()
        return found

    def _operand(self) -> Any:
        token = self._tokens.pop()
        word = token.lower()
        if word in ("-", "+"):
            return float(word + "1") * self.numbers(self.expression(8))
        if word == "not":
            return _ARITHMETIC["or"](self._equal(self.expression(3), self._filled(0.0)), 0.0)
        if word == "(":
            inner = self.expression()
            self.expect(")")
            return inner
        if word == "case":
            return self._case()
        if re.fullmatch(r"[\d.]*\d[\d.]*(e[-+]?\d+)?", word) or word in _CONSTANTS:
            return self._filled(_CONSTANTS[word] if word in _CONSTANTS else float(word))
        if len(token) > 1 and token[0] in "'\"":
            inner = token[1:-1].replace(token[0] * 2, token[0])
            return self._filled(inner) if token[0] == "'" else self._field(inner)
        if word in _FUNCTIONS and self._tokens[-1] == "(":
            try:
                return _FUNCTIONS[word](*map(self.numbers, self._list()))
            except TypeError:
                raise self._refusal(token) from None
        if not token.isidentifier() or self._tokens[-1] == "(":
            raise self._refusal(token)
        return self._field(token)

    def _case(self) -> np.ndarray:
        tests: list[np.ndarray] = []
        choices = []
        while not tests or self._tokens[-1].lower() == "when":
            self.expect("when")
            tests.append(_true(self.numbers(self.expression())))
            self.expect("then")
            choices.append(self.numbers(self.expression()))
        otherwise: Any = self.numbers(self.expression()) if self._take("else") else np.nan
        self.expect("end")
        return np.select(tests, choices, otherwise)

    def _membership(self, operator: str, left: Any) -> np.ndarray:
        negated = operator == "not" or (operator == "is" and self._take("not"))
        if operator == "is":
            self.expect("null")
            found = np.isnan(self._equal(left, left)).astype(float)
        else:
            if negated:
                self.expect("in")
            found = reduce(_ARITHMETIC["or"], [self._equal(left, item) for item in self._list()])
        return 1 - found if negated else found

    def _list(self) -> list[Any]:
        self.expect("(")
        items = [self.expression()]
        while self._take(","):
            items.append(self.expression())
        self.expect(")")
        return items

    def _equal(self, left: Any, right: Any) -> np.ndarray:
        try:
            a, b = self.numbers(left), self.numbers(right)
        except GeostatError:
            pairs = zip(left, right)
            return np.array(
                [np.nan if None in pair else pair[0] == pair[1] for pair in pairs], float
            )
        return np.where(np.isnan(a + b), np.nan, a == b)

    def _filled(self, value: float | str) -> np.ndarray:
        return np.full(self._count, value, object if isinstance(value, str) else float)

    def _field(self, name: str) -> Any:
        return self._columns[find_field(name, list(self._columns))]

    def _refusal(self, token: str) -> GeostatError:
        return GeostatError(
            tr(
                "The expression cannot be read at “{place}”. Outside QGIS it can use arithmetic, "
                "comparisons, AND, OR, NOT, IN, IS NULL, CASE and these functions: {functions}.",
                place=token or self._text[-20:],
                functions=", ".join(_FUNCTIONS),
            )
        )
