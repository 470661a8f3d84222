"""Months by their names in English, Spanish and Portuguese, in labels and in the names of fields."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...i18n import phrase, tr
from .headers import tokens

_NAMES = (
    (phrase("January"), "jan january janeiro ene enero"),
    (phrase("February"), "feb february fev fevereiro febrero"),
    (phrase("March"), "mar march marco marzo"),
    (phrase("April"), "apr april abr abril"),
    (phrase("May"), "may mai maio mayo"),
    (phrase("June"), "jun june junho junio"),
    (phrase("July"), "jul july julho julio"),
    (phrase("August"), "aug august ago agosto"),
    (phrase("September"), "sep sept september set setembro septiembre setiembre"),
    (phrase("October"), "oct october out outubro octubre"),
    (phrase("November"), "nov november novembro noviembre"),
    (phrase("December"), "dec december dez dezembro dic diciembre"),
)
_NUMBERS = {word: number for number, (_, words) in enumerate(_NAMES, 1) for word in words.split()}
#: The first three letters of each month's names, as a pattern.
BEGINNINGS = tuple("|".join(sorted({word[:3] for word in words.split()})) for _, words in _NAMES)


def month_in(text: str) -> int:
    """From 1, or 0 unless exactly one of its words is a month."""
    found = [_NUMBERS[word] for word in tokens(text) if word in _NUMBERS]
    return found[0] if len(found) == 1 else 0


def are_months(fields: Sequence[str]) -> bool:
    """Whether several fields are named alike but for their months, as p_Jan and p_Feb are."""
    months = {month_in(each) for each in fields}
    rests = {tuple(word for word in tokens(each) if word not in _NUMBERS) for each in fields}
    return 1 < len(months) == len(fields) and 0 not in months and len(rests) == 1


def month_title(title: str, header: str) -> str:
    """Without a title, the rest of the header serves as one."""
    month = month_in(header)
    parts = re.findall(r"[^\W_]+", header)
    rest = " ".join(part for part in parts if not (len(tokens(part)) == 1 and month_in(part)))
    lead = title or (rest if month_in(rest) == 0 else "")
    return ", ".join(filter(None, [lead, tr(_NAMES[month - 1][0])]))
