"""A yield log sorted into records to keep and to reject, levelled, and with its outline."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from shapely.affinity import scale
from shapely.geometry import MultiPolygon

from ...i18n import percent, phrase, tr
from ..data.naming import labelled
from ..data.points import PointTable
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..farm.filters import Faults, Filters, driving_faults, outliers, overlaps, value_faults
from ..farm.harvest import Harvest, read_harvest
from ..farm.harvested import distance_to_edge, harvested_outline
from ..farm.levelling import find_levels
from ..farm.log_settings import LogSettings
from ..farm.track import typical
from ..farm.units import ACRE, SPEEDS
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, Shape, polygon_parts
from ..progress import Progress, silent, stage
from ..threads import interruptible, slices

#: In the order applied. The keys are what the `reason` field holds.
REASONS = {
    "no_position": phrase("No position or time"),
    "header_up": phrase("Header up"),
    "flow_delay": phrase("Sensed after the logging stopped"),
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
#: A rejected record with under this share of the usual yield does not show that its ground was cut.
_EMPTY = 0.15


@dataclass(frozen=True)
class CleaningSettings:
    log: LogSettings
    filters: Filters = Filters()
    boundary: Polygons | None = None
    level: bool = True
    #: In the yield's unit without its area: t for t/ha, bu for bu/ac.
    weighed_total: float | None = None

    def __post_init__(self) -> None:
        require_between("weighed_total", self.weighed_total, 0, strict=True)


@dataclass(frozen=True, eq=False)
class CleaningResult:
    """For each row of the table: its yield, and its reason, which is empty where it is kept."""

    table: PointTable
    log: LogSettings
    #: As logged, or as computed from the flow at the same record.
    raw: np.ndarray
    values: np.ndarray
    #: What levelling and the weighed total multiplied each by.
    factors: np.ndarray
    reasons: np.ndarray
    #: The filters that ran.
    applied: tuple[str, ...]
    delay: float | None
    #: In the table's CRS. It is empty where the log shows no passes.
    outline: Shape
    #: Metres from each kept record to the outline.
    to_edge: np.ndarray
    #: The number of each record's moment, where the header's sections share one value.
    readings: np.ndarray | None
    #: What was corrected, in sentences.
    corrections: list[str]
    notes: tuple[Note, ...]

    @property
    def kept(self) -> np.ndarray:
        return self.reasons == ""

    @property
    def name(self) -> str:
        return labelled(tr("Yield"), self.log.unit)

    @property
    def hectares(self) -> float:
        return float(self.outline.area * (self.table.crs.unit_metres or 1.0) ** 2 / 1e4)


def clean_yield(
    table: PointTable, settings: CleaningSettings, progress: Progress = silent
) -> CleaningResult:
    """`table` is in a planar CRS. A record gets the first reason that applies."""
    harvest = interruptible(lambda: read_harvest(table, settings.log), stage(progress, 0, 0.3))
    filters, rows, notes = settings.filters, harvest.rows, [*table.notes, *harvest.notes]
    faults = _first_faults(table, harvest, settings, stage(progress, 0.3, 0.55))
    factors, corrections = np.ones(len(rows)), _delay_said(harvest, settings.log)
    if settings.level and harvest.timed:
        factors = _levelled(harvest, _left(faults), corrections, notes)
    if filters.global_limit or filters.local_limit:
        found = harvest.values * factors
        faults.update(outliers(harvest, found, _left(faults), filters, stage(progress, 0.6, 0.85)))
    kept, metres = _left(faults), table.crs.unit_metres or 1.0
    outline = interruptible(partial(_outline, harvest, faults), stage(progress, 0.85, 1))
    if settings.boundary is not None:
        notes += settings.boundary.notes
        limit = scale(settings.boundary.union(), metres, metres, origin=(0, 0))
        outline = MultiPolygon(polygon_parts(outline.intersection(limit)))
    if settings.weighed_total:
        factors *= _weighed(harvest, kept, factors, outline, settings, corrections, notes)
    codes = np.ones(len(table.xy), int)
    codes[rows] = np.select(list(faults.values()), [1 + list(REASONS).index(k) for k in faults], 0)
    _warn_if_many(kept, faults, notes)

    def by_row(values: np.ndarray, rows: np.ndarray = rows) -> np.ndarray:
        found = np.full(len(table.xy), np.nan)
        found[rows] = values
        return found

    to_edge = np.full(kept.sum(), np.nan)
    if not outline.is_empty and harvest.swath is not None:
        xy = table.xy[rows[kept]] * metres
        inside = contains(outline, xy)
        to_edge = np.where(inside, distance_to_edge(outline, xy, typical(harvest.swath)), 0.0)
    return CleaningResult(
        table,
        settings.log,
        raw=by_row(harvest.raw),
        values=by_row(harvest.values * factors),
        factors=by_row(factors),
        reasons=np.array(["", *REASONS])[codes],
        applied=("no_position", *faults),
        delay=harvest.delay,
        outline=scale(outline, 1 / metres, 1 / metres, origin=(0, 0)),
        to_edge=by_row(to_edge, rows[kept]),
        readings=by_row(harvest.moments.of_record + 1) if _shares_readings(harvest) else None,
        corrections=corrections,
        notes=distinct(notes),
    )


def _shares_readings(harvest: Harvest) -> bool:
    beside = np.diff(harvest.moments.of_record) == 0
    return bool(beside.mean() > 0.25 and np.mean(np.diff(harvest.raw)[beside] == 0) > 0.5)


def _first_faults(
    table: PointTable, harvest: Harvest, settings: CleaningSettings, progress: Progress
) -> Faults:
    """All that do not depend on how a value compares with the others."""
    filters, faults = settings.filters, {}
    if settings.log.header:
        faults["header_up"] = ~harvest.cutting[harvest.moments.of_record]
    if harvest.delay:
        faults["flow_delay"] = harvest.unsensed
    faults.update(value_faults(harvest, filters))
    if settings.boundary is not None:
        faults["boundary"] = _outside(
            table, harvest.rows, settings.boundary, filters.strip, progress
        )
    elif filters.strip:
        raise GeostatError(
            tr("A strip along the boundary needs a boundary. Give one, or set the strip to zero.")
        )
    faults.update(driving_faults(harvest, filters, SPEEDS[harvest.speed_unit]))
    if harvest.swath is not None and filters.overlap:
        faults["overlap"] = overlaps(
            harvest, harvest.swath, _left(faults), filters.overlap, progress
        )
    return faults


def _left(faults: Faults) -> np.ndarray:
    good = ~np.logical_or.reduce(list(faults.values()))
    if good.sum() < 3:
        worst = max(faults, key=lambda key: faults[key].sum())
        raise GeostatError(
            tr(
                "The filters leave no records. Most fail this one: {reason}. Check its setting "
                "and the layers' CRS.",
                reason=tr(REASONS[worst]),
            )
        )
    return good


def _outside(
    table: PointTable, rows: np.ndarray, boundary: Polygons, strip: float, progress: Progress
) -> np.ndarray:
    inner = boundary.union().buffer(-strip / (table.crs.unit_metres or 1.0))
    outside = np.ones(len(rows), bool)
    for part in [] if inner.is_empty else slices(len(rows), 20_000):
        progress(0)
        outside[part] = ~contains(inner, table.xy[rows[part]])
    return outside


def _delay_said(harvest: Harvest, log: LogSettings) -> list[str]:
    if harvest.delay is None:
        return [
            tr(
                "The flow delay could not be found: that needs times, and passes in both directions."
            )
        ]
    if log.flow_delay is not None:
        return (
            [
                tr(
                    "The yields were moved by the flow delay that you gave, {seconds} s.",
                    seconds=harvest.delay,
                )
            ]
            if harvest.delay
            else []
        )
    if not harvest.delay:
        return [tr("Adjacent passes agree as they are, so no flow delay was corrected.")]
    return [
        tr(
            "Adjacent passes agree best under a flow delay of {seconds} s, and the yields were moved by it.",
            seconds=harvest.delay,
        )
    ]


def _levelled(
    harvest: Harvest, good: np.ndarray, corrections: list[str], notes: list[Note]
) -> np.ndarray:
    """Each record's factor. Spikes are clipped for the comparison, since they go only later."""
    values = np.where(good, harvest.values, np.nan)
    values = harvest.moments.mean(np.minimum(values, np.nanquantile(values, 0.99)))
    number = harvest.track.number
    levels = find_levels(values, number, harvest.group, harvest.adjacent)
    if np.ptp(levels.groups) > 1e-6:
        parts = [f"{name} {_change(f)}" for name, f in zip(harvest.group_names, levels.groups)]
        corrections.append(
            tr(
                "Machines or days that read differently were levelled: {changes}.",
                changes="; ".join(parts),
            )
        )
    if levels.groups.max() > 1.5 * levels.groups.min():
        text = tr(
            "Machines or days differ by more than half, and the log cannot tell which was right. "
            "Give a weighed total; or, if they cut different crops, turn the levelling off."
        )
        notes.append(warning(text, "machines_differ", levelling=False))
    changed = levels.passes[levels.passes != 1]
    if len(changed):
        corrections.append(
            tr(
                "Passes that read higher or lower than both their neighbours were levelled: "
                "{count}, by {low} to {high}.",
                count=len(changed),
                low=_change(changed.min()),
                high=_change(changed.max()),
            )
        )
    return (levels.groups[harvest.group] * levels.passes[number])[harvest.moments.of_record]


def _change(factor: float) -> str:
    return ("+" if factor >= 1 else "−") + percent(round(abs(factor - 1), 3))


def _outline(harvest: Harvest, faults: Faults) -> Shape:
    """A drive along a lane is left out by its header, or by bringing nothing in."""
    kept, moments, track = _left(faults), harvest.moments, harvest.track
    if harvest.swath is None:
        return MultiPolygon()
    full = (
        moments.mean(1.0 * (kept | (harvest.values > _EMPTY * typical(harvest.values[kept])))) > 0
    )
    known = np.isfinite(moments.mean(harvest.values))
    mostly = np.bincount(track.number, full) > np.bincount(track.number, known) / 2
    cut = harvest.cutting & (full | (~known & mostly[track.number]))
    return harvested_outline(track, cut, typical(harvest.swath))


def _weighed(
    harvest: Harvest,
    kept: np.ndarray,
    factors: np.ndarray,
    outline: Shape,
    settings: CleaningSettings,
    corrections: list[str],
    notes: list[Note],
) -> float:
    """The factor that makes the mean yield, over the harvested ground, come to the weighed total."""
    if outline.is_empty or harvest.swath is None:
        raise GeostatError(tr("A weighed total needs the harvested area. Give the swath."))
    moments, unit = harvest.moments, settings.log.unit
    ground = np.nan_to_num(np.hypot(*harvest.track.travel()[0].T) * harvest.swath / moments.counts)
    mean = np.average((harvest.values * factors)[kept], weights=ground[moments.of_record][kept])
    logged = float(mean * outline.area / 1e4 / (ACRE if unit.endswith("/ac") else 1))
    amount, factor = unit.partition("/")[0], (settings.weighed_total or 0) / logged
    if not 0.5 <= factor <= 2:
        raise GeostatError(
            tr(
                "The log comes to {logged} {unit}, and the weighed total is {weighed}. Give it in "
                "that unit, and for this log's ground alone.",
                logged=logged,
                weighed=settings.weighed_total,
                unit=amount,
            )
        )
    corrections.append(
        tr(
            "The log came to {logged} {unit}, and was scaled by {change} to the weighed {weighed}.",
            logged=logged,
            weighed=settings.weighed_total,
            unit=amount,
            change=_change(factor),
        )
    )
    if not 0.8 <= factor <= 1.25:
        notes.append(
            warning(
                tr(
                    "The weighed total is far from the logged one. Check that it is of this log's "
                    "ground alone, and at the standard moisture."
                ),
                "weighed_total_differs",
            )
        )
    return factor


def _warn_if_many(kept: np.ndarray, faults: Faults, notes: list[Note]) -> None:
    """Of the records that were logged while cutting."""
    share = 1 - kept.sum() / (len(kept) - np.sum(faults.get("header_up", 0)))
    if share > 0.35:
        text = tr(
            "{share} of the records were rejected. Look at them on the map, and turn off any "
            "filter that does not suit this log.",
            share=percent(float(share)),
        )
        notes.append(warning(text, "many_rejected"))
