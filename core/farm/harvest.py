"""A log in SI units and in the order driven, with each yield at the place where it was cut."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from ...i18n import rough_percent, tr
from ..data.cleaning import is_code
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning
from .adjacent import Adjacent
from .clock import times_from_order, to_seconds
from .crops import STANDARDS, crop_title, crops_in
from .delay import find_delay
from .driving import read_driving, unit_note, widths_cut
from .log_settings import LogSettings
from .moments import Moments
from .monitors import names_products
from .track import Track
from .units import SPEEDS
from .yields import YieldUnit, cleaned_unit, drying, moisture_note, per_area, unit_of_yield

#: A pause of this many seconds starts another day's work.
_NIGHT = 4 * 3600


@dataclass(frozen=True, eq=False)
class Harvest:
    """Of the records that have a position and any time; `rows` are theirs in the table.

    `raw`, `values`, `widening`, `unsensed` and `crop` go by record, and the other arrays by moment.
    """

    rows: np.ndarray
    moments: Moments
    #: The passes.
    track: Track
    adjacent: Adjacent
    #: Whether the order driven is known, from times or from the rows.
    ordered: bool
    unit: YieldUnit
    #: Before and after the flow delay.
    raw: np.ndarray
    values: np.ndarray
    #: The factors that undo a swath which the monitor narrowed on a full pass.
    widening: np.ndarray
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
    #: The place of each record's crop in `crops`, or -1 if another crop was asked for.
    crop: np.ndarray
    crops: list[str]
    notes: list[Note]


def read_harvest(table: PointTable, settings: LogSettings) -> Harvest:
    """`table` is in a planar CRS."""
    notes: list[Note] = []
    if settings.flow_delay and not settings.timed:
        raise GeostatError(
            tr("A flow delay needs the field of the time or of the logging interval.")
        )
    time, ordered = _times(table, settings, notes)
    rows, moments, machines = _in_order(table, time, settings, notes)
    own = moments.of_record

    def column(name: str) -> np.ndarray:
        values = table.numbers(name)[rows]
        return np.where(is_code(values, settings.missing), np.nan, values)

    values = column(settings.field)
    cutting = np.ones(len(moments.starts), bool)
    if settings.header:
        cutting = _header_down(table.classes(settings.header)[rows], values, notes)[moments.starts]
    # A header that is lifted for a second or two has not ended its pass.
    lifted = binary_opening(~cutting, np.ones(3))
    track = moments.track.split(lifted[1:] != lifted[:-1])
    adjacent = Adjacent.of(track, cutting)
    logged = {
        role: moments.mean(column(getattr(settings, role)))
        for role in ("speed", "distance", "interval", "swath", "logged_yield")
        if getattr(settings, role)
    }
    driving = read_driving(logged, moments, track, adjacent, ordered, settings, notes)
    crops, crop = _crops(table, rows, settings, notes)
    if settings.moisture:
        standards = np.array([settings.moisture_for(name) for name in crops])
        notes += [moisture_note(name, settings) for name in crops]
        values = values * drying(column(settings.moisture), standards[crop], notes)
    to_yield = np.ones(len(cutting))
    logged_unit = settings.value_unit
    if settings.flow_unit:
        flows = moments.mean(values)
        to_yield = per_area(flows, logged.get("logged_yield"), driving, settings, crops[0], notes)
    elif not logged_unit:
        logged_unit = unit_of_yield(settings.field, values, driving.in_us_units)
        notes += [unit_note(settings.field, logged_unit)] if logged_unit else []
    unit, factors = cleaned_unit(logged_unit, driving, settings, crops, notes)
    values = values * factors[crop]
    swath = driving.swath
    widening = np.ones(len(cutting))
    if settings.swath and swath is not None and ordered and np.median(moments.counts) == 1:
        yields = np.where(cutting, moments.mean(values) * to_yield, np.nan)
        widths = widths_cut(track, swath, yields, machines[moments.starts])
        widening = np.divide(swath, widths, out=widening, where=widths > swath)
        swath = widths
    delay = settings.flow_delay
    if delay is None and ordered:
        sensor = moments.mean(values)
        delay = find_delay(
            moments.track, track, adjacent, lambda at, then: sensor[then] * to_yield[at]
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
        ordered,
        unit,
        raw=values * to_yield[own],
        values=np.where(sensed < 0, np.nan, values[sensed] * to_yield[own]),
        # A monitor divides by the swath of the moment at which it senses the grain.
        widening=widening[own if settings.flow_unit else own[sensed]],
        unsensed=sensed < 0,
        delay=delay,
        cutting=cutting,
        speed=driving.speed,
        speed_unit=driving.speed_unit if driving.speed_unit in SPEEDS else "km/h",
        swath=swath,
        group=group,
        group_names=names,
        crop=crop,
        crops=crops,
        notes=notes,
    )


def _times(table: PointTable, settings: LogSettings, notes: list[Note]) -> tuple[np.ndarray, bool]:
    """In seconds, and whether they give the order driven."""
    if settings.time:
        name = find_field(settings.time, list(table.columns))
        return to_seconds(table.columns[name], name), True
    text = tr("There is no time field, so the records were taken to be in the order driven.")
    if settings.interval:
        notes.append(Note(text, kind="no_time_field"))
        return np.nancumsum(table.numbers(settings.interval)), True
    time = times_from_order(table.xy * (table.crs.unit_metres or 1.0))
    if time is None:
        text = tr(
            "There is no time field, and the rows are not in the order driven. So the starts and "
            "ends of passes, the speeds and the levels were not checked. Export the log with its "
            "times."
        )
        notes.append(warning(text, "order_unknown"))
        return np.arange(len(table.xy), dtype=float), False
    interval = float(np.nanmin(np.diff(time[np.isfinite(time)])))
    said = tr("Their spacing suggests one every {seconds} s.", seconds=round(interval, 1))
    notes.append(Note(f"{text} {said}", kind="no_time_field"))
    return time, True


def _in_order(
    table: PointTable, time: np.ndarray, settings: LogSettings, notes: list[Note]
) -> tuple[np.ndarray, Moments, np.ndarray]:
    """The usable rows in the order driven, their moments, and each one's machine."""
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
        text = tr("The header is logged as {count} sections side by side.", count=count)
        notes.append(Note(text, kind="header_sections"))
    return rows[moments.order], moments, machines[moments.order]


def _crops(
    table: PointTable, rows: np.ndarray, settings: LogSettings, notes: list[Note]
) -> tuple[list[str], np.ndarray]:
    """Those that are cleaned, and each record's place among them."""
    crops = [""]
    crop = np.zeros(len(rows), int)
    if settings.crop_field:
        labels = table.classes(settings.crop_field)[rows]
        crops, crop = crops_in(labels, not names_products(settings.crop_field))
    if settings.crop in crops:
        crop = np.where(crop == crops.index(settings.crop), 0, -1)
        crops = [settings.crop]
    elif settings.crop != "automatic" and len(crops) == 1:
        crops = [settings.crop]
    if len(crops) > 1:
        shares = np.bincount(crop) / len(crop)
        listed = [f"{crop_title(c)} ({rough_percent(s)})" for c, s in zip(crops, shares)]
        text = tr(
            "The log holds several crops: {crops}. Each was cleaned on its own, but a map of them "
            "all shows the crops and not the ground. Choose the crop, or select its records.",
            crops=", ".join(listed),
        )
        known = [name for name in crops if name in STANDARDS]
        remedy = {"crop": known[0]} if known else {}
        notes.append(Note(text, True, kind="several_crops", remedy=remedy))
    elif crops[0] in STANDARDS:
        notes.append(Note(tr("The crop is {crop}.", crop=crop_title(crops[0])), kind="crop"))
    return crops, crop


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
