"""The units that other programs write into a band, as they are written here."""

from __future__ import annotations

import re

_NONE = ("", "1", "-", "none", "unknown", "unspecified", "unitless", "dimensionless", "n/a")
_WORDS = {
    "%": r"percent(age)?|pct",
    "m": r"met(re|er)s?",
    "ft": r"foot|feet",
    "°C": r"(deg(rees?)?[ _]?)?celsius|deg(rees?)?[ _]?c",
    "t/ha": r"(?-i:Mg)/ha|tonnes?/ha",
}


def plain_unit(unit: str) -> str:
    """“kg ha-1” is “kg/ha”, “percent” is “%”, and “unknown” is nothing."""
    unit = unit.strip()
    if unit.casefold() in _NONE:
        return ""
    unit = re.sub(r"[ .·]([^\W\d]+)(?:\^|\*\*)?[-⁻]([123¹²³])", r"/\1\2", unit)
    unit = re.sub(r"(/[^\W\d]+?)[1¹]", r"\1", unit)
    unit = re.sub(r"mol\s?\([c+]\)", "molc", unit)
    words = (plain for plain, names in _WORDS.items() if re.fullmatch(names, unit, re.IGNORECASE))
    return next(words, unit)
