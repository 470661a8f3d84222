"""Where terminals look for a prescription's shapefile. Scripts depend on the order."""

from __future__ import annotations

from typing import NamedTuple

from ...i18n import phrase


class Terminal(NamedTuple):
    """`folder` is within the drive, and empty for its top."""

    label: str
    folder: str


TERMINALS = {
    "any": Terminal(phrase("ISOBUS, or any other"), ""),
    "deere": Terminal("John Deere", "Rx"),
    "trimble": Terminal("Trimble", "AgGPS/Prescriptions"),
    "trimble_gfx": Terminal("Trimble GFX", "AgData/Prescriptions"),
    "raven": Terminal("Raven", "RxMaps"),
    "mueller": Terminal("Müller", "SHP"),
}
