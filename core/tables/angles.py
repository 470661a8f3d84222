"""One coordinate as people and receivers write it: 23°22'51.6"S, S 23 22.86, or 2322.8595S."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

#: L and O are east and west in Portuguese and Spanish.
_HEMISPHERES = {
    **dict.fromkeys(("n", "north", "norte"), "N"),
    **dict.fromkeys(("s", "south", "sul", "sur"), "S"),
    **dict.fromkeys(("e", "l", "east", "leste", "este"), "E"),
    **dict.fromkeys(("w", "o", "west", "oeste"), "W"),
}
_WORD = "|".join(sorted(_HEMISPHERES, key=len, reverse=True))
_NUMBER = r"\d{1,9}(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?P<before>{_WORD})? ?(?P<sign>[-+−–])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?P<mark> ?(?:Â?[°º˚]|deg|[d*o](?= ?\d)) ?|[-: ](?=\d))"
    rf"(?:(?P<minutes>{_NUMBER})(?:(?: ?(?:['′’´`]|min|m) ?|[-: ](?=\d))"
    rf"(?:(?P<seconds>{_NUMBER}) ?(?:[\"″”“]|''|′′|’’|´´|sec|(?<=\d)s(?= ?[a-z]))?)?)?)?)?"
    rf" ?(?P<after>{_WORD})?",
    re.IGNORECASE,
)
_LONGEST = 40


class Angle(NamedTuple):
    #: With its sign. For a single number it is that number, whatever it stands for.
    value: float
    #: N, S, E or W, or nothing.
    hemisphere: str
    #: Whether a mark, or minutes, show it to be in degrees.
    in_degrees: bool


def hemisphere_of(text: str) -> str:
    """N, S, E or W for a letter or word that names one, and otherwise nothing."""
    return _HEMISPHERES.get(text.strip().casefold(), "")


def parse_angle(text: str) -> Angle | None:
    """None if it is none, or has over 60 minutes or seconds."""
    found = _ANGLE.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if found is None:
        return None
    after = found["after"] or ""
    # In “23d22m51s” the last letter is the seconds', and not the south.
    if after == "s" and found["seconds"] and "m" in text:
        after = ""
    texts = [part for part in found.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in texts]
    if (
        (found["before"] and after)
        or any(part % 1 for part in parts[:-1])
        or max(parts[1:], default=0) > 60
    ):
        return None
    hemisphere = hemisphere_of(found["before"] or after)
    size = sum(part / 60**place for place, part in enumerate(parts))
    negative = hemisphere in ("S", "W") or found["sign"] not in (None, "+")
    return Angle(-size if negative else size, hemisphere, bool(found["mark"]))


def unpacked(packed: np.ndarray, parts: int) -> np.ndarray | None:
    """Degrees from NMEA's ddmm.mm with two `parts`, or ddmmss.ss with three. None if they are not such."""
    rest = np.abs(packed)
    degrees = np.zeros(packed.shape)
    for place in range(parts - 1, 0, -1):
        rest, part = np.divmod(rest, 100)
        if (part >= 60).any():
            return None
        degrees += part / 60**place
    return np.copysign(degrees + rest, packed)
