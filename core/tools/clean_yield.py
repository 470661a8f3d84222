"""Sorting a yield log into records to keep and records to reject, each with its reason."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ...i18n import percent, phrase, tr
from ..data.points import PointTable
from ..diagnostics.outliers import beyond_fences, local_medians, robust_scores
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..farm.harvest import Harvest, LogSettings, read_harvest
from ..farm.units import SPEEDS
from ..mapping.polygons import Polygons
from ..mapping.surfaces import contains
from ..progress import Progress, silent, stage
from ..threads import interruptible, slices

#: In the order applied. The keys are what the `reason` field holds.
REASONS = {
    "no_position": phrase("No position or time"),
    "flow_delay": phrase("Sensed after the pass ended"),
    "no_value": phrase("No value"),
    "non_positive": phrase("Zero or negative"),
    "limits": phrase("Beyond the limits"),
    "boundary": phrase("Outside or along the boundary"),
    "pass_start": phrase("Start of a pass"),
    "pass_end": phrase("End of a pass"),
    "speed": phrase("Implausible speed"),
    "overlap": phrase("Overlap with an earlier pass"),
    "global_outlier": phrase("Far from all other values"),
    "local_outlier": phrase("Unlike its neighbours"),
}
_NEIGHBORS = 24
#: Plausible speeds as shares of the median, and the largest sudden change.
_SLOWEST, _FASTEST, _JOLT = 0.5, 1.7, 0.3


@dataclass(frozen=True)
class Filters:
    """Zero or None turns a filter off."""

    non_positive: bool = True
    minimum: float | None = None
    maximum: float | None = None
    #: Metres inside the boundary.
    strip: float = 0.0
    #: Seconds.
    pass_start: float = 6.0
    pass_end: float = 3.0
    speed: bool = True
    #: In the log's unit of speed; None follows the median.
    min_speed: float | None = None
    max_speed: float | None = None
    #: The share of the swath.
    overlap: float = 0.3
    #: Interquartile ranges beyond the quartiles.
    global_limit: float = 3.0
    #: Robust standard deviations from the neighbours' median.
    local_limit: float = 3.5

    def __post_init__(self) -> None:
        for name in ("strip", "pass_start", "pass_end", "min_speed", "global_limit", "local_limit"):
            require_between(name, getattr(self, name), 0)
        require_between("overlap", self.overlap, 0, 1)
        require_between("maximum", self.maximum, -1e300 if self.minimum is None else self.minimum)
        require_between("max_speed", self.max_speed, self.min_speed or 0)


@dataclass(frozen=True)
class CleaningSettings:
    log: LogSettings
    filters: Filters = Filters()
    boundary: Polygons | None = None


@dataclass(frozen=True, eq=False)
class CleaningResult:
    """For each row of the table its yield, and its reason; empty where it is kept."""

    table: PointTable
    name: str
    values: np.ndarray
    reasons: np.ndarray
    #: The filters that ran.
    applied: tuple[str, ...]
    notes: tuple[Note, ...]

    @property
    def kept(self) -> np.ndarray:
        return self.reasons == ""


def clean_yield(
    table: PointTable, settings: CleaningSettings, progress: Progress = silent
) -> CleaningResult:
    """`table` is in a planar CRS. A record gets the first reason that applies."""
    harvest = interruptible(lambda: read_harvest(table, settings.log), progress)
    filters = settings.filters
    values, rows = harvest.values, harvest.rows
    faults = {"flow_delay": harvest.unsensed} if settings.log.flow_delay else {}
    faults.update(_value_faults(values, filters))
    if settings.boundary is not None:
        faults["boundary"] = _outside(
            table, rows, settings.boundary, filters.strip, stage(progress, 0.1, 0.2)
        )
    elif filters.strip:
        raise GeostatError(
            tr("A strip along the boundary needs a boundary. Give one, or set the strip to zero.")
        )
    faults.update(_driving_faults(harvest, settings, stage(progress, 0.2, 0.6)))
    good = _left(faults)
    if filters.global_limit:
        faults["global_outlier"] = np.isin(
            np.arange(len(rows)), good[beyond_fences(values[good], filters.global_limit)]
        )
        good = _left(faults)
    if filters.local_limit:
        medians = local_medians(
            harvest.track.xy[good], values[good], _NEIGHBORS, stage(progress, 0.6, 1)
        )
        odd = np.abs(robust_scores(values[good] - medians)) > filters.local_limit
        faults["local_outlier"] = np.isin(np.arange(len(rows)), good[odd])
    codes, yields = np.ones(len(table.xy), int), np.full(len(table.xy), np.nan)
    codes[rows] = np.select(
        list(faults.values()), [1 + list(REASONS).index(key) for key in faults], 0
    )
    yields[rows] = values
    notes = [*table.notes, *harvest.notes, *(settings.boundary.notes if settings.boundary else ())]
    if np.mean(codes > 0) > 0.35:
        text = tr(
            "{share} of the records were rejected. Look at them on the map, and turn off any "
            "filter that does not suit this log.",
            share=percent(float(np.mean(codes > 0))),
        )
        notes.append(warning(text))
    name = (
        tr("Yield ({unit})", unit=settings.log.yield_unit)
        if settings.log.flow_unit
        else settings.log.field
    )
    return CleaningResult(
        table,
        name,
        yields,
        np.array(["", *REASONS])[codes],
        ("no_position", *faults),
        distinct(notes),
    )


def _left(faults: dict[str, np.ndarray]) -> np.ndarray:
    good = np.flatnonzero(~np.logical_or.reduce(list(faults.values())))
    if len(good) < 3:
        worst = max(faults, key=lambda key: faults[key].sum())
        raise GeostatError(
            tr(
                "The filters leave no records. Most fail this one: {reason}. Check its setting "
                "and the layers' CRS.",
                reason=tr(REASONS[worst]),
            )
        )
    return good


def _value_faults(values: np.ndarray, filters: Filters) -> dict[str, np.ndarray]:
    faults = {"no_value": ~np.isfinite(values)}
    if filters.non_positive:
        faults["non_positive"] = values <= 0
    if filters.minimum is not None or filters.maximum is not None:
        low = -np.inf if filters.minimum is None else filters.minimum
        high = np.inf if filters.maximum is None else filters.maximum
        faults["limits"] = (values < low) | (values > high)
    return faults


def _outside(
    table: PointTable, rows: np.ndarray, boundary: Polygons, strip: float, progress: Progress
) -> np.ndarray:
    inner = boundary.union().buffer(-strip / (table.crs.unit_metres or 1.0))
    outside = np.ones(len(rows), bool)
    for part in [] if inner.is_empty else slices(len(rows), 20_000):
        progress(part.start / len(rows))
        outside[part] = ~contains(inner, table.xy[rows[part]])
    return outside


def _driving_faults(
    harvest: Harvest, settings: CleaningSettings, progress: Progress
) -> dict[str, np.ndarray]:
    filters, track, speed, faults = settings.filters, harvest.track, harvest.speed, {}
    first, last = track.ends
    if harvest.timed and filters.pass_start:
        faults["pass_start"] = track.time - track.time[first] < filters.pass_start
    if harvest.timed and filters.pass_end:
        faults["pass_end"] = track.time[last] - track.time < filters.pass_end
    if speed is not None and filters.speed and (speed > 0).any():
        usual, unit = np.median(speed[speed > 0]), SPEEDS[settings.log.speed_unit]
        low = _SLOWEST * usual if filters.min_speed is None else filters.min_speed * unit
        high = _FASTEST * usual if filters.max_speed is None else filters.max_speed * unit
        steady = median_filter(np.nan_to_num(speed, nan=usual), 9, mode="nearest")
        faults["speed"] = (speed < low) | (speed > high) | (np.abs(speed - steady) > _JOLT * steady)
    if harvest.swath is not None and filters.overlap:
        faults["overlap"] = track.overlap(harvest.swath, progress) > filters.overlap
    return faults
