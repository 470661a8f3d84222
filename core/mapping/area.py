"""The grid and the cells of a map, from whatever the user gave."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np
from shapely.geometry import MultiPoint, box
from shapely.ops import unary_union

from ...i18n import percent, tr
from ..data.crs import Crs, Geodesy
from ..data.samples import Samples
from ..errors import GeostatError, Note, loss, require_between, warning
from ..geometry.filling import places_in
from ..geometry.grid import Bounds, Grid, Window, default_cell_size, round_down
from ..geometry.mask import Mask
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, Shape, as_polygons, polygon_parts
from .foreign import ForeignGrid, grid_in
from .outline import outline


@dataclass(frozen=True)
class AreaSettings:
    """Where to map, in the samples' CRS. With no boundary or extent, it is their outline.

    Parameters
    ----------
    boundary
        A shapely polygon, or several.
    extent
        West, south, east and north. Alone, it is filled whole.
    cell_size
        None is automatic.
    max_distance
        Cells whose centre is farther than this from every sample are left empty.
    by_part
        The boundary's polygons are mapped apart, so the automatic cell suits one of them.
    grid, geodesy
        The very grid to map on, in place of one that follows from the rest; and the host's way
        to reproject, where that grid is not in the samples' CRS.
    crs, frame
        Another CRS for the cells, which needs the `geodesy`; and the `extent` as it is in that one.
        The `cell_size` is then in its unit, though for degrees it may be in metres too.

    Examples
    --------
    >>> from geostatistics import core
    >>> from shapely.geometry import box
    >>> area = core.AreaSettings(box(180000, 331000, 180300, 331200), cell_size=100)
    >>> core.krige(core.load_meuse(), core.MapSettings(area=area)).rasters["error"].shape
    (2, 3)
    """

    boundary: Polygons | None = None
    extent: Bounds | None = None
    cell_size: float | None = None
    max_distance: float | None = None
    by_part: bool = False
    grid: Grid | None = None
    geodesy: Geodesy | None = None
    crs: Crs | None = None
    frame: Bounds | None = None

    def __post_init__(self) -> None:
        if self.boundary is not None and not isinstance(self.boundary, Polygons):
            object.__setattr__(self, "boundary", as_polygons(self.boundary))
        require_between("cell_size", self.cell_size, 0, strict=True)
        require_between("max_distance", self.max_distance, 0, strict=True)
        if self.extent is not None:
            west, south, east, north = self.extent
            if not (west < east and south < north and np.isfinite(self.extent).all()):
                raise GeostatError(tr("The extent is empty. Give west < east and south < north."))


@dataclass(frozen=True, eq=False)
class Area:
    grid: Grid
    shape: Shape
    notes: tuple[Note, ...] = ()
    #: Of places in the shape, which are near enough to a sample. None takes them all.
    near: Callable[[np.ndarray], np.ndarray] | None = None
    #: All but `grid` is in the samples' plane, even where that is not.
    foreign: ForeignGrid | None = None

    @cached_property
    def cell_size(self) -> float:
        """The side of a square as large as a cell."""
        if self.foreign:
            return self.foreign.cell_size(self.shape)
        return float(np.sqrt(self.grid.cell_area)) if self.grid.cell_height else self.grid.cell_size

    @property
    def bounds(self) -> Bounds:
        return self.shape.bounds if self.foreign else self.grid.bounds

    @cached_property
    def outline(self) -> Shape:
        """The `shape` in the CRS of the grid."""
        return self.foreign.from_plane(self.shape) if self.foreign else self.shape

    @cached_property
    def _mask(self) -> Mask:
        return Mask(self.outline, self.grid)

    @property
    def places(self) -> np.ndarray:
        """A thousand or so that stand for the cells."""
        places = places_in(self.shape)
        near = self.near(places) if self.near else np.ones(len(places), bool)
        return places[near] if near.any() else places

    def cells(self, window: Window) -> np.ndarray:
        """Those that are to be mapped."""
        inside = self._mask.window(window)
        if self.near:
            inside[inside] = self.near(self.centres(window, inside))
        return inside

    def centres(self, window: Window, cells: np.ndarray) -> np.ndarray:
        """Of the true cells of a window."""
        rows, columns = np.nonzero(cells)
        centres = self.grid.centres(rows + window[0].start, columns + window[1].start)
        return self.foreign.to_plane(centres) if self.foreign else centres


def map_area(samples: Samples, settings: AreaSettings, coarse: bool = False) -> Area:
    """`coarse` makes the automatic cells larger, for work that is repeated many times."""
    notes: list[Note] = []
    shape = None if settings.extent is None else box(*settings.extent)
    if settings.boundary is not None:
        notes += settings.boundary.notes
        boundary = settings.boundary.union()
        shape = boundary if shape is None else boundary.intersection(shape)
        if not shape.area:
            raise GeostatError(tr("The boundary and the extent do not overlap. Leave one out."))
    if shape is None:
        shape = outline(samples)
        notes.append(
            Note(
                tr("No boundary was given, so the map follows an outline of the samples."),
                kind="automatic_outline",
            )
        )
    else:
        notes += check_overlap(samples, shape, settings.max_distance is not None)
    if settings.boundary is not None and settings.max_distance is None and not settings.by_part:
        notes += _unsampled_parts(samples, settings.boundary, shape)
    bounds = settings.extent or shape.bounds
    cell_size = settings.cell_size or default_cell_size(
        bounds, len(samples), 100 if coarse else 250
    )
    if settings.by_part and not settings.cell_size:
        largest = max(polygon_parts(shape), key=lambda part: part.area)
        finest = round_down(np.sqrt(box(*bounds).area / 4e6))
        cell_size = min(cell_size, max(default_cell_size(largest.bounds, 1, 125), finest))
    if settings.grid:
        grid = settings.grid
    elif settings.crs and settings.geodesy and settings.crs != samples.crs:
        on_ground = cell_size * (samples.crs.unit_metres or 1.0)
        unplaced = ForeignGrid(Grid(0, 0, 1, 1, 1, settings.crs), samples.crs, settings.geodesy)
        grid = grid_in(unplaced, shape, settings.frame, settings.cell_size, on_ground, notes)
    else:
        grid = Grid.covering(bounds, cell_size, samples.crs, settings.extent is None)
    foreign = None
    if settings.geodesy and grid.crs != samples.crs:
        foreign = ForeignGrid(grid, samples.crs, settings.geodesy)
    if settings.grid:
        notes += _uncovered(shape, grid, foreign)
    if settings.extent and not (settings.boundary or settings.grid or foreign):
        shape = box(*grid.bounds)
    area, reach = Area(grid, shape, tuple(notes), foreign=foreign), settings.max_distance
    if reach is None:
        return area
    if reach < area.cell_size / 2:
        raise GeostatError(
            tr(
                "The farthest distance to map is under half a cell of {size} {unit}. Raise it, or "
                "use smaller cells.",
                size=area.cell_size,
                unit=samples.crs.unit,
            )
        )
    text = tr(
        "Cells more than {distance} {unit} from every sample were left empty.",
        distance=reach,
        unit=samples.crs.unit,
    )
    return replace(
        area,
        notes=(*notes, Note(text, kind="beyond_max_distance")),
        near=lambda xy: samples.tree.query(xy)[0] <= reach,
    )


def _uncovered(shape: Shape, grid: Grid, foreign: ForeignGrid | None) -> list[Note]:
    """What a raster to match leaves out of the area."""
    # In the raster's CRS, as one of the whole world has no bounds in a local plane.
    wanted = foreign.from_plane(shape) if foreign else shape
    covered = wanted.intersection(box(*grid.bounds))
    if covered.is_empty:
        raise GeostatError(tr("The raster to match does not cover the area to map. Check its CRS."))
    copies = len(foreign.turns) if foreign else 1
    share = round(1 - covered.area * copies / wanted.area, 2)
    text = tr(
        "{share} of the area lies beyond the raster to match, and was not mapped.",
        share=percent(share),
    )
    return [loss(text, "beyond_snap_raster", share)] if share > 0 else []


def _unsampled_parts(samples: Samples, boundary: Polygons, mapped: Shape) -> list[Note]:
    """Of a size that matters: separate pieces, and features such as neighbouring fields."""
    parts = [part for part in polygon_parts(mapped) if part.area > mapped.area / 100]
    features = [shape for shape in boundary.shapes if shape.area > mapped.area / 20]
    probe = samples.xy[:: 1 + len(samples) // 20_000]
    empty = [part for part in parts + features if not contains(part, probe).any()]
    share = unary_union(empty).intersection(mapped).area / mapped.area if empty else 0
    if not share or len(boundary.shapes) == len(parts) == 1:
        return []
    text = tr(
        "Parts of the boundary hold no sample, and are mapped from their neighbours alone: {share} "
        "of its area. Sample them, or leave them out.",
        share=percent(round(share, 3)),
    )
    return [warning(text, "unsampled_parts")]


def check_overlap(samples: Samples, shape: Shape, limited: bool = False) -> list[Note]:
    sampled = MultiPoint(samples.hull.tolist()).convex_hull
    if shape.distance(sampled) > samples.spacing:
        raise GeostatError(
            tr(
                "The area to map and the samples do not overlap: they are {distance} {unit} "
                "apart. Check that each layer has its true CRS.",
                distance=shape.distance(sampled),
                unit=samples.crs.unit,
            )
        )
    if limited or shape.intersection(sampled.buffer(samples.diameter / 4)).area > shape.area / 2:
        return []
    text = tr(
        "Most of the mapped area is far from any sample, and shows little more than the mean. "
        "Read the standard error there, or use a tighter boundary."
    )
    return [warning(text, "far_from_samples", max_distance=round_down(samples.diameter / 4))]
