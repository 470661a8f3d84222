"""A map as smooth polygons of classes, with their areas and the contour lines between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from ...i18n import percent, tr
from .. import limits
from ..data.crs import Geodesy
from ..errors import GeostatError, Note, distinct, loss, require_between, require_choice, warning
from ..farm.patches import footprint, label_polygons
from ..farm.stack import Stack, hectares, nearest_cells, stack_rasters
from ..geometry.grid import Grid
from ..geometry.polygons import Polygons, Shape, polygon_parts
from ..mapping.contours import MOST_LEVELS, contour, levels_every
from ..mapping.scheme import METHODS, Scheme, find_breaks
from ..progress import Progress, silent, stage, step
from ..rasters.raster import Raster
from ..threads import interruptible

#: Coarse maps are interpolated to about this many cells, so that borders follow the values.
_FINE_CELLS, _FINEST = 250_000, 5
#: A map with no more values than this holds codes, which have nothing between them.
_CODES = 32
#: Sorting every cell takes long, and these mostly settle it.
_LOOKED_AT = 5000


@dataclass(frozen=True)
class ClassifySettings:
    """Where `scheme` has no breaks, `method` finds them for `count` classes, or one for each name."""

    scheme: Scheme = Scheme(())
    names: tuple[str, ...] = ()
    method: str = "round"
    count: int = 5
    boundary: Polygons | None = None
    #: Their values count too when breaks are found.
    shared_with: Sequence[Raster] = ()
    #: Of the contours, where they are not to be at the breaks. One more is at the `limit`.
    interval: float | None = None
    levels: tuple[float, ...] = ()
    limit: float | None = None
    #: The ground that the map was made for, which serves where there is no `boundary`.
    outline: Polygons | None = None
    #: The steps of the map's legend, if they are known.
    legend: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_between("classes", len(self.names) or self.count, 2, limits.CLASSES)
        require_between("interval", self.interval, 0, strict=True)
        require_between("levels", len(self.levels), 0, MOST_LEVELS)
        if self.interval and self.levels:
            raise GeostatError(tr("Give either an interval or levels for the contours."))


@dataclass(frozen=True, eq=False)
class Classification:
    """`shapes` has one for each class, empty where the map has none of it."""

    stack: Stack
    scheme: Scheme
    shapes: list[Shape]
    #: By their values.
    lines: dict[float, Shape]
    #: The breaks, between the lowest and the highest value.
    limits: np.ndarray
    notes: tuple[Note, ...]

    @property
    def areas(self) -> np.ndarray:
        return np.array([hectares(shape.area, self.stack.grid.crs) for shape in self.shapes])


def classify(
    raster: Raster,
    geodesy: Geodesy,
    settings: ClassifySettings = ClassifySettings(),
    progress: Progress = silent,
) -> Classification:
    def read(source: Raster, part: Progress) -> Stack:
        return stack_rasters([source], geodesy, settings.boundary, None, part, fill=False)

    stack, scheme = read(raster, stage(progress, 0, 0.15)), settings.scheme
    values, notes = stack.values[0][stack.known], list(stack.notes)
    low, high = float(values.min()), float(values.max())
    levels = levels_every(settings.interval, low, high) if settings.interval else settings.levels
    levels = tuple(sorted(set(levels)))
    if not scheme.breaks and not settings.names:
        own = settings.legend if settings.method == "legend" else ()
        met = tuple(each for each in levels or own if low < each <= high)
        scheme = replace(scheme, breaks=met if len(met) < limits.CLASSES else ())
    if not scheme.breaks:
        others = [read(other, stage(progress, 0.15, 0.15)) for other in settings.shared_with]
        # Each map has the same say, however many cells it has.
        pooled = [
            np.quantile(s.values[0][s.known], np.linspace(0, 1, 4001)) for s in (stack, *others)
        ]
        count = len(settings.names) or settings.count
        ratios = raster.tags.get("GEOSTAT_STEPS") == "log"
        breaks = find_breaks(np.sort(np.concatenate(pooled)), settings.method, count, ratios)
        if len(breaks) + 1 < count:
            text = tr("The map's values make only {count} classes.", count=len(breaks) + 1)
            if settings.names:
                raise GeostatError(f"{text} {tr('Give the breaks yourself.')}")
            notes.append(Note(text, kind="fewer_classes"))
        scheme = replace(scheme, breaks=breaks)
    scheme = replace(scheme, names=settings.names or scheme.names)
    field = _field(stack, settings.boundary, notes)
    if settings.boundary is None and settings.outline is not None:
        field = unary_union(polygon_parts(field.intersection(settings.outline.union()))) or field
    coded = stack.coded[0] or _are_codes(values)
    grid, fine = _refined(stack, coded)
    # Easing shrinks a patch of one cell to nothing, so there is more of it only on finer cells.
    classes, easing = scheme.classes(fine), round(stack.grid.cell_size / grid.cell_size)
    found = interruptible(
        lambda: label_polygons(classes, grid, field, easing), stage(progress, 0.2, 0.7)
    )
    has_levels = bool(settings.interval or levels)
    wanted = {*(levels if has_levels else scheme.breaks), settings.limit} - {None}
    lines = {}
    specks = 0
    for index, level in enumerate(sorted(cast(set[float], wanted))):
        above = Scheme((level,)).classes(fine) > 0
        excess = None if coded else fine - level
        # A small patch above the limit is what the reader looks for.
        work = partial(
            contour, above, excess, grid, field, easing, level == settings.limit or coded
        )
        line, dropped = interruptible(work, step(stage(progress, 0.7, 1), index, len(wanted)))
        specks += dropped
        if not line.is_empty:
            lines[level] = line
    if specks:
        text = tr(
            "Contours too short to read were left out: {count}. The classes keep them.",
            count=specks,
        )
        notes.append(Note(text, kind="specks_left_out"))
    if has_levels and not any(low < each <= high for each in levels):
        text = tr(
            "No contour lies on the map, whose values run from {low} to {high}.", low=low, high=high
        )
        notes.append(warning(text, "no_contours"))
    if len(found) == 1 and settings.scheme.breaks:
        text = tr(
            "The whole map is in one class: its values run from {low} to {high}. Check the unit of "
            "the breaks.",
            low=values.min(),
            high=values.max(),
        )
        notes.append(warning(text, "one_class"))
    shapes = [found.get(index, MultiPolygon()) for index in range(len(scheme.breaks) + 1)]
    edges = np.r_[values.min(), scheme.breaks, values.max()]
    return Classification(stack, scheme, shapes, lines, edges, distinct(notes))


def _field(stack: Stack, boundary: Polygons | None, notes: list[Note]) -> Shape:
    """The ground that has data, within any boundary."""
    if boundary is None:
        return stack.field
    covered = unary_union(
        polygon_parts(footprint(stack.known, stack.grid).intersection(stack.field))
    )
    lacking = 1 - covered.area / stack.field.area
    if lacking > 0.001:
        text = tr(
            "{share} of the boundary has no data, and is in no class.", share=percent(lacking)
        )
        notes.append(loss(text, "area_without_class", lacking))
    return covered


def _are_codes(values: np.ndarray) -> bool:
    return len(np.unique(values[:_LOOKED_AT])) <= _CODES and len(np.unique(values)) <= _CODES


def _refined(stack: Stack, coded: bool) -> tuple[Grid, np.ndarray]:
    grid, values = stack.grid, stack.values[0][nearest_cells(stack.known)]
    parts = int(np.clip(np.sqrt(_FINE_CELLS / grid.cells), 1, _FINEST))
    if parts == 1:
        return grid, values
    fine = replace(
        grid, cell_size=grid.cell_size / parts, columns=grid.columns * parts, rows=grid.rows * parts
    )
    centres = (np.indices((fine.rows, fine.columns)) + 0.5) / parts - 0.5
    own = values.repeat(parts, axis=0).repeat(parts, axis=1)
    if coded:
        return fine, own
    between = ndimage.map_coordinates(values, centres, order=1, mode="nearest")
    # Rounding must not take a level stretch below a break that it lies on.
    return fine, np.where(np.isclose(between, own, rtol=1e-12, atol=0), own, between)
