"""Management zones from rasters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter

from ...i18n import tr
from ..data.cleaning import make_samples
from ..data.crs import Geodesy
from ..data.samples import Samples, pick_rows
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..farm.classes import Classes, ClassSettings, classify
from ..farm.contrast import MAX_SITES, Contrast, zone_contrast
from ..farm.fuzzy import Partition, variance_reduction
from ..farm.lacking import completed
from ..farm.patches import label_polygons, merge_small
from ..farm.sampling import sampling_points
from ..farm.stack import Stack, hectares, nearest_cells, stack_rasters
from ..farm.strays import stray_cells
from ..geometry.mask import Mask
from ..geometry.owners import owners
from ..geometry.polygons import Polygons, Shape, polygon_parts
from ..mapping.surfaces import RasterSurface
from ..progress import Progress, silent, stage
from ..rasters.raster import Raster
from ..threads import parallel


@dataclass(frozen=True)
class ZoneSettings:
    classes: ClassSettings = ClassSettings()
    boundary: Polygons | None = None
    cell_size: float | None = None
    #: Metres; 0 keeps every cell's own class and edges.
    smoothing: float = 10.0
    #: Hectares.
    min_area: float = 0.5
    points_per_zone: int = 3
    #: Independent data in which the zones should differ.
    check: Samples | Raster | None = None

    def __post_init__(self) -> None:
        require_between("cell_size", self.cell_size, 0, strict=True)
        require_between("smoothing", self.smoothing, 0, 1000)
        require_between("min_area", self.min_area, 0)
        require_between("points_per_zone", self.points_per_zone, 1, 100)


@dataclass(frozen=True, eq=False)
class ZoneResult:
    """Zone k is `shapes[k - 1]`, numbered by the mean of the first layer; 0 in `zones` is outside."""

    stack: Stack
    zones: np.ndarray
    certainty: np.ndarray
    shapes: list[Shape]
    #: (zones, layers).
    means: np.ndarray
    deviations: np.ndarray
    variance_reduction: float
    partitions: dict[int, Partition]
    suggested: int | None
    points: np.ndarray
    point_zones: np.ndarray
    contrast: Contrast | None
    notes: tuple[Note, ...]

    @property
    def areas(self) -> np.ndarray:
        return np.array([hectares(shape.area, self.stack.grid.crs) for shape in self.shapes])

    @property
    def columns(self) -> dict[str, np.ndarray]:
        columns = {"zone": np.arange(1, len(self.shapes) + 1), "area_ha": self.areas}
        for index, name in enumerate(self.stack.names):
            name = name if f"mean_{name}" not in columns else f"{name}_{index + 1}"
            columns.update(
                {f"mean_{name}": self.means[:, index], f"sd_{name}": self.deviations[:, index]}
            )
        return columns


def make_zones(
    rasters: Sequence[Raster],
    geodesy: Geodesy,
    settings: ZoneSettings = ZoneSettings(),
    progress: Progress = silent,
) -> ZoneResult:
    reading = stage(progress, 0, 0.12)
    given = stack_rasters(
        rasters, geodesy, settings.boundary, settings.cell_size, reading, partial=True
    )
    stack = _of_the_crop(completed(given), settings)
    progress(0.15)
    classes = classify(stack, settings.classes, settings.smoothing > 0, stage(progress, 0.15, 0.55))
    shapes, labels, memberships = _drivable(stack, classes, settings, stage(progress, 0.55, 0.8))
    moments = {
        label: _moments(given.values[:, stack.known & (labels == label)]) for label in shapes
    }
    order = sorted(shapes, key=lambda label: np.nan_to_num(moments[label][0, 0], nan=np.inf))
    numbers = np.zeros(len(memberships), int)
    numbers[order] = np.arange(1, len(order) + 1)
    zones, shapes_in_order = numbers[labels] * stack.inside, [shapes[label] for label in order]
    notes = [
        *stack.notes,
        *classes.notes,
        *_size_notes(stack, shapes_in_order, len(memberships), settings.min_area),
    ]
    points, point_zones = sampling_points(
        zones * stack.known,
        classes.features,
        stack.grid,
        settings.points_per_zone,
        stage(progress, 0.8, 0.85),
    )
    inside = owners(shapes_in_order, points) + 1 == point_zones
    return ZoneResult(
        stack=stack,
        zones=zones,
        certainty=np.where(
            stack.known | given.known,
            np.take_along_axis(memberships, labels[None], axis=0)[0],
            np.nan,
        ),
        shapes=shapes_in_order,
        means=np.array([moments[label][0] for label in order]),
        deviations=np.array([moments[label][1] for label in order]),
        variance_reduction=variance_reduction(
            classes.features[:, stack.known].T, zones[stack.known]
        ),
        partitions=classes.partitions,
        suggested=classes.suggested,
        points=points[inside],
        point_zones=point_zones[inside],
        contrast=_check(stack, zones, settings, geodesy, notes, stage(progress, 0.85, 1)),
        notes=distinct(notes),
    )


def _of_the_crop(stack: Stack, settings: ZoneSettings) -> Stack:
    """Stray cells are no longer known, and so take their neighbours' zone."""
    if not settings.min_area:
        return stack
    cell = hectares(stack.grid.cell_size**2, stack.grid.crs)
    strays = stray_cells(stack, settings.min_area / cell)
    if not strays.any():
        return stack
    text = tr(
        "About {area} ha along the edge or in small spots are unlike the crop, as a road or bare "
        "ground is. They took their neighbours' zone, and count in no mean or score.",
        area=float(f"{cell * strays.sum():.2g}"),
    )
    notes = (*stack.notes, Note(text, kind="stray_cells"))
    return replace(stack, known=stack.known & ~strays, notes=notes)


def _moments(cells: np.ndarray) -> np.ndarray:
    """The means of the layers, and their standard deviations."""
    present = [layer[np.isfinite(layer)] for layer in cells]
    return np.array([(v.mean(), v.std()) if len(v) else (np.nan, np.nan) for v in present]).T


def _drivable(
    stack: Stack, classes: Classes, settings: ZoneSettings, progress: Progress
) -> tuple[dict[int, Shape], np.ndarray, np.ndarray]:
    """The polygons, the label of every cell in agreement with them, and the smoothed memberships."""
    grid, least = stack.grid, settings.min_area / hectares(1.0, stack.grid.crs)
    sigma = min(settings.smoothing / stack.cell_metres, 100)
    memberships = np.array(
        list(
            parallel(
                lambda layer: gaussian_filter(layer, sigma, truncate=3),
                list(classes.memberships),
                stage(progress, 0, 0.2),
            )
        )
    )
    labels = merge_small(
        memberships.argmax(axis=0),
        stack.inside,
        classes.features,
        least / grid.cell_size**2,
        stage(progress, 0.2, 0.5),
    )
    labels = labels[nearest_cells(stack.inside)]
    weights = np.maximum(np.bincount(labels.ravel(), minlength=len(memberships)), 1)
    centres = np.column_stack(
        [
            np.bincount(labels.ravel(), layer.ravel(), len(memberships)) / weights
            for layer in classes.features
        ]
    )
    shapes = label_polygons(
        labels, grid, stack.field, settings.smoothing > 0, stage(progress, 0.5, 1), least, centres
    )
    settled = np.isin(labels, list(shapes))
    for label, shape in shapes.items():
        own = Mask(shape, grid, to_edge=False).window(grid.whole)
        labels[own], settled[own] = label, True
    return shapes, labels if settled.all() else labels[nearest_cells(settled)], memberships


def _size_notes(stack: Stack, shapes: list[Shape], asked: int, min_area: float) -> list[Note]:
    notes = []
    if len(shapes) < asked:
        text = tr(
            "Only {count} of the {asked} zones have a patch large enough to keep. Lower the "
            "minimum area or the smoothing to keep more.",
            count=len(shapes),
            asked=asked,
        )
        notes.append(warning(text, "zones_lost", min_area=0.0, smoothing=0.0))
    small = sum(
        hectares(part.area, stack.grid.crs) < min_area * (1 - 1e-9)
        for shape in shapes
        for part in polygon_parts(shape)
    )
    if small:
        notes.append(
            Note(
                tr(
                    "Patches kept under the minimum area, as they touch no other: {count}.",
                    count=small,
                ),
                kind="small_patches",
            )
        )
    return notes


def _check(
    stack: Stack,
    zones: np.ndarray,
    settings: ZoneSettings,
    geodesy: Geodesy,
    notes: list[Note],
    progress: Progress,
) -> Contrast | None:
    """A check that cannot be made does not cost the zones."""
    grid, data, seed = stack.grid, settings.check, settings.classes.seed
    if data is None:
        return None
    try:
        if isinstance(data, Raster):
            if data.name in stack.names:
                notes.append(
                    warning(
                        tr(
                            "“{name}” was also used to draw the zones, so its test proves nothing.",
                            name=data.name,
                        ),
                        "check_not_independent",
                    )
                )
            cells = np.argwhere(zones > 0)
            xy = grid.centres(*cells[pick_rows(len(cells), 50 * MAX_SITES, seed)].T)
            surface = RasterSurface(data.name, data, grid.crs, geodesy)
            values = surface.sample(xy, grid.cell_size, grid.cell_size)
            data = make_samples(xy, values, data.name, crs=grid.crs)
            # These are cells of our own choosing, and no rows of the user's.
            data = data.changed(notes=tuple(replace(n, rows=()) for n in data.notes))
        notes += [replace(note, text=f"{data.name}: {note.text}", remedy={}) for note in data.notes]
        column, row = (
            np.clip(np.floor(grid.to_cells(data.xy)) + 1, 0, (grid.columns + 1, grid.rows + 1))
            .astype(int)
            .T
        )
        return zone_contrast(data, np.pad(zones, 1)[row, column], seed, progress)
    except GeostatError as error:
        notes.append(
            warning(tr("The zones could not be tested: {cause}", cause=error), "checks_failed")
        )
        return None
