"""From samples to a map and its standard error."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, Sites
from ..errors import GeostatError, Note, distinct, loss, require_between, warning
from ..figures.colors import COMPASS
from ..fitting.settings import ModelSettings
from ..kriging.blocks import cell_means
from ..kriging.prediction import Prediction
from ..mapping.area import Area, AreaSettings, map_area
from ..mapping.covariates import Extrapolation
from ..mapping.render import RasterSink, Summary, precision_for, render, sink_for
from ..mapping.surfaces import Surface, sites_at
from ..progress import Progress, silent, stage
from ..threads import interruptible
from .analysis import Analysis, analyse
from .diagnose import Checks, check_assumptions
from .value_notes import Overshoot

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

    def __post_init__(self) -> None:
        require_between("quantile", self.quantile, 1e-6, 1 - 1e-6)
        if self.block and self.quantile is not None:
            raise GeostatError(
                tr("Quantile maps are of points, not of cell means. Turn one of the two off.")
            )


@dataclass(frozen=True, eq=False)
class MapResult:
    """The rasters of a kriging map are named “prediction”, “error” and “quantile”."""

    analysis: Analysis
    settings: MapSettings
    area: Area
    rasters: RasterSink
    summaries: dict[str, Summary]
    notes: tuple[Note, ...]
    checks: Checks | None = None
    #: What drew the map, where that was not the analysis's own predictor.
    method: str = ""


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
    analysis = analyse(
        samples, settings.model, settings.neighbors, stage(progress, 0, split), area.places
    )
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
    return interruptible(lambda: map_area(samples, settings.area, coarse), progress)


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
    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        if settings.block:
            means = cell_means(
                analysis.predictor, sites.xy, area.cell_size, settings.surfaces, progress
            )
            return dict(zip(("prediction", "error"), means))
        prediction = analysis.predictor.predict(sites, progress, honor_samples=False)
        return point_bands(prediction, settings)

    return draw_map(analysis, settings, area, bands, progress, sink)


def point_bands(prediction: Prediction, settings: MapSettings) -> dict[str, np.ndarray]:
    found = {"prediction": prediction.value, "error": prediction.standard_error}
    if settings.quantile is not None:
        found["quantile"] = prediction.quantile(settings.quantile)
    return found


def draw_map(
    analysis: Analysis,
    settings: MapSettings,
    area: Area,
    bands: Bands,
    progress: Progress,
    sink: RasterSink | None,
    method: str = "",
    method_notes: Sequence[Note] = (),
) -> MapResult:
    """Another `method` than the analysis's predictor brings its own notes."""
    sink = sink_for(area.grid, sink)
    unsampled: set[tuple[str, str]] = set()
    overshoot = Overshoot(analysis.model, analysis.data)
    extrapolation = Extrapolation(analysis.samples)

    def evaluate(xy: np.ndarray, progress: Progress) -> Mapping[str, np.ndarray]:
        sites = sites_at(xy, settings.surfaces, area.cell_size)
        unsampled.update(analysis.predictor.design.unsampled_levels(sites))
        extrapolation.add(sites)
        found = bands(sites, progress)
        if "prediction" in found:
            overshoot.add(found["prediction"])
        return found

    summaries, cells = render(
        area, evaluate, sink, precision_for(analysis.samples.values), progress
    )
    main = next(iter(summaries.values()))
    notes = [
        *gap_warnings(0 if method else cells - main.cells, cells, unsampled),
        *unreached_notes(cells - main.cells if method else 0, cells),
        *extrapolation.notes,
        *([] if settings.ramp == COMPASS else overshoot.notes),
    ]
    return MapResult(
        analysis,
        settings,
        area,
        sink,
        summaries,
        distinct(method_notes if method else analysis.notes, area.notes, notes),
        method=method,
    )


def unreached_notes(empty: int, cells: int) -> list[Note]:
    text = tr(
        "Cells left empty, as they are on a barrier or have no sample on their side: {count}.",
        count=empty,
    )
    return [loss(text, "cells_unreached", empty / cells)] if empty else []


def gap_warnings(empty: int, cells: int, unsampled: set[tuple[str, str]]) -> list[Note]:
    notes = []
    if unsampled:
        text = tr(
            "These classes have no samples, so their cells are left empty: {classes}. Merge them "
            "with a similar class, or sample them.",
            classes=", ".join(f"{name} = {level}" for name, level in sorted(unsampled)[:20]),
        )
        notes.append(warning(text, "unsampled_classes"))
    if empty:
        text = tr("Cells left empty for lack of a covariate or class: {count}.", count=empty)
        notes.append(loss(text, "cells_without_covariate", empty / cells))
    return notes
