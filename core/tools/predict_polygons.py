"""The mean of each field or plot, with its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtri

from ...i18n import tr
from ..data.samples import Samples
from ..errors import Note, distinct, warning
from ..kriging.blocks import polygon_mean
from ..kriging.global_solver import GlobalSolver
from ..mapping.area import check_overlap
from ..mapping.filling import places_in
from ..mapping.polygons import Polygons
from ..mapping.surfaces import Surface
from ..models.model import Model
from ..progress import Progress, silent, stage, step
from .analysis import Analysis, analyse
from .krige import require_surfaces
from .predict_points import PointSettings
from .value_notes import Overshoot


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
    whole = polygons.union()
    notes = [*polygons.notes, *check_overlap(samples, whole)]
    analysis = analyse(
        samples, settings.model, settings.neighbors, stage(progress, 0, 0.4), places_in(whole)
    )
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
        notes.append(warning(text, "polygons_lack_covariate"))
    if not isinstance(analysis.predictor.solver, GlobalSolver):
        notes.append(
            Note(
                tr(
                    "The standard errors use a subset of the nearby samples, and so err on the "
                    "large side."
                ),
                kind="errors_from_subset",
            )
        )
    lower, upper = (
        _quantile(analysis.model, mean, error, (1 + side * settings.level) / 2) for side in (-1, 1)
    )
    columns = {"pred": mean, "stderr": error, "lower": lower, "upper": upper}
    overshoot = Overshoot(analysis.model, analysis.data)
    overshoot.add(mean)
    return PolygonResult(
        analysis,
        polygons,
        columns,
        settings.level,
        distinct(analysis.notes, notes, overshoot.notes),
    )


def _quantile(model: Model, mean: np.ndarray, error: np.ndarray, probability: float) -> np.ndarray:
    """Of a normal distribution; or of a gamma, for skewed values above a lower bound."""
    floor = model.bounds.lower
    if floor is None or not model.transform.active:
        return model.bounds.clip(mean + ndtri(probability) * error)
    height = mean - floor
    shape = np.clip(height / np.maximum(error, 1e-9 * height + 1e-300), 0.5, 1e6) ** 2
    skewed = (gammaincinv(shape, probability) - shape) / np.sqrt(shape)
    return model.bounds.clip(mean + skewed * error)
