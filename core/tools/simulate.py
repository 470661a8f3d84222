"""Equally likely maps, and from them the area above a threshold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.samples import Samples
from ..errors import GeostatError, distinct, require_between
from ..geometry.grid import Grid
from ..geometry.mask import Mask
from ..mapping.area import Area
from ..mapping.render import RasterSink, Summary, no_cells, precision_for, sink_for
from ..mapping.surfaces import sites_at
from ..predictors.analysis import analyse
from ..predictors.draws import Draws
from ..predictors.empty_places import EmptyCells
from ..predictors.extrapolation import Extrapolation
from ..predictors.value_notes import threshold_notes
from ..progress import Progress, silent, stage
from ..threads import interruptible
from .krige import MapResult, MapSettings, checked_area


@dataclass(frozen=True)
class SimulationSettings:
    map: MapSettings = MapSettings()
    realizations: int = 100
    threshold: float | None = None
    level: float = 0.9

    def __post_init__(self) -> None:
        require_between("realizations", self.realizations, 1, limits.REALIZATIONS)
        require_between("threshold", self.threshold, -1e300)
        require_between("level", self.level, 0, 0.99999, strict=True)


@dataclass(frozen=True, eq=False)
class SimulationResult:
    """The raster “realizations” has a band each. The summaries are “first”, “last” and “mean”."""

    map: MapResult
    settings: SimulationSettings
    #: Above the threshold in each realisation, and in all; in the CRS's `area_unit`.
    areas: np.ndarray
    total_area: float

    @property
    def area_interval(self) -> tuple[float, float]:
        level = self.settings.level
        lower, upper = np.quantile(self.areas, [(1 - level) / 2, (1 + level) / 2]).tolist()
        return lower, upper


def simulate(
    samples: Samples,
    settings: SimulationSettings = SimulationSettings(),
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> SimulationResult:
    mapping = settings.map
    count = settings.realizations
    area = checked_area(samples, mapping, progress, coarse=True)
    grid = area.grid
    sink = sink_for(grid, sink, count)
    lattice = _lattice(area, samples)
    if lattice.cells > limits.SIMULATED_CELLS or grid.cells * count > limits.SIMULATED_VALUES:
        raise GeostatError(
            tr(
                "{count} realisations of {cells} cells are too many: the limits are {most} cells "
                "and {values} values in all. Use larger cells or fewer realisations.",
                count=count,
                cells=lattice.cells,
                most=limits.SIMULATED_CELLS,
                values=limits.SIMULATED_VALUES,
            )
        )
    plan = mapping.plan("realizations")
    analysis = analyse(samples, plan, area.places, stage(progress, 0, 0.2))
    rows, columns = np.nonzero(area.cells(grid.whole))
    surfaces = analysis.predictor.needed(mapping.surfaces)
    centres = grid.centres(rows, columns)
    if area.foreign:
        nodes = np.floor(lattice.to_cells(area.foreign.to_plane(centres)))
        centres = lattice.centres(nodes[:, 1], nodes[:, 0])
    sites = sites_at(centres, surfaces, area.cell_size)
    extrapolation = Extrapolation(analysis.predictor, area.cell_size)
    extrapolation.add(sites)
    draws = interruptible(
        lambda: Draws(analysis.predictor, lattice, sites), stage(progress, 0.2, 0.25)
    )
    if not draws.known.any():
        raise no_cells()
    empty = EmptyCells(analysis.predictor, area.cell_size)
    empty.add(sites, ~draws.known)
    # Cells that only touch the area are drawn, but must not swell it.
    counted = Mask(area.outline, grid, to_edge=False).window(grid.whole)[rows, columns]
    counted &= draws.known
    image = np.full((grid.rows, grid.columns), np.nan)
    total = np.zeros((grid.rows, grid.columns))
    above = []
    summaries = {}
    dtype = precision_for(samples.values)
    for band, values in enumerate(draws.each(count, mapping.model.seed, stage(progress, 0.25, 1))):
        image[rows, columns] = values
        total += image
        sink.write("realizations", grid, grid.whole, image.astype(dtype), band, count)
        if settings.threshold is not None:
            above.append((values[counted] > settings.threshold).sum())
        if not band:
            summaries["first"] = Summary.of(grid, image)
    summaries.update(last=Summary.of(grid, image), mean=Summary.of(grid, total / count))
    cell = samples.crs.area(area.cell_size**2)
    doubts = threshold_notes(analysis.measured, settings.threshold)
    notes = distinct(
        analysis.notes, area.notes, empty.notes, extrapolation.notes, draws.notes, doubts
    )
    result = MapResult(analysis, mapping, area, sink, summaries, notes)
    return SimulationResult(result, settings, cell * np.array(above), cell * int(counted.sum()))


def _lattice(area: Area, samples: Samples) -> Grid:
    """Draws need square cells on the ground. A cell of another CRS takes the nearest of finer ones."""
    if area.foreign is None:
        return area.grid
    around = area.shape.envelope.buffer(2 * area.cell_size).bounds
    return Grid.covering(around, area.cell_size / 2, samples.crs)
