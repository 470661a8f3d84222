"""A first look at the samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..diagnostics.descriptive import ClassicalTest, classical_tests
from ..diagnostics.outliers import beyond_fences, local_medians, robust_scores
from ..errors import Note
from ..fitting.settings import ModelSettings
from ..progress import Progress, silent, stage
from ..threads import interruptible
from ..variograms.surface import Cloud, VariogramMap, variogram_cloud, variogram_map
from .variogram import prepared

NEIGHBORS, LOCAL_LIMIT = 8, 4.0


@dataclass(frozen=True, eq=False)
class Outliers:
    """Rows of the samples, the most unlike their neighbours first."""

    rows: np.ndarray
    reasons: list[str]
    neighbors: np.ndarray
    scores: np.ndarray


@dataclass(frozen=True, eq=False)
class ExploreResult:
    samples: Samples
    #: The same samples after any transform and trend removal; all else describes these.
    data: Samples
    description: list[str]
    tests: list[ClassicalTest]
    cloud: Cloud
    lag_map: VariogramMap
    outliers: Outliers
    notes: tuple[Note, ...]


def explore(
    samples: Samples, settings: ModelSettings = ModelSettings(), progress: Progress = silent
) -> ExploreResult:
    view = prepared(samples, settings)
    data = view.data
    cutoff = max(settings.variogram.classes(data)[0], 1.01 * data.spacing)
    outliers = find_outliers(data, stage(progress, 0, 0.6))
    tests = interruptible(
        lambda: classical_tests(data.values, settings.seed), stage(progress, 0.6, 0.8)
    )
    progress(0.8)
    cloud, lag_map = variogram_cloud(data, cutoff), variogram_map(data, cutoff)
    return ExploreResult(
        samples, data, view.description, tests, cloud, lag_map, outliers, view.notes
    )


def find_outliers(data: Samples, progress: Progress = silent) -> Outliers:
    medians = local_medians(data.xy, data.values, NEIGHBORS, progress)
    scores = robust_scores(data.values - medians)
    kind = beyond_fences(data.values) + 2 * (np.abs(scores) > LOCAL_LIMIT)
    rows = np.flatnonzero(kind)
    rows = rows[np.argsort(-np.abs(scores[rows]), kind="stable")]
    words = (
        "",
        tr("extreme value"),
        tr("unlike its neighbours"),
        tr("extreme, and unlike its neighbours"),
    )
    return Outliers(rows, [words[k] for k in kind[rows]], medians[rows], scores[rows])
