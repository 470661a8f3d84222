"""The grid and the cells of a map, from whatever the user gave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPoint, box

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, Note, require_between, warning
from .filling import places_in
from .grid import Bounds, Grid, default_cell_size
from .outline import outline
from .polygons import Polygons, Shape, as_polygons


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

    def __post_init__(self) -> None:
        if self.boundary is not None and not isinstance(self.boundary, Polygons):
            object.__setattr__(self, "boundary", as_polygons(self.boundary))
        require_between("cell_size", self.cell_size, 0, strict=True)
        if self.extent is not None:
            west, south, east, north = self.extent
            if not (west < east and south < north and np.isfinite(self.extent).all()):
                raise GeostatError(tr("The extent is empty. Give west < east and south < north."))


@dataclass(frozen=True, eq=False)
class Area:
    grid: Grid
    shape: Shape
    notes: tuple[Note, ...] = ()

    @property
    def places(self) -> np.ndarray:
        """A thousand or so that stand for the cells."""
        return places_in(self.shape)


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
            Note(tr("No boundary was given, so the map follows an outline of the samples."))
        )
    else:
        notes += check_overlap(samples, shape)
    bounds = settings.extent or shape.bounds
    cell_size = settings.cell_size or default_cell_size(
        bounds, len(samples), 100 if coarse else 250
    )
    grid = Grid.covering(bounds, cell_size, samples.crs, snap=settings.extent is None)
    return Area(
        grid, shape if settings.boundary or not settings.extent else box(*grid.bounds), tuple(notes)
    )


def check_overlap(samples: Samples, shape: Shape) -> list[Note]:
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
    if shape.intersection(sampled.buffer(samples.diameter / 4)).area > shape.area / 2:
        return []
    text = tr(
        "Most of the mapped area is far from any sample, and shows little more than the mean. "
        "Read the standard error there, or use a tighter boundary."
    )
    return [warning(text)]
