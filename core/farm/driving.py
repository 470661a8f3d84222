"""A harvester's speed and swath, in the units that its positions bear out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..errors import Note, warning
from .adjacent import Adjacent
from .log_settings import LogSettings
from .moments import Moments
from .track import Track, typical
from .units import LENGTHS, SPEEDS

#: Stored models hold these without their user's having chosen them, so the positions may refute them.
_ONCE_DEFAULT = ("m", "km/h")
#: A swath is narrowed below this share of the header.
_NARROWED = 0.95
_NEIGHBORS = 12


@dataclass(frozen=True, eq=False)
class Driving:
    """For each moment, in m/s and metres; None where the log cannot tell."""

    speed: np.ndarray | None
    swath: np.ndarray | None
    #: Those of the log, or “automatic” where it has no such field.
    speed_unit: str
    length_units: tuple[str, str]

    @property
    def in_us_units(self) -> bool | None:
        """None where no unit is known."""
        known = {self.speed_unit, *self.length_units} - {"automatic"}
        return bool(known & {"mph", "ft", "in"}) if known else None


def read_driving(
    logged: Mapping[str, np.ndarray],
    moments: Moments,
    track: Track,
    adjacent: Adjacent,
    ordered: bool,
    settings: LogSettings,
    notes: list[Note],
) -> Driving:
    """`logged` has the log's own fields by their roles. Records that are `ordered` have times."""
    speed = track.travel()[1] if ordered else None
    length = settings.length_unit
    speed_unit = settings.speed_unit
    measured = typical(track.travel()[1])
    if "distance" in logged and ordered:
        speed = logged["distance"] / _seconds(track, logged.get("interval"))
        length = _unit(settings.distance, length, typical(speed) / measured, LENGTHS, notes)
        speed = speed * LENGTHS[length]
    if "speed" in logged:
        if settings.timed:
            ratio = typical(logged["speed"]) / measured
            speed_unit = _unit(settings.speed, speed_unit, ratio, SPEEDS, notes)
        speed = logged["speed"] * SPEEDS.get(speed_unit, SPEEDS["km/h"])
    # A wrong unit would scale every yield.
    if speed is not None and settings.timed and not 0.8 < typical(speed) / measured < 1.25:
        text = tr(
            "The logged speed is {ratio} times that between the positions. Check the units of "
            "speed and length.",
            ratio=typical(speed) / measured,
        )
        notes.append(warning(text, "speed_mismatch"))
    swath, swath_unit = _swath(logged.get("swath"), moments, adjacent, length, settings, notes)
    if swath is not None and not 0.5 <= typical(swath) <= 40:
        text = tr(
            "The swath comes to {width} m, which is unlikely. Check the unit of lengths.",
            width=typical(swath),
        )
        notes.append(warning(text, "unlikely_swath"))
    return Driving(speed, swath, speed_unit, (length, swath_unit))


def widths_cut(
    track: Track, swath: np.ndarray, yields: np.ndarray, machine: np.ndarray
) -> np.ndarray:
    """The swath, but the header's width where the monitor narrowed it on a full pass.

    There the yield exceeds that around it by as much as the swath falls short.
    """
    full = np.empty(len(swath))
    for own in np.unique(machine):
        full[machine == own] = np.quantile(np.nan_to_num(swath[machine == own]), 0.9)
    usable = (yields > 0) & (swath > 0)
    narrowed = np.flatnonzero(usable & (swath < _NARROWED * full))
    whole = np.flatnonzero(usable & (swath >= _NARROWED * full))
    if not len(narrowed) or len(whole) < _NEIGHBORS:
        return swath
    near = cKDTree(track.xy[whole], balanced_tree=False).query(track.xy[narrowed], _NEIGHBORS)[1]
    excess = np.log(yields[narrowed] / np.median(yields[whole[near]], axis=1))
    shortfall = np.log(full[narrowed] / swath[narrowed])
    breaks = (np.diff(narrowed) > 1) | (np.diff(track.number[narrowed]) != 0)
    run = np.r_[0, breaks.cumsum()]
    # Clipped, so that a spike or the start of a pass does not decide for its whole run.
    evidence = np.clip(excess - shortfall / 2, -shortfall, shortfall)
    inflated = narrowed[(np.bincount(run, evidence) > 0)[run]]
    widths = swath.copy()
    widths[inflated] = full[inflated]
    return widths


def unit_note(name: str, unit: str) -> Note:
    """For a unit that the log does not state."""
    text = tr("The unit of “{name}” was taken as “{unit}”.", name=name, unit=unit)
    return Note(text, kind="assumed_unit")


def _seconds(track: Track, interval: np.ndarray | None) -> np.ndarray:
    """That each moment took."""
    usual = typical(np.diff(track.time))
    if interval is not None:
        return np.where(interval > 0, interval, usual)
    seconds = np.gradient(track.time)
    return np.where((seconds > 0) & (seconds < 2 * usual), seconds, usual)


def _unit(
    name: str, given: str, ratio: float, units: Mapping[str, float], notes: list[Note]
) -> str:
    """Of a field whose numbers are `ratio` times those in SI. It is the first, unless another fits."""
    if given != "automatic" and given not in _ONCE_DEFAULT:
        return given
    misses = {unit: abs(np.log(ratio * size)) for unit, size in units.items()}
    best = min(misses, key=misses.__getitem__)
    first = next(iter(units)) if given == "automatic" else given
    unit = best if misses[best] < 0.25 < misses[first] - 0.1 else first
    if given == "automatic":
        notes.append(unit_note(name, unit))
    elif unit != given:
        text = tr(
            "The positions show that “{name}” is in {unit} and not in {given}, and it was read so.",
            name=name,
            unit=unit,
            given=given,
        )
        notes.append(warning(text, "unit_refuted"))
    return unit


def _swath(
    logged: np.ndarray | None,
    moments: Moments,
    adjacent: Adjacent,
    length: str,
    settings: LogSettings,
    notes: list[Note],
) -> tuple[np.ndarray | None, str]:
    """Of the whole header, in metres; and its unit in the log."""
    unit = settings.swath_unit or settings.length_unit
    span = moments.span
    if logged is None and settings.swath_width:
        return np.full(len(span), settings.swath_width * LENGTHS.get(unit, 1.0)), unit
    if logged is None:
        if adjacent.spacing is None:
            return None, "automatic"
        text = tr(
            "The swath was taken as the distance between the passes, {width} m.",
            width=round(adjacent.spacing, 2),
        )
        notes.append(Note(text, warning=bool(settings.flow_unit), kind="swath_from_passes"))
        return np.full(len(span), adjacent.spacing), "automatic"
    likely = length if length in LENGTHS else "m"
    width = (adjacent.spacing or 0) - np.median(span)
    ratio = typical(logged) / width if width > 0 else 1 / LENGTHS.get(unit, LENGTHS[likely])
    unit = _unit(settings.swath, unit, ratio, {likely: LENGTHS[likely], **LENGTHS}, notes)
    # It is one section's width, unless it is that of them all.
    swath = logged * LENGTHS[unit]
    return (swath + span if typical(swath) <= np.median(span) + 0.5 else swath), unit
