"""What a field's name says: its title and unit, and whether it is likely to be the one to map."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...i18n import tr
from .headers import is_coordinate
from .units import parse_unit

_SYMBOL = r"[kMmcdµμun]?(?:g|m|L|l|S|Pa|Bq|molc?|eq)|t|ton|ha|ac|bu|sc|lbs?|ft|in|s|h"
_PART = rf"(?:100 ?)?(?:{_SYMBOL})[-⁻]?[123¹²³]?"
_UNIT = rf"%|‰|pp[mb]|°[CF]|{_PART}(?:[/ .·]{_PART}){{0,2}}"
_IN_BRACKETS = re.compile(rf"(.+?)[\s_]*[(\[]\s*({_UNIT})\s*[)\]]")
_AS_RATIO = re.compile(
    r"(.+?)[\s_]+(mg|g|kg|t|ug|cmolc|mmolc|bu|lb|dS|mS)[_/](kg|dm3|cm3|L|l|ha|ac|m2|m3|m)"
)
_AS_WORD = re.compile(r"(.+?)[\s_]+(%|pct|ppm|ppb|mm|cm|m|ft|kPa|MPa)")
_NOT_VALUES = re.compile(
    r"(f|object)?id|.*_id|id_.*|sample|polygon|zone|lab[ _]?n.*|time|date|year|pass|row|col(umn)?"
)
#: Our own results come first: a cleaned log still has its raw yield.
_RESULTS = re.compile(r"(cleaned|pred)(_\d+)?")


def title_and_unit(header: str) -> tuple[str, str]:
    """“Zinc (mg/kg)” and “zinc_mg_kg” hold a unit, but “pH (H2O)” does not."""
    header = header.strip()
    if re.fullmatch(r"cleaned(_\d+)?", header):
        return tr("Yield"), ""
    for pattern in (_IN_BRACKETS, _AS_RATIO, _AS_WORD):
        found = pattern.fullmatch(header)
        if found:
            return found[1], "/".join(found.groups()[1:]).replace("pct", "%")
    found = re.fullmatch(r"(.+?) \((.+/.+)\)", header)
    return (found[1], found[2]) if found and parse_unit(found[2]) else (header, "")


def labelled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def likely_field(numeric: Sequence[str]) -> str:
    """Of a layer's numeric fields, the first that could be a measurement; or nothing."""
    usable = [n for n in numeric if not is_coordinate(n) and not _NOT_VALUES.fullmatch(n.lower())]
    results = [name for name in reversed(usable) if _RESULTS.fullmatch(name)]
    return next(iter(results or usable), "")
