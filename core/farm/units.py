"""Units, each as its size in SI. Their order is that of the options, which scripts depend on."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import phrase

POUND, ACRE, GALLON = 0.45359237, 0.40468564224, 3.785411784  # In kg, ha and L.
LENGTHS = {"m": 1.0, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
SPEEDS = {"km/h": 1 / 3.6, "m/s": 1.0, "mph": 0.44704}
FLOWS = {"kg/s": 1.0, "t/h": 1 / 3.6, "lb/s": POUND}
#: In kg/m². Bushels are further multiplied by their weight in pounds.
YIELDS = {"t/ha": 0.1, "kg/ha": 1e-4, "bu/ac": POUND / ACRE / 1e4, "lb/ac": POUND / ACRE / 1e4}


@dataclass(frozen=True)
class RateUnit:
    label: str
    amount: str
    #: The area that the rate is per, in hectares.
    hectares: float
    #: The quantity's number in ISO 11783-11, and its integer steps in one of this unit.
    ddi: int
    steps: float

    @property
    def area(self) -> str:
        return "ha" if self.hectares == 1 else "ac"


# DDI 6 counts mg/m², DDI 1 counts 0.01 mm³/m², and DDI 11 counts 0.001 per m².
RATE_UNITS = {
    "kg/ha": RateUnit("kg/ha", "kg", 1.0, 6, 100.0),
    "L/ha": RateUnit("L/ha", "L", 1.0, 1, 10_000.0),
    "seeds/ha": RateUnit(phrase("seeds/ha"), phrase("seeds"), 1.0, 11, 0.1),
    "lb/ac": RateUnit("lb/ac", "lb", ACRE, 6, 100.0 * POUND / ACRE),
    "gal/ac": RateUnit("gal/ac", "gal", ACRE, 1, 10_000.0 * GALLON / ACRE),
    "seeds/ac": RateUnit(phrase("seeds/ac"), phrase("seeds"), ACRE, 11, 0.1 / ACRE),
    "t/ha": RateUnit("t/ha", "t", 1.0, 6, 100_000.0),
    # The short ton of the United States.
    "ton/ac": RateUnit("ton/ac", "ton", ACRE, 6, 200_000.0 * POUND / ACRE),
}
RATE_LABELS = {key: unit.label for key, unit in RATE_UNITS.items()}
