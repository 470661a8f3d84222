"""From samples to a map and its standard error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..errors import Note, distinct
from ..fitting.settings import ModelSettings
from ..mapping.area import Area, AreaSettings, map_area
from ..mapping.render import MemoryRasters, RasterSink, Summary, precision_for, render
from ..progress import Progress, silent, stage
from .analysis import Analysis, analyse, negative_warning


@dataclass(frozen=True)
class MapSettings:
    model: ModelSettings = ModelSettings()
    area: AreaSettings = AreaSettings()
    #: 0 is automatic.
    neighbors: int = 0


@dataclass(frozen=True, eq=False)
class MapResult:
    """The rasters are named “prediction” and “error”."""

    analysis: Analysis
    area: Area
    rasters: RasterSink
    summaries: dict[str, Summary]
    notes: tuple[Note, ...]


def krige(
    samples: Samples,
    settings: MapSettings = MapSettings(),
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> MapResult:
    """Tiles go to `sink`; without one, the result's `rasters` is a dictionary of arrays."""
    area = map_area(samples, settings.area)
    split = 0.1 if settings.model.model else 0.5
    analysis = analyse(samples, settings.model, settings.neighbors, stage(progress, 0, split))
    sink = MemoryRasters() if sink is None else sink

    def evaluate(xy: np.ndarray, progress: Progress) -> dict[str, np.ndarray]:
        prediction = analysis.predictor.predict(xy, progress, honor_samples=False)
        return {"prediction": prediction.value, "error": prediction.standard_error}

    summaries, _ = render(
        area, evaluate, sink, precision_for(samples.values), stage(progress, split, 1)
    )
    notes = distinct(
        analysis.notes, area.notes, negative_warning(samples, summaries["prediction"].negative)
    )
    return MapResult(analysis, area, sink, summaries, notes)
