"""Rasters of any grid and CRS, brought onto one grid."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt
from shapely.geometry import box

from ...i18n import percent, tr
from .. import limits
from ..data.crs import Crs, Geodesy, reproject, working_crs
from ..data.points import crs_notes
from ..errors import GeostatError, Note, warning
from ..mapping.covariates import void_notes
from ..mapping.grid import Grid, reproject_bounds, round_down
from ..mapping.mask import Mask
from ..mapping.polygons import Polygons, Shape
from ..mapping.surfaces import Raster
from ..progress import Progress
from .patches import footprint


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

    @property
    def cell_metres(self) -> float:
        return self.grid.cell_size * (self.grid.crs.unit_metres or 1.0)


def planar_crs(raster: Raster, geodesy: Geodesy) -> tuple[Crs, list[Note]]:
    return working_crs(np.reshape(raster.bounds, (2, 2)), raster.crs, geodesy)


def hectares(square_units: float, crs: Crs) -> float:
    """Coordinates without a unit are taken as metres, which `metre_notes` says."""
    return square_units * (crs.unit_metres or 1.0) ** 2 / 1e4


def metre_notes(crs: Crs) -> list[Note]:
    return (
        []
        if crs.unit_metres
        else [Note(tr("The coordinates have no unit, and were taken as metres."))]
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
) -> Stack:
    """On the first raster's cells, unless they are too many or `cell_size` says otherwise.

    `fill` says that the caller will fill the field's gaps, from enough cells to cluster. With
    `any_layer`, a cell is known if one layer has data. The layers in `coded` are never blended.
    """
    if not 1 <= len(rasters) <= limits.ZONE_LAYERS:
        raise GeostatError(tr("Give from 1 to {limit} rasters.", limit=limits.ZONE_LAYERS))
    crs, notes = planar_crs(rasters[0], geodesy)
    notes += [*metre_notes(crs), *(boundary.notes if boundary else ())]
    notes += [note for raster in rasters for note in (*raster.notes, *crs_notes(raster.crs, crs))]
    rasters = [r if r.crs.definition else replace(r, crs=rasters[0].crs) for r in rasters]
    field = boundary.union() if boundary else None
    grid = _grid(rasters, crs, geodesy, field, cell_size, notes, any_layer)
    inside = (
        np.ones((grid.rows, grid.columns), bool)
        if field is None
        else Mask(field, grid).window(grid.whole)
    )
    values, tiles = np.full((len(rasters), *inside.shape), np.nan), grid.tiles(256)
    for layer, raster in enumerate(rasters):
        # Finer rasters are averaged over each cell.
        side = int(np.clip(round(grid.cell_size / _cell_size(raster, crs, geodesy)), 1, 4))
        side = 1 if layer in coded else side
        offsets = ((np.indices((side, side)).reshape(2, -1).T + 0.5) / side - 0.5) * grid.cell_size
        for index, window in enumerate(tiles):
            progress((layer + index / len(tiles)) / len(rasters))
            rows, columns = np.nonzero(inside[window])
            centres = grid.centres(rows + window[0].start, columns + window[1].start)
            found = np.array(
                [
                    raster.sample(reproject(centres + o, crs, raster.crs, geodesy), layer in coded)
                    for o in offsets
                ]
            )
            count = np.isfinite(found).sum(axis=0)
            values[layer][window][rows, columns] = np.nansum(found, axis=0) / np.where(
                count, count, np.nan
            )
    known = np.isfinite(values).any(axis=0) if any_layer else np.isfinite(values).all(axis=0)
    if known.sum() < (16 if fill else 1):
        raise _no_overlap()
    if field is None:
        field, inside = footprint(known, grid), known
    elif fill:
        notes += _gap_notes(~known[Mask(field, grid, to_edge=False).window(grid.whole)])
    notes += void_notes(rasters)
    return Stack(
        grid, tuple(raster.name for raster in rasters), values, inside, known, field, tuple(notes)
    )


def require_overlap(rasters: Sequence[Raster], geodesy: Geodesy, field: Shape = None) -> None:
    """Each must reach the `field`; or without one, another of them."""
    crs = planar_crs(rasters[0], geodesy)[0]
    frames = []
    for raster in rasters:
        own = raster.crs if raster.crs.definition else rasters[0].crs
        bounds = reproject_bounds(raster.bounds, own, crs, geodesy)
        frames.append(box(*bounds) if np.isfinite(bounds).all() else None)
    for raster, frame in reversed(list(zip(rasters, frames))):
        others = [field] if field is not None else [f for f in frames if f and f is not frame]
        if frame and others and not any(frame.intersection(other).area for other in others):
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
    return warning(text)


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
    return [Note(text, warning=bool(empty.mean() > 0.05))]


def _cell_size(raster: Raster, crs: Crs, geodesy: Geodesy) -> float:
    middle = np.array([raster.columns, raster.rows]) / 2
    corners = raster.positions(middle + np.array([(0, 0), (1, 0), (0, 1)]))
    moved = reproject(corners, raster.crs, crs, geodesy)
    size = float(np.sqrt(abs(np.linalg.det(np.nan_to_num(moved[1:] - moved[0])))))
    return float(f"{size:.9g}") or np.inf


def _grid(
    rasters: Sequence[Raster],
    crs: Crs,
    geodesy: Geodesy,
    field: Shape,
    cell_size: float | None,
    notes: list[Note],
    any_layer: bool,
) -> Grid:
    boxes = np.array([reproject_bounds(r.bounds, r.crs, crs, geodesy) for r in rasters])
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    low, high = (np.min, np.max) if any_layer else (np.max, np.min)
    common = (*low(boxes[:, :2], axis=0), *high(boxes[:, 2:], axis=0))
    west, south, east, north = common if field is None else field.bounds
    if not (west < east and south < north):
        raise _no_overlap()
    size, area = cell_size or _cell_size(rasters[0], crs, geodesy), (east - west) * (north - south)
    if cell_size is None and area / size**2 > limits.ZONE_CELLS / 4:
        size = round_down(2 * np.sqrt(4 * area / limits.ZONE_CELLS))
        notes.append(
            Note(
                tr(
                    "The rasters are very fine, so they were averaged over cells of {size} {unit}.",
                    size=size,
                    unit=crs.unit,
                )
            )
        )
    # In step with the first raster, so that its values need no interpolating.
    x, y = boxes[0, [0, 3]].tolist()
    west = x + np.floor((west - x) / size + 1e-6) * size
    north = y + np.ceil((north - y) / size - 1e-6) * size
    return Grid.covering(
        (west, south, east, north),
        size,
        crs,
        snap=False,
        limit=limits.ZONE_CELLS // max(1, len(rasters) // 4),
    )
