"""The mean of each field or plot, with its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...i18n import tr
from ..data.samples import Samples
from ..errors import Note, distinct, warning
from ..kriging.blocks import polygon_mean
from ..kriging.global_solver import GlobalSolver
from ..mapping.area import check_overlap
from ..mapping.polygons import Polygons
from ..mapping.surfaces import Surface
from ..progress import Progress, silent, stage, step
from .analysis import Analysis, analyse
from .krige import require_surfaces
from .predict_points import PointSettings


@dataclass(frozen=True, eq=False)
class PolygonResult:
    analysis: Analysis
    polygons: Polygons
    columns: dict[str, np.ndarray]
    level: float
    notes: tuple[Note, ...]


def predict_polygons(
    samples: Samples,
    polygons: Polygons,
    settings: PointSettings = PointSettings(),
    progress: Progress = silent,
    surfaces: Sequence[Surface] = (),
) -> PolygonResult:
    require_surfaces(samples, surfaces)
    notes = [*polygons.notes, *check_overlap(samples, polygons.union())]
    analysis = analyse(samples, settings.model, settings.neighbors, stage(progress, 0, 0.4))
    shapes, rest = polygons.shapes, stage(progress, 0.4, 1)
    found = [
        polygon_mean(analysis.predictor, shape, surfaces, step(rest, i, len(shapes)))
        for i, shape in enumerate(shapes)
    ]
    mean, error, covered = np.array(found).T
    partial = sum(share < 1 and not shape.is_empty for share, shape in zip(covered, shapes))
    if partial:
        text = tr(
            "Polygons that lack a covariate in places, and were averaged over the rest or left "
            "empty: {count}.",
            count=partial,
        )
        notes.append(warning(text))
    if not isinstance(analysis.predictor.solver, GlobalSolver):
        notes.append(
            Note(
                tr(
                    "The standard errors use a subset of the nearby samples, and so err on the "
                    "large side."
                )
            )
        )
    margin = ndtri((1 + settings.level) / 2) * error
    columns = {"pred": mean, "stderr": error, "lower": mean - margin, "upper": mean + margin}
    return PolygonResult(
        analysis, polygons, columns, settings.level, distinct(analysis.notes, notes)
    )
