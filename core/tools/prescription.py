"""Rates for a machine to apply. The user gives them: nothing here is agronomic advice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from shapely.ops import unary_union

from ...i18n import percent, rough_percent, tr
from .. import limits
from ..data.crs import WGS84, Crs, Geodesy
from ..errors import GeostatError, Note, distinct, require_between, require_choice, warning
from ..farm.isoxml import TASK_FILE, Names, Task, outline_rings, rate_grid, task_data, to_steps
from ..farm.stack import Stack, hectares, nearest_cells
from ..farm.swaths import RateCells, along_passes, rate_polygons
from ..farm.units import RATE_UNITS, RateUnit
from ..geometry.grid import round_down
from ..geometry.mask import Mask
from ..geometry.owners import owners
from ..geometry.polygons import Polygons, Shape, long_side, polygon_parts, read_polygons
from ..progress import Progress, silent, stage

_MOST_RATES = 250
#: A limit that binds on more of the field than this share deserves a warning.
_MOSTLY = 0.5
#: The cell of a prescription from a map, in metres.
CELL_METRES = 10.0


@dataclass(frozen=True)
class RateSettings:
    """All rates are in `unit`."""

    unit: str = "kg/ha"
    minimum: float | None = None
    maximum: float | None = None
    #: The step to round to; 0 does not round.
    rounding: float = 0.0
    #: The rate to compare the total with; None is the mean rate.
    uniform: float | None = None
    out_of_field: float = 0.0
    #: None is the mean rate.
    lost_position: float | None = None
    names: Names = Names()
    #: Of one kg, L or whatever the unit counts.
    price: float | None = None
    #: The machine's working width in metres, and its heading; None follows the field's long side.
    width: float | None = None
    heading: float | None = None
    #: 0 is any number.
    most_polygons: int = 0

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, RATE_UNITS)
        for name in ("minimum", "rounding", "uniform", "out_of_field", "lost_position"):
            require_between(name, getattr(self, name), 0)
        require_between("maximum", self.maximum, self.minimum or 0)
        if self.heading is not None and not self.width:
            raise GeostatError(tr("A heading needs the working width. Give both, or neither."))

    @property
    def averaged(self) -> bool:
        return bool(self.width or self.most_polygons)


@dataclass(frozen=True, eq=False)
class Prescription:
    """`shapes` are planar and `degrees` the same in WGS 84; `grid` is the file of the task's grid."""

    crs: Crs
    shapes: list[Shape]
    degrees: list[Shape]
    rates: np.ndarray
    areas: np.ndarray
    settings: RateSettings
    lost_position: float
    task: Task
    grid: bytes
    notes: tuple[Note, ...]

    @property
    def files(self) -> dict[str, bytes]:
        """The TASKDATA folder of this one alone."""
        return {TASK_FILE: task_data([self.task]), f"{self.task.grid_file}.bin": self.grid}

    @property
    def unit(self) -> RateUnit:
        return RATE_UNITS[self.settings.unit]

    def patches(self) -> list[tuple[Shape, float]]:
        """In degrees and with their rates. Some terminals mishandle polygons of several parts."""
        pairs = zip(self.degrees, self.rates.tolist())
        return [(part, rate) for shape, rate in pairs for part in polygon_parts(shape)]

    @property
    def total(self) -> float:
        return self.task.total

    @property
    def uniform_total(self) -> float:
        return self.task.uniform_total


@dataclass(frozen=True, eq=False)
class Export:
    """One product on one field or several. With `add`, it joins what its folder holds."""

    fields: Sequence[Prescription]
    notes: tuple[Note, ...]
    add: bool = False
    #: A key of `TERMINALS`.
    terminal: str = "any"

    @property
    def total(self) -> float:
        return sum(field.total for field in self.fields)

    @property
    def uniform_total(self) -> float:
        return sum(field.uniform_total for field in self.fields)

    @property
    def rates(self) -> np.ndarray:
        return np.concatenate([field.rates for field in self.fields])

    @property
    def areas(self) -> np.ndarray:
        return np.concatenate([field.areas for field in self.fields])

    @property
    def shapes(self) -> list[Shape]:
        return [shape for field in self.fields for shape in field.shapes]

    def cost(self, amount: float) -> float | None:
        price = self.fields[0].settings.price
        return None if price is None else price * amount


def with_uniform(settings: RateSettings, rate: float | None) -> RateSettings:
    """With the `rate` of the field's mean as the one to compare with, unless the user gave one."""
    if settings.uniform is not None or rate is None:
        return settings
    limited = _limited(np.array([max(rate, 0.0)]), settings)[0]
    return replace(settings, uniform=float(f"{limited:.10g}"))


def require_few_cells(stack: Stack) -> None:
    """For `prescribe_map`, before any rate is worked out."""
    if stack.known.sum() > limits.PRESCRIPTION_CELLS:
        raise GeostatError(
            tr(
                "A prescription takes up to {limit} cells. Use a cell size near the machine's "
                "width.",
                limit=limits.PRESCRIPTION_CELLS,
            )
        )


def rates_by_zone(zones: np.ndarray, rates: Sequence[float]) -> np.ndarray:
    """The rates go to the zone numbers in rising order."""
    numbers = np.unique(zones[np.isfinite(zones)])
    if len(numbers) != len(rates):
        raise GeostatError(
            tr(
                "There are {zones} zones and {rates} rates. Give one for each, from the lowest "
                "zone number up.",
                zones=len(numbers),
                rates=len(rates),
            )
        )
    return np.append(rates, np.nan)[np.searchsorted(numbers, zones)]


def prescribe_polygons(
    polygons: Polygons,
    rates: np.ndarray,
    crs: Crs,
    geodesy: Geodesy,
    settings: RateSettings,
    progress: Progress = silent,
) -> Prescription:
    used = np.array([not shape.is_empty for shape in polygons.shapes])
    shapes, notes = [shape for shape in polygons.shapes if not shape.is_empty], list(polygons.notes)
    if sum(shape.area for shape in shapes) > 1.002 * polygons.union().area:
        raise GeostatError(
            tr("The polygons overlap, so some ground would have two rates. Remove the overlaps.")
        )
    limited = _limited(rates[used], settings)
    notes += _limit_notes(rates[used], np.array([shape.area for shape in shapes]), settings)
    parts = sum(len(polygon_parts(shape)) for shape in shapes)
    if not settings.width and parts <= (settings.most_polygons or parts):
        return _prescription(shapes, limited, crs, geodesy, settings, notes, progress)

    def rates_at(xy: np.ndarray) -> np.ndarray:
        return np.append(limited, np.nan)[owners(shapes, xy)]

    cells = _passes(rates_at, polygons.union(), crs, settings, notes, stage(progress, 0, 0.2))
    return _from_cells(cells, geodesy, settings, notes, stage(progress, 0.2, 1))


def prescribe_map(
    stack: Stack,
    wanted: np.ndarray,
    geodesy: Geodesy,
    settings: RateSettings,
    progress: Progress = silent,
) -> Prescription:
    """`wanted` has a rate for each known cell. Cells of equal rate become one polygon."""
    notes, rates, grid = list(stack.notes), np.zeros(stack.known.shape), stack.grid
    _limited(wanted, settings)
    notes += _limit_notes(wanted, np.ones(len(wanted)), settings)
    # Limited before any averaging, or a surplus in one place would cancel the need beside it.
    rates[stack.known] = (
        np.clip(wanted, settings.minimum or 0, settings.maximum) if settings.averaged else wanted
    )
    weights = Mask(stack.field, grid, to_edge=False).window(grid.whole) + 1e-3 * stack.inside
    cells = RateCells(grid, stack.field, rates[nearest_cells(stack.known)], weights)
    if settings.width:
        cells = _passes(cells.at, stack.field, grid.crs, settings, notes, stage(progress, 0, 0.2))
    return _from_cells(cells, geodesy, settings, notes, stage(progress, 0.2, 1))


def _passes(
    rates_at: Callable[[np.ndarray], np.ndarray],
    field: Shape,
    crs: Crs,
    settings: RateSettings,
    notes: list[Note],
    progress: Progress,
) -> RateCells:
    width = settings.width or CELL_METRES
    heading = long_side(field) if settings.heading is None else settings.heading
    text = tr(
        "The rates were averaged over squares of {width} m, for passes at {heading}° from north.",
        width=width,
        heading=round(heading, 1),
    )
    notes.append(Note(text, kind="rates_averaged"))
    return along_passes(rates_at, field, crs, width / (crs.unit_metres or 1.0), heading, progress)


def _from_cells(
    cells: RateCells,
    geodesy: Geodesy,
    settings: RateSettings,
    notes: list[Note],
    progress: Progress,
) -> Prescription:
    def rounded(rates: np.ndarray) -> np.ndarray:
        # Means of equal rates differ in their last digits.
        return _limited(np.round(rates, 4) if settings.averaged else rates, settings)

    if not settings.rounding and len(np.unique(rounded(cells.rates))) > _MOST_RATES:
        span = np.ptp(rounded(cells.rates))
        settings = replace(settings, rounding=round_down(span / 20))
        text = tr(
            "The rates were rounded to steps of {step}. Set the rounding to choose another.",
            step=settings.rounding,
        )
        notes.append(Note(text, kind="rates_rounded"))
    count = len(np.unique(rounded(cells.rates)))
    if count > _MOST_RATES:
        raise GeostatError(
            tr(
                "The map gives {count} different rates, and the limit for a terminal is {limit}. Round "
                "them to a larger step.",
                count=count,
                limit=_MOST_RATES,
            )
        )
    shapes, rates, merged = rate_polygons(
        cells, rounded, settings.most_polygons, stage(progress, 0, 0.5)
    )
    if merged:
        text = tr(
            "Small patches were merged at their mean rate, to stay within {count} polygons.",
            count=settings.most_polygons,
        )
        notes.append(Note(text, kind="patches_merged"))
    return _prescription(
        shapes, rates, cells.grid.crs, geodesy, settings, notes, stage(progress, 0.5, 1)
    )


def _limited(rates: np.ndarray, settings: RateSettings) -> np.ndarray:
    """Rounded first, so that the limits always hold."""
    if not np.isfinite(rates).all():
        raise GeostatError(
            tr(
                "Places without a rate: {count}. Fill the empty values, or make the expression "
                "cover every case.",
                count=(~np.isfinite(rates)).sum(),
            )
        )
    if settings.rounding:
        rates = np.round(np.floor(rates / settings.rounding + 0.5 + 1e-9) * settings.rounding, 9)
    limited = np.clip(
        rates, -np.inf if settings.minimum is None else settings.minimum, settings.maximum
    )
    if (limited < 0).any():
        raise GeostatError(
            tr("Some rates are negative (down to {rate}). Set a minimum rate.", rate=limited.min())
        )
    return limited


def _limit_notes(rates: np.ndarray, areas: np.ndarray, settings: RateSettings) -> list[Note]:
    low = rates < (-np.inf if settings.minimum is None else settings.minimum)
    high = rates > (np.inf if settings.maximum is None else settings.maximum)
    if not (low | high).any():
        return []
    text = tr(
        "Rates raised to the minimum: {low}. Lowered to the maximum: {high}.",
        low=low.sum(),
        high=high.sum(),
    )
    share = float(np.average(low | high, weights=areas))
    if share <= _MOSTLY:
        return [Note(text, kind="rates_limited")]
    said = tr(
        "So the limits set the rate on {share} of the field. Check them, the formula and the "
        "units of the maps.",
        share=rough_percent(share),
    )
    return [warning(f"{text} {said}", "rates_limited")]


def _prescription(
    shapes: list[Shape],
    rates: np.ndarray,
    crs: Crs,
    geodesy: Geodesy,
    settings: RateSettings,
    notes: list[Note],
    progress: Progress,
) -> Prescription:
    if not crs.definition:
        raise GeostatError(
            tr("The layer has no CRS, so a machine could not find the field. Assign its CRS.")
        )
    unit, field = RATE_UNITS[settings.unit], unary_union(shapes)
    outline = field.simplify(0.05 / (crs.unit_metres or 1.0))
    *degrees, outline = read_polygons(
        [s.wkb for s in (*shapes, outline)],
        crs,
        geodesy.describe(WGS84),
        geodesy,
        tr("Prescription"),
    ).shapes
    areas = np.array([hectares(shape.area, crs) for shape in shapes])
    mean, grid = float(np.average(rates, weights=areas)), rate_grid(degrees, rates, progress)
    lost = float(f"{mean:.4g}") if settings.lost_position is None else settings.lost_position
    cell_share = grid.cell_east * grid.cell_north / sum(shape.area for shape in degrees)
    exported = to_steps(np.nan_to_num(grid.rates), unit).sum(dtype=float) / unit.steps * cell_share
    if abs(exported - mean) > 0.01 * mean:
        text = tr(
            "The ISOXML grid applies {share} of the planned total, as its cells or integers are "
            "too coarse. Use the shapefile.",
            share=percent(exported / mean),
        )
        notes.append(warning(text, "coarse_isoxml"))
    cells = to_steps(np.where(np.isnan(grid.rates), settings.out_of_field, grid.rates), unit)
    task = Task(
        settings.names,
        settings.unit,
        hectares=float(areas.sum()),
        total=float(rates @ areas / unit.hectares),
        uniform_rate=float(f"{mean:.10g}") if settings.uniform is None else settings.uniform,
        price=settings.price,
        rings=outline_rings(outline),
        grid=(grid.west, grid.south, grid.cell_east, grid.cell_north, cells.shape[1], len(cells)),
        outside=int(to_steps(settings.out_of_field, unit)),
        lost=int(to_steps(lost, unit)),
    )
    return Prescription(
        crs, shapes, degrees, rates, areas, settings, lost, task, cells.tobytes(), distinct(notes)
    )
