"""Predictions at given places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, Sites
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..fitting.settings import ModelSettings
from ..kriging.prediction import Prediction
from ..mapping.covariates import Extrapolation
from ..progress import Progress, silent, stage
from .analysis import Analysis, analyse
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

    @property
    def columns(self) -> dict[str, np.ndarray]:
        lower, upper = self.prediction.interval(self.level)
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
        notes.append(warning(text))
    extrapolation = Extrapolation(samples, ())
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
        warning(tr("Some targets are far from every sample, and get little more than the mean."))
    ]
