"""A yield log sorted into records to keep and to reject, levelled, and with its outline."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from shapely.affinity import scale
from shapely.geometry import MultiPolygon

from ...i18n import percent, phrase, rough_percent, tr
from ..data.naming import labelled
from ..data.points import PointTable
from ..errors import GeostatError, Note, distinct, loss, require_between, warning
from ..farm.filters import Faults, Filters, driving_faults, outliers, overlaps, value_faults
from ..farm.harvest import Harvest, read_harvest
from ..farm.harvested import discs_over, distance_to_edge, harvested_outline
from ..farm.levelling import find_levels
from ..farm.log_settings import LogSettings
from ..farm.stack import hectares
from ..farm.track import typical
from ..farm.units import SPEEDS
from ..farm.unlogged import FarmField, farm_field
from ..farm.weighing import change, weighed_factor
from ..farm.yields import YieldUnit
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, Shape
from ..progress import Progress, silent, stage
from ..threads import interruptible, slices

#: In the order applied. The keys are what the `reason` field holds.
REASONS = {
    "no_position": phrase("No position or time"),
    "header_up": phrase("Header up"),
    "other_crop": phrase("Another crop"),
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
_FEWEST = 3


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
    unit: YieldUnit
    #: As logged, or as computed from the flow at the same record.
    raw: np.ndarray
    values: np.ndarray
    #: What a mended swath, levelling and the weighed total multiplied each by.
    factors: np.ndarray
    reasons: np.ndarray
    #: The filters that ran.
    applied: tuple[str, ...]
    delay: float | None
    #: The field in the table's CRS, which is empty where the log shows no passes.
    outline: Shape
    #: The part of it that the log missed, and for each row any disc of that ground.
    unlogged: Shape
    discs: np.ndarray | None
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
        return labelled(tr("Yield"), self.unit.name)

    @property
    def hectares(self) -> float:
        """Of the whole field."""
        return hectares(self.outline.area, self.table.crs)

    @property
    def unlogged_hectares(self) -> float:
        return hectares(self.unlogged.area, self.table.crs)


def clean_yield(
    table: PointTable, settings: CleaningSettings, progress: Progress = silent
) -> CleaningResult:
    """`table` is in a planar CRS. A record gets the first reason that applies."""
    harvest = interruptible(lambda: read_harvest(table, settings.log), stage(progress, 0, 0.3))
    filters, rows, notes = settings.filters, harvest.rows, [*table.notes, *harvest.notes]
    faults = _first_faults(table, harvest, settings, stage(progress, 0.3, 0.55))
    factors = harvest.widening.copy()
    corrections = [*_delay_said(harvest, settings.log), *_widening_said(harvest)]
    left = _left(faults)
    crops = [left & (harvest.crop == index) for index in range(len(harvest.crops))]
    crops = [good for good in crops if good.sum() >= _FEWEST]
    if settings.level and harvest.ordered:
        for good in crops:
            levels = _levelled(harvest, good, corrections, notes)
            factors *= np.where(harvest.crop == harvest.crop[good][0], levels, 1)
    for good in crops if filters.global_limit or filters.local_limit else ():
        odd = outliers(harvest, harvest.values * factors, good, filters, stage(progress, 0.6, 0.85))
        faults.update({reason: faults.get(reason, False) | odd[reason] for reason in odd})
    kept, metres = _left(faults), table.crs.unit_metres or 1.0
    boundary = None
    if settings.boundary is not None:
        notes += settings.boundary.notes
        boundary = scale(settings.boundary.union(), metres, metres, origin=(0, 0))
    field = interruptible(partial(_field, harvest, faults, boundary), stage(progress, 0.85, 1))
    outline = field.outline
    notes += _unlogged_notes(field)
    if settings.weighed_total:
        area = outline.area - field.unlogged.area
        values = np.where(kept, harvest.values * factors, np.nan)
        factors *= weighed_factor(harvest, values, area, settings.weighed_total, corrections, notes)
    codes = np.ones(len(table.xy), int)
    codes[rows] = np.select(list(faults.values()), [1 + list(REASONS).index(k) for k in faults], 0)
    _warn_if_many(kept, faults, notes)

    def by_row(values: np.ndarray, rows: np.ndarray = rows) -> np.ndarray:
        found = np.full(len(table.xy), np.nan)
        found[rows] = values
        return found

    to_edge = np.full(kept.sum(), np.nan)
    discs = None
    if not outline.is_empty and harvest.swath is not None:
        xy = table.xy[rows[kept]] * metres
        inside = contains(outline, xy)
        to_edge = np.where(inside, distance_to_edge(outline, xy, typical(harvest.swath)), 0.0)
        if not field.unlogged.is_empty:
            found = discs_over(field.unlogged, typical(harvest.swath), xy)
            discs = np.column_stack([by_row(column, rows[kept]) for column in found.T])
    return CleaningResult(
        table,
        settings.log,
        harvest.unit,
        raw=by_row(harvest.raw),
        values=by_row(harvest.values * factors),
        factors=by_row(factors),
        reasons=np.array(["", *REASONS])[codes],
        applied=("no_position", *faults),
        delay=harvest.delay,
        outline=scale(outline, 1 / metres, 1 / metres, origin=(0, 0)),
        unlogged=scale(field.unlogged, 1 / metres, 1 / metres, origin=(0, 0)),
        discs=discs,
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
    if (harvest.crop < 0).any():
        faults["other_crop"] = harvest.crop < 0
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
    if good.sum() < _FEWEST:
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


def _widening_said(harvest: Harvest) -> list[str]:
    mended = harvest.widening[harvest.widening < 1]
    if not len(mended):
        return []
    text = tr(
        "Records whose swath the monitor had narrowed on a full pass were corrected: {count}, "
        "typically by {change}.",
        count=len(mended),
        change=change(float(np.median(mended))),
    )
    return [text]


def _levelled(
    harvest: Harvest, good: np.ndarray, corrections: list[str], notes: list[Note]
) -> np.ndarray:
    """Each record's factor. Spikes are clipped for the comparison, since they go only later."""
    values = np.where(good, harvest.values * harvest.widening, np.nan)
    values = harvest.moments.mean(np.minimum(values, np.nanquantile(values, 0.99)))
    number = harvest.track.number
    levels = find_levels(values, number, harvest.group, harvest.adjacent)
    if np.ptp(levels.groups) > 1e-6:
        present = np.unique(harvest.group[np.isfinite(values)])
        parts = [f"{harvest.group_names[i]} {change(levels.groups[i])}" for i in present]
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
    for first, second in levels.apart:
        text = tr(
            "The yields of {first} and {second} differ by more than half where they meet, as two "
            "crops do, and were not levelled. Map each on its own.",
            first=harvest.group_names[first],
            second=harvest.group_names[second],
        )
        notes.append(warning(text, "several_crops"))
    changed = levels.passes[levels.passes != 1]
    if len(changed):
        corrections.append(
            tr(
                "Passes that read higher or lower than both their neighbours were levelled: "
                "{count}, by {low} to {high}.",
                count=len(changed),
                low=change(changed.min()),
                high=change(changed.max()),
            )
        )
    return (levels.groups[harvest.group] * levels.passes[number])[harvest.moments.of_record]


def _field(harvest: Harvest, faults: Faults, boundary: Shape | None) -> FarmField:
    """A drive along a lane is left out by its header, or by bringing nothing in."""
    kept, moments, track = _left(faults), harvest.moments, harvest.track
    if harvest.swath is None:
        return FarmField(MultiPolygon(), MultiPolygon())
    yielding = harvest.values > _EMPTY * typical(harvest.values[kept])
    full = moments.mean(1.0 * (kept | yielding)) > 0
    known = np.isfinite(moments.mean(harvest.values))
    mostly = np.bincount(track.number, full) > np.bincount(track.number, known) / 2
    cut = harvest.cutting & (full | (~known & mostly[track.number]))
    swath = typical(harvest.swath)
    wanted = harvest.crop[moments.starts] >= 0
    harvested = harvested_outline(track, cut & wanted, swath)
    apart = np.clip(harvest.adjacent.spacing or swath, swath, 2 * swath)
    field = farm_field(harvested, track, cut, float(apart), boundary)
    if wanted.all():
        return field
    others = harvested_outline(track, cut & ~wanted, swath)
    return field.without(others, swath)


def _unlogged_notes(field: FarmField) -> list[Note]:
    if field.unlogged.is_empty:
        return []
    share = field.unlogged.area / field.outline.area
    text = tr(
        "{area} ha of the field ({share}) are not in the log, as when another harvester took them. "
        "A map estimates them from afar.",
        area=float(f"{field.unlogged.area / 1e4:.3g}"),
        share=rough_percent(share),
    )
    if not field.inferred:
        return [loss(text, "unlogged_ground", share)]
    said = tr(
        "They lie between passes that face each other. If they are not field, give a boundary."
    )
    return [warning(f"{text} {said}", "unlogged_ground")]


def _warn_if_many(kept: np.ndarray, faults: Faults, notes: list[Note]) -> None:
    """Of the records that were logged while cutting."""
    unwanted = faults.get("header_up", False) | faults.get("other_crop", False)
    share = 1 - kept.sum() / (len(kept) - np.sum(unwanted))
    if share > 0.35:
        text = tr(
            "{share} of the records were rejected. Look at them on the map, and turn off any "
            "filter that does not suit this log.",
            share=percent(float(share)),
        )
        notes.append(warning(text, "many_rejected"))
