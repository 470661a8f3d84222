"""Formulas for a rate. They hold no targets: the user gives every number."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from ...i18n import phrase, tr
from ..data.numbers import is_number, to_numbers
from ..errors import GeostatError, Note, warning
from ..files import read_json, wrong_entry
from .stack import zeros_warning
from .units import ACRE, POUND, RATE_UNITS

FORMAT = 1
#: The term that says which field or map holds the classes of a table.
CLASS = "CLASS"
#: For the unit of a term, the factor from each unit that can be converted to it.
_FACTORS: dict[str, dict[str, float]] = {
    "cmolc/dm3": {"mmolc/dm3": 0.1, "cmol/dm3": 1, "mmol/dm3": 0.1, "meq/100cm3": 1, "cmolc/kg": 1,
                  "cmol/kg": 1, "mmolc/kg": 0.1, "meq/100g": 1},
    "t/ha": {"kg/ha": 1e-3, "lb/ac": POUND / ACRE / 1e3, "ton/ac": 2 * POUND / ACRE},
    "%": {"fraction": 100},
}  # fmt: skip
#: For the unit of a term: medians that are possible in it but likelier in another, and that other.
_LIKELIER = {
    "cmolc/dm3": (25, 500, "mmolc/dm3"),
    "t/ha": (25, 350, "bu/ac"),
    "bu/ac": (0, 15, "t/ha"),
    "kg/t": (0, 1.3, "lb/bu"),
}


@dataclass(frozen=True)
class Term:
    """A median outside `usual` means that the values are in another unit."""

    symbol: str
    meaning: str
    unit: str = ""
    usual: tuple[float, float] | None = None

    @property
    def label(self) -> str:
        return f"{tr(self.meaning)} ({self.unit})" if self.unit else tr(self.meaning)


@dataclass(frozen=True)
class Formula:
    """`values` give each term a number, or the name of a map or field. In a table, each class its rate.

    `unit` is that of the result; empty is whatever the rates are in.
    """

    name: str = ""
    expression: str = ""
    unit: str = ""
    terms: tuple[Term, ...] = ()
    source: str = ""
    values: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return not self.expression and any(term.symbol == CLASS for term in self.terms)

    def edited(self, expression: str, values: Mapping[str, str]) -> Formula:
        given = {key.casefold() for key in values}
        kept = {key: text for key, text in self.values.items() if key.casefold() not in given}
        return replace(self, expression=expression or self.expression, values={**kept, **values})

    def value(self, symbol: str) -> str:
        return next(
            (text for key, text in self.values.items() if key.casefold() == symbol.casefold()), ""
        )

    def factor_to(self, unit: str) -> float:
        """From its result to the unit of the rates."""
        own, other = RATE_UNITS[self.unit or unit], RATE_UNITS[unit]
        if own.ddi != other.ddi:
            raise GeostatError(
                tr(
                    "The formula gives {own}, which cannot be turned into {unit}. Choose a unit of "
                    "the same kind.",
                    own=tr(own.label),
                    unit=tr(other.label),
                )
            )
        return own.steps / other.steps

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False, indent=2) + "\n"


_STRENGTH = Term("STRENGTH", phrase("Nutrient in the product"), "%", (1, 100))
_BOLETIM = (
    "Raij, B. van, Cantarella, H., Quaggio, J. A. and Furlani, A. M. C. (1996). Recomendações de "
    "adubação e calagem para o Estado de São Paulo, second edition. Boletim Técnico 100, "
    "Instituto Agronômico."
)
_TRI_STATE = (
    "Vitosh, M. L., Johnson, J. W. and Mengel, D. B. (1995). Tri-State fertilizer recommendations "
    "for corn, soybeans, wheat and alfalfa. Extension Bulletin E-2567, Michigan State University."
)
FORMULAS = {
    "none": Formula(phrase("none: my own rates or expression")),
    "lime": Formula(
        phrase("lime by base saturation, for the top 20 cm"),
        "max(0, (V2 - V1) * CEC / PRNT)",
        "t/ha",
        (
            Term("V1", phrase("Base saturation now"), "%", (1, 100)),
            Term("V2", phrase("Base saturation wanted"), "%", (1, 100)),
            Term("CEC", phrase("Cation exchange capacity at pH 7"), "cmolc/dm³", (0.5, 35)),
            Term("PRNT", phrase("Neutralising power of the lime"), "%", (10, 250)),
        ),
        _BOLETIM,
    ),
    "removal": Formula(
        phrase("replace what the harvest removed (metric)"),
        "YIELD * REMOVAL / (STRENGTH / 100)",
        "kg/ha",
        (
            Term("YIELD", phrase("Yield"), "t/ha", (0.05, 250)),
            Term("REMOVAL", phrase("Nutrient removed by the crop"), "kg/t", (0.05, 150)),
            _STRENGTH,
        ),
        _TRI_STATE,
    ),
    "removal_us": Formula(
        phrase("replace what the harvest removed (US units)"),
        "YIELD * REMOVAL / (STRENGTH / 100)",
        "lb/ac",
        (
            Term("YIELD", phrase("Yield"), "bu/ac", (5, 600)),
            Term("REMOVAL", phrase("Nutrient removed by the crop"), "lb/bu", (0.005, 6)),
            _STRENGTH,
        ),
        _TRI_STATE,
    ),
    "classes": Formula(
        phrase("a rate for each soil class"),
        terms=(Term(CLASS, phrase("The field or map of the classes")),),
        source=_BOLETIM,
    ),
}


def parse_values(text: str) -> dict[str, str]:
    """From “V2 = 70; V1 = base saturation”. A class may hold an equals sign, as in “>= 5 = 80”."""
    values = {}
    for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        name, _, value = map(str.strip, part.rpartition("="))
        if not name or not value or name in values:
            raise GeostatError(
                tr(
                    "“{text}” cannot be read. Give each name once, as in: V2 = 70; PRNT = 85",
                    text=part,
                )
            )
        values[name] = value
    return values


def split_unit(value: str) -> tuple[str, str]:
    """“cec [mmolc/dm3]” states the unit of that map."""
    found = re.fullmatch(r"(.+?)\s*\[([^\[\]]+)\]", value)
    found = found or re.fullmatch(r"([\d.,]+)\s*(%)", value)
    name, unit = found.groups() if found else (value, "")
    return name.strip('"'), unit


def number_in(text: str, name: str) -> float | None:
    return float(to_numbers([text], name)[0]) if is_number(text) else None


def in_term_unit(
    term: Term, values: np.ndarray, unit: str, name: str, notes: list[Note]
) -> np.ndarray:
    """The values of the map, field or number `name`, which are in `unit` if that is known."""
    own, given = _plain(term.unit), _plain(unit)
    if term.usual and len(values) > 1 and (values == 0).any():
        notes.append(zeros_warning(name, float(np.mean(values == 0))))
    if given and own and given != own:
        if given not in _FACTORS.get(own, {}):
            raise GeostatError(
                tr(
                    "“{name}” is in {unit}, but {symbol} must be in {wanted}. Choose another map or formula.",
                    name=name,
                    unit=unit,
                    symbol=term.symbol,
                    wanted=term.unit,
                )
            )
        text = tr(
            "“{name}” was converted from {unit} to {wanted}.",
            name=name,
            unit=unit,
            wanted=term.unit,
        )
        notes.append(Note(text, kind="unit_converted"))
        return values * _FACTORS[own][given]
    known = values[np.isfinite(values)]
    if term.usual and not given and len(known):
        _check_unit(term, term.usual, float(np.median(known)), name, notes)
    return values


def _check_unit(
    term: Term, usual: tuple[float, float], median: float, name: str, notes: list[Note]
) -> None:
    """Of values that state none."""
    own = _plain(term.unit)
    factors = _FACTORS.get(own, {})
    low, high, likelier = _LIKELIER.get(own, (0, 0, ""))
    is_possible = usual[0] <= median <= usual[1]
    suspects = [likelier] if low < median <= high else []
    if is_possible and not suspects:
        return
    suspects += [
        unit for unit, factor in factors.items() if usual[0] <= median * factor <= usual[1]
    ]
    text = tr(
        "{symbol} is typically {value} here, which does not look like {wanted}.",
        symbol=term.symbol,
        value=median,
        wanted=term.unit,
    )
    if suspects:
        text += " " + tr("It may be in {unit}.", unit=suspects[0])
    stated = [unit for unit in suspects[:1] if unit in factors]
    text += " " + tr(
        "Correct it or the formula, or put its true unit in square brackets after it: {units}.",
        units=" / ".join(f"{name} [{unit}]" for unit in (*stated, term.unit)),
    )
    # Silage and cane do yield so much, but a unit that would change the dose tenfold is not guessed.
    if stated or not is_possible:
        raise GeostatError(text)
    notes.append(warning(text, "unlikely_unit"))


def table_rates(formula: Formula, classes: np.ndarray) -> np.ndarray:
    """The rate of each label. Case does not count."""
    table = {key.casefold(): number_in(text, key) for key, text in formula.values.items()}
    labels, index = np.unique(classes, return_inverse=True)
    rates = [table.get(str(label).strip().casefold()) for label in labels]
    lacking = [str(label) or "–" for label, rate in zip(labels, rates) if rate is None]
    if lacking:
        raise GeostatError(
            tr(
                "These classes have no rate: {classes}. Give one for each, as in: Low = 120; High = 40",
                classes=", ".join(lacking[:20]),
            )
        )
    return np.array(rates, float)[index]


def load_formula(path: str | Path) -> Formula:
    try:
        data = read_json(path)
        if data.pop("format") != FORMAT or data.get("unit", "") not in ("", *RATE_UNITS):
            raise KeyError("format")
        terms = []
        for term in data.pop("terms", ()):
            usual = term.pop("usual", None)
            if not isinstance(usual or [], list):
                raise wrong_entry(path, "usual", "[1, 50]")
            low, high = usual or (0, 0)
            texts = {key: str(text) for key, text in term.items()}
            terms.append(Term(**texts, usual=(float(low), float(high)) if usual else None))
        values = {key: str(text) for key, text in data.pop("values", {}).items()}
        return Formula(
            **{k: str(text) for k, text in data.items()}, terms=tuple(terms), values=values
        )
    except GeostatError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise GeostatError(
            tr(
                "“{path}” is not a formula, or a newer version saved it. Choose a file that Export a "
                "prescription saved.",
                path=path,
            )
        ) from error


def _plain(unit: str) -> str:
    return re.sub(r"\s", "", unit).casefold().replace("³", "3")
