"""Rasters of any grid and CRS, brought onto one grid."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt
from shapely.geometry import box

from ...i18n import percent, tr
from .. import limits
from ..data.crs import Crs, Geodesy
from ..data.points import crs_notes
from ..errors import NOTICEABLE_LOSS, GeostatError, Note, loss, warning
from ..geometry.grid import Bounds, Grid, round_down
from ..geometry.mask import Mask
from ..geometry.polygons import Polygons, Shape
from ..progress import Progress, step
from ..rasters.layer import Placed
from ..rasters.plane import bounds_in, lattice, plane_for, smallest, window_over
from ..rasters.raster import Raster
from .patches import footprint

#: A raster of more than this many times the field's area is of its surroundings.
_SURROUNDINGS = 4


@dataclass(frozen=True, eq=False)
class Stack:
    """`values` is (layers, rows, columns). `inside` cells touch the field; `known` ones have all data."""

    grid: Grid
    names: tuple[str, ...]
    values: np.ndarray
    inside: np.ndarray
    known: np.ndarray
    field: Shape
    notes: tuple[Note, ...]
    #: Which layers hold classes, and so were not blended.
    coded: tuple[bool, ...]
    #: The ground on which each layer has data, where no boundary is given and it is of this field.
    covers: tuple[float, ...]

    @property
    def cell_metres(self) -> float:
        return self.grid.cell_size * (self.grid.crs.unit_metres or 1.0)


def planar_crs(rasters: Sequence[Raster], geodesy: Geodesy) -> tuple[Crs, list[Note]]:
    """For work without a boundary, which lies within the smallest of the rasters."""
    least = smallest(_with_crs(rasters), geodesy)
    return plane_for(rasters[0].crs, lattice(least.bounds), least.crs, geodesy)


def hectares(square_units: float, crs: Crs) -> float:
    """Coordinates without a unit are taken as metres, which `metre_notes` says."""
    return square_units * (crs.unit_metres or 1.0) ** 2 / 1e4


def metre_notes(crs: Crs) -> list[Note]:
    return (
        []
        if crs.unit_metres
        else [
            Note(
                tr("The coordinates have no unit, and were taken as metres."), kind="assumed_metres"
            )
        ]
    )


def stack_rasters(
    rasters: Sequence[Raster],
    geodesy: Geodesy,
    boundary: Polygons | None,
    cell_size: float | None,
    progress: Progress,
    fill: bool = True,
    *,
    any_layer: bool = False,
    coded: Collection[int] = (),
    partial: bool = False,
) -> Stack:
    """On the first raster's cells, unless they are too many or `cell_size` says otherwise.

    `fill` says that the caller will fill the field's gaps, from enough cells to cluster. With
    `any_layer`, a cell is known if one layer has data. Layers that hold classes are never blended:
    those in `coded`, and any that look like classes on this ground. With `partial`, the caller
    can do with some of the layers, so the field is that of the first if others stop short of it.
    """
    if not 1 <= len(rasters) <= limits.ZONE_LAYERS:
        raise GeostatError(tr("Give from 1 to {limit} rasters.", limit=limits.ZONE_LAYERS))
    crs, notes = _plane(rasters, geodesy, boundary)
    notes += metre_notes(crs)
    notes += [note for raster in rasters for note in (*raster.notes, *crs_notes(raster.crs, crs))]
    rasters = _with_crs(rasters)
    field = boundary.union() if boundary else None
    bounds = _ground(rasters, crs, geodesy, any_layer) if field is None else field.bounds
    layers = [Placed(raster, bounds, crs, geodesy) for raster in rasters]
    grid = _grid(layers, bounds, cell_size, notes)
    inside = np.ones((grid.rows, grid.columns), bool)
    if field is not None:
        inside = Mask(field, grid).window(grid.whole)
    classes = [index in coded or layer.like_codes(grid) for index, layer in enumerate(layers)]
    values = np.empty((len(layers), *inside.shape))
    for index, layer in enumerate(layers):
        part = step(progress, index, len(layers))
        values[index] = layer.on(grid, inside, classes[index], field is None, part)
    known = np.isfinite(values).sum(axis=0) >= (1 if any_layer else len(layers))
    if known.sum() < (16 if fill else 1):
        raise _no_overlap()
    covers: list[float] = []
    names = tuple(raster.name for raster in rasters)
    if field is None:
        field, inside = footprint(known, grid), known
        if len(layers) > 1 and not any_layer:
            most = _SURROUNDINGS * box(*field.bounds).area
            covers = [layer.data_area(most) for layer in layers]
            lost = [layer.beyond(field, cover) for layer, cover in zip(layers, covers)]
            noticeable = [area > NOTICEABLE_LOSS * (field.area + area) for area in lost]
            if partial and noticeable[0] and not any(noticeable[1:]):
                first = stack_rasters(rasters[:1], geodesy, None, cell_size, lambda _: progress(1))
                whole = Polygons((first.field,), first.notes, first.grid.crs)
                return stack_rasters(rasters, geodesy, whole, cell_size, progress, partial=True)
            notes += [_short_note(layers, covers, lost)] if any(noticeable) else []
    elif fill:
        present = np.isfinite(values[:, Mask(field, grid, to_edge=False).window(grid.whole)])
        usable = present.sum(axis=0) >= (1 if partial else len(layers))
        notes += _gap_notes(~usable)
        notes += _lacking_notes(names, usable & ~present, hectares(field.area, crs))
    return Stack(
        grid, names, values, inside, known, field, tuple(notes), tuple(classes), tuple(covers)
    )


def require_overlap(rasters: Sequence[Raster], geodesy: Geodesy, boundary: Polygons | None) -> None:
    """Each must reach the boundary; or without one, another of them."""
    rasters = _with_crs(rasters)

    def reaches(raster: Raster, bounds: Bounds, crs: Crs) -> bool:
        return all(axis.start < axis.stop for axis in window_over(raster, bounds, crs, geodesy))

    for raster in reversed(rasters):
        if boundary is not None:
            crs = _plane(rasters, geodesy, boundary)[0]
            met = [reaches(raster, boundary.union().bounds, crs)]
        else:
            met = [
                reaches(raster, other.bounds, other.crs)
                or reaches(other, raster.bounds, raster.crs)
                for other in rasters
                if other is not raster
            ]
        if met and not any(met):
            raise apart(raster.name)


def apart(name: str) -> GeostatError:
    return GeostatError(
        tr(
            "“{name}” does not overlap the other layers. Check that it is of the same field, and "
            "has its true CRS.",
            name=name,
        )
    )


def zeros_warning(name: str, share: float) -> Note:
    text = tr(
        "{share} of “{name}” is exactly 0, and was used as such. If those are gaps, make 0 its "
        "no-data value.",
        name=name,
        share=percent(share),
    )
    return warning(text, "zeros_used")


def nearest_cells(known: np.ndarray) -> tuple[np.ndarray, ...]:
    """An index that fills every other cell from the nearest known one."""
    return tuple(distance_transform_edt(~known, return_distances=False, return_indices=True))


def _no_overlap() -> GeostatError:
    return GeostatError(
        tr(
            "The rasters and the boundary share almost no cells with data. Check that each layer "
            "has its true CRS."
        )
    )


def _gap_notes(empty: np.ndarray) -> list[Note]:
    if not empty.any():
        return []
    text = tr(
        "{share} of the field lacks data in some layer, and follows the nearest cells that have "
        "it.",
        share=percent(empty.mean()),
    )
    return [loss(text, "gaps_filled", empty.mean())]


def _with_crs(rasters: Sequence[Raster]) -> list[Raster]:
    return [r if r.crs.definition else replace(r, crs=rasters[0].crs) for r in rasters]


def _plane(
    rasters: Sequence[Raster], geodesy: Geodesy, boundary: Polygons | None
) -> tuple[Crs, list[Note]]:
    """A boundary has been brought into the plane that suits it."""
    if boundary is not None and boundary.crs.definition:
        return boundary.crs, list(boundary.notes)
    crs, notes = planar_crs(rasters, geodesy)
    return crs, [*notes, *(boundary.notes if boundary else ())]


def _ground(rasters: Sequence[Raster], crs: Crs, geodesy: Geodesy, any_layer: bool) -> Bounds:
    """That which all the rasters cover, or with `any_layer` one of them."""
    least = smallest(rasters, geodesy)
    around = bounds_in(least, least.whole, crs, geodesy)
    if around is None:
        raise _no_overlap()
    boxes = [around]
    for raster in (raster for raster in rasters if raster is not least):
        # A raster of the whole world has no bounds in a local plane.
        window = raster.whole if any_layer else window_over(raster, around, crs, geodesy)
        boxes += filter(None, [bounds_in(raster, window, crs, geodesy)])
    sides = np.array(boxes)
    low, high = (np.min, np.max) if any_layer else (np.max, np.min)
    west, south = low(sides[:, :2], axis=0).tolist()
    east, north = high(sides[:, 2:], axis=0).tolist()
    if not (west < east and south < north):
        raise _no_overlap()
    return west, south, east, north


def _lacking_notes(names: Sequence[str], lacking: np.ndarray, area: float) -> list[Note]:
    """`lacking` has a row of the field's cells for each layer."""
    notes = []
    for name, cells in zip(names, lacking):
        if cells.any():
            text = tr(
                "“{name}” has no data on about {area} ha of the field, which follow the other layers.",
                name=name,
                area=float(f"{area * cells.mean():.2g}"),
            )
            notes.append(loss(text, "layer_stops_short", cells.mean()))
    return notes


def _short_note(layers: Sequence[Placed], covers: Sequence[float], lost: Sequence[float]) -> Note:
    """For layers that show more of the field than the others let be used."""
    crs = layers[0].crs
    text = tr(
        "“{short}” lacks about {area} ha that “{long}” has, and they were left out. Give a boundary "
        "to have them filled from the nearest cells.",
        short=layers[int(np.argmin(covers))].raster.name,
        long=layers[int(np.argmax(lost))].raster.name,
        area=float(f"{hectares(max(lost), crs):.2g}"),
    )
    return warning(text, "layer_stops_short")


def _grid(
    layers: Sequence[Placed], bounds: Bounds, cell_size: float | None, notes: list[Note]
) -> Grid:
    first = layers[0]
    crs = layers[0].crs
    west, south, east, north = bounds
    area = (east - west) * (north - south)
    size = cell_size or first.cell_size
    if not size:
        raise _no_overlap()
    if cell_size is None and area / size**2 > limits.ZONE_CELLS / 4:
        size = round_down(2 * np.sqrt(4 * area / limits.ZONE_CELLS))
        text = tr(
            "The rasters are very fine, so they were averaged over cells of {size} {unit}.",
            size=size,
            unit=crs.unit,
        )
        notes.append(Note(text, kind="coarser_cells"))
    if first.raster.crs == crs:  # In step with it, so that its values need no interpolating.
        x, _, _, y = first.raster.bounds
        west = x + np.floor((west - x) / size + 1e-6) * size
        north = y + np.ceil((north - y) / size - 1e-6) * size
    limit = limits.ZONE_CELLS // max(1, len(layers) // 4)
    return Grid.covering((west, south, east, north), size, crs, snap=False, limit=limit)
