"""A log's yields: their unit, their moisture, and how a flow of grain becomes one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import show, tr
from ..errors import GeostatError, Note, warning
from .crops import STANDARDS, crop_title
from .driving import Driving, unit_note
from .log_settings import LogSettings
from .monitors import stated_yield_unit, yield_kind
from .track import typical
from .units import FLOWS, YIELDS

#: In kg/m².
_SIZES = {**YIELDS, "ton/ac": 2000 * YIELDS["lb/ac"]}
#: No field yields more tonnes a hectare than this, nor fewer kilograms.
_MOST_TONNES = 250.0
#: Of any grain, in bu/ac.
_BUSHELS = (10.0, 350.0)
#: A flow bears out the monitor's yield within this factor, which leaves room for the moisture.
_AGREEING = 1.3


@dataclass(frozen=True)
class YieldUnit:
    """`name` is empty where it is not known, and so is the weight of a bushel."""

    name: str = ""
    pounds: float | None = None
    in_us_units: bool = False

    def factor_to(self, other: str) -> float | None:
        """What turns a yield into one in the other unit, or None if that is not known."""
        names = {self.name, other}
        if not names <= set(_SIZES) or ("bu/ac" in names and not self.pounds):
            return None
        return _size(self.name, self.pounds or 1.0) / _size(other, self.pounds or 1.0)


def unit_of_yield(field: str, values: np.ndarray, in_us_units: bool | None) -> str:
    """From its name; or else from the log's other units and the size of its numbers."""
    stated = stated_yield_unit(field)
    if stated or in_us_units is None:
        return stated
    kind = yield_kind(field)
    usual = typical(values)
    if kind == "mass" and in_us_units:
        return "lb/ac" if usual > _MOST_TONNES else "ton/ac"
    if kind == "mass":
        return "kg/ha" if usual > _MOST_TONNES else "t/ha"
    like_bushels = kind == "volume" or _BUSHELS[0] <= usual <= _BUSHELS[1]
    return "bu/ac" if in_us_units and like_bushels else ""


def per_area(
    flows: np.ndarray,
    logged_yields: np.ndarray | None,
    driving: Driving,
    settings: LogSettings,
    crop: str,
    notes: list[Note],
) -> np.ndarray:
    """What turns each moment's mass flow into kg/m²."""
    if driving.speed is None or driving.swath is None or not (settings.timed or settings.speed):
        raise GeostatError(
            tr(
                "Yield from mass flow needs the swath, and a field of speed, time or logging "
                "interval."
            )
        )
    swept = driving.speed * driving.swath
    swept = np.where(swept > 0, swept, np.nan)
    unit = settings.flow_unit
    if unit == "automatic" and logged_yields is not None:
        name = unit_of_yield(settings.logged_yield, logged_yields, driving.in_us_units)
        size = _size(name, settings.pounds_for(crop)) if name in _SIZES else np.nan
        ratio = typical(logged_yields) * size / typical(flows / swept)
        misses = {flow: abs(np.log(ratio / factor)) for flow, factor in FLOWS.items()}
        if min(misses.values()) < np.log(_AGREEING):
            unit = min(misses, key=misses.__getitem__)
            notes.append(unit_note(settings.field, unit))
    if unit == "automatic":
        unit = "lb/s" if driving.in_us_units else "kg/s"
        text = tr(
            "The log does not state the unit of “{name}”, and {unit} was assumed. Check the "
            "yields, and choose the unit if they are wrong.",
            name=settings.field,
            unit=unit,
        )
        notes.append(warning(text, "assumed_flow_unit", flow_unit=unit))
    return FLOWS[unit] / swept


def cleaned_unit(
    logged: str, driving: Driving, settings: LogSettings, crops: list[str], notes: list[Note]
) -> tuple[YieldUnit, np.ndarray]:
    """That of the result, and for each crop the factor to it from the `logged` unit.

    The yields from a flow are in kg/m².
    """
    known = bool(settings.bushel_pounds) or all(crop in STANDARDS for crop in crops)
    in_us_units = bool(driving.in_us_units) or logged.endswith("/ac")
    name = settings.yield_unit if settings.flow_unit else logged
    if (
        settings.yield_unit == "automatic"
        and in_us_units
        and (settings.flow_unit or name in _SIZES)
    ):
        name = "bu/ac" if known else "lb/ac" if settings.flow_unit else name
    name = "t/ha" if name == "automatic" else name
    pounds = np.array([settings.pounds_for(crop) for crop in crops])
    factors = np.ones(len(crops))
    if settings.flow_unit or name != logged:
        source = 1.0 if settings.flow_unit else _SIZES[logged]
        factors = np.array([source / _size(name, each) for each in pounds])
        if name == "bu/ac":
            notes += map(_bushel_note, crops, pounds)
    one_weight = known and len(set(pounds)) == 1
    return YieldUnit(name, float(pounds[0]) if one_weight else None, in_us_units), factors


def drying(moisture: np.ndarray, standard: np.ndarray, notes: list[Note]) -> np.ndarray:
    """A sensor that has no grain yet reads about zero, and the usual moisture stands in for that."""
    read = (moisture > 2) & (moisture < 100)
    if not read.any():
        raise GeostatError(tr("The moisture field holds no percentages. Choose another, or none."))
    if not read.all():
        text = tr("Records without a moisture, which got the median: {count}.", count=(~read).sum())
        notes.append(Note(text, kind="no_moisture"))
    return (100 - np.where(read, moisture, np.median(moisture[read]))) / (100 - standard)


def moisture_note(crop: str, settings: LogSettings) -> Note:
    """The standard that was used, and whose it is, since conventions differ."""
    used = settings.moisture_for(crop)
    text = tr("Yields were corrected to {moisture}% moisture.", moisture=used)
    if crop in STANDARDS:
        usual = STANDARDS[crop].moisture
        said = tr(
            "The usual standard for {crop} is {moisture}%.", crop=crop_title(crop), moisture=usual
        )
        text = f"{text} {said}"
    elif settings.standard_moisture is None:
        text += " " + tr("That is maize's standard: for another crop, choose it or give its own.")
    return Note(text, kind="moisture_corrected")


def _size(unit: str, pounds: float) -> float:
    return _SIZES[unit] * (pounds if unit == "bu/ac" else 1.0)


def _bushel_note(crop: str, pounds: float) -> Note:
    text = tr("A bushel was taken as {pounds} lb.", pounds=show(pounds))
    if crop not in STANDARDS or pounds == STANDARDS[crop].pounds:
        return Note(text, kind="bushel")
    usual = STANDARDS[crop].pounds
    said = tr("One of {crop} usually weighs {pounds} lb.", crop=crop_title(crop), pounds=usual)
    return warning(f"{text} {said}", "bushel")
