"""Rates for a machine to apply. The user gives them: nothing here is agronomic advice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from shapely.ops import unary_union

from ...i18n import percent, tr
from .. import limits
from ..data.crs import WGS84, Crs, Geodesy
from ..errors import GeostatError, Note, distinct, require_between, require_choice, warning
from ..farm.isoxml import Names, rate_grid, task_files, to_steps
from ..farm.patches import label_polygons
from ..farm.stack import Stack, hectares, nearest_cells
from ..farm.units import RATE_UNITS, RateUnit
from ..mapping.grid import round_down
from ..mapping.polygons import Polygons, Shape, polygon_parts, read_polygons
from ..progress import Progress, silent, stage

_MOST_RATES = 250


@dataclass(frozen=True)
class RateSettings:
    """All rates are in `unit`."""

    unit: str = "kg/ha"
    minimum: float | None = None
    maximum: float | None = None
    #: The step to round to; 0 does not round.
    rounding: float = 0.0
    #: The rate to compare the total with; None is the highest.
    uniform: float | None = None
    out_of_field: float = 0.0
    #: None is the mean rate.
    lost_position: float | None = None
    names: Names = Names()

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, RATE_UNITS)
        for name in ("minimum", "rounding", "uniform", "out_of_field", "lost_position"):
            require_between(name, getattr(self, name), 0)
        require_between("maximum", self.maximum, self.minimum or 0)


@dataclass(frozen=True, eq=False)
class Prescription:
    """`shapes` are planar and `degrees` the same in WGS 84; `files` is the TASKDATA folder."""

    crs: Crs
    shapes: list[Shape]
    degrees: list[Shape]
    rates: np.ndarray
    areas: np.ndarray
    settings: RateSettings
    lost_position: float
    files: dict[str, bytes]
    notes: tuple[Note, ...]

    @property
    def unit(self) -> RateUnit:
        return RATE_UNITS[self.settings.unit]

    def patches(self) -> list[tuple[Shape, float]]:
        """In degrees and with their rates. Some terminals mishandle polygons of several parts."""
        pairs = zip(self.degrees, self.rates.tolist())
        return [(part, rate) for shape, rate in pairs for part in polygon_parts(shape)]

    @property
    def total(self) -> float:
        return float(self.rates @ self.areas / self.unit.hectares)

    @property
    def uniform_rate(self) -> float:
        return float(self.rates.max()) if self.settings.uniform is None else self.settings.uniform

    @property
    def uniform_total(self) -> float:
        return float(self.uniform_rate * self.areas.sum() / self.unit.hectares)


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
    return _prescription(
        shapes, _limited(rates[used], settings, notes), crs, geodesy, settings, notes, progress
    )


def prescribe_map(
    stack: Stack,
    rate_of: Callable[[np.ndarray], np.ndarray],
    geodesy: Geodesy,
    settings: RateSettings,
    progress: Progress = silent,
) -> Prescription:
    """`rate_of` takes the values of the map's cells. Cells of equal rate become one polygon."""
    if stack.known.sum() > limits.PRESCRIPTION_CELLS:
        raise GeostatError(
            tr(
                "A prescription takes up to {limit} cells. Use a cell size near the machine's "
                "width.",
                limit=limits.PRESCRIPTION_CELLS,
            )
        )
    notes, labels = list(stack.notes), np.zeros(stack.known.shape, int)
    wanted = rate_of(stack.values[0][stack.known])
    if not settings.rounding and np.isfinite(wanted).all() and len(np.unique(wanted)) > _MOST_RATES:
        span = np.ptp(np.clip(wanted, settings.minimum or 0, settings.maximum))
        settings = replace(settings, rounding=round_down(span / 20) if span else 0.0)
        notes.append(
            Note(
                tr(
                    "The rates were rounded to steps of {step}. Set the rounding to choose "
                    "another.",
                    step=settings.rounding,
                )
            )
        )
    rates, labels[stack.known] = np.unique(_limited(wanted, settings, notes), return_inverse=True)
    if len(rates) > _MOST_RATES:
        raise GeostatError(
            tr(
                "The map gives {count} different rates, too many for a terminal. Round them to a "
                "larger step.",
                count=len(rates),
            )
        )
    shapes = label_polygons(
        labels[nearest_cells(stack.known)], stack.grid, stack.field, False, stage(progress, 0, 0.5)
    )
    return _prescription(
        list(shapes.values()),
        rates[list(shapes)],
        stack.grid.crs,
        geodesy,
        settings,
        notes,
        stage(progress, 0.5, 1),
    )


def _limited(rates: np.ndarray, settings: RateSettings, notes: list[Note]) -> np.ndarray:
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
    if (limited != rates).any():
        notes.append(
            Note(
                tr(
                    "Rates raised to the minimum: {low}. Lowered to the maximum: {high}.",
                    low=(limited > rates).sum(),
                    high=(limited < rates).sum(),
                )
            )
        )
    return limited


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
        notes.append(warning(text))
    files = task_files(
        grid, outline, float(areas.sum()), unit, settings.out_of_field, lost, settings.names
    )
    return Prescription(
        crs,
        shapes,
        degrees,
        rates,
        areas,
        settings,
        lost_position=lost,
        files=files,
        notes=distinct(notes),
    )
