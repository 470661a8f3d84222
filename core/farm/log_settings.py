"""What the columns of a harvester's log are."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import require_between, require_choice
from .crops import CROPS, STANDARDS, USUAL
from .units import FLOWS, LENGTHS, SPEEDS, YIELDS


@dataclass(frozen=True)
class LogSettings:
    """The names of a log's fields, empty where it has none, and their units.

    A unit of “automatic” is the one that agrees with the positions.
    """

    field: str
    #: Empty where `field` is a yield already.
    flow_unit: str = ""
    time: str = ""
    speed: str = ""
    distance: str = ""
    interval: str = ""
    swath: str = ""
    swath_width: float | None = None
    moisture: str = ""
    speed_unit: str = "automatic"
    length_unit: str = "automatic"
    #: With “automatic”, a log in US units gives bushels an acre.
    yield_unit: str = "t/ha"
    #: For these two, None is the crop's.
    bushel_pounds: float | None = None
    standard_moisture: float | None = None
    #: Seconds from cutting the crop to sensing its grain. None finds them.
    flow_delay: float | None = None
    missing: float | None = None
    header: str = ""
    machine: str = ""
    #: Empty is `length_unit`.
    swath_unit: str = ""
    #: Of `field`, where that is a yield and its unit is known.
    value_unit: str = ""
    crop: str = "automatic"
    crop_field: str = ""
    #: The monitor's own yield, which shows the unit of a flow.
    logged_yield: str = ""

    def __post_init__(self) -> None:
        require_choice("flow_unit", self.flow_unit, ["", *FLOWS, "automatic"])
        require_choice("speed_unit", self.speed_unit, [*SPEEDS, "automatic"])
        require_choice("length_unit", self.length_unit, [*LENGTHS, "automatic"])
        require_choice("yield_unit", self.yield_unit, [*YIELDS, "automatic"])
        require_choice("crop", self.crop, CROPS)
        require_between("swath_width", self.swath_width, 0, strict=True)
        require_between("bushel_pounds", self.bushel_pounds, 0, strict=True)
        require_between("standard_moisture", self.standard_moisture, 0, 99)
        require_between("flow_delay", self.flow_delay, -120, 120)

    @property
    def fields(self) -> list[str]:
        driving = self.time, self.speed, self.distance, self.interval, self.swath
        return list(filter(None, (self.field, *driving, self.moisture, self.header, self.machine)))

    @property
    def timed(self) -> bool:
        """Whether the log says how long its records took."""
        return bool(self.time or self.interval)

    def pounds_for(self, crop: str) -> float:
        """In a bushel."""
        return self.bushel_pounds or STANDARDS.get(crop, USUAL).pounds

    def moisture_for(self, crop: str) -> float:
        """That to which its yields are corrected."""
        usual = STANDARDS.get(crop, USUAL).moisture
        return usual if self.standard_moisture is None else self.standard_moisture
