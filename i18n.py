"""Translation of text for users.

It uses the standard library of Python 3.7 alone, so that the plugin can say in the user's language
that a package is missing or Python is too old.
"""

from __future__ import annotations

import json
import math
from datetime import date
from numbers import Integral, Real
from pathlib import Path

_FOLDER = Path(__file__).parent / "resources" / "translations"
_catalogue: dict[str, str] = {}
_language = "en"
_decimal_comma = False
#: Where Spanish is written with a decimal point.
_WITH_A_POINT = {
    f"es_{country}" for country in ["DO", "GT", "HN", "MX", "NI", "PA", "PE", "PR", "SV", "US"]
}


def set_language(locale: str) -> None:
    """Follow a locale such as ``pt_BR``; English where there is no catalogue for its language."""
    global _language, _decimal_comma
    _catalogue.clear()
    _language = "en"
    for path in _FOLDER.glob("*.json"):
        if path.stem[:2] == locale[:2].lower():
            _catalogue.update(json.loads(path.read_text(encoding="utf-8")))
            _language = path.stem
    _decimal_comma = _language != "en" and locale[:5] not in _WITH_A_POINT


def language() -> str:
    return _language


def decimal_mark() -> str:
    return "," if _decimal_comma else "."


def phrase(text: str) -> str:
    """Mark a constant for the catalogue; `tr` translates it when it is shown."""
    return text


def tr(template: str, **values: object) -> str:
    """Translate, then fill in the values. Values are never read as templates."""
    text = _catalogue.get(template, template)
    return text.format(**{key: show(value) for key, value in values.items()}) if values else text


def show(value: object, digits: int = 4) -> str:
    """A value as people read it: numbers get a few significant digits and local separators."""
    if isinstance(value, Integral):
        text = f"{int(value):,}"
    elif isinstance(value, Real):
        text = _decimal(float(value), digits)
    else:
        return "–" if value is None else str(value)
    return _local(text)


def fixed(value: float, decimals: int) -> str:
    """For a column of numbers that must line up."""
    return _local(f"{value:,.{decimals}f}")


def _local(text: str) -> str:
    return text.translate(str.maketrans(",.", ".,")) if _decimal_comma else text


def percent(share: float) -> str:
    return show(100.0 * share, 3 if share > 0.1 else 2) + "%"


def rough_percent(share: float) -> str:
    """In whole per cent, but a small share does not read as none."""
    return percent(round(share, 2) or float(f"{share:.1g}"))


def _decimal(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def today() -> str:
    """In English as 2024-03-01, which no country misreads."""
    return date.today().isoformat() if _language == "en" else date.today().strftime("%d/%m/%Y")
