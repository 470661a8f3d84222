"""Predictions at given places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, Sites
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..fitting.settings import ModelSettings
from ..kriging.prediction import Prediction
from ..mapping.area import AreaSettings, map_area
from ..mapping.covariates import Extrapolation
from ..mapping.polygons import Polygons
from ..progress import Progress, silent, stage
from .analysis import Analysis, analyse
from .divided import divide
from .ground import Divisions
from .krige import MapSettings
from .value_notes import Overshoot


@dataclass(frozen=True)
class PointSettings:
    model: ModelSettings = ModelSettings()
    neighbors: int = 0
    level: float = 0.9

    def __post_init__(self) -> None:
        require_between("level", self.level, 0, 0.99999, strict=True)


@dataclass(frozen=True, eq=False)
class PointResult:
    analysis: Analysis
    targets: Sites
    prediction: Prediction
    level: float
    notes: tuple[Note, ...]
    #: What predicted, where that was not the analysis's own predictor, and its intervals.
    method: str = ""
    limits: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def columns(self) -> dict[str, np.ndarray]:
        lower, upper = self.limits or self.prediction.interval(self.level)
        value, error = self.prediction.value, self.prediction.standard_error
        return {"pred": value, "stderr": error, "lower": lower, "upper": upper}


def predict_points(
    samples: Samples,
    targets: Sites,
    settings: PointSettings = PointSettings(),
    progress: Progress = silent,
) -> PointResult:
    notes = _check_reach(samples, targets)
    analysis = analyse(
        samples, settings.model, settings.neighbors, stage(progress, 0, 0.6), targets.xy
    )
    prediction = analysis.predictor.predict(targets, stage(progress, 0.6, 1))
    empty = int(np.isnan(prediction.mean).sum())
    if empty:
        text = tr(
            "Targets left empty for lack of a position, a covariate or a sampled class: {count}.",
            count=empty,
        )
        notes.append(warning(text, "targets_left_empty"))
    extrapolation = Extrapolation(samples)
    extrapolation.add(targets)
    overshoot = Overshoot(analysis.model, analysis.data)
    overshoot.add(prediction.value)
    return PointResult(
        analysis,
        targets,
        prediction,
        settings.level,
        distinct(analysis.notes, notes, extrapolation.notes, overshoot.notes),
    )


def predict_divided(
    samples: Samples,
    targets: Sites,
    settings: PointSettings,
    boundary: Polygons | None,
    divisions: Divisions,
    progress: Progress,
) -> PointResult:
    """As a map within that boundary would."""
    notes, area = _check_reach(samples, targets), AreaSettings(boundary, by_part=divisions.separate)
    mapping = MapSettings(settings.model, area, settings.neighbors)
    divided = divide(
        samples, mapping, divisions, map_area(samples, area), stage(progress, 0, 0.6), targets.xy
    )

    def read(prediction: Prediction) -> dict[str, np.ndarray]:
        return PointResult(divided.analysis, targets, prediction, settings.level, ()).columns

    value, error, lower, upper = divided.at(targets, read, stage(progress, 0.6, 1)).values()
    known = np.flatnonzero(np.isfinite(value))
    distance, nearest = samples.tree.query(targets.xy[known])
    hit = (distance <= samples.tolerance) & ~np.isin(nearest, divided.analysis.predictor.doubtful)
    value[known[hit]] = lower[known[hit]] = upper[known[hit]] = samples.values[nearest[hit]]
    error[known[hit]] = 0
    if len(known) < len(value):
        text = tr(
            "Targets left empty, as they have no position, are on a barrier, or have no sample on "
            "their side: {count}.",
            count=len(value) - len(known),
        )
        notes.append(warning(text, "targets_unreached"))
    return PointResult(
        divided.analysis,
        targets,
        Prediction(value, error**2, np.zeros(len(value))),
        settings.level,
        distinct(divided.notes, boundary.notes if boundary else (), notes),
        divided.method,
        (lower, upper),
    )


def _check_reach(samples: Samples, targets: Sites) -> list[Note]:
    xy = targets.xy[np.isfinite(targets.xy).all(axis=1)]
    if not len(xy):
        raise GeostatError(tr("No target has a position. Check the layer, its filter and its CRS."))
    distance = samples.tree.query(xy[:: 1 + len(xy) // 100_000])[0]
    if distance.min() > 20 * samples.diameter:
        raise GeostatError(
            tr(
                "The targets and the samples do not overlap: they are {distance} {unit} apart. "
                "Check that each layer has its true CRS.",
                distance=distance.min(),
                unit=samples.crs.unit,
            )
        )
    if distance.max() <= samples.diameter / 2:
        return []
    return [
        warning(
            tr("Some targets are far from every sample, and get little more than the mean."),
            "targets_far",
        )
    ]
