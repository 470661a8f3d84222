"""Predictions at given places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..kriging.fitted import Predicted
from ..predictors.analysis import Analysis, analyse
from ..predictors.extrapolation import Extrapolation
from ..predictors.plan import Plan
from ..progress import Progress, silent, stage

#: In diameters of the samples: all targets beyond the first are in another CRS, and any beyond the
#: second get little more than the mean.
_ELSEWHERE = 20
_FAR = 0.5


@dataclass(frozen=True)
class PointSettings:
    plan: Plan = Plan()
    level: float = 0.9

    def __post_init__(self) -> None:
        require_between("level", self.level, 0, 0.99999, strict=True)


@dataclass(frozen=True, eq=False)
class PointResult:
    analysis: Analysis
    targets: Sites
    prediction: Predicted
    level: float
    notes: tuple[Note, ...]

    @property
    def columns(self) -> dict[str, np.ndarray]:
        found = self.prediction
        lower, upper = found.interval(self.level)
        return {"pred": found.value, "stderr": found.standard_error, "lower": lower, "upper": upper}


def predict_points(
    samples: Samples,
    targets: Sites,
    settings: PointSettings = PointSettings(),
    progress: Progress = silent,
) -> PointResult:
    notes = _check_reach(samples, targets)
    analysis = analyse(samples, settings.plan, targets.xy, stage(progress, 0, 0.6))
    prediction = analysis.predictor.predict(targets, stage(progress, 0.6, 1))
    notes += _empty_notes(analysis, targets.xy[np.isnan(prediction.value)])
    extrapolation = Extrapolation(analysis.predictor)
    extrapolation.add(targets)
    overshoot = analysis.overshoot()
    overshoot.add(prediction.value)
    found = distinct(analysis.notes, notes, extrapolation.notes, overshoot.notes)
    return PointResult(analysis, targets, prediction, settings.level, found)


def _empty_notes(analysis: Analysis, xy: np.ndarray) -> list[Note]:
    """Of the targets that got no prediction."""
    notes = []
    placed = xy[np.isfinite(xy).all(axis=1)]
    unreached = int(np.sum(~analysis.predictor.reaches(placed)))
    if len(xy) > unreached:
        text = tr(
            "Targets left empty for lack of a position, a covariate or a sampled class: {count}.",
            count=len(xy) - unreached,
        )
        notes.append(warning(text, "targets_left_empty"))
    if unreached:
        text = tr(
            "Targets left empty, as they are on a barrier or have no sample on their side: {count}.",
            count=unreached,
        )
        notes.append(warning(text, "targets_unreached"))
    return notes


def _check_reach(samples: Samples, targets: Sites) -> list[Note]:
    xy = targets.xy[np.isfinite(targets.xy).all(axis=1)]
    if not len(xy):
        raise GeostatError(tr("No target has a position. Check the layer, its filter and its CRS."))
    distance = samples.tree.query(xy[:: 1 + len(xy) // 100_000])[0]
    if distance.min() > _ELSEWHERE * samples.diameter:
        raise GeostatError(
            tr(
                "The targets and the samples do not overlap: they are {distance} {unit} apart. "
                "Check that each layer has its true CRS.",
                distance=distance.min(),
                unit=samples.crs.unit,
            )
        )
    if distance.max() <= _FAR * samples.diameter:
        return []
    return [
        warning(
            tr("Some targets are far from every sample, and get little more than the mean."),
            "targets_far",
        )
    ]
