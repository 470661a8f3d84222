"""The maps that a rate is worked out from: by their names, on one grid, or as means in zones."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_fill_holes, label
from shapely.geometry import box

from ...i18n import percent, tr
from ..data.crs import Crs, Geodesy, reproject
from ..data.points import crs_notes
from ..errors import GeostatError, Note, warning
from ..mapping.covariates import void_notes
from ..mapping.filling import fill
from ..mapping.grid import reproject_bounds
from ..mapping.polygons import Polygons, Shape
from ..mapping.surfaces import Raster
from ..progress import Progress
from .patches import footprint
from .stack import Stack, apart, hectares, require_overlap, stack_rasters

_NAME = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|([^\W\d]\w*)""")
_MOST_CODES, _LEAST_KNOWN = 20, 0.2


def names_in(expression: str) -> set[str]:
    """The words that could be fields or maps, in lower case."""
    found = _NAME.findall(expression)
    return {(quoted.replace('""', '"') or bare).casefold() for quoted, bare in found} - {""}


def by_name(rasters: Sequence[Raster]) -> dict[str, Raster]:
    """One of our own maps also goes by the field that it shows, unless another does."""
    names = [raster.name.casefold() for raster in rasters]
    for raster in rasters:
        if names.count(raster.name.casefold()) > 1:
            raise GeostatError(tr("Two maps are named “{name}”. Rename one.", name=raster.name))
    ours = [r for r in rasters if r.tags.get("GEOSTAT_CONTENT", "prediction") == "prediction"]
    fields = [(raster.tags.get("GEOSTAT_FIELD", ""), raster) for raster in ours]
    names += [field.casefold() for field, _ in fields]
    aliases = {
        field: raster for field, raster in fields if field and names.count(field.casefold()) == 1
    }
    return {**{raster.name: raster for raster in rasters}, **aliases}


def stack_for_rates(
    rasters: Sequence[Raster],
    geodesy: Geodesy,
    boundary: Polygons | None,
    size: float,
    progress: Progress,
) -> Stack:
    """Ground that a machine would cross without a rate is filled or told of."""
    require_overlap(rasters, geodesy, boundary and boundary.union())
    probes = list(map(_probe, rasters))
    coded = [index for index, values in enumerate(probes) if _like_codes(values)]
    stack = stack_rasters(rasters, geodesy, boundary, size, progress, coded=coded)
    if boundary is not None:
        _require_data(stack)
        return stack
    grid, notes = stack.grid, list(stack.notes)
    cell, enclosed = (
        hectares(grid.cell_size**2, grid.crs),
        binary_fill_holes(stack.known) & ~stack.known,
    )
    partly = enclosed & np.isfinite(stack.values).any(axis=0)
    if partly.any():
        text = tr(
            "{area} ha lack data in some of the maps, and take the rate of the nearest cells.",
            area=cell * partly.sum(),
        )
        notes.append(warning(text))
    inside = stack.known | partly
    covered = [
        np.isfinite(values).mean()
        * box(*reproject_bounds(raster.bounds, raster.crs, grid.crs, geodesy)).area
        for raster, values in zip(rasters, probes)
    ]
    beyond = hectares(np.nanmin(covered), grid.crs) - cell * inside.sum() if len(rasters) > 1 else 0
    bare = cell * (enclosed & ~partly).sum() + (
        beyond if beyond > 0.05 * cell * inside.sum() else 0
    )
    if bare:
        text = tr(
            "About {area} ha lack data, and so get the rate for outside the field. Give a boundary "
            "to have them filled from the nearest cells.",
            area=float(f"{bare:.2g}"),
        )
        notes.append(warning(text))
    elif len(rasters) > 1:
        notes.append(
            Note(tr("No boundary was given, so the field is the ground that all the maps cover."))
        )
    field = footprint(inside, grid) if partly.any() else stack.field
    return replace(stack, inside=inside, field=field, notes=tuple(notes))


def _require_data(stack: Stack) -> None:
    """The nearest cells can fill a gap, but say nothing of another field."""
    parts, count = label(stack.inside)
    cells = np.bincount(parts.ravel(), minlength=count + 1)[1:]
    known = np.bincount(parts.ravel(), stack.known.ravel(), count + 1)[1:]
    bare = cells[known < _LEAST_KNOWN * cells].sum()
    if bare > 0.01 * cells.sum():
        raise GeostatError(
            tr(
                "The maps have hardly any data on {share} of the boundary. Check that they are of "
                "these fields, or leave those out.",
                share=percent(round(bare / cells.sum(), 2)),
            )
        )


def in_zones(
    rasters: Mapping[str, Raster],
    shapes: Sequence[Shape],
    crs: Crs,
    geodesy: Geodesy,
    notes: list[Note],
    progress: Progress,
) -> dict[str, list[np.ndarray]]:
    """Of each map, the values at places spread evenly over each zone."""
    count, found = int(np.clip(2e6 / len(shapes), 200, 40_000)), {}
    places = [np.empty((0, 2)) if shape.is_empty else fill(shape, count) for shape in shapes]
    for index, (name, raster) in enumerate(rasters.items()):
        values = []
        for xy in places:
            progress(index / len(rasters))
            values.append(raster.sample(reproject(xy, crs, raster.crs, geodesy), nearest=True))
        shares = np.array([np.isfinite(each).mean() if len(each) else 1.0 for each in values])
        if not any(np.isfinite(each).any() for each in values):
            raise apart(raster.name)
        if not shares.all():
            raise GeostatError(
                tr(
                    "Zones in which “{name}” has no data: {count}. Extend the map, or leave them out.",
                    name=raster.name,
                    count=(shares == 0).sum(),
                )
            )
        if shares.min() < 0.95:
            text = tr(
                "“{name}” covers only {share} of one zone, and the mean there is of that part.",
                name=raster.name,
                share=percent(round(shares.min(), 2)),
            )
            notes.append(warning(text))
        notes += [*raster.notes, *crs_notes(raster.crs, crs), *void_notes([raster])]
        found[name] = [each[np.isfinite(each)] for each in values]
    return found


def _probe(raster: Raster) -> np.ndarray:
    steps = ((np.arange(200) + 0.5) / 200 * size for size in (raster.columns, raster.rows))
    return raster.sample(raster.positions(np.stack(np.meshgrid(*steps), -1).reshape(-1, 2)), True)


def _like_codes(values: np.ndarray) -> bool:
    """Between soil 2 and soil 4 there is no soil 3."""
    levels = np.unique(values[np.isfinite(values)])
    return len(levels) <= _MOST_CODES and not (levels % 1).any()
