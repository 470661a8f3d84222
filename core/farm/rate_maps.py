"""The maps that a rate is worked out from: by their names, on one grid, or as means in zones."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_fill_holes, label

from ...i18n import rough_percent, tr
from ..data.crs import Crs, Geodesy
from ..data.points import crs_notes
from ..errors import NOTICEABLE_LOSS, GeostatError, Note, warning
from ..geometry.polygons import Polygons, Shape
from ..progress import Progress, step
from ..rasters.raster import Raster
from ..rasters.zonal import Within, within
from .patches import footprint
from .stack import Stack, apart, hectares, require_overlap, stack_rasters

_NAME = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|([^\W\d]\w*)""")
#: What follows a name whose values are picked out one by one, as classes are.
_PICKED = re.compile(r"\s*(==?|!=|<>|(not\s+)?in\b)", re.IGNORECASE)
_LEAST_KNOWN = 0.2


def names_in(expression: str) -> set[str]:
    """The words that could be fields or maps, in lower case."""
    found = _NAME.findall(expression)
    return {(quoted.replace('""', '"') or bare).casefold() for quoted, bare in found} - {""}


def classes_in(expression: str) -> set[str]:
    """Those of `names_in` that are tested for single values, as in “soil = 2”."""
    found = (name for name in _NAME.finditer(expression) if _PICKED.match(expression, name.end()))
    return {word for name in found for word in names_in(name[0])}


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
    coded: Collection[int],
    progress: Progress,
) -> Stack:
    """Ground that a machine would cross without a rate is filled or told of."""
    require_overlap(rasters, geodesy, boundary)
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
        notes.append(warning(text, "gaps_filled"))
    inside = stack.known | partly
    bare = cell * (enclosed & ~partly).sum()
    beyond = hectares(min(stack.covers, default=0.0), grid.crs) - cell * inside.sum()
    if NOTICEABLE_LOSS * cell * inside.sum() < beyond < np.inf:
        bare += beyond
    if bare:
        text = tr(
            "About {area} ha lack data, and so get the rate for outside the field. Give a boundary "
            "to have them filled from the nearest cells.",
            area=float(f"{bare:.2g}"),
        )
        notes.append(warning(text, "ground_without_rate"))
    elif len(rasters) > 1:
        notes.append(
            Note(
                tr("No boundary was given, so the field is the ground that all the maps cover."),
                kind="common_ground",
            )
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
                share=rough_percent(bare / cells.sum()),
            )
        )


def in_zones(
    rasters: Mapping[str, Raster],
    shapes: Sequence[Shape],
    crs: Crs,
    geodesy: Geodesy,
    coded: Collection[str],
    notes: list[Note],
    progress: Progress,
) -> dict[str, list[Within]]:
    """What each map holds in each zone. Those in `coded` hold classes."""
    found = {}
    for index, (name, raster) in enumerate(rasters.items()):
        part = step(progress, index, len(rasters))
        found[name] = within(raster, shapes, crs, geodesy, name in coded, part)
        shares = np.array([each.covered for each in found[name]])
        if not any(len(each.values) for each in found[name]):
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
                share=rough_percent(shares.min()),
            )
            notes.append(warning(text, "zone_partly_covered"))
        notes += [*raster.notes, *crs_notes(raster.crs, crs)]
    return found
