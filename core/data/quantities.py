"""What the name and the unit of a field say about the values that it can take."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .headers import words as words_of
from .months import BEGINNINGS
from .naming import title_and_unit
from .samples import Samples

_MONTHS = "|".join(BEGINNINGS)
#: Zero is no limit to these, even where no sample is below it. In English, Spanish and Portuguese.
_SIGNED = re.compile(
    rf"\b(temp|temps|temperatur\w*|t ?(min|max|mean|avg|med|air|soil)|t ({_MONTHS})\w*|celsius|"
    r"fahrenheit|deg ?[cf]|dew ?point|elev|elevation|elevac\w+|altitude?|cota|anomal\w+|change|"
    r"cambio|diff|difference|diferen\w+|delta|balance|residuals?|redox|orp|db[am]?)\b"
)
_SIGNED_UNITS = re.compile(r"[°º] ?[cf]|deg ?[cf]|celsius|fahrenheit|db\W?[am]?\W?|mv")
_PERCENT = re.compile(r"\b(pct|perc|percent\w*|porcent\w*|cover|cobertura|humidity)\b")
_SHARE = re.compile(r"\b(frac\w*|share|proportion|propor[cç]\w+|probabil\w+|prob|chance)\b")
_INDEX = re.compile(r"\b(g?ndvi|ndre|ndwi|ndmi)\b")
_ACIDITY = re.compile(r"\bph\b")
#: Amounts that have no top, in whatever unit.
_OPEN_ENDED = re.compile(
    r"\b(mg|ca|na|al|zn|cu|fe|mn|pb|cd|[kpnsb]|magnesi\w+|calci\w+|potas+i\w+|sodi\w+|zinco?|"
    r"depth|profund\w+|rain\w*|yield|thickness|count)\b"
)
#: The highest value is a ceiling if this share of the samples piles up on it.
_PILED_UP = 0.1


@dataclass(frozen=True)
class Limits:
    """None is no limit. A `signed` quantity has no true zero, so it takes no root or logarithm."""

    lower: float | None = None
    upper: float | None = None
    signed: bool = False


def natural_limits(samples: Samples) -> Limits:
    """By the unit and the name where they say anything, and otherwise by the values alone."""
    if samples.columns is not None:
        return Limits(signed=True)
    names = f"{samples.name} {samples.title}"
    words = words_of(names)
    unit = (samples.unit or title_and_unit(samples.name)[1]).strip().casefold()
    low = float(samples.values.min())
    top = float(samples.values.max())
    if _INDEX.search(words) and low >= -1 and top <= 1:
        return Limits(-1.0, 1.0)
    if is_signed(names, unit):
        return Limits(signed=True)
    if low < 0:
        return Limits()
    if unit == "%" or "%" in samples.name or (not unit and _PERCENT.search(words)):
        return Limits(0.0, 100.0 if top <= 100 else None)
    if _ACIDITY.search(words) and top <= 14:
        return Limits(0.0, 14.0)
    if not unit and _SHARE.search(words) and top <= 1:
        return Limits(0.0, 1.0)
    if unit or _OPEN_ENDED.search(words):
        return Limits(0.0)
    return Limits(0.0, top if top == 100 or (top == 1 and _piled_up(samples.values)) else None)


def is_signed(name: str, unit: str) -> bool:
    """Whether its name or unit says that it may well be negative."""
    return bool(_SIGNED_UNITS.fullmatch(unit.strip().casefold()) or _SIGNED.search(words_of(name)))


def _piled_up(values: np.ndarray) -> bool:
    """Whether the highest value is far commoner than rounding would make it."""
    levels, counts = np.unique(values[values > 0], return_counts=True)
    return bool(counts[-1] >= max(2, _PILED_UP * len(values), 1.5 * counts[:-1].max(initial=0)))
