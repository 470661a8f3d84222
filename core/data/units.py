"""The units that laboratories and loggers write, and the factors between them."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "": 1.0, "k": 1e3}


def _with_prefixes(symbol: str, kind: str, size: float = 1.0) -> dict[str, tuple[str, float]]:
    return {prefix + symbol: (kind, size * factor) for prefix, factor in _PREFIXES.items()}


#: A litre counts as a kilogram, as in water, so that ppm converts to both mg/L and mg/kg.
_PARTS = {
    **_with_prefixes("g", "mass"),
    **_with_prefixes("l", "volume", 1e3),
    **_with_prefixes("mol", "moles"),
    **_with_prefixes("molc", "charge"),
    **_with_prefixes("eq", "charge"),
    **_with_prefixes("s", "conductance"),
    **_with_prefixes("bq", "activity"),
    **_with_prefixes("m", "length"),
    **_with_prefixes("mho", "conductance"),
    **_with_prefixes("mhos", "conductance"),
    "mcg": ("mass", 1e-6),
    "t": ("mass", 1e6),
    "lb": ("mass", 453.59237),
    "cm3": ("volume", 1.0),
    "dm3": ("volume", 1e3),
    "m3": ("volume", 1e6),
    "m2": ("area", 1.0),
    "ha": ("area", 1e4),
    "ac": ("area", 4046.8564224),
    **dict.fromkeys(("metres", "meters", "metre", "meter", "metros"), ("length", 1.0)),
    **dict.fromkeys(("ft", "feet"), ("length", 0.3048)),
    **dict.fromkeys(("in", "inches"), ("length", 0.0254)),
}
_SHARES = {
    "%": 1e-2,
    "pct": 1e-2,
    "percent": 1e-2,
    "wt%": 1e-2,
    "‰": 1e-3,
    "ppm": 1e-6,
    "ppb": 1e-9,
}
_SHARE = "share"
#: What a share can stand for.
_AS_SHARES = ("mass/mass", "mass/volume")
_UNIT = re.compile(
    r"(?P<top>[a-z%‰]+[23]?)(?:/(?P<many>100)? ?(?P<bottom>[a-z]+[23]?))?(?P<basis>[ (-].*)?"
)
_LONGEST = 40


class Unit(NamedTuple):
    kind: str
    size: float
    #: What follows the symbol, such as “as N” or “dry”. Amounts on two bases do not convert.
    basis: str = ""


def parse_unit(text: str) -> Unit | None:
    """None for a text that is no unit known here. Case is ignored, as databases write “UG/L”."""
    plain = re.sub(r"\bMg(?=[/ .·]ha)", "t", text.strip()[:_LONGEST])
    plain = unicodedata.normalize("NFKC", plain).casefold().replace("μ", "u").replace("−", "-")
    plain = re.sub(r" ?/ ?", "/", plain.replace("mol(c)", "molc").replace("mol(+)", "molc"))
    plain = re.sub(
        r"[ .·]([a-z]+)\^?-(?:1|([23]))", lambda found: f"/{found[1]}{found[2] or ''}", plain
    )
    found = _UNIT.fullmatch(plain)
    if found is None:
        return None
    basis = " ".join(re.findall(r"\w+", found["basis"] or ""))
    if found["top"] in _SHARES and not found["bottom"]:
        return Unit(_SHARE, _SHARES[found["top"]], basis)
    top = _PARTS.get(found["top"])
    if not found["bottom"]:
        return top and Unit(*top, basis)
    bottom = _PARTS.get(found["bottom"])
    if top is None or bottom is None:
        return None
    return Unit(f"{top[0]}/{bottom[0]}", top[1] / bottom[1] / int(found["many"] or 1), basis)


def is_concentration(text: str) -> bool:
    """Whether it is an amount in a mass or a volume."""
    unit = parse_unit(text)
    return unit is not None and unit.kind.endswith((_SHARE, "/mass", "/volume"))


def factor_between(source: str, target: str) -> float | None:
    """What turns a number in one unit into the other, or None if nothing does."""
    if source.strip().casefold() == target.strip().casefold():
        return 1.0
    old = parse_unit(source)
    new = parse_unit(target)
    if old is None or new is None or old.basis != new.basis:
        return None
    kinds = {old.kind, new.kind}
    if len(kinds) > 1 and not any(kinds == {_SHARE, kind} for kind in _AS_SHARES):
        return None
    return float(f"{old.size / new.size:.12g}")
