"""A log in SI units and in the order driven, with each yield at the place where it was cut."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from ...i18n import tr
from ..data.cleaning import is_code
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning
from .adjacent import Adjacent
from .delay import find_delay
from .log_settings import LogSettings
from .moments import Moments
from .track import Track, to_seconds, typical
from .units import FLOWS, LENGTHS, SPEEDS, YIELDS

#: A pause of this many seconds starts another day's work.
_NIGHT = 4 * 3600


@dataclass(frozen=True, eq=False)
class Harvest:
    """Of the records that have a position and any time; `rows` are theirs in the table.

    `raw`, `values` and `unsensed` go by record, and the other arrays by moment.
    """

    rows: np.ndarray
    moments: Moments
    #: The passes.
    track: Track
    adjacent: Adjacent
    timed: bool
    #: Before and after the flow delay.
    raw: np.ndarray
    values: np.ndarray
    #: Records whose grain was sensed only after the logging had stopped.
    unsensed: np.ndarray
    #: None where the log cannot tell.
    delay: float | None
    cutting: np.ndarray
    speed: np.ndarray | None
    speed_unit: str
    swath: np.ndarray | None
    #: The machine and day of each moment, and what to call each.
    group: np.ndarray
    group_names: list[str]
    notes: list[Note]


def read_harvest(table: PointTable, settings: LogSettings) -> Harvest:
    notes: list[Note] = []
    rows, moments, machines = _in_order(table, settings, notes)

    def column(name: str) -> np.ndarray:
        values = table.numbers(name)[rows]
        return np.where(is_code(values, settings.missing), np.nan, values)

    def by_moment(name: str) -> np.ndarray | None:
        return moments.mean(column(name)) if name else None

    timed, values = bool(settings.time or settings.interval), column(settings.field)
    if settings.flow_delay and not timed:
        raise GeostatError(
            tr("A flow delay needs the field of the time or of the logging interval.")
        )
    cutting = np.ones(len(moments.starts), bool)
    if settings.header:
        cutting = _header_down(table.classes(settings.header)[rows], values, notes)[moments.starts]
    # A header that is lifted for a second or two has not ended its pass.
    lifted = binary_opening(~cutting, np.ones(3))
    track = moments.track.split(lifted[1:] != lifted[:-1])
    adjacent = Adjacent.of(track, cutting)
    speed, speed_unit, length = None, settings.speed_unit, settings.length_unit
    if timed or settings.speed:
        logged, distance = by_moment(settings.speed), by_moment(settings.distance)
        speed, speed_unit, length = _speed(
            track, logged, distance, by_moment(settings.interval), settings, notes
        )
    swath = _swath(by_moment(settings.swath), moments, adjacent, length, settings, notes)
    if settings.moisture:
        values = values * _drying(column(settings.moisture), settings.standard_moisture, notes)
    per_area = np.ones(len(cutting))
    if settings.flow_unit:
        per_area = _per_area(speed, swath, length, settings, notes)
    delay, own = settings.flow_delay, moments.of_record
    if delay is None and timed:
        sensor = moments.mean(values)
        delay = find_delay(
            moments.track, track, adjacent, lambda at, then: sensor[then] * per_area[at]
        )
    sensed = moments.later(delay) if delay else np.arange(len(rows))
    group, names = _groups(
        machines[moments.starts], track.time if settings.time else 0 * track.time
    )
    return Harvest(
        rows,
        moments,
        track,
        adjacent,
        timed,
        raw=values * per_area[own],
        values=np.where(sensed < 0, np.nan, values[sensed] * per_area[own]),
        unsensed=sensed < 0,
        delay=delay,
        cutting=cutting,
        speed=speed,
        speed_unit=speed_unit if speed_unit in SPEEDS else "km/h",
        swath=swath,
        group=group,
        group_names=names,
        notes=notes,
    )


def _in_order(
    table: PointTable, settings: LogSettings, notes: list[Note]
) -> tuple[np.ndarray, Moments, np.ndarray]:
    """The usable rows in the order driven, their moments, and each one's machine."""
    time = np.arange(len(table.xy), dtype=float)
    if settings.time:
        name = find_field(settings.time, list(table.columns))
        time = to_seconds(table.columns[name], name)
    elif settings.interval:
        time = np.nancumsum(table.numbers(settings.interval))
    if not settings.time:
        notes.append(
            Note(
                tr("There is no time field, so the records were taken to be in the order driven."),
                kind="no_time_field",
            )
        )
    rows = np.flatnonzero(np.isfinite(table.xy).all(axis=1) & np.isfinite(time))
    if len(rows) < 10:
        raise GeostatError(
            tr(
                "The log has {count} usable records, which is too few. Check its fields and "
                "filter.",
                count=len(rows),
            )
        )
    machines = table.classes(settings.machine)[rows] if settings.machine else np.full(len(rows), "")
    xy = table.xy[rows] * (table.crs.unit_metres or 1.0)
    moments = Moments.of(xy, time[rows], np.unique(machines, return_inverse=True)[1])
    if np.median(moments.counts) > 1 and np.median(moments.span) > 0.5:
        count = int(np.median(moments.counts))
        notes.append(
            Note(
                tr("The header is logged as {count} sections side by side.", count=count),
                kind="header_sections",
            )
        )
    return rows[moments.order], moments, machines[moments.order]


def _header_down(states: np.ndarray, values: np.ndarray, notes: list[Note]) -> np.ndarray:
    """Monitors disagree on the codes, so “down” is the one under which most was harvested."""
    names, member = np.unique(states, return_inverse=True)
    if len(names) > 5:
        raise GeostatError(
            tr(
                "The header status has {count} different values. Choose a field that says only up or down.",
                count=len(names),
            )
        )
    down = np.bincount(member, np.nan_to_num(values)).argmax()
    notes.append(
        Note(
            tr("A header status of “{status}” was taken as down.", status=_short(names[down])),
            kind="header_status",
        )
    )
    return member == down


def _short(code: object) -> str:
    """Codes are often stored as decimal numbers."""
    return re.sub(r"^(\d+)\.0*$", r"\1", str(code))


def _nearest_unit(logged: np.ndarray, true: float, units: Mapping[str, float]) -> str:
    """The first unit, unless another is clearly nearer."""
    misses = {u: abs(np.log(typical(logged) * size / true)) for u, size in units.items()}
    best, first = min(misses, key=misses.__getitem__), next(iter(units))
    return best if misses[best] < 0.25 < misses[first] - 0.1 else first


def _speed(
    track: Track,
    logged: np.ndarray | None,
    distance: np.ndarray | None,
    interval: np.ndarray | None,
    settings: LogSettings,
    notes: list[Note],
) -> tuple[np.ndarray, str, str]:
    """In m/s; and the log's units of speed and of length, as far as they are known."""
    timed = bool(settings.time or settings.interval)
    measured, length, unit = track.travel()[1], settings.length_unit, settings.speed_unit
    if distance is not None and timed:
        usual = typical(np.diff(track.time))
        seconds = np.gradient(track.time) if interval is None else interval
        seconds = np.where(
            (seconds > 0) & ((seconds < 2 * usual) | (interval is not None)), seconds, usual
        )
        distance = distance / seconds
        if length == "automatic":
            length = _nearest_unit(distance, typical(measured), LENGTHS)
            notes.append(_unit_note(settings.distance, length))
    if logged is not None:
        if unit == "automatic":
            unit = _nearest_unit(logged, typical(measured), SPEEDS) if timed else "km/h"
            notes.append(_unit_note(settings.speed, unit))
        speed = logged * SPEEDS[unit]
    else:
        speed = measured if distance is None else distance * LENGTHS[length]
    ratio = typical(speed) / typical(measured)
    if timed and not 0.8 < ratio < 1.25:  # A wrong unit would scale every yield.
        text = tr(
            "The logged speed is {ratio} times that between the positions. Check the units of "
            "speed and length.",
            ratio=ratio,
        )
        notes.append(warning(text, "speed_mismatch"))
    return speed, unit, length


def _swath(
    logged: np.ndarray | None,
    moments: Moments,
    adjacent: Adjacent,
    length: str,
    settings: LogSettings,
    notes: list[Note],
) -> np.ndarray | None:
    """Of the whole header, in metres."""
    unit, span = settings.swath_unit or settings.length_unit, moments.span
    if logged is None and settings.swath_width:
        swath = np.full(len(span), settings.swath_width * LENGTHS.get(unit, 1.0))
    elif logged is None:
        if adjacent.spacing is None:
            return None
        text = tr(
            "The swath was taken as the distance between the passes, {width} m.",
            width=round(adjacent.spacing, 2),
        )
        notes.append(Note(text, warning=bool(settings.flow_unit), kind="swath_from_passes"))
        return np.full(len(span), adjacent.spacing)
    else:
        if unit == "automatic":
            unit = length if length in LENGTHS else "m"
            if adjacent.spacing and adjacent.spacing > np.median(span):
                unit = _nearest_unit(
                    logged, adjacent.spacing - np.median(span), {unit: LENGTHS[unit], **LENGTHS}
                )
            notes.append(_unit_note(settings.swath, unit))
        # It is one section's width, unless it is that of them all.
        swath = logged * LENGTHS[unit]
        swath = swath + span if typical(swath) <= np.median(span) + 0.5 else swath
    if not 0.5 <= typical(swath) <= 40:
        text = tr(
            "The swath comes to {width} m, which is unlikely. Check the unit of lengths.",
            width=typical(swath),
        )
        notes.append(warning(text, "unlikely_swath"))
    return swath


def _unit_note(name: str, unit: str) -> Note:
    return Note(
        tr("The unit of “{name}” was taken as “{unit}”.", name=name, unit=unit), kind="assumed_unit"
    )


def _drying(moisture: np.ndarray, standard: float, notes: list[Note]) -> np.ndarray:
    """A sensor that has no grain yet reads about zero, and the usual moisture stands in for that."""
    read = (moisture > 2) & (moisture < 100)
    if not read.any():
        raise GeostatError(tr("The moisture field holds no percentages. Choose another, or none."))
    notes.append(
        Note(
            tr("Yields were corrected to {moisture}% moisture.", moisture=standard),
            kind="moisture_corrected",
        )
    )
    if not read.all():
        notes.append(
            Note(
                tr(
                    "Records without a moisture, which got the median: {count}.",
                    count=(~read).sum(),
                ),
                kind="no_moisture",
            )
        )
    return (100 - np.where(read, moisture, np.median(moisture[read]))) / (100 - standard)


def _per_area(
    speed: np.ndarray | None,
    swath: np.ndarray | None,
    length: str,
    settings: LogSettings,
    notes: list[Note],
) -> np.ndarray:
    """What turns a mass flow into a yield."""
    if speed is None or swath is None:
        raise GeostatError(
            tr(
                "Yield from mass flow needs the swath, and a field of speed, time or logging "
                "interval."
            )
        )
    flow = settings.flow_unit
    if flow == "automatic":
        flow = "lb/s" if length in ("ft", "in") else "kg/s"
        text = tr(
            "The log does not state the unit of “{name}”, and {unit} was assumed. Check the "
            "yields, and choose the unit if they are wrong.",
            name=settings.field,
            unit=flow,
        )
        notes.append(warning(text, "assumed_flow_unit", flow_unit=flow))
    unit = YIELDS[settings.yield_unit] * (
        settings.bushel_pounds if settings.yield_unit == "bu/ac" else 1
    )
    swept = speed * swath
    return FLOWS[flow] / np.where(swept > 0, swept, np.nan) / unit


def _groups(machines: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, list[str]]:
    names, machine = np.unique(machines, return_inverse=True)
    ranked = np.sort(time)
    mornings = ranked[1:][np.diff(ranked) > _NIGHT]
    keys, group = np.unique(
        machine * (len(mornings) + 1) + np.searchsorted(mornings, time, "right"),
        return_inverse=True,
    )
    labels = []
    for own, day in zip(*np.divmod(keys, len(mornings) + 1)):
        parts = [tr("machine {name}", name=_short(names[own]))] if len(names) > 1 else []
        if len(mornings):
            parts.append(tr("day {number}", number=int(day) + 1))
        labels.append(", ".join(parts))
    return group, labels
