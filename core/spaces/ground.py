"""From the fences and barriers that a user gives to the space of the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPoint

from ...i18n import tr
from ..data.samples import Samples
from ..data.space import NOWHERE
from ..errors import GeostatError, Note, require_between, warning
from ..geometry.owners import contains, owners
from ..geometry.polygons import Polygons, Shape, polygon_parts
from ..progress import Progress
from .divided import DividedSpace

#: With more than this share of the samples beyond the boundary, it is only a window on the ground.
_STRAYS = 0.05


@dataclass(frozen=True)
class Ground:
    """`separate` maps each polygon of the boundary from its own samples.

    It holds nothing of a grid, so that points and cells of any size get the same predictions.
    """

    boundary: Polygons | None = None
    separate: bool = False
    barriers: tuple[Shape, ...] = ()
    #: The value along the boundary and its islands, where that is known.
    edge_value: float | None = None

    def __post_init__(self) -> None:
        require_between("edge_value", self.edge_value, -1e300)


def on_ground(samples: Samples, ground: Ground, fewest: int, progress: Progress) -> Samples:
    """The samples in the space that the fences and barriers make, with what is to be said of it.

    A polygon that is mapped on its own needs the `fewest` samples.
    """
    if not (ground.separate or ground.barriers):
        return samples
    notes: list[Note] = []
    if not ground.separate:
        space = DividedSpace([_open_ground(samples, ground)], ground.barriers, None)
    elif ground.boundary is None:
        raise GeostatError(tr("Separate maps need a boundary with a polygon for each. Give one."))
    else:
        shapes = ground.boundary.shapes
        unmapped = _unmapped(samples, shapes, fewest, notes)
        space = DividedSpace(shapes, ground.barriers, _reach(samples), unmapped)
    placed = samples.changed(space=space)
    if not any(len(rows) > 1 for rows in placed.members.values()):
        raise GeostatError(tr("Hardly any sample has another on its side. Map them together."))
    space.find_ways(placed.members, progress)
    notes += _barrier_notes(placed, space, ground, notes)
    return placed.changed(notes=(*samples.notes, *notes))


def _reach(samples: Samples) -> float:
    """A sample this far outside a polygon still counts for it, as positions are never exact."""
    return min(samples.spacing, samples.diameter / 25) / 4


def _open_ground(samples: Samples, ground: Ground) -> Shape:
    """Where ways may run. It has no margin, which would open a way past a barrier's end."""
    hull = MultiPoint(samples.hull.tolist()).convex_hull
    if ground.boundary is None or ground.boundary.automatic:
        return hull if hull.area else hull.buffer(_reach(samples))
    boundary = ground.boundary.union()
    probe = samples.xy[:: 1 + len(samples) // 2000]
    strays = ~contains(boundary.buffer(samples.spacing), probe)
    if strays.mean() > _STRAYS:
        return boundary.union(hull).convex_hull
    return boundary if len(polygon_parts(boundary)) == 1 else boundary.convex_hull


def _unmapped(
    samples: Samples, shapes: Sequence[Shape], fewest: int, notes: list[Note]
) -> set[int]:
    """The polygons with too few samples."""
    owner = owners(shapes, samples.xy, _reach(samples))
    outside = owner == NOWHERE
    if np.sum(~outside) < fewest:
        raise GeostatError(tr("The boundary holds too few samples. Check the CRS of both layers."))
    if outside.any():
        text = tr("Samples outside every polygon were not used: {count}.", count=outside.sum())
        notes.append(warning(text, "outside_polygons", samples.ids_of(outside)))
    thin = np.flatnonzero(np.bincount(owner[~outside], minlength=len(shapes)) < fewest)
    if len(thin) == len(shapes):
        raise GeostatError(tr("No polygon holds three samples. Map them together."))
    if len(thin):
        text = tr("Polygons with too few samples were left empty: {count}.", count=len(thin))
        notes.append(warning(text, "polygons_left_empty", samples.ids_of(np.isin(owner, thin))))
    return set(thin.tolist())


def _barrier_notes(
    samples: Samples, space: DividedSpace, ground: Ground, earlier: list[Note]
) -> list[Note]:
    notes = []
    told = {row for note in earlier for row in note.rows}
    cut_off = [row for row in samples.ids_of(samples.regions == NOWHERE) if row not in told]
    if cut_off:
        text = tr(
            "Samples beyond the boundary and behind a barrier were not used: {count}.",
            count=len(cut_off),
        )
        notes.append(warning(text, "behind_barrier", cut_off))
    met = (shape.intersects(area) for shape in ground.barriers for area in space.grounds)
    if ground.barriers and not any(met):
        text = tr("The barriers miss the mapped ground, and so change nothing. Check their CRS.")
        notes.append(warning(text, "barriers_miss"))
    covered = space.covered(samples.xy)
    if covered.any():
        text = tr(
            "Samples on a barrier, which count for its nearest side: {count}.", count=covered.sum()
        )
        notes.append(warning(text, "on_barrier", samples.ids_of(covered)))
    return notes
