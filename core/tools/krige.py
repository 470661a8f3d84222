"""From samples to a map and its standard error."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note, distinct, require_between
from ..fitting.settings import ModelSettings
from ..geometry.polygons import Shape
from ..kriging.inverse_distance import USUAL_POWER
from ..mapping.area import Area, AreaSettings, map_area
from ..mapping.render import RasterSink, Summary, precision_for, render, sink_for
from ..mapping.surfaces import Surface, sites_at
from ..predictors.analysis import Analysis, analyse
from ..predictors.averages import cell_means
from ..predictors.empty_places import EmptyCells
from ..predictors.extrapolation import Extrapolation
from ..predictors.plan import Plan
from ..progress import Progress, silent, stage
from ..spaces.ground import Ground
from ..threads import interruptible
from .diagnose import Checks, check_assumptions

#: From the cells' centres with their covariates to the values of each named raster.
Bands = Callable[[Sites, Progress], Mapping[str, np.ndarray]]


@dataclass(frozen=True)
class MapSettings:
    """How to make a map.

    Parameters
    ----------
    model, area, neighbors
        `ModelSettings`, `AreaSettings`, and the nearest samples to use; 0 is automatic.
    surfaces
        The covariates and factors, for the cells.
    block
        Predict each cell's mean, and not the value at its centre.
    quantile
        Adds a raster of the value that is not exceeded with this probability.
    checks
        Also test isotropy and normality.
    ramp
        The colours of the map in a report.
    interpolator, power
        kriging, idw or spline; and for idw the power of the distance. Only kriging gives errors.
    separate, barriers
        Whether to map each polygon of the area's boundary from its own samples; and shapely lines
        or polygons that influence must go around.
    edge_value
        The value along the area's boundary and its islands, such as 0 at a shore.

    Examples
    --------
    >>> from geostatistics import core
    >>> settings = core.MapSettings(area=core.AreaSettings(cell_size=100), quantile=0.9)
    >>> list(core.krige(core.load_meuse(), settings).rasters)
    ['prediction', 'error', 'quantile']
    """

    model: ModelSettings = ModelSettings()
    area: AreaSettings = AreaSettings()
    neighbors: int = 0
    surfaces: tuple[Surface, ...] = ()
    block: bool = False
    quantile: float | None = None
    checks: bool = False
    ramp: str = "viridis"
    interpolator: str = "kriging"
    power: float = USUAL_POWER
    separate: bool = False
    barriers: tuple[Shape, ...] = ()
    edge_value: float | None = None

    def __post_init__(self) -> None:
        barriers = self.barriers if isinstance(self.barriers, (list, tuple)) else [self.barriers]
        parts = (part for shape in barriers for part in getattr(shape, "geoms", [shape]))
        object.__setattr__(self, "barriers", tuple(parts))
        require_between("quantile", self.quantile, 1e-6, 1 - 1e-6)
        if self.block and self.quantile is not None:
            raise GeostatError(
                tr("Quantile maps are of points, not of cell means. Turn one of the two off.")
            )

    def plan(self, *questions: str) -> Plan:
        """For the map's own questions, and any others."""
        asked = {"means": self.block, "quantiles": self.quantile is not None, "checks": self.checks}
        return Plan(
            self.model,
            self.neighbors,
            self.interpolator,
            self.power,
            Ground(self.area.boundary, self.separate, self.barriers, self.edge_value),
            surfaces=self.surfaces,
            questions=(*questions, *filter(asked.get, asked)),
        )


@dataclass(frozen=True, eq=False)
class MapResult:
    """The rasters of a kriging map are named “prediction”, “error”, “quantile” and “extrapolation”."""

    analysis: Analysis
    settings: MapSettings
    area: Area
    rasters: RasterSink
    summaries: dict[str, Summary]
    notes: tuple[Note, ...]
    checks: Checks | None = None


def krige(
    samples: Samples,
    settings: MapSettings = MapSettings(),
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> MapResult:
    """A map and its standard error.

    Parameters
    ----------
    samples, settings
        The data, and how to map them.
    progress
        Gets the share done, and may raise `Cancelled`.
    sink
        Takes the tiles. Without one, the result's `rasters` is a dictionary of arrays.

    Examples
    --------
    >>> from geostatistics import core
    >>> list(core.krige(core.load_meuse("zinc")).rasters)
    ['prediction', 'error']
    """
    area = checked_area(samples, settings, progress)
    sink = sink_for(area.grid, sink)
    split = 0.1 if settings.model.model else 0.5
    analysis = analyse(samples, settings.plan(), area.places, stage(progress, 0, split))
    drawn = 0.8 if settings.checks else 1.0
    result = prediction_map(analysis, settings, area, stage(progress, split, drawn), sink)
    if not settings.checks:
        return result
    return replace(
        result, checks=check_assumptions(analysis, settings.model.seed, stage(progress, drawn, 1))
    )


def checked_area(
    samples: Samples, settings: MapSettings, progress: Progress, coarse: bool = False
) -> Area:
    """What can be refused before any fitting."""
    require_surfaces(samples, settings.surfaces)
    wanted = replace(settings.area, by_part=settings.area.by_part or settings.separate)
    return interruptible(lambda: map_area(samples, wanted, coarse), progress)


def require_surfaces(samples: Samples, surfaces: Sequence[Surface]) -> None:
    lacking = {*samples.covariates, *samples.factors} - {surface.name for surface in surfaces}
    if lacking:
        raise GeostatError(
            tr(
                "A map needs the covariates at every cell, and these are known only at the "
                "samples: {names}. Give a raster or polygons of each, or use them in Cokriging.",
                names=", ".join(sorted(lacking)),
            )
        )


def prediction_map(
    analysis: Analysis,
    settings: MapSettings,
    area: Area,
    progress: Progress,
    sink: RasterSink | None,
) -> MapResult:
    predictor = analysis.predictor
    surfaces = predictor.needed(settings.surfaces)

    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        found = {}
        if settings.block:
            means = cell_means(predictor, sites.xy, area.cell_size, surfaces, progress)
            found["prediction"], found["error"] = means
        else:
            points = predictor.predict(sites, progress, honor_samples=False, cell=area.cell_size)
            found["prediction"] = points.value
            found["error"] = points.standard_error
            if settings.quantile is not None:
                found["quantile"] = points.quantile(settings.quantile)
        return found if predictor.has_errors else {"prediction": found["prediction"]}

    return draw_map(analysis, settings, area, bands, progress, sink)


def draw_map(
    analysis: Analysis,
    settings: MapSettings,
    area: Area,
    bands: Bands,
    progress: Progress,
    sink: RasterSink | None,
) -> MapResult:
    """The rasters that `bands` gives, with what is to be said of them."""
    sink = sink_for(area.grid, sink)
    empty = EmptyCells(analysis.predictor, area.cell_size)
    overshoot = analysis.overshoot()
    extrapolation = Extrapolation(analysis.predictor, area.cell_size)
    surfaces = analysis.predictor.needed(settings.surfaces)

    def evaluate(xy: np.ndarray, progress: Progress) -> Mapping[str, np.ndarray]:
        sites = sites_at(xy, surfaces, area.cell_size)
        found = dict(bands(sites, progress))
        lacking = np.isnan(next(iter(found.values())))
        empty.add(sites, lacking)
        if extrapolation.applies:
            found["extrapolation"] = np.where(lacking, np.nan, extrapolation.add(sites))
        if "prediction" in found:
            overshoot.add(found["prediction"])
        return found

    dtype = precision_for(analysis.samples.values)
    summaries = render(area, evaluate, sink, dtype, progress)
    for name in summaries.keys() & {"prediction", "quantile"}:
        summaries[name].logarithmic = analysis.of_medians
    notes = distinct(analysis.notes, area.notes, empty.notes, extrapolation.notes, overshoot.notes)
    return MapResult(analysis, settings, area, sink, summaries, notes)
