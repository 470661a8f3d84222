"""Where to take samples in one field or many."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from shapely.geometry import Polygon
from shapely.ops import unary_union

from ...i18n import phrase, tr
from .. import limits
from ..data.crs import Crs
from ..errors import GeostatError, Note, distinct, loss, require_between, warning
from ..farm.stack import hectares, metre_notes
from ..geometry.filling import places_in
from ..geometry.owners import contains, owners
from ..geometry.polygons import Polygons, Shape, long_side, polygon_parts
from ..models.covariance import Covariance
from ..models.model import Model, Structure
from ..progress import Progress, silent, stage, step
from ..sampling import layouts, walk
from ..sampling.descent import MOST_SAMPLES, descend
from ..sampling.expected import ErrorScale
from ..sampling.layouts import Plot

LAYOUTS = {
    "even": phrase("even coverage"),
    "grid": phrase("regular grid"),
    "zones": phrase("the same number in each zone"),
}
_EDGE_METRES, _FEWEST, _MOST = 10.0, 30, 150
#: A polygon under this share of the mean one's area.
_SLIVER = 1e-3
_CURVE = (0.25, 0.5, 2, 4)


@dataclass(frozen=True, eq=False)
class PlanSettings:
    """`density` is in samples a hectare, and `edge` in metres. None and 0 are automatic."""

    count: int = 0
    density: float | None = None
    layout: str = "even"
    edge: float | None = None
    existing: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    scale: ErrorScale | None = None

    def __post_init__(self) -> None:
        require_between("density", self.density, 0, strict=True)
        if self.count and self.density:
            raise GeostatError(tr("Give a number of samples or a density, and not both."))
        if len(self.existing) and self.layout == "grid":
            raise GeostatError(
                tr("A grid cannot fill in around existing samples. Choose even coverage.")
            )


@dataclass(frozen=True, eq=False)
class Plan:
    """`xy` is in walking order, and `polygons` holds the row of each point's polygon."""

    crs: Crs
    shapes: Sequence[Shape]
    xy: np.ndarray
    polygons: np.ndarray
    settings: PlanSettings
    notes: tuple[Note, ...]
    #: With a model: the expected error by the number of new samples.
    errors: dict[int, float]

    @property
    def hectares(self) -> float:
        return hectares(sum(shape.area for shape in self.shapes), self.crs)

    @property
    def metres_to_walk(self) -> float:
        """Within the polygons and between them."""
        return walk.length(self.xy) * (self.crs.unit_metres or 1.0)

    @property
    def error(self) -> float | None:
        return self.errors.get(len(self.xy))


def plan_samples(
    boundary: Polygons, crs: Crs, settings: PlanSettings, progress: Progress = silent
) -> Plan:
    notes = [*boundary.notes, *metre_notes(crs)]
    shapes = _without_overlaps(boundary.shapes, notes)
    ground = unary_union(shapes)
    shapes = _without_slivers(shapes, notes)
    settings = replace(settings, existing=_nearby(settings.existing, ground, notes))
    count = _count(settings, hectares(ground.area, crs), sum(not s.is_empty for s in shapes), notes)
    split = 0.6 if settings.scale else 0.9
    found = _lay_out(shapes, count, crs, settings, notes, stage(progress, 0, split), True)
    xy, polygons = _in_order(found, stage(progress, split, split + 0.1))
    if len(xy) < count:
        text = tr(
            "No regular grid has {wanted} points here, so it has {count}.",
            wanted=count,
            count=len(xy),
        )
        notes.append(Note(text, kind="grid_count_differs"))
    errors: dict[int, float] = {}
    if settings.scale:
        places, designs = places_in(ground, 3000), {len(xy): xy, 0: xy[:0]}
        others = sorted({min(max(round(count * f), 2), max(count, 3000)) for f in _CURVE} - {count})
        for index, other in enumerate(others):
            part = step(stage(progress, 0.7, 0.9), index, len(others))
            points = np.vstack(
                list(_lay_out(shapes, other, crs, settings, [], part, False).values())
            )
            designs.setdefault(len(points), points)
        for size in sorted(designs):
            samples = np.vstack([designs[size], settings.existing])
            errors[size] = settings.scale.expected(samples, places, stage(progress, 0.95, 0.95))
    errors = {size: error for size, error in errors.items() if np.isfinite(error)}
    return Plan(crs, shapes, xy, polygons, settings, distinct(notes), errors)


def _without_overlaps(shapes: Sequence[Shape], notes: list[Note]) -> list[Shape]:
    if sum(shape.area for shape in shapes) < 1.002 * unary_union(shapes).area:
        return list(shapes)
    notes.append(
        warning(
            tr("Some polygons overlap. Their common ground went to the first."), "polygons_overlap"
        )
    )
    left = [shape.difference(unary_union(shapes[:index])) for index, shape in enumerate(shapes)]
    return [unary_union(polygon_parts(shape)) for shape in left]


def _without_slivers(shapes: Sequence[Shape], notes: list[Note]) -> list[Shape]:
    """Overlays leave them, and each would take a sample, or a whole zone's share."""
    least = _SLIVER * sum(shape.area for shape in shapes) / len(shapes)
    count = sum(0 < shape.area < least for shape in shapes)
    if count:
        notes.append(
            Note(tr("Polygons too small to sample: {count}.", count=count), kind="slivers")
        )
    return [shape if shape.area >= least else Polygon() for shape in shapes]


def _nearby(existing: np.ndarray, ground: Shape, notes: list[Note]) -> np.ndarray:
    known = existing[np.isfinite(existing).all(axis=1)]
    near = known[contains(ground.buffer(np.sqrt(ground.area) / 2), known)] if len(known) else known
    if len(existing) and not len(near):
        raise GeostatError(
            tr(
                "None of the existing samples is in or near the boundary. Check the CRS of both layers."
            )
        )
    if len(near) < len(existing):
        text = tr(
            "Existing samples far from the boundary or without a position were not counted: {count}.",
            count=len(existing) - len(near),
        )
        notes.append(loss(text, "existing_not_counted", 1 - len(near) / len(existing)))
    return np.unique(near, axis=0)


def _count(settings: PlanSettings, area: float, polygons: int, notes: list[Note]) -> int:
    count = settings.count or max(1, round((settings.density or 1) * area))
    if not (settings.count or settings.density):
        count = max(int(np.clip(count, _FEWEST, _MOST)), 3 * polygons)
        notes.append(
            Note(
                tr("No number was given, so {count} samples were planned.", count=count),
                kind="automatic_count",
            )
        )
    if count > limits.PLANNED_SAMPLES:
        raise GeostatError(
            tr(
                "That makes {count} samples on {area} ha, and the limit is {limit}. Ask for fewer.",
                count=count,
                area=area,
                limit=limits.PLANNED_SAMPLES,
            )
        )
    return count


def _shares(shapes: Sequence[Shape], count: int, settings: PlanSettings) -> np.ndarray:
    """One for each polygon that has none, and the rest to those whose samples are sparsest."""
    areas = np.array([shape.area for shape in shapes])
    held = np.bincount(owners(shapes, settings.existing) + 1, minlength=len(shapes) + 1)[1:]
    claims = (areas > 0) + 1e-9 * areas / areas.max() if settings.layout == "zones" else areas
    given = np.zeros(len(shapes), int)
    for _ in range(count):
        given[(claims / np.where(held + given, held + given + 0.5, 1e-12)).argmax()] += 1
    return given


def _lay_out(
    shapes: Sequence[Shape],
    count: int,
    crs: Crs,
    settings: PlanSettings,
    notes: list[Note],
    progress: Progress,
    thorough: bool,
) -> dict[int, np.ndarray]:
    """The points of each polygon that gets some."""
    shares, found = _shares(shapes, count, settings), {}
    bare = sum(not share and not shape.is_empty for share, shape in zip(shares, shapes))
    if bare and not len(settings.existing):
        notes.append(
            warning(
                tr("Polygons left without a sample: {count}. Ask for more.", count=bare),
                "polygons_without_sample",
            )
        )
    for index in np.flatnonzero(shares).tolist():
        shape, done = shapes[index], shares[:index].sum()
        part = stage(progress, done / count, (done + shares[index]) / count)
        existing = settings.existing
        if len(existing):
            near = contains(shape.buffer(np.sqrt(shape.area / shares[index])), existing)
            existing = existing[near]
        spacing = float(np.sqrt(shape.area / (shares[index] + len(existing))))
        model = settings.scale.model if settings.scale else None
        if model is None or not model.partial_sill:
            model = Model(0.1, (Structure("exponential", 1.0, 2 * spacing),))
        metric = Covariance.of(model, np.sqrt(shape.area)).search_metric(spacing)
        allowed = _clear_of_edge(shape, spacing, crs, settings.edge)
        plot = Plot(shape, allowed, int(shares[index]), existing, metric)
        if settings.layout == "grid":
            grid = layouts.lattice(replace(plot, metric=np.eye(2)), part, turn=long_side(shape))
            found[index] = grid if len(grid) else layouts.farthest_first(plot, part)
        else:
            found[index] = _even(plot, model, part, thorough)
    return found


def _clear_of_edge(shape: Shape, spacing: float, crs: Crs, edge: float | None) -> Shape:
    metres = crs.unit_metres or 1.0
    margin = min(_EDGE_METRES / metres, spacing / 4) if edge is None else edge / metres
    while edge is None and shape.buffer(-margin).area < shape.area / 4:
        margin /= 2
    allowed = shape.buffer(-margin) if margin else shape
    if allowed.is_empty:
        raise GeostatError(
            tr(
                "A polygon has no ground {edge} m from its edge. Ask for a smaller distance.",
                edge=edge,
            )
        )
    return allowed


def _even(plot: Plot, model: Model, progress: Progress, thorough: bool) -> np.ndarray:
    """Grids are among the starts, so the plan is never worse than they are."""
    quiet = stage(progress, 0, 0)
    starts = (
        [] if len(plot.existing) else [layouts.lattice(plot, quiet, True, long_side(plot.shape))]
    )
    if thorough and starts:
        starts += [layouts.lattice(plot, quiet, turn=turn) for turn in {0, long_side(plot.shape)}]
    starts = [layouts.farthest_first(plot, quiet, xy) for xy in starts]
    if not starts or (thorough and plot.count <= MOST_SAMPLES):
        starts.append(layouts.farthest_first(plot, quiet))
    moved = [
        layouts.settled(
            plot, xy, 30 if thorough else 8, step(stage(progress, 0, 0.3), i, len(starts))
        )
        for i, xy in enumerate(starts)
    ]
    moved.sort(key=lambda xy: layouts.unevenness(plot, xy))
    if not thorough or plot.count + len(plot.existing) > MOST_SAMPLES:
        return moved[0]
    return descend(plot, model, moved[:2], starts[1:-1], stage(progress, 0.3, 1))


def _in_order(found: dict[int, np.ndarray], progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """One polygon after another, from the south-west."""
    rows, here = list(found), np.vstack(list(found.values())).min(axis=0)
    centres = np.array([xy.mean(axis=0) for xy in found.values()])
    paths, polygons = [], []
    for turn, index in enumerate(walk.walking_order(centres, here, stage(progress, 0, 0))):
        xy = found[rows[index]]
        paths.append(xy[walk.walking_order(xy, here, step(progress, turn, len(rows)))])
        here = paths[-1][-1]
        polygons += [rows[index]] * len(xy)
    return np.vstack(paths), np.array(polygons)
