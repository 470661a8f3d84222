"""A log's columns in SI units and in the order driven, and yield from mass flow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.cleaning import is_code
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, require_between, require_choice, warning
from .track import Track, driving_order, to_seconds
from .units import FLOWS, LENGTHS, SPEEDS, YIELDS


@dataclass(frozen=True)
class LogSettings:
    """The names of a log's fields, empty where it has none, and their units."""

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
    speed_unit: str = "km/h"
    length_unit: str = "m"
    yield_unit: str = "t/ha"
    bushel_pounds: float = 56.0
    standard_moisture: float = 15.0
    #: Seconds from cutting the crop to sensing its grain.
    flow_delay: float = 0.0
    missing: float | None = None

    def __post_init__(self) -> None:
        require_choice("flow_unit", self.flow_unit, ["", *FLOWS])
        for name, units in (
            ("speed_unit", SPEEDS),
            ("length_unit", LENGTHS),
            ("yield_unit", YIELDS),
        ):
            require_choice(name, getattr(self, name), units)
        require_between("swath_width", self.swath_width, 0, strict=True)
        require_between("bushel_pounds", self.bushel_pounds, 0, strict=True)
        require_between("standard_moisture", self.standard_moisture, 0, 99)
        require_between("flow_delay", self.flow_delay, -120, 120)

    @property
    def fields(self) -> list[str]:
        return list(
            filter(
                None,
                (
                    self.field,
                    self.time,
                    self.speed,
                    self.distance,
                    self.interval,
                    self.swath,
                    self.moisture,
                ),
            )
        )


@dataclass(frozen=True, eq=False)
class Harvest:
    """The records that have a position and any time asked for; `rows` are theirs in the table."""

    rows: np.ndarray
    track: Track
    timed: bool
    values: np.ndarray
    #: Records whose grain was sensed only after their pass had ended.
    unsensed: np.ndarray
    speed: np.ndarray | None
    swath: np.ndarray | None
    notes: list[Note]


def read_harvest(table: PointTable, settings: LogSettings) -> Harvest:
    def column(name: str, unit: float = 1.0) -> np.ndarray:
        values = table.numbers(name)
        return np.where(is_code(values, settings.missing), np.nan, values * unit)[rows]

    rows, notes = np.flatnonzero(np.isfinite(table.xy).all(axis=1)), []
    time = np.arange(len(rows), dtype=float)
    if settings.time:
        time = to_seconds(
            table.columns[find_field(settings.time, list(table.columns))], settings.time
        )[rows]
        rows, time = rows[np.isfinite(time)], time[np.isfinite(time)]
    if len(rows) < 10:
        raise GeostatError(
            tr(
                "The log has {count} usable records, which is too few. Check its fields and "
                "filter.",
                count=len(rows),
            )
        )
    order = driving_order(time)
    rows, time = rows[order], time[order]
    timed, length = bool(settings.time or settings.interval), LENGTHS[settings.length_unit]
    if settings.interval and not settings.time:
        time = np.nancumsum(column(settings.interval))
    if not settings.time and (timed or settings.swath or settings.swath_width):
        notes.append(
            Note(tr("There is no time field, so the records were taken to be in the order driven."))
        )
    if settings.flow_delay and not timed:
        raise GeostatError(
            tr("A flow delay needs the field of the time or of the logging interval.")
        )
    track = Track.of(table.xy[rows] * (table.crs.unit_metres or 1.0), time)
    speed = track.travel()[1] if timed else None
    if settings.speed or (settings.distance and timed):
        interval = column(settings.interval) if settings.interval else np.gradient(time)
        logged = (
            column(settings.speed, SPEEDS[settings.speed_unit])
            if settings.speed
            else column(settings.distance, length) / np.where(interval > 0, interval, np.nan)
        )
        notes += _speed_check(logged, speed)
        speed = logged
    swath = column(settings.swath, length) if settings.swath else None
    if swath is None and settings.swath_width:
        swath = np.full(len(rows), settings.swath_width * length)
    if swath is not None and not 0.5 <= np.median(np.nan_to_num(swath)) <= 40:
        notes.append(
            warning(
                tr(
                    "The swath comes to {width} m, which is unlikely. Check the unit of lengths.",
                    width=np.median(np.nan_to_num(swath)),
                )
            )
        )
    sensed = track.later(settings.flow_delay) if settings.flow_delay else np.arange(len(rows))
    values = column(settings.field)[sensed]
    if settings.moisture:
        moisture = column(settings.moisture)[sensed]
        values *= np.where((moisture >= 0) & (moisture < 100), 100 - moisture, np.nan) / (
            100 - settings.standard_moisture
        )
        notes.append(
            Note(
                tr(
                    "Yields were corrected to {moisture}% moisture.",
                    moisture=settings.standard_moisture,
                )
            )
        )
    if settings.flow_unit:
        values = _from_flow(values, speed, swath, settings)
    return Harvest(
        rows,
        track,
        timed,
        values=np.where(sensed < 0, np.nan, values),
        unsensed=sensed < 0,
        speed=speed,
        swath=swath,
        notes=notes,
    )


def _from_flow(
    flow: np.ndarray, speed: np.ndarray | None, swath: np.ndarray | None, settings: LogSettings
) -> np.ndarray:
    if speed is None or swath is None:
        raise GeostatError(
            tr(
                "Yield from mass flow needs the swath, and a field of speed, time or logging "
                "interval."
            )
        )
    unit = YIELDS[settings.yield_unit] * (
        settings.bushel_pounds if settings.yield_unit == "bu/ac" else 1
    )
    swept = speed * swath
    return flow * FLOWS[settings.flow_unit] / np.where(swept > 0, swept, np.nan) / unit


def _speed_check(logged: np.ndarray, measured: np.ndarray | None) -> list[Note]:
    """A wrong unit would scale every yield, and the positions can tell."""
    if measured is None or not (logged > 0).any() or not (measured > 0).any():
        return []
    ratio = float(np.median(logged[logged > 0]) / np.median(measured[measured > 0]))
    text = tr(
        "The logged speed is {ratio} times that between the positions. Check the units of speed "
        "and length.",
        ratio=ratio,
    )
    return [] if 0.8 < ratio < 1.25 else [warning(text)]
